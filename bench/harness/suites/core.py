"""Small reads and large transfers on the filesystem, beside distribution and nginx."""

from collections.abc import Mapping
from functools import partial

from ..client import blob_path, manifest_path
from ..content import MANIFEST_TYPE, Blob, image_manifest
from ..lab import GIB, Lab
from ..rows import Probe, Row, at_least
from ..servers import DISTRIBUTION, Registry, Server, berth, distribution, nginx
from ..wrk import gets_per_second


def _registries(lab: Lab) -> list[Registry]:
    return [lab.shared(berth), lab.shared(distribution)]


def _servers(lab: Lab) -> list[Server]:
    return [*_registries(lab), lab.shared(nginx)]


def _store_everywhere(lab: Lab, blob: Blob) -> None:
    for registry in _registries(lab):
        registry.client.push(blob)
    lab.shared(nginx).publish(blob_path(blob), blob.blocks())


def _gets(lab: Lab, path: str, body: bytes, headers: Mapping[str, str]) -> dict[str, Probe]:
    return {
        server.name: partial(gets_per_second, lab, server.client, path, body, headers)
        for server in _servers(lab)
    }


def _manifest(lab: Lab) -> dict[str, Probe]:
    config, *layers = blobs = [Blob(1024) for _ in range(4)]
    for blob in blobs:
        _store_everywhere(lab, blob)
    manifest = image_manifest(config, layers)
    for registry in _registries(lab):
        registry.client.put_manifest("latest", manifest)
    path = manifest_path("latest")
    lab.shared(nginx).publish(path, [manifest])
    return _gets(lab, path, manifest, {"Accept": MANIFEST_TYPE})


def _blob(lab: Lab) -> dict[str, Probe]:
    blob = Blob(16 * 1024)
    _store_everywhere(lab, blob)
    return _gets(lab, blob_path(blob), blob.whole(), {})


def _push(lab: Lab) -> dict[str, Probe]:
    size = lab.scaled(GIB)
    lab.require_space(2 * size)

    def push(registry: Registry, _seconds: int) -> float:
        blob = Blob(size)
        elapsed = registry.client.push(blob)
        registry.client.pull(blob)
        # Fails if the blob is not in the store, and keeps disk use the same for any --rounds.
        registry.blob_file(blob).unlink()
        return size / elapsed / 1e6

    return {registry.name: partial(push, registry) for registry in _registries(lab)}


def _pull(lab: Lab) -> dict[str, Probe]:
    size = lab.scaled(GIB)
    lab.require_space(4 * size)
    blob = Blob(size)
    _store_everywhere(lab, blob)
    for server in _servers(lab):
        server.client.verify(blob)

    def pull(server: Server, _seconds: int) -> float:
        return size / server.client.pull(blob) / 1e6

    return {server.name: partial(pull, server) for server in _servers(lab)}


_PEERS = ("docker-registry", "nginx")

ROWS = [
    Row("manifest", "Manifest GET/s", _manifest, (*_PEERS, "wrk"), [at_least(10, DISTRIBUTION)]),
    Row("blob", "16 KiB blob GET/s", _blob, (*_PEERS, "wrk")),
    Row("push", "1 GiB push, MB/s", _push, ("docker-registry",), [at_least(1, DISTRIBUTION)]),
    Row("pull", "1 GiB pull, MB/s", _pull, _PEERS, [at_least(1, DISTRIBUTION)]),
]
