"""Raising the level of a marched wall until it meets the tolerance.

Two levels of functions along the wall give the error of the expansion, and extrapolation over the fineness of
the slabs gives the error of the march.
"""

from math import inf, log10

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.outline.marches import Marches
from echo1d.cross_sections.outline.problem import Points
from echo1d.cross_sections.outline.quantity import INTERPOLATED
from echo1d.cross_sections.outline.results import ROUNDING, Results, first_level, grouped
from echo1d.cross_sections.outline.scouts import Scouts
from echo1d.cross_sections.outline.steps import NEGLECTED, Plan, has_slabs
from echo1d.model.arrays import RealArray

_FEW_FUNCTIONS = 20
_MOST_WORK = 2e7  # slabs times the cube of the number of modes, in one march of one parity
_MOST_MODES, _MOST_MODES_IN_WAKES = 3e9, 4e8  # the same for the cubes of the numbers of modes in the shells
_DETUNED = 0.1  # If the slabs move a term by more, it lies on a resonance that coarse slabs do not show.
_WEDGE_SLOWNESS = 3.0  # Around sharp corners a march's error is up to this many times the last change.


class MarchedLevels:
    def __init__(self, results: Results) -> None:
        self._results, self._quantity, self._problem = results, results.quantity, results.quantity.problem

    def refine(self, points: Points, plan: Plan, tolerance: float, needed: int) -> None:
        """Most points start near their neighbours' level, and none below the `needed` one.

        A wake feels only the mean of many errors. So its samples take the scouts' level and their error.
        """
        scouts, lowest = Scouts(points.k), self._first_marched(plan, tolerance, needed)
        found = self._marched(points[scouts.ahead], plan, tolerance, np.full(len(scouts.ahead), lowest))
        (levels, errors), others = map(scouts.around, found), points[scouts.behind]
        if has_slabs(plan) or not self._results.aim.slack:
            self._marched(others, plan, tolerance, (levels.min(axis=0) - 1).clip(lowest))
            return
        for level, places in grouped(levels.max(axis=0).tolist()):
            values = self._quantity.marched(
                level, others[places], (self._problem.planner, plan, 1), tolerance
            )
            self._results.keep(others[places], values, errors.mean(axis=0)[places], level, 1)

    def _first_marched(self, plan: Plan, tolerance: float, needed: int) -> int:
        """A level with few functions seldom meets the tolerance, and costs nearly as much as the next."""
        level, usual = first_level(tolerance), min(-log10(tolerance) - 2.5, 2)
        while not self._is_last_march(level, plan, tolerance) and (
            level < needed or (level < usual and self._problem.functions(level + 1) <= _FEW_FUNCTIONS)
        ):
            level += 1
        return level

    def _marched(
        self, points: Points, plan: Plan, tolerance: float, first: NDArray[np.int_]
    ) -> tuple[NDArray[np.int_], RealArray]:
        """The slabs are refined at one level, and the next level gives a correction and its error.

        Each point starts at its `first` level. The results are its last level and its error there.
        """
        problem, relative = self._problem, self._quantity.relative
        levels, errors, is_left = first.copy(), np.full(len(points), inf), np.ones(len(points), bool)
        marches = Marches(self._quantity, points, plan, tolerance)
        # Coarse slabs disturb the high modes at a joint, and so exaggerate what a level changes.
        slowness = _WEDGE_SLOWNESS if problem.has_wedges else 1
        probe = 2 if problem.has_wedges else 3 if problem.has_joints else 1
        is_whole = not (any(panel.is_faint for panel in plan) or problem.planner.is_open(plan[-1]))
        floor = (INTERPOLATED + NEGLECTED * (not is_whole)) * tolerance + ROUNDING
        while is_left.any():
            level = int(levels[is_left].min())
            (active,) = np.nonzero(is_left & (levels == level))
            coarse, fine = marches.pair(level, probe, active)
            is_last = self._is_last_march(level, plan, tolerance)
            change = slowness * relative(points.k[active], fine - coarse, fine)
            is_open = ~(change <= 0.7 * tolerance) & (not is_last)
            (at,) = np.nonzero(~is_open)
            if len(ready := active[at]):
                k, correction = points.k[ready], (fine - coarse)[at]
                aim = np.maximum(0.95 * tolerance - change[at], 0.25 * np.maximum(tolerance, change[at]))
                values, error, fineness = marches.extrapolated(
                    level, ready, aim, self._finest(level, plan) / 1.5
                )
                is_detuned = relative(k, values - coarse[at], values) > _DETUNED
                for used, places in grouped(np.where(is_detuned, fineness, probe).tolist()):
                    lower, upper = marches.pair(level, used, ready[places])
                    correction[places] = upper - lower
                change = slowness * relative(k, correction, values)
                error += change + problem.level(level + 1).poles.unseen + floor
                self._results.keep(points[ready], values + correction, error, level + 1, fineness)
                is_open[at] = (error > tolerance) & (change > 0.1 * error) & (not is_last)
                errors[ready] = error
            is_left[active], levels[active] = is_open, level + 1
        return levels, errors

    def _is_last_march(self, level: int, plan: Plan, tolerance: float) -> bool:
        """Whether this level and the next are the last pair."""
        # Around sharp corners a further level gains little, so they get one for each digit that is asked.
        is_enough = self._problem.has_wedges and level >= round(-log10(tolerance))
        return is_enough or self._results.is_last(level + 1) or self._finest(level + 1, plan) < 4

    def _finest(self, level: int, plan: Plan) -> float:
        """The highest fineness that is affordable. It is 0 if the shells alone cost too much."""
        size = self._problem.functions(level)
        shells = sum((size * panel.shell.degree_at(level)) ** 3 for panel in plan if panel.shell)
        if shells > (_MOST_MODES_IN_WAKES if self._results.aim.slack else _MOST_MODES):
            return 0.0
        return _MOST_WORK / max(sum(not panel.shell for panel in plan) * max(size, 20) ** 3, 1)
