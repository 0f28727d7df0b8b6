"""What a login costs each request: the same manifest, with and without credentials."""

import base64
import json
from collections.abc import Callable, Mapping
from functools import partial

from ..client import REPOSITORY, manifest_path
from ..content import MANIFEST_TYPE, Blob, image_manifest
from ..lab import Lab
from ..rows import Probe, Row, at_least
from ..servers import BERTH, Registry, berth
from ..wrk import gets_per_second

PASSWORD = "bench-password"
PASSWORD_HASH = "$2y$10$tdTpQbf/99bVJxodX7/e7uT28hWmkst4LY2oCQ3gNXmizaxttqtR6"
_ANONYMOUS = "anonymous"
_OPEN = "no auth"
_BASIC = "Basic " + base64.b64encode(f"bench:{PASSWORD}".encode()).decode()
_BUILTIN = {
    "expiry": "1h",
    "users": {"bench": PASSWORD_HASH},
    "groups": {"dev": ["bench"]},
    "access": [
        {"who": ["anyone"], "repositories": ["bench/**"], "allow": ["pull", "push"]},
        {"who": ["group:dev"], "repositories": ["team/**"], "allow": ["pull", "push"]},
        {"who": ["authenticated"], "repositories": ["${user}/**"], "allow": ["pull", "push"]},
        {"who": ["anyone"], "repositories": ["re:.*/prod-.*"], "deny": ["delete"]},
    ],
}


def _guarded(lab: Lab) -> Registry:
    return berth(lab, settings={"auth": {"builtin": _BUILTIN}})


def _bearer(registry: Registry) -> str:
    path = f"/v2/token?service=berth&scope=repository:{REPOSITORY.removeprefix('/v2/')}:pull"
    with registry.client.request("GET", path, 200, headers={"Authorization": _BASIC}) as reply:
        return f"Bearer {json.load(reply)['token']}"


def _manifest(credentials: Callable[[Registry], str], lab: Lab) -> dict[str, Probe]:
    guarded, unguarded = lab.shared(_guarded), lab.shared(berth)
    config, *layers = blobs = [Blob(1024) for _ in range(4)]
    manifest = image_manifest(config, layers)
    for registry in (guarded, unguarded):
        for blob in blobs:
            registry.client.push(blob)
        registry.client.put_manifest("latest", manifest)
    path = manifest_path("latest")
    authorization = credentials(guarded)
    # Anyone may pull this manifest, so prove that the server does look at the credentials.
    spoilt = {"Authorization": f"{authorization[:-8]}AAAAAAAA"}
    with guarded.client.request("GET", path, 401, headers=spoilt):
        pass

    def gets(registry: Registry, headers: Mapping[str, str]) -> Probe:
        sent = {"Accept": MANIFEST_TYPE, **headers}
        return partial(gets_per_second, lab, registry.client, path, manifest, sent)

    return {
        BERTH: gets(guarded, {"Authorization": authorization}),
        _ANONYMOUS: gets(guarded, {}),
        _OPEN: gets(unguarded, {}),
    }


def _row(name: str, credentials: Callable[[Registry], str]) -> Row:
    title = f"Manifest GET/s with a {name}"
    return Row(name, title, partial(_manifest, credentials), ["wrk"], [at_least(0.8, _ANONYMOUS)])


ROWS = [_row("password", lambda _: _BASIC), _row("token", _bearer)]
