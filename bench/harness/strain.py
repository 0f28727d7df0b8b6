"""Clients that hold a server's connections without finishing, and healthy ones beside them."""

import contextlib
import http.client
import re
import resource
import socket
import ssl
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

from .client import HOST, REPOSITORY, TIMEOUT_SECONDS, Client, blob_path, location
from .content import Blob
from .lab import MIB, BenchError
from .servers import Registry

IDLE, SLOW_READERS, STALLED_UPLOADS = 1000, 500, 500
TRANSFERS = 64
_SENT_BEFORE_STALLING = bytes(128 * 1024)
_SIP_BYTES = 2048
_SIP_SECONDS = 0.5
_SETTLE_SECONDS = 20


@dataclass(frozen=True)
class Held:
    """What a server holds that a connection could leave behind."""

    files: float
    direct_mib: float

    @staticmethod
    def by(debug: Client) -> "Held":
        with debug.request("GET", "/metrics", 200) as reply:
            text = reply.read().decode()

        def figure(series: str) -> float:
            found = re.search(rf"^{re.escape(series)} (\S+)", text, re.MULTILINE)
            if not found:
                raise BenchError(f"the metrics lack {series}")
            return float(found[1])

        direct = figure('jvm_buffer_memory_used_bytes{id="direct"}')
        return Held(figure("process_open_fds"), direct / MIB)


def allow_many_files() -> None:
    needed = 2 * (IDLE + SLOW_READERS + STALLED_UPLOADS)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard < needed:
        raise BenchError(f"{needed} open files are needed, and `ulimit -Hn` allows {hard}")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, needed), hard))


def strain(registry: Registry, stored: Blob, scaled: Callable[[int], int]) -> None:
    """Raises if a healthy client meets an error. Every connection is closed afterwards."""
    client = registry.client
    trust = ssl.create_default_context(cafile=client.certificate) if client.certificate else None
    pushed = [Blob(stored.size) for _ in range(TRANSFERS // 2)]

    def push(blob: Blob) -> None:
        client.push(blob)
        # Fails if the blob is not in the store.
        registry.blob_file(blob).unlink()

    with contextlib.ExitStack() as stack, ThreadPoolExecutor(TRANSFERS) as pool:

        def connections(count: int) -> Iterator[http.client.HTTPConnection]:
            for _ in range(scaled(count)):
                yield stack.enter_context(contextlib.closing(_connect(client, trust)))

        idle = [_ping(each) for each in connections(IDLE)]
        for each in connections(STALLED_UPLOADS):
            _stall(each, stored.size)
        readers = [
            stack.enter_context(_ask(each, "GET", blob_path(stored), 200))
            for each in connections(SLOW_READERS)
        ]
        transfers = [pool.submit(push, blob) for blob in pushed]
        transfers += [pool.submit(client.verify, stored) for _ in pushed]
        while wait(transfers, _SIP_SECONDS).not_done:
            if any(len(reader.read(_SIP_BYTES)) < _SIP_BYTES for reader in readers):
                raise BenchError("a slow reader was cut off")
        for transfer in transfers:
            transfer.result()
        for each in idle:
            _ping(each)


def settled(debug: Client, idle: Held) -> Held:
    """Waits until no more files are open than when the server was idle."""
    deadline = time.monotonic() + _SETTLE_SECONDS
    while (held := Held.by(debug)).files > idle.files:
        if time.monotonic() > deadline:
            raise BenchError(f"{held.files:.0f} files stay open; {idle.files:.0f} were when idle")
        time.sleep(0.2)
    return held


def _connect(client: Client, trust: ssl.SSLContext | None) -> http.client.HTTPConnection:
    """With Ethernet's packets: for loopback's, the kernel would buffer megabytes for each."""
    connection = http.client.HTTPConnection(HOST, client.port)
    connection.auto_open = 0
    raw = socket.socket()
    raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 1460)
    raw.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    raw.settimeout(TIMEOUT_SECONDS)
    raw.connect((HOST, client.port))
    connection.sock = trust.wrap_socket(raw, server_hostname=HOST) if trust else raw
    return connection


def _ask(
    connection: http.client.HTTPConnection, method: str, path: str, status: int
) -> http.client.HTTPResponse:
    try:
        connection.request(method, path)
        reply = connection.getresponse()
    except http.client.HTTPException as error:
        raise BenchError(f"{method} {path} failed: {error!r}") from error
    if reply.status != status:
        raise BenchError(f"{method} {path} gave {reply.status}, not {status}")
    return reply


def _ping(connection: http.client.HTTPConnection) -> http.client.HTTPConnection:
    _ask(connection, "GET", "/v2/", 200).read()
    return connection


def _stall(connection: http.client.HTTPConnection, declared: int) -> None:
    with _ask(connection, "POST", f"{REPOSITORY}/blobs/uploads/", 202) as reply:
        upload = location(reply)
    connection.request("PATCH", upload, _SENT_BEFORE_STALLING, {"Content-Length": str(declared)})
