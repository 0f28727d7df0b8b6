"""A server that answers wrongly must get no figure."""

import os
import shutil
import tempfile
import threading
import unittest
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from harness.ceph import logged_requests
from harness.client import HOST, Client
from harness.content import Blob
from harness.lab import BenchError, Lab, Options
from harness.wrk import gets_per_second, mixed_gets_per_second, spread_gets_per_second

OPTIONS = Options(1, 1, True, Path("berth"), Path(tempfile.gettempdir()))

needs_wrk = unittest.skipUnless(
    shutil.which("wrk") or os.getenv("CI") == "true", "wrk is not installed"
)


class QuietServer(ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, *_: object) -> None:
        """Clients hang up on a wrong reply."""


class ChecksTest(unittest.TestCase):
    blob = Blob(2 * Blob.BLOCK + 5)

    def serving(self, body: bytes, status: int = 200, length: int | None = None) -> Client:
        class Handler(BaseHTTPRequestHandler):
            protocol_version = "HTTP/1.1"

            def do_GET(self) -> None:
                self.send_response_only(status)
                self.send_header("Content-Length", str(length or len(body)))
                self.end_headers()
                self.wfile.write(body)
                self.close_connection = length is not None

            do_HEAD = do_GET

        server = QuietServer((HOST, 0), Handler)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return Client("stub", server.server_port)

    def test_right_blob_passes(self) -> None:
        client = self.serving(self.blob.whole())
        client.verify(self.blob)
        self.assertGreater(client.pull(self.blob), 0)

    def test_timed_pull_refuses_wrong_replies(self) -> None:
        whole = self.blob.whole()
        for message, client in {
            "gave 500": self.serving(whole, status=500),
            "has the length": self.serving(whole + b"x"),
            "cut off": self.serving(whole[:-1], length=len(whole)),
            "wrong bytes": self.serving(whole[: Blob.BLOCK] * 2 + whole[-5:]),
        }.items():
            with self.subTest(message), self.assertRaisesRegex(BenchError, message):
                client.pull(self.blob)

    def test_one_flipped_bit_fails_the_digest(self) -> None:
        damaged = bytearray(self.blob.whole())
        damaged[1000] ^= 1
        with self.assertRaisesRegex(BenchError, "came back with the digest"):
            self.serving(bytes(damaged)).verify(self.blob)

    def test_push_refuses_a_blob_that_is_already_stored(self) -> None:
        with self.assertRaisesRegex(BenchError, "gave 200, not 404"):
            self.serving(b"").push(self.blob)

    def test_another_manifest_is_refused(self) -> None:
        self.serving(b"{}").verify_manifest("v1", b"{}")
        with self.assertRaisesRegex(BenchError, "gave another manifest"):
            self.serving(b"{ }").verify_manifest("v1", b"{}")

    def test_only_access_lines_of_the_bucket_are_counted(self) -> None:
        requests = ["PUT /one", "GET /one?prefix=a", "HEAD /one/key", "GET /one2/one", "GET /"]
        log = "".join(
            f'1 ====== req done\n1 beast: 0x7f: 127.0.0.1 - test [date] "{line} HTTP/1.1" 200 0\n'
            for line in requests
        )
        self.assertEqual(logged_requests(log.encode(), "one"), 3)

    @needs_wrk
    def test_wrk_refuses_the_body_of_another_path(self) -> None:
        client = self.serving(b"a b")
        with Lab(OPTIONS) as lab:
            with self.assertRaisesRegex(BenchError, r" [1-9]\d* right replies, [1-9]\d* wrong"):
                spread_gets_per_second(lab, client, {"/1": b"a b", "/2": b"a c"}, {}, 1)

    @needs_wrk
    def test_wrk_refuses_a_body_more_often_than_it_was_asked_for(self) -> None:
        client = self.serving(b"a b")
        with Lab(OPTIONS) as lab:
            with self.assertRaisesRegex(BenchError, r" [1-9]\d* right replies, [1-9]\d* wrong"):
                mixed_gets_per_second(lab, client, {"/1": b"a b", "/2": b"a c"}, {}, 1)

    @needs_wrk
    def test_wrk_compares_status_and_body(self) -> None:
        with Lab(OPTIONS) as lab:
            self.assertGreater(gets_per_second(lab, self.serving(b"a\0b"), "/", b"a\0b", {}, 1), 0)
            for client in self.serving(b"a\0c"), self.serving(b"a\0b", status=202):
                with self.assertRaisesRegex(BenchError, r" 0 right replies, [1-9]\d* wrong"):
                    gets_per_second(lab, client, "/", b"a\0b", {}, 1)
