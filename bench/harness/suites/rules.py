"""What the repository rules cost a pull: a signed image and a read-only user, with and without."""

import base64
import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from ..client import REPOSITORY, manifest_path
from ..content import MANIFEST_TYPE
from ..images import Image, digest_of, image, layer
from ..lab import Lab
from ..rows import Probe, Row, at_least
from ..servers import BERTH, Registry, berth
from ..tls import openssl
from ..wrk import gets_per_second
from .auth import PASSWORD, PASSWORD_HASH

_NO_RULES = "no rules"
_NAME = REPOSITORY.removeprefix("/v2/")
_SETTINGS = {
    "gc": {"interval": "1h"},
    "auth": {
        "builtin": {
            "expiry": "1h",
            "users": {"writer": PASSWORD_HASH, "reader": PASSWORD_HASH},
            "access": [
                {"who": ["user:writer"], "repositories": ["bench/**"], "allow": ["*"]},
                {"who": ["user:reader"], "repositories": ["bench/**"], "allow": ["pull"]},
            ],
        }
    },
}


def _signature(subject: Image, key: Path) -> Image:
    """In cosign 2's format."""
    claim = {
        "identity": {"docker-reference": _NAME},
        "image": {"docker-manifest-digest": subject.digest},
        "type": "cosign container image signature",
    }
    payload = json.dumps({"critical": claim, "optional": None}).encode()
    signed = openssl("dgst", "-sha256", "-sign", str(key), given=payload)
    plain = image("signer", [payload])
    manifest = json.loads(plain.body)
    manifest["layers"][0].update(
        mediaType="application/vnd.dev.cosign.simplesigning.v1+json",
        annotations={"dev.cosignproject.cosign/signature": base64.b64encode(signed).decode()},
    )
    return Image(MANIFEST_TYPE, json.dumps(manifest).encode(), plain.blobs)


def _login(registry: Registry, user: str) -> dict[str, str]:
    basic = {"Authorization": "Basic " + base64.b64encode(f"{user}:{PASSWORD}".encode()).decode()}
    path = f"/v2/token?service=berth&scope=repository:{_NAME}:pull,push"
    with registry.client.request("GET", path, 200, headers=basic) as reply:
        return {"Authorization": f"Bearer {json.load(reply)['token']}", "Accept": MANIFEST_TYPE}


def _push(registry: Registry, tags: Mapping[str, Image]) -> None:
    writer = _login(registry, "writer")
    for tag, each in tags.items():
        for blob in each.blobs:
            upload = f"{REPOSITORY}/blobs/uploads/?digest={digest_of(blob)}"
            with registry.client.request("POST", upload, 201, blob, writer):
                pass
        typed = {**writer, "Content-Type": MANIFEST_TYPE}
        with registry.client.request("PUT", manifest_path(tag), 201, each.body, typed):
            pass


def _manifest(lab: Lab) -> dict[str, Probe]:
    key = lab.directory("keys") / "cosign.key"
    public = key.with_suffix(".pub")
    key.write_bytes(openssl("ecparam", "-name", "prime256v1", "-genkey", "-noout"))
    public.write_bytes(openssl("pkey", "-in", str(key), "-pubout"))
    rules = {
        "match": ["bench/**"],
        "keep": {"last": 10, "pushedwithin": "30d", "pulledwithin": "7d", "tags": ["v*"]},
        "immutable": ["v*"],
        "quota": "50GiB",
        "signedby": [str(public)],
    }
    ruled = berth(lab, settings={**_SETTINGS, "repositories": [rules]})
    free = berth(lab, settings=_SETTINGS)
    release = image("release", [layer(number) for number in range(3)])
    tags = {
        "v1": release,
        release.digest.replace(":", "-") + ".sig": _signature(release, key),
        "unsigned": image("unsigned", [layer(3)]),
    }
    for registry in (ruled, free):
        _push(registry, tags)
    # Prove that the rules are on, and that this user is not exempt.
    reader = _login(ruled, "reader")
    with ruled.client.request("GET", manifest_path("unsigned"), 403, headers=reader):
        pass

    def gets(registry: Registry) -> Probe:
        sent = _login(registry, "reader")
        return partial(
            gets_per_second, lab, registry.client, manifest_path("v1"), release.body, sent
        )

    return {BERTH: gets(ruled), _NO_RULES: gets(free)}


ROWS = [
    Row(
        "manifest",
        "Manifest GET/s with all four rules",
        _manifest,
        ["wrk", "openssl"],
        [at_least(0.8, _NO_RULES)],
    )
]
