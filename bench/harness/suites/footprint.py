"""What a server costs before any work, and what it holds under strain."""

import os
import re
import signal
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..bare import BARE, Bare
from ..client import HOST, Client
from ..content import Blob
from ..history import History
from ..lab import GIB, MIB, BenchError, Lab
from ..memory import PEAK_MIB, at_most_mib
from ..rows import Probe, Row, at_most
from ..servers import BERTH, Server, berth, free_port
from ..strain import Held, allow_many_files, settled, strain
from ..tls import identity

_IDLE_SECONDS = 2

# Netty pools buffers for each event loop, and Java keeps one for each thread that used a file.
_POOLED_MIB = 24 + 4 * len(os.sched_getaffinity(0))


def _stop(server: Server) -> None:
    os.killpg(server.process.pid, signal.SIGKILL)
    server.process.wait()


def _bare(lab: Lab) -> Bare:
    model = berth(lab)
    bare = Bare(lab, model)
    _stop(model)
    return bare


def _launch_ms(start: Callable[[], Server], _seconds: int) -> float:
    began = time.perf_counter()
    server = start()
    elapsed = time.perf_counter() - began
    _stop(server)
    return elapsed * 1000


def _launch(manifests: int, lab: Lab) -> dict[str, Probe]:
    store = History(lab.directory("store"), lab.scaled(manifests)).directory
    settings = {"storage": {"filesystem": {"rootdirectory": str(store)}}}
    return {
        BERTH: partial(_launch_ms, partial(berth, lab, settings=settings)),
        BARE: partial(_launch_ms, lab.shared(_bare).start),
    }


def _idle_mib(start: Callable[[], Server], _seconds: int) -> float:
    server = start()
    time.sleep(_IDLE_SECONDS)
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    _stop(server)
    resident = re.search(r"^VmRSS:\s*(\d+) kB", status, re.MULTILINE)
    if not resident:
        raise BenchError(f"{server.name} has exited")
    return int(resident[1]) / 1024


def _idle(lab: Lab) -> dict[str, Probe]:
    return {
        BERTH: partial(_idle_mib, partial(berth, lab)),
        BARE: partial(_idle_mib, lab.shared(_bare).start),
    }


def _strain(tls: bool, lab: Lab) -> dict[str, Probe]:
    allow_many_files()
    lab.require_space(2 * GIB)
    debug = Client(BERTH, free_port())
    metrics = {"addr": f"{HOST}:{debug.port}", "prometheus": {"enabled": True}}
    settings = {"http": {"debug": metrics}}
    registry = berth(lab, settings=settings, tls=identity(lab) if tls else None)
    stored = Blob(16 * MIB)
    registry.client.push(stored)
    registry.client.verify(stored)
    # The first scrape opens files of its own.
    Held.by(debug)

    def peak_mib(_seconds: int) -> float:
        idle = Held.by(debug)
        strain(registry, stored, lab.scaled)
        after = settled(debug, idle)
        if (kept := after.direct_mib - idle.direct_mib) > _POOLED_MIB:
            raise BenchError(f"{kept:.0f} MiB more of direct buffers stay than when idle")
        return registry.peak_resident_mib()

    return {BERTH: peak_mib}


_LAUNCH = [at_most(1.5, BARE)]
_PEAK = [at_most_mib(PEAK_MIB)]

ROWS = [
    Row("launch", "Launch to first reply, ms", partial(_launch, 0), (), _LAUNCH),
    Row("launch-large", "The same with 5,000 manifests", partial(_launch, 5000), (), _LAUNCH),
    Row("idle", "Idle, resident MiB", _idle, (), [at_most_mib(100)], once=True),
    Row("strain", "Under strain, peak resident MiB", partial(_strain, False), (), _PEAK, once=True),
    Row("strain-tls", "The same over TLS", partial(_strain, True), ("openssl",), _PEAK, once=True),
]
