"""Large blobs, plain and over TLS, and whole images, beside distribution and nginx."""

import os
import shutil
import time
import uuid
from collections.abc import Callable
from functools import partial

from ..client import blob_path
from ..content import Blob
from ..copiers import ImageFolder, curl_pull
from ..lab import GIB, Lab
from ..pushers import images_per_second
from ..rows import Probe, Row, at_least
from ..servers import DISTRIBUTION, NGINX, Registry, Server, berth, distribution, nginx
from ..tls import identity

LAYERS = 10
IMAGE_BYTES = 300_000_000

_MACHINE = "hash or disk"

Registries = Callable[[Lab], list[Registry]]


def _plain(lab: Lab) -> list[Registry]:
    return [berth(lab), distribution(lab)]


def _secure(lab: Lab) -> list[Registry]:
    return [berth(lab, tls=lab.shared(identity)), distribution(lab, tls=lab.shared(identity))]


def _holders(lab: Lab, registries: Registries) -> tuple[Blob, list[Server]]:
    blob = Blob(lab.scaled(GIB))
    lab.require_space(4 * blob.size)
    ours, theirs = lab.shared(registries)
    static = nginx(lab, lab.shared(identity) if ours.client.certificate else None)
    for registry in (ours, theirs):
        registry.client.push(blob)
    static.publish(blob_path(blob), blob.blocks())
    servers: list[Server] = [ours, theirs, static]
    for server in servers:
        server.client.verify(blob)
    return blob, servers


def _pull(lab: Lab) -> dict[str, Probe]:
    blob, servers = _holders(lab, _plain)

    def pull(server: Server, _seconds: int) -> float:
        return blob.size / server.client.pull(blob) / 1e6

    return {server.name: partial(pull, server) for server in servers}


def _secure_holders(lab: Lab) -> tuple[Blob, list[Server]]:
    return _holders(lab, _secure)


def _secure_pull(version: str, lab: Lab) -> dict[str, Probe]:
    blob, servers = lab.shared(_secure_holders)

    def pull(server: Server, _seconds: int) -> float:
        return blob.size / curl_pull(server.client, blob, version) / 1e6

    return {server.name: partial(pull, server) for server in servers}


def _push(registries: Registries, lab: Lab) -> dict[str, Probe]:
    lab.require_space(2 * lab.scaled(GIB))

    def size(seconds: int) -> int:
        warming_up = seconds != lab.options.seconds
        return lab.scaled(GIB // 2 if warming_up else GIB)

    def push(registry: Registry, seconds: int) -> float:
        blob = Blob(size(seconds))
        elapsed = registry.client.push(blob)
        registry.client.pull(blob)
        # Fails if the blob is not in the store, and keeps disk use the same for any --rounds.
        registry.blob_file(blob).unlink()
        return blob.size / elapsed / 1e6

    def hash_or_write(seconds: int) -> float:
        file = lab.directory("disk") / "data"
        start = time.perf_counter()
        blob = Blob(size(seconds))
        hashed = time.perf_counter()
        with open(file, "wb", buffering=0) as out:
            out.writelines(blob.blocks())
            os.fdatasync(out.fileno())
        slower = max(hashed - start, time.perf_counter() - hashed)
        file.unlink()
        return blob.size / slower / 1e6

    probes: dict[str, Probe] = {each.name: partial(push, each) for each in lab.shared(registries)}
    return {**probes, _MACHINE: hash_or_write}


def _images(lab: Lab) -> dict[str, Probe]:
    return {each.name: partial(images_per_second, each.client) for each in lab.shared(_plain)}


def _skopeo_push(lab: Lab) -> dict[str, Probe]:
    size = lab.scaled(IMAGE_BYTES)

    def push(registry: Registry, _seconds: int) -> float:
        image = ImageFolder(lab, LAYERS, size)
        os.sync()
        elapsed = image.push(registry.client, uuid.uuid4().hex)
        for layer in image.layers:
            registry.client.pull(layer)
            registry.blob_file(layer).unlink()
        shutil.rmtree(image.home)
        return size / elapsed / 1e6

    return {each.name: partial(push, each) for each in lab.shared(_plain)}


def _skopeo_pull(lab: Lab) -> dict[str, Probe]:
    size = lab.scaled(IMAGE_BYTES)
    image = ImageFolder(lab, LAYERS, size)
    for registry in lab.shared(_plain):
        image.push(registry.client, "pulled")

    def pull(registry: Registry, _seconds: int) -> float:
        return size / image.pull(registry.client, "pulled", lab.directory("pulled")) / 1e6

    return {each.name: partial(pull, each) for each in lab.shared(_plain)}


_PEER = ("docker-registry",)
_TLS = (*_PEER, "openssl")
_CURL = (*_TLS, "nginx", "curl")
_SKOPEO = (*_PEER, "skopeo")
_AHEAD = [at_least(1, DISTRIBUTION)]
_PULL = [at_least(0.9, NGINX), *_AHEAD]
_PUSH = [at_least(0.9, _MACHINE), at_least(1.5, DISTRIBUTION)]

ROWS = [
    Row("pull", "1 GiB pull, MB/s", _pull, (*_PEER, "nginx"), _PULL),
    Row("pull-tls", "1 GiB pull over TLS, MB/s", partial(_secure_pull, "1.1"), _CURL, _PULL),
    Row("pull-h2", "1 GiB pull over HTTP/2, MB/s", partial(_secure_pull, "2"), _CURL, _PULL),
    Row("push", "1 GiB push, MB/s", partial(_push, _plain), _PEER, _PUSH),
    Row("push-tls", "1 GiB push over TLS, MB/s", partial(_push, _secure), _TLS, _PUSH),
    Row("images", "Small images pushed/s", _images, _PEER, [at_least(4, DISTRIBUTION)]),
    Row("skopeo-push", "skopeo push of 300 MB, MB/s", _skopeo_push, _SKOPEO, _AHEAD),
    Row("skopeo-pull", "skopeo pull of 300 MB, MB/s", _skopeo_pull, _SKOPEO, _AHEAD),
]
