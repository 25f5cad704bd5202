"""Whole runs of 200 random but ordinary decks: the median, the 95th percentile and the worst.

`python -m benchmarks.ordinary [SEED...]` prints the time of each deck, and stops none.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from math import ceil
from time import perf_counter
from typing import NamedTuple

from benchmarks.clock import Row, unit
from benchmarks.decks import run_command
from benchmarks.ordinary_decks import ordinary_deck

DECKS = 200
_CAP = 200  # in S; a run that takes longer is stopped, which keeps the whole within twenty minutes
_AIM = 40


class Run(NamedTuple):
    seconds: float
    seed: int
    outcome: str  # empty if the run ended well

    @property
    def remark(self) -> str:
        return "; ".join(filter(None, [f"seed {self.seed}", ordinary_deck(self.seed).label, self.outcome]))


def ordinary() -> Iterator[Row]:
    first = unit()
    runs = sorted(time_run(seed, _CAP * first) for seed in range(DECKS))
    aim = _AIM * min(first, unit())  # The shorter S counts, as for any row.
    is_costly = re.compile("elliptical|racetrack|polygon|lined|grooves").search
    yield from _statistics("ordinary decks", runs, aim)
    yield from _statistics(
        "of them without outline or grooves", [run for run in runs if not is_costly(run.remark)], aim
    )
    for run in reversed(runs):
        if run.outcome or (run.seconds > aim and not is_costly(run.remark)):
            yield Row(f"seed {run.seed}", run.seconds, ratio=run.remark)


def _statistics(name: str, runs: list[Run], aim: float) -> Iterator[Row]:
    """The runs are in rising order of time."""
    stopped = sum(run.outcome == "stopped" for run in runs)
    slow = sum(run.seconds > aim for run in runs)
    yield Row(f"{len(runs)} {name}, median", runs[len(runs) // 2].seconds)
    high = runs[ceil(0.95 * len(runs)) - 1]
    yield Row(
        "the same, 95th percentile",
        high.seconds,
        ratio=f"{slow} above {_AIM} S, {stopped} stopped",
    )
    yield Row("the same, the worst", runs[-1].seconds, ratio=runs[-1].remark)


def time_run(seed: int, cap: float | None) -> Run:
    """The time of `echo1d run`, or `cap` seconds. A run that had to compile a kernel is repeated."""
    with tempfile.TemporaryDirectory() as folder:
        command = run_command(ordinary_deck(seed).text, folder)
        for _ in range(2):
            start = perf_counter()
            try:
                ended = subprocess.run(command, capture_output=True, timeout=cap, check=False)
                printed, outcome = ended.stderr, _failure(ended)
            except subprocess.TimeoutExpired as stop:
                printed, outcome = stop.stderr or b"", "stopped"
            if b"Compiling" not in printed:
                break
        return Run(perf_counter() - start, seed, outcome)


def _failure(ended: subprocess.CompletedProcess[bytes]) -> str:
    if ended.returncode == 0 and json.loads(ended.stdout)["summary"]:
        return ""
    return ended.stderr.decode(errors="replace").strip().splitlines()[-1]


if __name__ == "__main__":
    s = unit()
    for number in map(int, sys.argv[1:]) if sys.argv[1:] else range(DECKS):
        found = time_run(number, None)
        print(f"{found.seconds / s:6.1f} S  {found.remark}", flush=True)
