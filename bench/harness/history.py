"""A store such as a build system leaves, written straight to disk."""

import os
from collections.abc import Iterator
from pathlib import Path

from . import layout
from .images import Image, digest_of, image
from .lab import BenchError

BUILDS_A_REPOSITORY = 100
_BASES = 10
_BUILDS_A_DEPENDENCY_LAYER = 10


class History:
    """Every tag was pushed twice, so half of the manifests are untagged."""

    def __init__(self, directory: Path, manifests: int) -> None:
        self.directory = directory
        self._manifests = manifests
        self._live: set[str] = set()
        self._garbage: dict[str, bytes] = {}
        for repository, tag, build, tagged in self.builds():
            if tagged:
                for key, content in _files(repository, tag, build, tagged):
                    if key not in self._live:
                        self._live.add(key)
                        self._write(key, content)
            else:
                self._garbage.update(_files(repository, tag, build, tagged))
        self._garbage = {k: v for k, v in self._garbage.items() if k not in self._live}
        self.garbage_blobs = sum(key.endswith("/data") for key in self._garbage)
        self.restore()

    def builds(self) -> Iterator[tuple[str, str, Image, bool]]:
        """Each with its repository, the tag it was pushed under, and whether it still has it."""
        for number in range(self._manifests):
            project, build = divmod(number, BUILDS_A_REPOSITORY)
            layers = [
                f"system {project % _BASES}",
                f"runtime {project % _BASES}",
                f"dependencies {number // _BUILDS_A_DEPENDENCY_LAYER}",
                f"application {number}",
            ]
            made = image(f"build {number}", [text.encode().ljust(1024) for text in layers])
            yield f"team{project // 10}/app{project}", f"v{build // 2}", made, build % 2 == 1

    def restore(self) -> None:
        """Puts back what a collection removes."""
        for key, content in self._garbage.items():
            self._write(key, content)

    def require_collected(self, by: str, links_too: bool) -> None:
        found = layout.files_below(self.directory)
        if lost := self._live - found:
            raise BenchError(f"{by} removed {len(lost)} live files, such as {min(lost)}")
        left = {k for k in found & self._garbage.keys() if links_too or "/_layers/" not in k}
        if left:
            raise BenchError(f"{by} left {len(left)} files of garbage, such as {min(left)}")

    def _write(self, key: str, content: bytes) -> None:
        path = f"{self.directory}/{key}"
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(path, "wb", buffering=0) as file:
            file.write(content)


def _files(repository: str, tag: str, build: Image, tagged: bool) -> Iterator[tuple[str, bytes]]:
    for blob in build.blobs:
        digest = digest_of(blob)
        yield layout.data_key(digest), blob
        yield layout.layer_key(repository, digest), digest.encode()
    digest = build.digest
    yield layout.data_key(digest), build.body
    yield layout.revision_key(repository, digest), digest.encode()
    yield layout.history_key(repository, tag, digest), digest.encode()
    if tagged:
        yield layout.tag_key(repository, tag), digest.encode()
