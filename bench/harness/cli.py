"""The command line of bench/run."""

import argparse
import os
import signal
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from . import memory, report
from .lab import STOP_SIGNALS, TRIAL_DIVISOR, BenchError, Lab, Options, find_program
from .rows import Row, measure
from .suites import SUITES

MISSED, FAILED, INTERRUPTED = 1, 2, 130


def main() -> int:
    parser = _parser()
    args = parser.parse_args()
    options = Options(args.rounds, args.seconds, args.trial, args.berth.absolute(), args.scratch)
    interrupt_on_signals()
    try:
        return _run(options, select(args.suites))
    except BenchError as error:
        _say(str(error))
        return FAILED
    except KeyboardInterrupt:
        _say("interrupted")
        return INTERRUPTED


def interrupt_on_signals() -> None:
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)


def select(words: Sequence[str]) -> Mapping[str, Sequence[Row]]:
    """The rows that `SUITE` and `SUITE:ROW,ROW` words name, by suite."""
    chosen: dict[str, dict[str, Row]] = {}
    for word in words:
        suite, _, names = word.partition(":")
        if suite not in SUITES:
            raise BenchError(f"there is no suite {suite!r}; choose from {', '.join(SUITES)}")
        rows = {row.name: row for row in SUITES[suite]}
        for name in names.split(",") if names else rows:
            if name not in rows:
                raise BenchError(f"{suite} has no row {name!r}; choose from {', '.join(rows)}")
            chosen.setdefault(suite, {})[name] = rows[name]
    return {suite: list(rows.values()) for suite, rows in chosen.items()}


def _run(options: Options, suites: Mapping[str, Sequence[Row]]) -> int:
    programs = sorted({name for rows in suites.values() for row in rows for name in row.programs})
    for name in programs:
        find_program(name)
    if not (options.launcher.is_file() and os.access(options.launcher, os.X_OK)):
        raise BenchError(f"Berth's launcher {options.launcher} is missing or not executable")
    print(report.conditions(options, programs), flush=True)
    results: list[report.Result] = []
    for suite, rows in suites.items():
        with Lab(options) as lab:
            measured = [_result(lab, suite, row) for row in rows]
            measured += memory.peak_of(lab, suite)
        print(f"\n{report.table(measured, judged=not options.trial)}", flush=True)
        results += measured
    if not all(result.samples for result in results):
        return FAILED
    return MISSED if not options.trial and any(result.missed for result in results) else 0


def _result(lab: Lab, suite: str, row: Row) -> report.Result:
    _say(f"measuring {suite}:{row.name}")
    try:
        return report.Result(row, measure(lab, row))
    except (BenchError, OSError) as error:
        _say(f"{suite}:{row.name} failed: {error}")
        return report.Result(row, {})


def _parser() -> argparse.ArgumentParser:
    listing = (f"{suite}:{','.join(row.name for row in rows)}" for suite, rows in SUITES.items())
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description="Measures Berth beside its peers and prints a Markdown table for each suite.",
        epilog=f"Suites and their rows: {' '.join(listing)}",
    )
    add = parser.add_argument
    add("suites", nargs="*", default=["core"], metavar="SUITE[:ROW,...]", help="default: core")
    add("--rounds", type=positive, default=3, metavar="N", help="samples a figure (default: 3)")
    add("--seconds", type=positive, default=2, metavar="N", help="of a rate sample (default: 2)")
    add("--trial", action="store_true", help=f"1/{TRIAL_DIVISOR} sizes; targets are not judged")
    add_place_options(parser)
    return parser


def add_place_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--berth",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "berth",
        metavar="LAUNCHER",
        help="the Berth to measure (default: this checkout's)",
    )
    add(
        "--scratch",
        type=Path,
        default=Path("/var/tmp"),  # /tmp is often in memory, where a sync costs nothing
        metavar="DIR",
        help="where the stores and logs go (default: /var/tmp)",
    )


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _say(message: str) -> None:
    print(f"bench/run: {message}", file=sys.stderr)
