"""The processes on the store: two replicas that collect, and the collector as a command."""

import json
import re
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from ..lab import BenchError, Lab, last_errors
from ..servers import Registry, berth
from .api import Endpoint
from .stores import Store

COMMAND_SECONDS = 180
# A dead collector's lease lasts 30 s.
_BUSY_SECONDS = 120
_COLLECTED = re.compile(r"@@COLLECTED@@")
_TROUBLE = re.compile(r"@@TROUBLE@@")
_BUSY = "another collector"


@dataclass(frozen=True)
class Replica:
    server: Registry
    endpoint: Endpoint


@dataclass
class Command:
    process: "subprocess.Popen[bytes]"
    home: Path
    killed: bool = False

    def finish(self) -> int:
        try:
            return self.process.wait(COMMAND_SECONDS)
        except subprocess.TimeoutExpired as error:
            raise BenchError(f"{self.process.args!r} ran for {COMMAND_SECONDS} s") from error

    def removed_blobs(self) -> int | None:
        """Waits for a collection. None if it was killed, or another collector was at work."""
        if self.finish() == 0:
            return int(json.loads(self.output())["removed"]["blobs"])
        if self.killed or _BUSY in last_errors(self.home):
            return None
        raise BenchError(f"garbage-collect failed: {last_errors(self.home)}")

    def output(self) -> str:
        return (self.home / "stdout").read_text()

    def kill(self) -> None:
        self.killed = True
        self.process.kill()


class Fleet:
    def __init__(self, lab: Lab, store: Store, grace: int) -> None:
        self._lab = lab
        self._settings = {
            "storage": {**store.settings, "delete": {"enabled": True}},
            "gc": {"interval": "2s", "grace": f"{grace}s", "untagged": True},
        }
        self._homes: list[Path] = []
        self.replicas = [self._start(), self._start()]

    def endpoints(self) -> list[Endpoint]:
        return [replica.endpoint for replica in self.replicas]

    def kill(self, number: int) -> None:
        replica = self.replicas[number]
        if replica.server.process.poll() is not None:
            raise BenchError(f"a replica exited by itself: {last_errors(replica.server.home)}")
        replica.endpoint.killed = True
        replica.server.process.kill()

    def replace(self, number: int) -> None:
        self.replicas[number].server.process.wait()
        self.replicas[number] = self._start()

    def command(self, *words: str) -> Command:
        home = self._lab.directory(words[0])
        line = [str(self._lab.options.launcher), *words, str(self._homes[0] / "config.yml")]
        return Command(self._lab.spawn(line, home), home)

    def collect_everything(self) -> None:
        deadline = time.monotonic() + _BUSY_SECONDS
        while time.monotonic() < deadline:
            command = self.command("garbage-collect", "-m", "--grace", "0", "--json")
            if command.removed_blobs() is not None:
                return
            # Once a replica has got through, no dead collector is in the way.
            before = len(self.collections())
            while len(self.collections()) == before and time.monotonic() < deadline:
                time.sleep(0.1)
        raise BenchError(f"the last collection could not start in {_BUSY_SECONDS} s")

    def collections(self) -> list[int]:
        """How many blobs each of the replicas' completed collections removed."""
        found = (_COLLECTED.search(line) for line in self._log())
        return [int((match[1] or "0").replace(",", "")) for match in found if match]

    def complaints(self) -> list[str]:
        return [line for line in self._log() if _TROUBLE.search(line)]

    def _log(self) -> list[str]:
        logs = ((home / "stderr").read_text(errors="replace") for home in self._homes)
        return [line for log in logs for line in log.splitlines()]

    def _start(self) -> Replica:
        server = berth(self._lab, settings=self._settings)
        self._homes.append(server.home)
        return Replica(server, Endpoint(server.client.port))
