"""From the command line's words and the probes' samples to the table."""

import unittest
from functools import partial
from unittest import mock

from harness.cli import select
from harness.lab import BenchError, Options
from harness.report import Result, table
from harness.rows import Row, at_least, at_most, measure

ROW = Row("get", "GET/s", lambda _: {}, targets=[at_least(10, "peer")])


def cells(result: Result, judged: bool = True) -> list[str]:
    return [cell.strip() for cell in table([result], judged).splitlines()[2].split("|")[1:-1]]


class TableTest(unittest.TestCase):
    def test_target_is_judged_on_medians(self) -> None:
        met = Result(ROW, {"Berth": [1, 2000, 2100], "peer": [200]})
        self.assertEqual(
            cells(met), ["GET/s", "2,000 (1–2,100)", "200", "10.00", "≥ 10 × peer: met"]
        )
        self.assertFalse(met.missed)
        missed = Result(ROW, {"Berth": [1990, 1990, 9000], "peer": [200]})
        self.assertEqual(cells(missed)[-1], "≥ 10 × peer: **missed**")
        self.assertTrue(missed.missed)
        self.assertEqual(cells(missed, judged=False)[-1], "≥ 10 × peer: not judged")

    def test_a_cost_must_stay_low(self) -> None:
        target = at_most(0.5, "peer")
        self.assertTrue(target.holds({"Berth": [50], "peer": [100]}))
        self.assertFalse(target.holds({"Berth": [51], "peer": [100]}))

    def test_failed_row_has_no_figure(self) -> None:
        self.assertEqual(cells(Result(ROW, {})), ["GET/s", "", "**failed**"])

    def test_rounds_rotate_and_drop_the_warm_up(self) -> None:
        calls: list[str] = []

        def probe(name: str, seconds: int) -> float:
            calls.append(f"{name}{seconds}")
            return len(calls)

        row = Row("get", "GET/s", lambda _: {name: partial(probe, name) for name in "ab"})
        with mock.patch("os.sync"):
            samples = measure(mock.Mock(options=mock.Mock(Options, rounds=2, seconds=1)), row)
        self.assertEqual(calls, ["a3", "b3", "a1", "b1", "b1", "a1"])
        self.assertEqual(samples, {"a": [3, 6], "b": [4, 5]})

    def test_rows_are_selected_by_name(self) -> None:
        chosen = select(["transfers:pull,push", "large", "transfers:pull"])
        names = {suite: [row.name for row in rows] for suite, rows in chosen.items()}
        self.assertEqual(names, {"transfers": ["pull", "push"], "large": ["layer"]})
        with self.assertRaisesRegex(BenchError, "core has no row 'pul'; choose from manifest"):
            select(["core:pul"])
