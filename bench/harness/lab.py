"""Owns what a suite leaves on the machine: its processes and its scratch directory."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

MIB = 1 << 20
GIB = 1 << 30
TRIAL_DIVISOR = 64
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_STORE_VARIABLES = ("REGISTRY_", "AWS_", "CEPH_")


class BenchError(Exception):
    """Something could not be measured; the message is written for the user."""


@dataclass(frozen=True)
class Options:
    rounds: int
    seconds: int
    trial: bool
    launcher: Path
    scratch: Path


def find_program(name: str) -> str:
    # Debian keeps nginx in /usr/sbin, which is not on an ordinary user's PATH.
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if found is None:
        package = "apache2-utils" if name == "ab" else name
        raise BenchError(f"{name} is not installed; on Debian: apt-get install {package}")
    return found


class Lab:
    """A context manager: leaving it kills what it started and removes what it stored."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._processes: list[subprocess.Popen[bytes]] = []
        self.berths: list[subprocess.Popen[bytes]] = []
        self._exits = contextlib.ExitStack()
        self._shared: dict[object, Any] = {}
        try:
            self.root = tempfile.mkdtemp(prefix="berth-bench-", dir=options.scratch.resolve())
        except OSError as error:
            raise BenchError(f"cannot write in {options.scratch}: {error.strerror}") from error

    def __enter__(self) -> "Lab":
        return self

    def __exit__(self, *_: object) -> None:
        # A second Ctrl-C waits until the clean-up is over.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        try:
            for process in self._processes:
                if process.returncode is None:
                    with contextlib.suppress(ProcessLookupError):
                        os.killpg(process.pid, signal.SIGKILL)
                    process.wait()
            self._exits.close()
            shutil.rmtree(self.root)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def on_exit(self, action: Callable[[], object]) -> None:
        """Runs `action` after the processes are killed and before the files are removed."""
        self._exits.callback(action)

    def directory(self, name: str) -> Path:
        return Path(tempfile.mkdtemp(prefix=f"{name}-", dir=self.root))

    def shared(self, start: Callable[["Lab"], T]) -> T:
        """Calls `start` on first use only, so that rows can share a server."""
        if start not in self._shared:
            self._shared[start] = start(self)
        value: T = self._shared[start]
        return value

    def scaled(self, size: int) -> int:
        return size // TRIAL_DIVISOR if self.options.trial else size

    def require_space(self, size: int) -> None:
        free = shutil.disk_usage(self.root).free
        if free < size:
            raise BenchError(
                f"{size // MIB} MiB are needed in {self.options.scratch} and {free // MIB} MiB"
                " are free; choose another place with --scratch"
            )

    def spawn(
        self, command: Sequence[str], home: Path, env: Mapping[str, str] | None = None
    ) -> "subprocess.Popen[bytes]":
        """Starts a process group whose output goes to `stdout` and `stderr` in `home`."""
        # An inherited variable could point a server at someone's real store.
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(_STORE_VARIABLES)}
        with open(home / "stdout", "wb") as stdout, open(home / "stderr", "wb") as stderr:
            process = subprocess.Popen(
                command,
                cwd=home,
                env={**inherited, "AWS_EC2_METADATA_DISABLED": "true", **(env or {})},
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )
        self._processes.append(process)
        return process


def last_errors(home: Path) -> str:
    """The end of the standard error of the process that was spawned in `home`."""
    with open(home / "stderr", "rb") as log:
        log.seek(max(0, os.fstat(log.fileno()).st_size - 2000))
        return log.read().decode(errors="replace").strip()
