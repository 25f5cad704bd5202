"""The stages of a long run are shared with further processes, which must change nothing but the time."""

import os
import sys
import threading
import time

import pytest

from echo1d.deck import load_deck
from echo1d.model.errors import Echo1dError
from echo1d.study import helpers
from echo1d.study.run import run_study
from echo1d.study.stages import Stages
from tests.chambers import COPPER, pipe, rectangle

GEOMETRIES = {
    "outline": {"shape": "elliptical", "half_gap": 2e-3, "width": 5e-3},
    "rectangle": rectangle(2e-3, 8e-3),
    "pipe": pipe(2e-3),
}
HEAT_AND_FIELDS = {"heat": {}, "fields": {"x": [0.0], "y": [1e-3, 2.1e-3], "frequency": [1e10]}}


def deck_of(geometry="rectangle", tables=HEAT_AND_FIELDS):
    return load_deck(
        {
            "geometry": GEOMETRIES[geometry],
            "layers": [{"thickness": 2e-4, "eps": 4, "conductivity": 3}, COPPER],
            "beam": {"gamma": 100, "sigma_z": 5e-3},
            "solver": {"tolerance": 1e-4},
            "frequency": {"f": [1e9, 2e10, 5e10]},
            "wake": {"s": [0.0, 5e-3]},
            **tables,
        }
    )


def wake_first(deck, plan, stages):
    return sorted(stages, reverse=True)


@pytest.fixture
def solved_here(monkeypatch):
    """The stages that this process solves. It leaves to its helper all that the helper can take."""
    names, solve, take = [], Stages.solve, helpers._Board.take

    def patient(board):
        deadline = time.monotonic() + 60
        while threading.current_thread() is threading.main_thread() and time.monotonic() < deadline:
            if not board._waiting or any(each.done() and not each.result() for each in board.lent.values()):
                break
            time.sleep(0.01)
        return take(board)

    monkeypatch.setattr(helpers, "stages_to_share", wake_first)
    monkeypatch.setattr(helpers._Board, "take", patient)
    monkeypatch.setattr(Stages, "solve", lambda stages, name: names.append(name) or solve(stages, name))
    return names


@pytest.fixture
def children(monkeypatch):
    started, start = [], helpers.start_module
    monkeypatch.setattr(helpers, "start_module", lambda *how: started.append(start(*how)) or started[-1])
    return started


def assert_same(one, other):
    assert list(one.datasets) == list(other.datasets)
    assert all(one[path].tobytes() == other[path].tobytes() for path in one.datasets)
    assert list(one.summary.items()) == list(other.summary.items())
    assert (one.warnings, one.timing.layers) == (other.warnings, other.timing.layers)
    assert list(one.timing.stages) == list(other.timing.stages)


@pytest.mark.parametrize("geometry", ["outline", "rectangle"])
def test_a_helper_changes_no_bit_and_ends_with_the_run(geometry, solved_here, children):
    shared = run_study(deck_of(geometry), 2)
    assert solved_here == ["wake"]
    assert [child.poll() is not None for child in children] == [True]
    assert_same(shared, run_study(deck_of(geometry), 1))


def test_the_run_solves_the_stage_of_a_helper_that_dies(solved_here, children, monkeypatch):
    lend = helpers._Board.lend
    monkeypatch.setattr(helpers._Board, "lend", lambda board: children[0].kill() or lend(board))
    shared = run_study(deck_of(), 2)
    assert sorted(solved_here) == ["fields", "heat", "impedance", "wake"]
    assert_same(shared, run_study(deck_of(), 1))


def test_a_run_does_without_helpers_that_cannot_start(monkeypatch):
    monkeypatch.setattr(helpers, "stages_to_share", wake_first)
    monkeypatch.setattr(sys, "executable", "")
    assert_same(run_study(deck_of(), 2), run_study(deck_of(), 1))


def test_a_failure_of_the_run_ends_its_helper(children, monkeypatch):
    def fail(stages, name):
        raise Echo1dError("no good")

    monkeypatch.setattr(helpers, "stages_to_share", wake_first)
    monkeypatch.setattr(Stages, "solve", fail)
    with pytest.raises(Echo1dError, match="no good"):
        run_study(deck_of(), 2)
    assert [child.poll() is not None for child in children] == [True]


def test_a_helper_ends_when_its_run_is_killed():
    child = helpers.start_module(helpers.__name__, os.environ)
    with child:
        helpers._send(child.stdin, (deck_of("outline"), 1))
        helpers._send(child.stdin, "wake")
        child.stdin.close()
        assert child.wait(60) == 0


def test_a_short_run_starts_no_helper(monkeypatch):
    monkeypatch.setattr(helpers, "start_module", None)
    assert "wake/s" in run_study(deck_of("pipe", {}), 2)
