"""Counts what happened, for any number of threads."""

import collections
import threading
import time


class Tally:
    def __init__(self) -> None:
        self._counts: collections.Counter[str] = collections.Counter()
        self._lock = threading.Lock()

    def add(self, event: str, count: int = 1) -> None:
        with self._lock:
            self._counts[event] += count

    def __getitem__(self, event: str) -> int:
        return self._counts[event]

    def table(self) -> str:
        with self._lock:
            rows = [f"| {event} | {count:,} |" for event, count in sorted(self._counts.items())]
        return "\n".join(["| Event | Count |", "|---|---|", *rows])


def say(message: str) -> None:
    print(f"{time.strftime('%H:%M:%S')} {message}", flush=True)
