"""Follows what a running Berth logs about its collections."""

import re
import threading
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path

_COLLECTED = re.compile(r'time="([^"]+)Z".* msg="collected garbage.* blobs=(\d+).* millis=(\d+)')
_COMPLAINT = re.compile(r'time="[^"]+" level=(warn|error)')


@dataclass(frozen=True)
class Collection:
    """Times are seconds since the epoch."""

    began: float
    ended: float
    blobs: int


class ServerLog:
    def __init__(self, home: Path) -> None:
        self._file = home / "stderr"
        self._offset = 0
        self._collections: list[Collection] = []
        self._complaints: list[str] = []
        self._lock = threading.Lock()

    def collections(self) -> list[Collection]:
        self._catch_up()
        return list(self._collections)

    def complaints(self) -> list[str]:
        self._catch_up()
        return list(self._complaints)

    def _catch_up(self) -> None:
        with self._lock, open(self._file, "rb") as log:
            log.seek(self._offset)
            lines, end, _unfinished = log.read().rpartition(b"\n")
            self._offset += len(lines) + len(end)
            for line in lines.decode(errors="replace").splitlines():
                if found := _COLLECTED.match(line):
                    ended = _epoch_seconds(found[1])
                    began = ended - int(found[3]) / 1000
                    self._collections.append(Collection(began, ended, int(found[2])))
                if _COMPLAINT.match(line):
                    self._complaints.append(line)


def _epoch_seconds(utc: str) -> float:
    whole, _, fraction = utc.partition(".")
    time = datetime.fromisoformat(whole).replace(tzinfo=timezone.utc)
    return time.timestamp() + float(f"0.{fraction}")
