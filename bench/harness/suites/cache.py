"""The pull-through cache: warm beside a local repository, cold beside distribution's proxy."""

import hashlib
import os
import time
from collections.abc import Mapping
from functools import partial

from ..client import TIMEOUT_SECONDS, blob_path, manifest_path
from ..content import MANIFEST_TYPE, Blob, image_manifest
from ..lab import GIB, BenchError, Lab
from ..rows import Probe, Row, at_least
from ..servers import BERTH, DISTRIBUTION, Registry, berth, distribution, nginx
from ..wrk import gets_per_second

_LOCAL = "local"
_PREFIX = "upstream.example"


def _upstream(lab: Lab) -> Registry:
    return berth(lab)


def _cache(lab: Lab) -> Registry:
    url = lab.shared(_upstream).client.url("")
    return berth(lab, settings={"upstreams": [{"name": _PREFIX, "url": url}]})


def _warm(lab: Lab, path: str, body: bytes, headers: Mapping[str, str]) -> dict[str, Probe]:
    """One process serves both columns."""
    client = lab.shared(_cache).client
    cached = path.replace("/v2/", f"/v2/{_PREFIX}/", 1)
    with client.request("GET", cached, 200, headers=headers) as reply:
        reply.read()
    return {
        BERTH: partial(gets_per_second, lab, client, cached, body, headers),
        _LOCAL: partial(gets_per_second, lab, client, path, body, headers),
    }


def _manifest(lab: Lab) -> dict[str, Probe]:
    config, *layers = blobs = [Blob(1024) for _ in range(4)]
    manifest = image_manifest(config, layers)
    for registry in (lab.shared(_upstream), lab.shared(_cache)):
        for blob in blobs:
            registry.client.push(blob)
        registry.client.put_manifest("latest", manifest)
    path = manifest_path(f"sha256:{hashlib.sha256(manifest).hexdigest()}")
    return _warm(lab, path, manifest, {"Accept": MANIFEST_TYPE})


def _blob(lab: Lab) -> dict[str, Probe]:
    blob = Blob(16 * 1024)
    for registry in (lab.shared(_upstream), lab.shared(_cache)):
        registry.client.push(blob)
    return _warm(lab, blob_path(blob), blob.whole(), {})


def _await_stored(proxy: Registry, blob: Blob) -> None:
    """Either program may still be storing when its reply ends."""
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while not proxy.blob_file(blob).exists():
        if time.monotonic() > deadline:
            raise BenchError(f"{proxy.name} did not store {blob.digest}")
        time.sleep(0.05)


def _cold(lab: Lab) -> dict[str, Probe]:
    size = lab.scaled(GIB)
    lab.require_space(3 * size)
    upstream = nginx(lab)
    settings = {"proxy": {"remoteurl": upstream.client.url("")}}

    def pull(proxy: Registry, _seconds: int) -> float:
        blob = Blob(size)
        published = upstream.publish(blob_path(blob), blob.blocks())
        os.sync()
        elapsed = proxy.client.pull(blob)
        _await_stored(proxy, blob)
        proxy.client.verify(blob)
        proxy.blob_file(blob).unlink()
        published.unlink()
        return size / elapsed / 1e6

    proxies = (berth(lab, settings=settings), distribution(lab, settings))
    return {proxy.name: partial(pull, proxy) for proxy in proxies}


_NEARLY_LOCAL = [at_least(0.9, _LOCAL)]

ROWS = [
    Row("manifest", "Warm manifest GET/s by digest", _manifest, ["wrk"], _NEARLY_LOCAL),
    Row("blob", "Warm 16 KiB blob GET/s", _blob, ["wrk"], _NEARLY_LOCAL),
    Row(
        "cold",
        "Cold 1 GiB pull, MB/s",
        _cold,
        ["docker-registry", "nginx"],
        [at_least(1, DISTRIBUTION)],
    ),
]
