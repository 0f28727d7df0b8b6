"""Measures the rate of HEAD requests with ab: wrk would wait for a body."""

import re
import subprocess
from collections.abc import Mapping

from .client import Client
from .lab import BenchError, Lab, find_program, last_errors
from .wrk import CONNECTIONS, REPLY_SECONDS

_MOST_PER_SECOND = 1_000_000
_FIGURE = re.compile(r"^([\w -]+): +([\d.]+)", re.MULTILINE)


def heads_per_second(
    lab: Lab, client: Client, path: str, length: int, headers: Mapping[str, str], seconds: int
) -> float:
    """ab sees only each status, so the length is checked once, beforehand."""
    what = f"{client.name}: HEAD {path}"
    with client.request("HEAD", path, 200, headers=headers) as reply:
        if reply.getheader("Content-Length") != str(length):
            raise BenchError(f"{what} gave another length than {length}")
    home = lab.directory("ab")
    command = [
        find_program("ab"),
        *f"-i -k -c {CONNECTIONS} -t {seconds} -n {seconds * _MOST_PER_SECOND}".split(),
        *(word for name, value in headers.items() for word in ("-H", f"{name}: {value}")),
        client.url(path),
    ]
    try:
        status = lab.spawn(command, home).wait(seconds + 2 * REPLY_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise BenchError(f"{what}: ab did not finish") from error
    if status != 0:
        raise BenchError(f"{what}: ab failed: {last_errors(home)}")
    report = dict(_FIGURE.findall((home / "stdout").read_text()))
    wrong = int(report["Failed requests"]) + int(report.get("Non-2xx responses", 0))
    if wrong or not int(report["Complete requests"]):
        raise BenchError(f"{what}: {wrong} of {report['Complete requests']} replies were wrong")
    return float(report["Requests per second"])
