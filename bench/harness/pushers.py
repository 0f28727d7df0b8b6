"""Several clients that push small images at once."""

import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .client import Client
from .content import Blob, image_manifest

T = TypeVar("T")
R = TypeVar("R")

PUSHERS = 8


class SmallImage:
    """A config and two layers that no server has seen, under a new tag."""

    def __init__(self) -> None:
        self.tag = uuid.uuid4().hex
        self.blobs = [Blob(1024), Blob(16 * 1024), Blob(16 * 1024)]
        self.manifest = image_manifest(self.blobs[0], self.blobs[1:])

    def push(self, client: Client) -> "SmallImage":
        for blob in self.blobs:
            client.push(blob)
        client.put_manifest(self.tag, self.manifest)
        return self

    def verify(self, client: Client) -> None:
        client.verify_manifest(self.tag, self.manifest)
        for blob in self.blobs:
            client.verify(blob)


def at_once(work: Callable[[T], R], items: Iterable[T], threads: int = PUSHERS) -> list[R]:
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, items))
    finally:
        # Ctrl-C must not wait for a transfer.
        pool.shutdown(wait=False, cancel_futures=True)


def verify_all(client: Client, images: Sequence[SmallImage]) -> None:
    at_once(lambda image: image.verify(client), images)


def images_per_second(client: Client, seconds: int) -> float:
    start = time.perf_counter()

    def keep_pushing(_pusher: int) -> list[SmallImage]:
        pushed = []
        while time.perf_counter() - start < seconds:
            pushed.append(SmallImage().push(client))
        return pushed

    images = [image for pushed in at_once(keep_pushing, range(PUSHERS)) for image in pushed]
    elapsed = time.perf_counter() - start
    verify_all(client, images)
    return len(images) / elapsed
