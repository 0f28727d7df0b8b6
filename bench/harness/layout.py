"""Where distribution's layout keeps things, written down apart from Berth's own idea of it."""

import os
from collections.abc import Mapping
from pathlib import Path

ROOT = "docker/registry/v2"


def data_key(digest: str) -> str:
    algorithm, digits = digest.split(":")
    return f"{ROOT}/blobs/{algorithm}/{digits[:2]}/{digits}/data"


def layer_key(repository: str, digest: str) -> str:
    return _link(repository, "_layers", digest)


def revision_key(repository: str, digest: str) -> str:
    return _link(repository, "_manifests/revisions", digest)


def tag_key(repository: str, tag: str) -> str:
    return f"{ROOT}/repositories/{repository}/_manifests/tags/{tag}/current/link"


def history_key(repository: str, tag: str, digest: str) -> str:
    return _link(repository, f"_manifests/tags/{tag}/index", digest)


def referrer_key(repository: str, subject: str, referrer: str) -> str:
    names = f"{subject}/{referrer}".replace(":", "-")
    return f"{ROOT}/repositories/{repository}/_berth/referrers/{names}"


def write(store: Path, files: Mapping[str, bytes]) -> None:
    for key, content in files.items():
        file = store / key
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content)


def files_below(directory: Path) -> set[str]:
    start = len(str(directory)) + 1
    return {f"{folder}/{name}"[start:] for folder, _, names in os.walk(directory) for name in names}


def _link(repository: str, folder: str, digest: str) -> str:
    return f"{ROOT}/repositories/{repository}/{folder}/{digest.replace(':', '/')}/link"
