"""Shows that memory is flat: a layer forty times the size of the heap goes in and out."""

from pathlib import Path

from ..content import Blob
from ..lab import GIB, BenchError, Lab
from ..rows import Probe, Row, Target
from ..servers import BERTH, Server, berth

HEAP_FLAG = "-Xmx128m"


def _require_small_heap(server: Server) -> None:
    """Also proves that the process whose memory is read is the JVM and not its launcher."""
    arguments = Path(f"/proc/{server.process.pid}/cmdline").read_text().split("\0")
    limits = [word for word in arguments if word.startswith(("-Xmx", "-XX:MaxHeapSize="))]
    if limits[-1:] != [HEAP_FLAG]:
        raise BenchError(f"{HEAP_FLAG} is not in force in: {' '.join(arguments)}")


def _layer(lab: Lab) -> dict[str, Probe]:
    size = lab.scaled(5 * GIB)
    lab.require_space(size + size // 5)
    server = berth(lab, java_opts=HEAP_FLAG)
    _require_small_heap(server)

    def round_trip(_seconds: int) -> float:
        blob = Blob(size)
        server.client.push(blob)
        server.client.verify(blob)
        return server.peak_resident_mib()

    return {BERTH: round_trip}


ROWS = [
    Row(
        "layer",
        "5 GiB layer in and out with a 128 MiB heap, peak resident MiB",
        _layer,
        # A wrong digest fails the row before it has a sample.
        targets=[Target("the digest matches", lambda samples: BERTH in samples)],
        once=True,
    )
]
