"""Transfers by real clients: curl, which speaks HTTP/2, and skopeo."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

from .client import HOST, TIMEOUT_SECONDS, Client, blob_path
from .content import Blob, image_manifest
from .images import digest_of
from .lab import BenchError, Lab, find_program


def _timed(program: str, *arguments: str) -> tuple[float, str]:
    start = time.perf_counter()
    try:
        ran = subprocess.run(
            [find_program(program), *arguments],
            capture_output=True,
            text=True,
            timeout=TIMEOUT_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired as error:
        raise BenchError(f"{program} took over {TIMEOUT_SECONDS} s") from error
    if ran.returncode != 0:
        raise BenchError(f"{program} failed: {ran.stderr.strip()}")
    return time.perf_counter() - start, ran.stdout


def curl_pull(client: Client, blob: Blob, version: str) -> float:
    """Downloads over TLS, checking status, HTTP version and length; returns the seconds taken."""
    elapsed, said = _timed(
        "curl",
        *("--disable", "-sS", "--noproxy", "*", f"--http{version}", "-o", os.devnull),
        *("--cacert", str(client.certificate), "--tls13-ciphers", "TLS_AES_128_GCM_SHA256"),
        *("-w", "%{http_code} %{http_version} %{size_download}", client.url(blob_path(blob))),
    )
    if said != f"200 {version} {blob.size}":
        raise BenchError(f"{client.name}: status, version and length were {said}")
    return elapsed


class ImageFolder:
    """An image that no server has seen, in the form of skopeo's `dir:` transport."""

    def __init__(self, lab: Lab, layers: int, size: int) -> None:
        self.home = lab.directory("image")
        self.layers = [Blob(size // layers) for _ in range(layers)]
        rootfs = {"type": "layers", "diff_ids": [layer.digest for layer in self.layers]}
        config = json.dumps({"os": "linux", "rootfs": rootfs}).encode()
        manifest = json.loads(image_manifest(Blob(0), self.layers))
        manifest["config"].update(digest=digest_of(config), size=len(config))
        self.manifest = json.dumps(manifest).encode()
        self._file(digest_of(config)).write_bytes(config)
        (self.home / "manifest.json").write_bytes(self.manifest)
        (self.home / "version").write_text("Directory Transport Version: 1.1\n")
        for layer in self.layers:
            with open(self._file(layer.digest), "wb") as out:
                out.writelines(layer.blocks())

    def _file(self, digest: str) -> Path:
        return self.home / digest.removeprefix("sha256:")

    def push(self, client: Client, tag: str) -> float:
        elapsed = _copy("--dest-tls-verify=false", f"dir:{self.home}", _remote(client, tag))
        client.verify_manifest(tag, self.manifest)
        return elapsed

    def pull(self, client: Client, tag: str, into: Path) -> float:
        """skopeo checks each blob's digest."""
        elapsed = _copy("--src-tls-verify=false", _remote(client, tag), f"dir:{into}")
        if (into / "manifest.json").read_bytes() != self.manifest:
            raise BenchError(f"{client.name}: skopeo pulled another manifest")
        shutil.rmtree(into)
        return elapsed


def _remote(client: Client, tag: str) -> str:
    return f"docker://{HOST}:{client.port}/bench/app:{tag}"


def _copy(*arguments: str) -> float:
    return _timed("skopeo", "--insecure-policy", "copy", "-q", "--preserve-digests", *arguments)[0]
