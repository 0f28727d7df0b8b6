"""A Ceph gateway on loopback, started by tools/ceph-s3, and what a suite asks of it directly."""

import base64
import hmac
import re
import socket
import subprocess
import time
import uuid
from dataclasses import dataclass
from email.utils import formatdate
from pathlib import Path
from urllib.parse import urlencode
from xml.etree import ElementTree

from .client import HOST, Client
from .content import Blob
from .lab import BenchError, Lab, find_program, last_errors
from .servers import blob_key, free_port

PROGRAMS = ("ceph-mon", "ceph-osd", "radosgw")

_SCRIPT = Path(__file__).resolve().parents[2] / "tools/ceph-s3"
_ACCESS_KEY, _SECRET_KEY = "testkey", "testsecret"
_COMMAND_SECONDS = 180
_QUIET_SECONDS = 0.5


@dataclass(frozen=True)
class Ceph:
    lab: Lab
    client: Client
    home: Path

    def new_bucket(self) -> str:
        bucket = f"bench-{uuid.uuid4().hex}"
        self._ask("PUT", f"/{bucket}", 200)
        return bucket

    def settings(self, bucket: str) -> dict[str, object]:
        return {"storage": self.storage(bucket)}

    def storage(self, bucket: str) -> dict[str, object]:
        """Without redirects, a check reads what the registry itself serves."""
        s3 = {
            "bucket": bucket,
            "region": "us-east-1",
            "regionendpoint": self.client.url(""),
            "secure": False,
            "accesskey": _ACCESS_KEY,
            "secretkey": _SECRET_KEY,
        }
        cache = {"blobdescriptor": "inmemory"}
        return {"s3": s3, "cache": cache, "redirect": {"disable": True}}

    def keys(self, bucket: str, prefix: str = "") -> set[str]:
        found: list[str] = []
        while True:
            query = urlencode({"prefix": prefix, "marker": found[-1] if found else ""})
            page = ElementTree.fromstring(self._ask("GET", f"/{bucket}", 200, f"?{query}"))
            found += [key.text or "" for key in page.iterfind("{*}Contents/{*}Key")]
            if page.findtext("{*}IsTruncated") != "true":
                return set(found)

    def remove(self, bucket: str, blob: Blob) -> None:
        """Fails if the blob is not in the bucket."""
        path = f"/{bucket}/{blob_key(blob)}"
        self._ask("HEAD", path, 200)
        self._ask("DELETE", path, 204)

    def reclaim(self) -> None:
        """Frees deleted objects now, so that the store neither fills nor does it in a sample."""
        admin = [find_program("radosgw-admin"), "--conf", str(self.home / "ceph.conf")]
        _run(self.lab, [*admin, "gc", "process", "--include-all"])

    def requests(self, bucket: str) -> int:
        """How many requests the bucket has had, once none has come for a moment."""
        count, deadline = -1, time.monotonic() + _COMMAND_SECONDS
        while time.monotonic() < deadline:
            time.sleep(_QUIET_SECONDS)
            log = (self.home / "log/client.rgw.log").read_bytes()
            previous, count = count, logged_requests(log, bucket)
            if count == 0:
                raise BenchError("the gateway's log does not show even the bucket's creation")
            if count == previous:
                return count
        raise BenchError(f"requests to {bucket} do not stop")

    def _ask(self, method: str, path: str, status: int, query: str = "") -> bytes:
        # Signature version 2, which Ceph takes, needs no library.
        date = formatdate(usegmt=True)
        mac = hmac.digest(_SECRET_KEY.encode(), f"{method}\n\n\n{date}\n{path}".encode(), "sha1")
        authorization = f"AWS {_ACCESS_KEY}:{base64.b64encode(mac).decode()}"
        headers = {"Date": date, "Authorization": authorization}
        with self.client.request(method, path + query, status, headers=headers) as reply:
            return reply.read()


def logged_requests(log: bytes, bucket: str) -> int:
    access_line = rf' beast: [^"\n]*"[A-Z]+ /{re.escape(bucket)}[/? ]'
    return len(re.findall(access_line.encode(), log))


def ceph(lab: Lab) -> Ceph:
    home, port = lab.directory("ceph"), _free_port_pair()
    # Ceph's daemons leave their process group, so only the script can end them.
    stop = [str(_SCRIPT), "stop", str(home)]
    lab.on_exit(lambda: subprocess.run(stop, timeout=_COMMAND_SECONDS, check=False))
    _run(lab, [str(_SCRIPT), "start", str(home), str(port)])
    return Ceph(lab, Client("Ceph", port), home)


def _run(lab: Lab, command: list[str]) -> None:
    name = Path(command[0]).name
    home = lab.directory(name)
    try:
        status = lab.spawn(command, home).wait(_COMMAND_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise BenchError(f"{name} did not finish in {_COMMAND_SECONDS} s") from error
    if status != 0:
        raise BenchError(f"{name} failed: {last_errors(home)}")


def _free_port_pair() -> int:
    """The monitor listens on the port after the gateway's."""
    for _ in range(100):
        port = free_port()
        with socket.socket() as neighbour:
            try:
                neighbour.bind((HOST, port + 1))
            except OSError:
                continue
        return port
    raise BenchError("found no two free ports in a row")
