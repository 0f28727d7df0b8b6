"""Compares a store's files with what the tags reach."""

import collections
from collections.abc import Iterable

from .. import layout
from ..images import Image, digest_of, signature
from ..lab import BenchError

_SHOWN = 10


def require_exactly(keys: set[str], tagged: Iterable[tuple[str, str, Image]]) -> int:
    """Takes (repository, tag, image) for every tag. Returns how many files it accounted for."""
    required: set[str] = set()
    optional: set[str] = set()
    tags: dict[str, set[str]] = collections.defaultdict(set)
    manifests: dict[str, set[Image]] = collections.defaultdict(set)
    for repository, tag, image in tagged:
        required.add(layout.tag_key(repository, tag))
        tags[repository].add(tag)
        manifests[repository].update(image.tree())
    for repository, kept in manifests.items():
        for subject in list(kept):
            # One that outlived a spell with its subject untagged is as reachable as any.
            referrer = signature(subject)
            if layout.revision_key(repository, referrer.digest) in keys:
                kept.add(referrer)
                required.add(layout.referrer_key(repository, subject.digest, referrer.digest))
        for image in kept:
            required.add(layout.revision_key(repository, image.digest))
            required.add(layout.data_key(image.digest))
            for digest in map(digest_of, image.blobs):
                required |= {layout.layer_key(repository, digest), layout.data_key(digest)}
            optional |= {layout.history_key(repository, t, image.digest) for t in tags[repository]}
    content = {key for key in keys if not _is_left_to_others(key)}
    faults = [
        f"{len(found)} {what}:\n  " + "\n  ".join(sorted(found)[:_SHOWN])
        for what, found in (
            ("reachable files are missing", required - content),
            ("unreachable files remain", content - required - optional),
        )
        if found
    ]
    if faults:
        raise BenchError("\n".join(faults))
    return len(content)


def _is_left_to_others(key: str) -> bool:
    """Claims expire by themselves, and an upload that a kill cut waits for upload purging."""
    return key.startswith(f"{layout.ROOT}/_berth/") or "/_uploads/" in key
