"""What a collection costs: its time and memory, and the latency of pulls beside it."""

import collections
import contextlib
import http.client
import json
import math
import os
import random
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ..client import HOST, TIMEOUT_SECONDS
from ..history import History
from ..images import digest_of
from ..lab import GIB, BenchError, Lab, find_program, last_errors
from ..rows import Probe, Row, at_most
from ..serverlog import ServerLog
from ..servers import BERTH, DISTRIBUTION, berth, peak_resident_mib

MANIFESTS = 5_000
GROWTH = 10
PULLS_A_SECOND = 200

_SMALLER = "Berth at 5,000"
_USUAL = "no collection"
_RUN_SECONDS = 600
_INTERVAL_SECONDS = 8
# The server opens the store for a collection before it starts the clock that it logs.
_OPENING_SECONDS = 0.1


@dataclass(frozen=True)
class _Cost:
    seconds: float
    mib: float


class _Collector:
    """One program's command, on a store of its own."""

    def __init__(self, lab: Lab, name: str, manifests: int) -> None:
        self._lab = lab
        self._name = name
        self._history = History(lab.directory("data"), lab.scaled(manifests))
        self._last: _Cost | None = None

    def latest(self) -> _Cost:
        return self._last or self.run()

    def run(self) -> _Cost:
        if self._last:
            self._history.restore()
        home = self._lab.directory(self._name)
        config = {"version": "0.1", "storage": _storage(self._history)}
        (home / "config.yml").write_text(json.dumps(config, ensure_ascii=False), encoding="utf-8")
        if self._name == BERTH:
            command = [str(self._lab.options.launcher), "garbage-collect", "--grace", "0"]
        else:
            command = [find_program("docker-registry"), "garbage-collect"]
        os.sync()
        start, mib = time.perf_counter(), 0.0
        process = self._lab.spawn([*command, "-m", "config.yml"], home)
        # The peak that wait4 reports would include this process's own, from before the exec.
        while process.poll() is None and time.perf_counter() < start + _RUN_SECONDS:
            mib = peak_resident_mib(process.pid) or mib
            time.sleep(0.01)
        self._last = _Cost(time.perf_counter() - start, mib)
        if process.returncode != 0:
            raise BenchError(f"{self._name} did not finish its collection: {last_errors(home)}")
        # distribution leaves the links to the layers that it removes.
        self._history.require_collected(self._name, links_too=self._name == BERTH)
        return self._last


def _storage(history: History) -> dict[str, object]:
    return {"filesystem": {"rootdirectory": str(history.directory)}}


def _berth(lab: Lab) -> _Collector:
    # The launcher may have a jar to build first.
    lab.spawn([str(lab.options.launcher), "--version"], lab.directory(BERTH)).wait(_RUN_SECONDS)
    return _Collector(lab, BERTH, MANIFESTS)


def _distribution(lab: Lab) -> _Collector:
    return _Collector(lab, DISTRIBUTION, MANIFESTS)


def _larger(lab: Lab) -> _Collector:
    lab.require_space(lab.scaled(4 * GIB))
    return _Collector(lab, BERTH, GROWTH * MANIFESTS)


def _time(lab: Lab) -> dict[str, Probe]:
    def probe(collector: _Collector, seconds: int) -> float:
        # Each run is a new process on files that were just written, so nothing needs warming.
        return collector.run().seconds if seconds == lab.options.seconds else 0

    return {
        BERTH: partial(probe, lab.shared(_berth)),
        DISTRIBUTION: partial(probe, lab.shared(_distribution)),
    }


def _latest(
    figure: str, columns: Mapping[str, Callable[[Lab], _Collector]], lab: Lab
) -> dict[str, Probe]:
    def probe(collector: _Collector, _seconds: int) -> float:
        return float(getattr(collector.latest(), figure))

    return {name: partial(probe, lab.shared(start)) for name, start in columns.items()}


class _Pulls:
    """Pulls at a steady rate from a server that collects, and sorts the pulls by their time."""

    def __init__(self, lab: Lab) -> None:
        self._history = History(lab.directory("data"), lab.scaled(MANIFESTS))
        self._rate = lab.scaled(PULLS_A_SECOND)
        self._images = [
            [
                (f"/v2/{repository}/manifests/{tag}", build.body),
                *((f"/v2/{repository}/blobs/{digest_of(blob)}", blob) for blob in build.blobs),
            ]
            for repository, tag, build, tagged in self._history.builds()
            if tagged
        ]
        os.sync()
        gc = {"interval": f"{_INTERVAL_SECONDS}s", "grace": "0s", "untagged": True}
        self._server = berth(lab, settings={"storage": _storage(self._history), "gc": gc})
        self._log = ServerLog(self._server.home)
        self._samples: dict[str, list[float]] = collections.defaultdict(list)
        # The first collection follows the start too closely to have usual pulls before it.
        while not self._log.collections():
            if self._server.process.poll() is not None or self._log.complaints():
                raise BenchError(f"Berth did not collect: {last_errors(self._server.home)}")
            time.sleep(0.1)
        self._restore()

    def _restore(self) -> None:
        self._seen = len(self._log.collections())
        self._history.restore()

    def sample(self, column: str, _seconds: int) -> float:
        if not self._samples[column]:
            self._watch_one_collection()
        return self._samples[column].pop(0)

    def _watch_one_collection(self) -> None:
        pulls = self._pull_until_collected()
        run = self._log.collections()[self._seen]
        began = run.began - _OPENING_SECONDS
        usual = [took for due, took in pulls if due + took < began]
        during = [took for due, took in pulls if due + took >= began and due <= run.ended]
        if run.blobs != self._history.garbage_blobs:
            raise BenchError(
                f"a collection removed {run.blobs} blobs, not {self._history.garbage_blobs};"
                " it may have begun before they were all back"
            )
        self._samples[_USUAL].append(_p99_ms(usual))
        self._samples[BERTH].append(_p99_ms(during))
        self._restore()

    def _pull_until_collected(self) -> list[tuple[float, float]]:
        """Each pull counts from when it was due, so a stall shows in every pull that it delays."""
        pulls: list[tuple[float, float]] = []
        connection = http.client.HTTPConnection(HOST, self._server.client.port, TIMEOUT_SECONDS)
        with contextlib.closing(connection):
            start = time.time()
            while True:
                due = start + len(pulls) / self._rate
                runs = self._log.collections()[self._seen :]
                if runs and due > runs[0].ended:
                    return pulls
                if time.time() > start + _RUN_SECONDS:
                    raise BenchError(f"Berth did not collect: {last_errors(self._server.home)}")
                time.sleep(max(0, due - time.time()))
                for path, content in random.choice(self._images):
                    connection.request("GET", path)
                    with connection.getresponse() as reply:
                        if reply.status != 200 or reply.read() != content:
                            raise BenchError(f"GET {path} gave a wrong reply, a {reply.status}")
                pulls.append((due, time.time() - due))


def _p99_ms(seconds: Sequence[float]) -> float:
    if not seconds:
        raise BenchError("no pull fell in the time to be measured; is the machine idle?")
    return 1000 * sorted(seconds)[math.ceil(0.99 * len(seconds)) - 1]


def _pulls(lab: Lab) -> dict[str, Probe]:
    pulls = _Pulls(lab)
    return {column: partial(pulls.sample, column) for column in (BERTH, _USUAL)}


_PEERS = {BERTH: _berth, DISTRIBUTION: _distribution}
_SIZES = {_SMALLER: _berth, BERTH: _larger}
_LINEAR = [at_most(GROWTH, _SMALLER)]

ROWS = [
    Row(
        "time",
        "Collecting 5,000 manifests, seconds",
        _time,
        ["docker-registry"],
        [at_most(0.2, DISTRIBUTION)],
    ),
    Row(
        "memory",
        "Collecting 5,000, peak resident MiB",
        partial(_latest, "mib", _PEERS),
        ["docker-registry"],
        once=True,
    ),
    Row(
        "large-time",
        "Collecting 50,000, seconds",
        partial(_latest, "seconds", _SIZES),
        targets=_LINEAR,
        once=True,
    ),
    Row(
        "large-memory",
        "Collecting 50,000, peak resident MiB",
        partial(_latest, "mib", _SIZES),
        targets=_LINEAR,
        once=True,
    ),
    # Last, since its server goes on collecting.
    Row("pulls", "Pull p99 during a collection, ms", _pulls, targets=[at_most(2, _USUAL)]),
]
