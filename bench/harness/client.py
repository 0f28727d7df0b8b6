"""A registry client that checks every reply and times large transfers."""

import contextlib
import hashlib
import http.client
import ssl
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from .content import MANIFEST_TYPE, Blob
from .lab import BenchError

HOST = "127.0.0.1"
REPOSITORY = "/v2/bench/app"
TIMEOUT_SECONDS = 120


def blob_path(blob: Blob) -> str:
    return f"{REPOSITORY}/blobs/{blob.digest}"


def manifest_path(tag: str) -> str:
    return f"{REPOSITORY}/manifests/{tag}"


@dataclass(frozen=True)
class Client:
    name: str
    port: int
    certificate: Path | None = None
    """The server's own, if it speaks TLS."""

    def url(self, path: str) -> str:
        return f"{'https' if self.certificate else 'http'}://{HOST}:{self.port}{path}"

    def _connect(self) -> http.client.HTTPConnection:
        if self.certificate is None:
            return http.client.HTTPConnection(HOST, self.port, timeout=TIMEOUT_SECONDS)
        trust = ssl.create_default_context(cafile=self.certificate)
        return http.client.HTTPSConnection(HOST, self.port, timeout=TIMEOUT_SECONDS, context=trust)

    @contextlib.contextmanager
    def request(
        self,
        method: str,
        path: str,
        status: int,
        body: Blob | bytes | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Iterator[http.client.HTTPResponse]:
        """Yields the reply, which has `status`, on a connection of its own."""
        what = f"{self.name}: {method} {path}"
        connection = self._connect()
        try:
            if isinstance(body, Blob):
                sized = {**(headers or {}), "Content-Length": str(body.size)}
                connection.request(method, path, body.blocks(), sized)
            else:
                connection.request(method, path, body, headers or {})
            with connection.getresponse() as reply:
                if reply.status != status:
                    raise BenchError(
                        f"{what} gave {reply.status}, not {status}: {reply.read(300)!r}"
                    )
                yield reply
        except (OSError, http.client.HTTPException) as error:
            raise BenchError(f"{what} failed: {error!r}") from error
        finally:
            connection.close()

    def expect(self, method: str, path: str, status: int) -> None:
        with self.request(method, path, status):
            pass

    def put_manifest(self, tag: str, manifest: bytes) -> None:
        with self.request(
            "PUT", manifest_path(tag), 201, manifest, {"Content-Type": MANIFEST_TYPE}
        ):
            pass

    def verify_manifest(self, tag: str, manifest: bytes) -> None:
        accept = {"Accept": MANIFEST_TYPE}
        with self.request("GET", manifest_path(tag), 200, headers=accept) as reply:
            if reply.read() != manifest:
                raise BenchError(f"{self.name}: the tag {tag} gave another manifest")

    def push(self, blob: Blob) -> float:
        """Uploads a blob that must be new, by POST, PATCH and PUT; returns the seconds taken."""
        self.expect("HEAD", blob_path(blob), 404)
        octets = {"Content-Type": "application/octet-stream"}
        start = time.perf_counter()
        with self.request("POST", f"{REPOSITORY}/blobs/uploads/", 202) as reply:
            upload = location(reply)
        with self.request("PATCH", upload, 202, blob, octets) as reply:
            upload = location(reply)
        self.expect("PUT", f"{upload}{'&' if '?' in upload else '?'}digest={blob.digest}", 201)
        return time.perf_counter() - start

    def pull(self, blob: Blob) -> float:
        """Downloads a blob, checking its length and stamps; returns the seconds taken."""
        start = time.perf_counter()
        for _ in self._download(blob):
            pass
        return time.perf_counter() - start

    def verify(self, blob: Blob) -> None:
        """Downloads a blob, checking its digest. Hashing is slow, so this is never timed."""
        hashed = hashlib.sha256()
        for block in self._download(blob):
            hashed.update(block)
        digest = f"sha256:{hashed.hexdigest()}"
        if digest != blob.digest:
            raise BenchError(f"{self.name}: {blob.digest} came back with the digest {digest}")

    def _download(self, blob: Blob) -> Iterator[memoryview]:
        what = f"{self.name}: {blob.digest}"
        buffer = memoryview(bytearray(Blob.BLOCK))
        with self.request("GET", blob_path(blob), 200) as reply:
            if reply.length != blob.size:
                raise BenchError(f"{what} has the length {reply.length}, not {blob.size}")
            for offset in range(0, blob.size, Blob.BLOCK):
                block = buffer[: blob.size - offset]
                count = reply.readinto(block)
                if count != len(block):
                    raise BenchError(f"{what} was cut off after {offset + count} bytes")
                stamp = blob.stamp(offset)
                if block[: len(stamp)] != stamp:
                    raise BenchError(f"{what} has wrong bytes at offset {offset}")
                yield block


def location(reply: http.client.HTTPResponse) -> str:
    url = urlsplit(reply.getheader("Location", ""))
    return f"{url.path}?{url.query}" if url.query else url.path
