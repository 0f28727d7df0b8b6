"""The last line of each table: the most memory that a Berth server took under its rows."""

from statistics import median

from .lab import Lab
from .report import Result
from .rows import Row, Target
from .servers import BERTH, peak_resident_mib

PEAK_MIB = 256

# These have memory rows of their own, with other targets.
_NOT_JUDGED = ("s3", "gc")


def at_most_mib(limit: int) -> Target:
    return Target(f"≤ {limit} MiB", lambda samples: median(samples[BERTH]) <= limit)


def peak_of(lab: Lab, suite: str) -> list[Result]:
    """Empty if no server is still running."""
    running = (process for process in lab.berths if process.returncode is None)
    peaks = [peak for process in running if (peak := peak_resident_mib(process.pid))]
    targets = [] if suite in _NOT_JUDGED else [at_most_mib(PEAK_MIB)]
    row = Row("peak", "Peak resident MiB under these rows", lambda _: {}, targets=targets)
    return [Result(row, {BERTH: [max(peaks)]})] if peaks else []
