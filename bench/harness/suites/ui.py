"""How the web pages' lists grow: the first page of 10,000 entries, beside that of 100."""

import http.client
import json
import time
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from statistics import median

from .. import layout
from ..client import HOST, TIMEOUT_SECONDS
from ..images import digest_of, image
from ..lab import BenchError, Lab
from ..rows import Probe, Row, at_most
from ..servers import BERTH, Registry, berth

_FEW = 100
_MANY = 10_000
_PAGE = 50
_BESIDE = f"Berth with {_FEW}"
_BASE_LAYER = b"base".ljust(1024)


def _filled(lab: Lab, names: Iterable[tuple[str, str]]) -> Registry:
    """Each tag has an image of its own, written straight to disk."""
    registry = berth(lab)
    files: dict[str, bytes] = {}
    for repository, tag in names:
        build = image(f"{repository}:{tag}", [_BASE_LAYER])
        for blob in build.blobs:
            files[layout.data_key(digest_of(blob))] = blob
            files[layout.layer_key(repository, digest_of(blob))] = digest_of(blob).encode()
        files[layout.data_key(build.digest)] = build.body
        for link in (
            layout.revision_key(repository, build.digest),
            layout.history_key(repository, tag, build.digest),
            layout.tag_key(repository, tag),
        ):
            files[link] = build.digest.encode()
    layout.write(registry.home / "data", files)
    return registry


def _counts(lab: Lab) -> dict[str, int]:
    return {BERTH: lab.scaled(_MANY), _BESIDE: _FEW}


def _repositories(lab: Lab) -> dict[str, Registry]:
    return {
        column: _filled(lab, ((f"team{n // 100}/app{n}", "latest") for n in range(count)))
        for column, count in _counts(lab).items()
    }


def _tags(lab: Lab) -> dict[str, Registry]:
    return {
        column: _filled(lab, (("app", f"v1.{n // 100}.{n % 100}") for n in range(count)))
        for column, count in _counts(lab).items()
    }


def _milliseconds(registry: Registry, path: str, member: str, count: int, seconds: int) -> float:
    """The median, without the first request, which may have to wait for the store."""
    times: list[float] = []
    end = float("inf")
    port = registry.client.port
    with closing(http.client.HTTPConnection(HOST, port, timeout=TIMEOUT_SECONDS)) as connection:
        while len(times) < 2 or time.perf_counter() < end:
            start = time.perf_counter()
            connection.request("GET", path)
            reply = connection.getresponse()
            body = reply.read()
            times.append(time.perf_counter() - start)
            end = min(end, time.perf_counter() + seconds)
            if reply.status != 200:
                raise BenchError(f"GET {path} gave {reply.status}: {body[:300]!r}")
            page = json.loads(body)
            sized = sum((row["size"] or 0) > len(_BASE_LAYER) for row in page[member])
            if (page["total"], sized) != (count, _PAGE):
                raise BenchError(f"GET {path} gave {sized} whole rows of {page['total']}")
    return median(times[1:]) * 1000


def _row(name: str, title: str, start: Callable[[Lab], dict[str, Registry]], query: str) -> Row:
    member = query.split("?")[0]

    def prepare(lab: Lab) -> dict[str, Probe]:
        return {
            column: partial(_milliseconds, server, f"/ui/api/{query}", member, _counts(lab)[column])
            for column, server in lab.shared(start).items()
        }

    return Row(name, f"First page of {_MANY:,} {title}, ms", prepare, [], [at_most(3, _BESIDE)])


ROWS = [
    _row("repositories", "repositories", _repositories, "repositories"),
    *(
        _row(sort, f"tags by {sort}", _tags, f"tags?repository=app&sort={sort}")
        for sort in ("date", "size", "version")
    ),
]
