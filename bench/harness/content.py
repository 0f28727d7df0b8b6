"""The blobs and manifests that the servers are given."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence

from .lab import MIB

MANIFEST_TYPE = "application/vnd.oci.image.manifest.v1+json"
INDEX_TYPE = "application/vnd.oci.image.index.v1+json"


class Blob:
    """Bytes that no server has seen, of any size, made on demand and never held whole.

    One random block repeats. Each repeat starts with its offset, so that a reader can tell a
    lost, repeated or misplaced block without hashing.
    """

    BLOCK = MIB

    def __init__(self, size: int) -> None:
        self.size = size
        self._random = os.urandom(min(size, self.BLOCK))
        hashed = hashlib.sha256()
        for block in self.blocks():
            hashed.update(block)
        self.digest = f"sha256:{hashed.hexdigest()}"

    def stamp(self, offset: int) -> bytes:
        """The first bytes of the block that starts at `offset`."""
        return (offset.to_bytes(8, "big") + self._random[8:32])[: self.size - offset]

    def blocks(self) -> Iterator[memoryview]:
        """Each block is valid only until the next is asked for."""
        block = memoryview(bytearray(self._random))
        for offset in range(0, self.size, self.BLOCK):
            stamp = self.stamp(offset)
            block[: len(stamp)] = stamp
            yield block[: self.size - offset]

    def whole(self) -> bytes:
        return b"".join(bytes(block) for block in self.blocks())


def image_manifest(
    config: Blob, layers: Sequence[Blob], annotations: Mapping[str, str] | None = None
) -> bytes:
    def descriptor(kind: str, blob: Blob) -> dict[str, object]:
        media_type = f"application/vnd.oci.image.{kind}"
        return {"mediaType": media_type, "digest": blob.digest, "size": blob.size}

    manifest = {
        "schemaVersion": 2,
        "mediaType": MANIFEST_TYPE,
        "config": descriptor("config.v1+json", config),
        "layers": [descriptor("layer.v1.tar+gzip", layer) for layer in layers],
        **({"annotations": annotations} if annotations else {}),
    }
    return json.dumps(manifest).encode()
