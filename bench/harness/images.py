"""Small images that are the same whenever they are made from the same name and layers."""

import hashlib
import json
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .content import INDEX_TYPE, MANIFEST_TYPE

_SIGNATURE_TYPE = "application/vnd.example.signature"


def digest_of(content: bytes) -> str:
    return f"sha256:{hashlib.sha256(content).hexdigest()}"


@dataclass(frozen=True)
class Image:
    """A manifest or an index, with all that it refers to."""

    media_type: str
    body: bytes
    blobs: tuple[bytes, ...] = ()
    children: tuple["Image", ...] = ()

    @property
    def digest(self) -> str:
        return digest_of(self.body)

    def tree(self) -> Iterator["Image"]:
        """In the order of a push: children first."""
        for child in self.children:
            yield from child.tree()
        yield self

    def all_blobs(self) -> Iterator[bytes]:
        return (blob for part in self.tree() for blob in part.blobs)


def layer(number: int) -> bytes:
    dice = random.Random(number)
    return dice.randbytes(dice.randrange(100, 20_000))


def image(name: str, layers: Sequence[bytes], **fields: object) -> Image:
    config = json.dumps({"architecture": "amd64", "os": "linux", "author": name}).encode()
    body = _body(
        MANIFEST_TYPE,
        config=_descriptor("application/vnd.oci.image.config.v1+json", config),
        layers=[_descriptor("application/vnd.oci.image.layer.v1.tar", each) for each in layers],
        **fields,
    )
    return Image(MANIFEST_TYPE, body, (config, *layers))


def index(children: Sequence[Image]) -> Image:
    listed = [_descriptor(child.media_type, child.body) for child in children]
    return Image(INDEX_TYPE, _body(INDEX_TYPE, manifests=listed), children=tuple(children))


def signature(subject: Image) -> Image:
    return image(
        "signer",
        [subject.digest.encode()],
        artifactType=_SIGNATURE_TYPE,
        subject=_descriptor(subject.media_type, subject.body),
    )


def _body(media_type: str, **fields: object) -> bytes:
    return json.dumps({"schemaVersion": 2, "mediaType": media_type, **fields}).encode()


def _descriptor(media_type: str, content: bytes) -> dict[str, object]:
    return {"mediaType": media_type, "digest": digest_of(content), "size": len(content)}
