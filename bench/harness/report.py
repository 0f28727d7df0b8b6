"""Renders results as Markdown."""

import os
import platform
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from .lab import GIB, TRIAL_DIVISOR, Options, find_program
from .rows import Row, Samples, ratio
from .servers import BERTH

_VERSION_FLAGS = {"docker-registry": "--version", "nginx": "-v", "radosgw": "--version"}


@dataclass(frozen=True)
class Result:
    row: Row
    samples: Samples
    """Empty when the row failed."""

    @property
    def missed(self) -> bool:
        return not self.samples or not all(t.holds(self.samples) for t in self.row.targets)


def conditions(options: Options, programs: Sequence[str]) -> str:
    model = re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / GIB
    facts = [
        f"{len(os.sched_getaffinity(0))} cores ({model[1] if model else platform.machine()})",
        f"{memory:.0f} GiB of memory",
        f"load {os.getloadavg()[0]:.1f} at the start",
        *(f"{name} {_version(name)}" for name in programs if name in _VERSION_FLAGS),
        f"--rounds {options.rounds} --seconds {options.seconds}",
    ]
    if flags := os.environ.get("JAVA_OPTS"):
        facts.append(f"JAVA_OPTS `{flags}`")
    if options.trial:
        facts.append(f"a trial, with large sizes cut to 1/{TRIAL_DIVISOR} of what the rows say")
    return f"{', '.join(facts)}. Figures are the median (lowest–highest)."


def table(results: Sequence[Result], judged: bool) -> str:
    columns = list(dict.fromkeys([BERTH, *(name for r in results for name in r.samples)]))
    peers = columns[1:]
    lines = [["Work", *columns, *(f"× {peer}" for peer in peers), "Target"]]
    for result in results:
        samples = result.samples
        lines.append(
            [
                result.row.title,
                *(_figure(samples[name]) if name in samples else "" for name in columns),
                *(f"{ratio(samples, peer):.2f}" if peer in samples else "" for peer in peers),
                _verdict(result, judged),
            ]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def _verdict(result: Result, judged: bool) -> str:
    if not result.samples:
        return "**failed**"
    verdicts = []
    for target in result.row.targets:
        word = "met" if target.holds(result.samples) else "**missed**"
        verdicts.append(f"{target.text}: {word if judged else 'not judged'}")
    return "; ".join(verdicts)


def _figure(samples: Sequence[float]) -> str:
    spread = f" ({_number(min(samples))}–{_number(max(samples))})" if len(samples) > 1 else ""
    return _number(median(samples)) + spread


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _version(name: str) -> str:
    command = [find_program(name), _VERSION_FLAGS[name]]
    output = subprocess.run(command, capture_output=True, text=True, timeout=30, check=False)
    version = re.search(r"\d+\.\d+\.\d+", output.stdout + output.stderr)
    return version[0] if version else "of unknown version"
