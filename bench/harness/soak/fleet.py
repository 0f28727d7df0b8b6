"""The processes on the store: two replicas that collect, and the collector as a command."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from ..lab import BenchError, Lab, last_errors
from ..serverlog import ServerLog
from ..servers import Registry, berth
from .api import Endpoint
from .stores import Store

COMMAND_SECONDS = 180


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
        """Waits for a collection. None if it was killed."""
        if self.finish() == 0:
            return int(json.loads(self.output())["removed"]["blobs"])
        if self.killed:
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
        self._logs: list[ServerLog] = []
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
        config = self.replicas[0].server.home / "config.yml"
        line = [str(self._lab.options.launcher), *words, str(config)]
        return Command(self._lab.spawn(line, home), home)

    def collections(self) -> list[int]:
        """How many blobs each of the replicas' completed collections removed."""
        return [run.blobs for log in self._logs for run in log.collections()]

    def complaints(self) -> list[str]:
        return [line for log in self._logs for line in log.complaints()]

    def _start(self) -> Replica:
        server = berth(self._lab, settings=self._settings)
        self._logs.append(ServerLog(server.home))
        return Replica(server, Endpoint(server.client.port))
