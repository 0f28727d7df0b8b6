"""The catalog and a tag list, beside distribution, and beside Berth with ten times as much."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from .. import layout
from ..images import digest_of
from ..lab import BenchError, Lab
from ..rows import Probe, Row, at_least, at_most
from ..servers import BERTH, DISTRIBUTION, Registry, berth, distribution
from ..wrk import gets_per_second, slow_gets_per_second

_REPOSITORIES = 2000
_TAGS = 500
_FACTOR = 10
_LARGER = "Berth, tenfold"


def _stores(lab: Lab) -> dict[int, Path]:
    return {factor: lab.directory("store") for factor in (1, _FACTOR)}


def _servers(lab: Lab) -> dict[str, tuple[Registry, int]]:
    """Each column's server, and its store's factor. Nothing writes, so two can share a store."""

    def settings(factor: int) -> dict[str, object]:
        return {
            "storage": {"filesystem": {"rootdirectory": str(lab.shared(_stores)[factor])}},
            "catalog": {"maxentries": _FACTOR * _REPOSITORIES},
        }

    return {
        BERTH: (berth(lab, settings=settings(1)), 1),
        DISTRIBUTION: (distribution(lab, settings(1)), 1),
        _LARGER: (berth(lab, settings=settings(_FACTOR)), _FACTOR),
    }


def _probe(lab: Lab, registry: Registry, path: str, member: str, names: Sequence[str]) -> Probe:
    with registry.client.request("GET", path, 200) as reply:
        body = reply.read()
    if sorted(json.loads(body)[member]) != sorted(names):
        raise BenchError(f"{registry.name}: GET {path} did not list what the store holds")
    if member == "tags":
        return partial(gets_per_second, lab, registry.client, path, body, {})
    return partial(slow_gets_per_second, lab, registry.client, path, body)


def _repository_names(lab: Lab, factor: int) -> list[str]:
    return [f"team{n // 100}/app{n}" for n in range(factor * lab.scaled(_REPOSITORIES))]


def _catalog(lab: Lab) -> dict[str, Probe]:
    """Neither program looks inside a repository's own directories, so they stay empty."""
    for factor, store in lab.shared(_stores).items():
        for name in _repository_names(lab, factor):
            for part in ("_layers", "_manifests"):
                (store / layout.ROOT / "repositories" / name / part).mkdir(
                    parents=True, exist_ok=True
                )
    probes = {}
    for column, (registry, factor) in lab.shared(_servers).items():
        names = _repository_names(lab, factor)
        path = f"/v2/_catalog?n={len(names)}"
        probes[column] = _probe(lab, registry, path, "repositories", names)
    return probes


def _tags(lab: Lab) -> dict[str, Probe]:
    repository = _repository_names(lab, 1)[0]
    link = digest_of(b"a manifest that no list reads").encode()
    tags = {
        factor: [f"v1.{n // 100}.{n % 100}" for n in range(factor * lab.scaled(_TAGS))]
        for factor in lab.shared(_stores)
    }
    for factor, store in lab.shared(_stores).items():
        layout.write(store, {layout.tag_key(repository, tag): link for tag in tags[factor]})
    return {
        column: _probe(lab, registry, f"/v2/{repository}/tags/list", "tags", tags[factor])
        for column, (registry, factor) in lab.shared(_servers).items()
    }


_PROGRAMS = ("docker-registry", "wrk")
_TARGETS = (at_least(20, DISTRIBUTION), at_most(_FACTOR, _LARGER))

ROWS = [
    Row("catalog", f"Catalogs of {_REPOSITORIES:,} repositories/s", _catalog, _PROGRAMS, _TARGETS),
    Row("tags", f"Lists of {_TAGS} tags/s", _tags, _PROGRAMS, _TARGETS),
]
