"""Berth beside distribution on one Ceph, each with a bucket of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ..ceph import PROGRAMS, ceph
from ..client import Client, manifest_path
from ..content import MANIFEST_TYPE, Blob, image_manifest
from ..lab import GIB, MIB, Lab
from ..pushers import SmallImage, at_once, images_per_second, verify_all
from ..rows import Probe, Row, Target, at_least, at_most
from ..servers import BERTH, DISTRIBUTION, Registry, berth, distribution
from ..wrk import gets_per_second, spread_gets_per_second

TAGS = 500
COUNTED_IMAGES = 5
LARGE_PUSHES = 16
LARGE_SIZE = 128 * MIB
MEMORY_LIMIT_MIB = 400

_ACCEPT = {"Accept": MANIFEST_TYPE}


@dataclass(frozen=True)
class _Contender:
    registry: Registry
    bucket: str

    @property
    def client(self) -> Client:
        return self.registry.client


def _start(lab: Lab, server: Callable[..., Registry]) -> _Contender:
    store = lab.shared(ceph)
    bucket = store.new_bucket()
    return _Contender(server(lab, settings=store.settings(bucket)), bucket)


def _contenders(lab: Lab) -> list[_Contender]:
    return [_start(lab, berth), _start(lab, distribution)]


def _columns(lab: Lab, prepare: Callable[[_Contender], Probe]) -> dict[str, Probe]:
    return {each.registry.name: prepare(each) for each in lab.shared(_contenders)}


def _one_tag(lab: Lab) -> dict[str, Probe]:
    image = SmallImage()

    def prepare(contender: _Contender) -> Probe:
        image.push(contender.client)
        path = manifest_path(image.tag)
        return partial(gets_per_second, lab, contender.client, path, image.manifest, _ACCEPT)

    return _columns(lab, prepare)


def _many_tags(lab: Lab) -> dict[str, Probe]:
    image = SmallImage()
    config, *layers = image.blobs
    tags = [f"v{number}" for number in range(lab.scaled(TAGS))]
    manifests = {tag: image_manifest(config, layers, {"version": tag}) for tag in tags}
    bodies = {manifest_path(tag): manifest for tag, manifest in manifests.items()}

    def prepare(contender: _Contender) -> Probe:
        image.push(contender.client)
        at_once(lambda tag: contender.client.put_manifest(tag, manifests[tag]), tags)
        return partial(spread_gets_per_second, lab, contender.client, bodies, _ACCEPT)

    return _columns(lab, prepare)


def _images(lab: Lab) -> dict[str, Probe]:
    return _columns(lab, lambda contender: partial(images_per_second, contender.client))


def _requests(lab: Lab) -> dict[str, Probe]:
    store = lab.shared(ceph)

    def count(contender: _Contender, _seconds: int) -> float:
        # A repository's first image may cost more than the rest.
        SmallImage().push(contender.client)
        before = store.requests(contender.bucket)
        images = [SmallImage().push(contender.client) for _ in range(COUNTED_IMAGES)]
        made = store.requests(contender.bucket) - before
        verify_all(contender.client, images)
        return made / COUNTED_IMAGES

    return _columns(lab, lambda contender: partial(count, contender))


def _check_and_remove(lab: Lab, contender: _Contender, blobs: Sequence[Blob]) -> None:
    store = lab.shared(ceph)
    for blob in blobs:
        contender.client.pull(blob)
        store.remove(contender.bucket, blob)
    store.reclaim()


def _push(lab: Lab) -> dict[str, Probe]:
    size = lab.scaled(GIB)

    def prepare(contender: _Contender) -> Probe:
        warm_up = [size // 8]

        def push(_seconds: int) -> float:
            blob = Blob(warm_up.pop() if warm_up else size)
            elapsed = contender.client.push(blob)
            _check_and_remove(lab, contender, [blob])
            return blob.size / elapsed / 1e6

        return push

    return _columns(lab, prepare)


def _memory(lab: Lab) -> dict[str, Probe]:
    # The peak is that of a process's whole life, so this row gets a new one.
    contender = _start(lab, berth)

    def peak(_seconds: int) -> float:
        blobs = [Blob(lab.scaled(LARGE_SIZE)) for _ in range(LARGE_PUSHES)]
        at_once(contender.client.push, blobs, LARGE_PUSHES)
        mib = contender.registry.peak_resident_mib()
        _check_and_remove(lab, contender, blobs)
        return mib

    return {BERTH: peak}


_BOTH = (*PROGRAMS, "docker-registry")
_WRK = (*_BOTH, "wrk")

ROWS = [
    Row("tag", "Manifest GET/s, one tag", _one_tag, _WRK, [at_least(10, DISTRIBUTION)]),
    Row("tags", f"Manifest GET/s, {TAGS} tags", _many_tags, _WRK, [at_least(2, DISTRIBUTION)]),
    Row("images", "Small images pushed/s", _images, _BOTH, [at_least(3, DISTRIBUTION)]),
    Row(
        "requests",
        "S3 requests for each image pushed",
        _requests,
        _BOTH,
        [at_most(0.5, DISTRIBUTION)],
        once=True,
    ),
    Row("push", "1 GiB push, MB/s", _push, _BOTH, [at_least(1.5, DISTRIBUTION)]),
    Row(
        "memory",
        f"{LARGE_PUSHES} pushes of {LARGE_SIZE // MIB} MiB at once, peak resident MiB",
        _memory,
        PROGRAMS,
        [Target(f"< {MEMORY_LIMIT_MIB}", lambda samples: max(samples[BERTH]) < MEMORY_LIMIT_MIB)],
        once=True,
    ),
]
