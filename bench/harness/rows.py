"""What a suite declares, and how one of its rows is measured."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from .lab import Lab
from .servers import BERTH

WARM_UP_FACTOR = 3

Probe = Callable[[int], float]
"""Takes one sample. It is told how many seconds to last; fixed work ignores that."""

Samples = Mapping[str, Sequence[float]]
"""Each column's samples, by the column's name."""


@dataclass(frozen=True)
class Target:
    text: str
    holds: Callable[[Samples], bool]


@dataclass(frozen=True)
class Row:
    name: str
    title: str
    prepare: Callable[[Lab], Mapping[str, Probe]]
    """Starts and fills what the row needs, and gives a probe for each column, Berth's included."""
    programs: Sequence[str] = ()
    targets: Sequence[Target] = ()
    once: bool = False
    """One sample and no warm-up."""


def ratio(samples: Samples, peer: str) -> float:
    return median(samples[BERTH]) / median(samples[peer])


def at_least(factor: float, peer: str) -> Target:
    return Target(f"≥ {factor:g} × {peer}", lambda samples: ratio(samples, peer) >= factor)


def at_most(factor: float, peer: str) -> Target:
    return Target(f"≤ {factor:g} × {peer}", lambda samples: ratio(samples, peer) <= factor)


def measure(lab: Lab, row: Row) -> Samples:
    probes = row.prepare(lab)
    columns = list(probes)

    def sample(column: str, seconds: int) -> float:
        # Otherwise one server would pay for writing out what the last one left dirty.
        os.sync()
        return probes[column](seconds)

    if not row.once:
        for column in columns:
            sample(column, WARM_UP_FACTOR * lab.options.seconds)
    samples: dict[str, list[float]] = {column: [] for column in columns}
    for _ in range(1 if row.once else lab.options.rounds):
        for column in columns:
            samples[column].append(sample(column, lab.options.seconds))
        columns.append(columns.pop(0))
    return samples
