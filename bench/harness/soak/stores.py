"""The two kinds of store, as the soak sees them from outside the registry."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..ceph import ceph
from ..lab import Lab
from ..layout import ROOT, files_below

_MARKER = f"{ROOT}/_berth/marker"


@dataclass(frozen=True)
class Store:
    settings: Mapping[str, object]
    """The `storage` section of a config."""
    keys: Callable[[], set[str]]
    has_marker: Callable[[], bool]
    """Whether a collector is removing things, or died while it was."""


def _filesystem(lab: Lab) -> Store:
    data = lab.directory("data")
    settings = {"filesystem": {"rootdirectory": str(data)}}
    return Store(settings, lambda: files_below(data), (data / _MARKER).exists)


def _bucket(lab: Lab) -> Store:
    gateway = ceph(lab)
    bucket = gateway.new_bucket()
    return Store(
        gateway.storage(bucket),
        lambda: gateway.keys(bucket),
        lambda: bool(gateway.keys(bucket, _MARKER)),
    )


STORES = {"filesystem": _filesystem, "s3": _bucket}
