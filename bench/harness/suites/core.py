"""Small reads on the filesystem, beside distribution and nginx."""

from collections.abc import Mapping
from functools import partial

from .. import layout
from ..ab import heads_per_second
from ..client import REPOSITORY, blob_path, manifest_path
from ..content import MANIFEST_TYPE, Blob, image_manifest
from ..images import digest_of
from ..lab import Lab
from ..rows import Probe, Row, at_least
from ..servers import BERTH, DISTRIBUTION, NGINX, Registry, Server, berth, distribution, nginx
from ..wrk import gets_per_second, mixed_gets_per_second

_ACCEPT = {"Accept": MANIFEST_TYPE}
_MANY_TAGS = 10_000
_ONE_TAG = "one tag"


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


def _latest(lab: Lab) -> tuple[str, bytes]:
    config, *layers = blobs = [Blob(1024) for _ in range(4)]
    for blob in blobs:
        _store_everywhere(lab, blob)
    manifest = image_manifest(config, layers)
    for registry in _registries(lab):
        registry.client.put_manifest("latest", manifest)
    path = manifest_path("latest")
    lab.shared(nginx).publish(path, [manifest])
    return path, manifest


def _manifest(lab: Lab) -> dict[str, Probe]:
    return _gets(lab, *lab.shared(_latest), _ACCEPT)


def _head(lab: Lab) -> dict[str, Probe]:
    path, manifest = lab.shared(_latest)
    return {
        server.name: partial(heads_per_second, lab, server.client, path, len(manifest), _ACCEPT)
        for server in (lab.shared(berth), lab.shared(nginx))
    }


def _tags(lab: Lab) -> dict[str, Probe]:
    """Each tag has a manifest of its own, written straight to disk. No request needs its blobs."""
    registry = lab.shared(berth)
    name = REPOSITORY.removeprefix("/v2/")
    layers = [Blob(1024) for _ in range(3)]
    bodies: dict[str, bytes] = {}
    for number in range(lab.scaled(_MANY_TAGS)):
        tag, manifest = f"v{number}", image_manifest(Blob(1024), layers)
        digest = digest_of(manifest)
        bodies[manifest_path(tag)] = manifest
        files = {
            layout.data_key(digest): manifest,
            layout.revision_key(name, digest): digest.encode(),
            layout.tag_key(name, tag): digest.encode(),
        }
        layout.write(registry.home / "data", files)
    return {
        column: partial(mixed_gets_per_second, lab, registry.client, asked, _ACCEPT)
        for column, asked in {BERTH: bodies, _ONE_TAG: dict([next(iter(bodies.items()))])}.items()
    }


def _blob(lab: Lab) -> dict[str, Probe]:
    blob = Blob(16 * 1024)
    _store_everywhere(lab, blob)
    return _gets(lab, blob_path(blob), blob.whole(), {})


_PEERS = ("docker-registry", "nginx")

ROWS = [
    Row(
        "manifest",
        "Manifest GET/s",
        _manifest,
        (*_PEERS, "wrk"),
        [at_least(10, DISTRIBUTION), at_least(0.9, NGINX)],
    ),
    Row("head", "Manifest HEAD/s", _head, (*_PEERS, "ab"), [at_least(0.9, NGINX)]),
    Row("blob", "16 KiB blob GET/s", _blob, (*_PEERS, "wrk"), [at_least(0.8, NGINX)]),
    Row("tags", "Manifest GET/s, 10,000 tags", _tags, ("wrk",), [at_least(0.7, _ONE_TAG)]),
]
