"""The line that reports a suite's peak memory."""

import subprocess
import sys
import unittest
from unittest import mock

from harness import memory


class PeakTest(unittest.TestCase):
    def test_memory_that_was_given_back_still_counts(self) -> None:
        script = "len(b'x' * (300 << 20)); print(flush=True); input()"
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
            process.stdout.readline()
            lab = mock.Mock(berths=[process])
            (judged,), (exempt,) = memory.peak_of(lab, "core"), memory.peak_of(lab, "s3")
            process.communicate(b"\n")
        self.assertTrue(judged.missed)
        self.assertFalse(exempt.missed)
        self.assertEqual(memory.peak_of(lab, "core"), [])
