"""What one client was told about its tags, and so what the registry owes it."""

from dataclasses import dataclass, field

from ..images import Image, digest_of
from ..lab import BenchError


@dataclass
class Tag:
    """Only its owner writes to a tag, one request at a time, so its history has one order."""

    repository: str
    name: str
    possible: set[Image | None] = field(default_factory=lambda: {None})
    """None stands for no such tag."""
    signed: bool = False
    """A referrer was acknowledged, and the tag has not moved since."""
    in_doubt: bool = False
    """A write was cut, and may land at any time. The tag is still read, but never written."""

    @property
    def path(self) -> str:
        return f"/v2/{self.repository}/manifests/{self.name}"

    @property
    def image(self) -> Image | None:
        """The image that the tag is certain to hold."""
        return None if self.in_doubt else next(iter(self.possible))

    def acknowledged(self, image: Image | None) -> None:
        self.signed = self.signed and image == self.image
        self.possible = {image}

    def cut(self, image: Image | None) -> None:
        self.possible.add(image)
        self.signed, self.in_doubt = False, True

    def explain(self, body: bytes | None) -> Image | None:
        """The image behind a reply to a GET; fails unless the tag may hold it."""
        for image in self.possible:
            if body == (image.body if image else None):
                return image
        owed = sorted(image.digest if image else "nothing" for image in self.possible)
        found = "nothing" if body is None else digest_of(body)
        raise BenchError(f"{self.path} holds {found}, not {' or '.join(owed)}")
