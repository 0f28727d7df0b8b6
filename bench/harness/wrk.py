"""Measures a request rate with wrk, which compares every reply with the expected bytes."""

import json
import os
import subprocess
from collections.abc import Mapping
from pathlib import Path

from .client import Client
from .lab import BenchError, Lab, find_program, last_errors

CONNECTIONS = 32
FEW_CONNECTIONS = 4
REPLY_SECONDS = 10


def gets_per_second(
    lab: Lab, client: Client, path: str, expected: bytes, headers: Mapping[str, str], seconds: int
) -> float:
    return _rate(lab, client, path, "one", expected, load_threads(), headers, seconds)


def slow_gets_per_second(
    lab: Lab, client: Client, path: str, expected: bytes, seconds: int
) -> float:
    """On few connections, so that a server that takes long ends requests within the sample."""
    return _rate(lab, client, path, "one", expected, 1, {}, seconds, FEW_CONNECTIONS)


def load_threads() -> int:
    """Half the cores are left to the server."""
    return min(CONNECTIONS, max(1, len(os.sched_getaffinity(0)) // 2))


def spread_gets_per_second(
    lab: Lab, client: Client, bodies: Mapping[str, bytes], headers: Mapping[str, str], seconds: int
) -> float:
    """Asks for the paths of `bodies` at random. No body may hold a line break."""
    lines = _lines(bodies)
    # Only with a thread for each connection can the script tell which request a reply answers.
    return _rate(lab, client, next(iter(bodies)), "spread", lines, CONNECTIONS, headers, seconds)


def mixed_gets_per_second(
    lab: Lab, client: Client, bodies: Mapping[str, bytes], headers: Mapping[str, str], seconds: int
) -> float:
    """The same for fast servers, which so many threads would starve. See `check.lua`."""
    first = next(iter(bodies))
    return _rate(lab, client, first, "mixed", _lines(bodies), load_threads(), headers, seconds)


def _lines(bodies: Mapping[str, bytes]) -> bytes:
    return b"".join(b"%s %s\n" % (path.encode(), body) for path, body in bodies.items())


def _rate(
    lab: Lab,
    client: Client,
    path: str,
    mode: str,
    expected: bytes,
    threads: int,
    headers: Mapping[str, str],
    seconds: int,
    connections: int = CONNECTIONS,
) -> float:
    home = lab.directory("wrk")
    (home / "expected").write_bytes(expected)
    command = [
        find_program("wrk"),
        f"--threads={threads}",
        f"--connections={connections}",
        f"--duration={seconds}s",
        f"--timeout={REPLY_SECONDS}s",
        f"--script={Path(__file__).resolve().with_name('check.lua')}",
        *(f"--header={name}: {value}" for name, value in headers.items()),
        client.url(path),
        "expected",
        mode,
    ]
    what = f"{client.name}: GET {path}"
    try:
        status = lab.spawn(command, home).wait(seconds + 2 * REPLY_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise BenchError(f"{what}: wrk did not finish") from error
    last_line = (home / "stdout").read_text().strip().rpartition("\n")[2]
    if status != 0 or not last_line.startswith("{"):
        raise BenchError(f"{what}: wrk failed: {last_errors(home)}")
    counts: dict[str, int] = json.loads(last_line)
    if counts["wrong"] or counts["broken"] or not counts["right"]:
        raise BenchError(
            f"{what}: {counts['right']} right replies, {counts['wrong']} wrong ones"
            f" and {counts['broken']} socket errors"
        )
    return counts["right"] * 1e6 / counts["microseconds"]
