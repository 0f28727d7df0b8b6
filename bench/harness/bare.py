"""A bare Vert.x server with a class archive of its own, on Berth's JVM, flags and libraries."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from .client import Client
from .lab import BenchError, Lab, last_errors
from .servers import Server, free_port

BARE = "bare Vert.x"

_ARCHIVE_FLAG = "-XX:SharedArchiveFile="
_STEP_SECONDS = 120


class Bare:
    def __init__(self, lab: Lab, berth: Server) -> None:
        java, *words = Path(f"/proc/{berth.process.pid}/cmdline").read_text().split("\0")
        flags, jar = words[: words.index("-jar")], words[words.index("-jar") + 1]
        if not any(flag.startswith(_ARCHIVE_FLAG) for flag in flags):
            raise BenchError(f"Berth runs without a class archive; see training.log beside {jar}")
        self._lab = lab
        self._home = home = lab.directory("bare")
        tools = Path(java).resolve().parent
        source = Path(__file__).with_name("Bare.java")
        self._run([f"{tools}/javac", "-proc:none", "-cp", jar, "-d", ".", str(source)])
        # A class archive takes classes from jars only.
        self._run([f"{tools}/jar", "cf", "bare.jar", "Bare.class"])
        jvm = [java, *(flag for flag in flags if not flag.startswith(_ARCHIVE_FLAG))]
        main = ["-cp", f"{home}/bare.jar:{jar}", "Bare"]
        self._run([*jvm, f"-XX:ArchiveClassesAtExit={home}/jsa", *main, str(free_port()), "train"])
        if not (home / "jsa").exists():
            raise BenchError(f"{BARE} wrote no class archive\n{last_errors(home)}")
        self._command = [*jvm, f"{_ARCHIVE_FLAG}{home}/jsa", *main]

    def start(self) -> Server:
        port = free_port()
        process = self._lab.spawn([*self._command, str(port)], self._home)
        server = Server(Client(BARE, port), process, self._home)
        server.await_ready()
        return server

    def _run(self, command: Sequence[str]) -> None:
        try:
            status = self._lab.spawn(command, self._home).wait(_STEP_SECONDS)
        except subprocess.TimeoutExpired as error:
            raise BenchError(f"{command[0]} ran longer than {_STEP_SECONDS} s") from error
        if status != 0:
            raise BenchError(f"{command[0]} exited ({status})\n{last_errors(self._home)}")
