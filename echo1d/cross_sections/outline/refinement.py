"""Choosing the method for each k, and refining it until the tolerance is met.

The local surface comes first, and is kept where its own estimate of its error allows. Elsewhere a convex
wall is marched. Two levels of functions along the wall give the error of the expansion, and extrapolation
over the fineness of the slabs gives the error of the march.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import compress
from math import inf, log10
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.outline.aims import Aim
from echo1d.cross_sections.outline.marches import Marches
from echo1d.cross_sections.outline.problem import Points
from echo1d.cross_sections.outline.quantity import INTERPOLATED, Quantity
from echo1d.cross_sections.outline.scouts import Scouts
from echo1d.cross_sections.outline.steps import NEGLECTED, Plan, has_slabs, turn_of
from echo1d.model.arrays import ComplexArray, RealArray

_LAST_LEVEL = 10
_MOST_POLES = 120  # No level follows one that has more.
_LARGEST_STEP = 5e-4  # between the levels of neighbouring k, so that integrals over k take it for noise
_FEW_POLES, _FEW_FUNCTIONS = 14, 20
_MOST_WORK = 2e7  # slabs times the cube of the number of modes, in one march of one parity
_MOST_MODES, _MOST_MODES_IN_WAKES = 3e9, 4e8  # the same for the cubes of the numbers of modes in the shells
_BLOCK = 1024  # values of k that are refined together
_FEW_POINTS, _THICK = 10, 20.0  # that share a plan, and its radians
_ROUNDING = 1e-10
_HOPELESS = 0.3  # A local surface whose admittance errs by more is not tried, if the wall can be marched.
_UNLIKELY = 20.0  # Nor is it tried before the march, if that error is so many times the tolerance.
_DETUNED = 0.1  # If the slabs move a term by more, it lies on a resonance that coarse slabs do not show.
_WEDGE_SLOWNESS = 3.0  # Around sharp corners a march's error is up to this many times the last change.

Key = TypeVar("Key")


class Solution:
    """The `values` of a quantity at each k, their relative `error`, and how each was solved."""

    def __init__(
        self, quantity: Quantity, k: ComplexArray, wanted: np.ndarray | bool = True, aim: Aim | None = None
    ) -> None:
        """Only the `wanted` k are solved. The tolerance is the problem's, unless an `aim` is given."""
        self._quantity, self._problem = quantity, quantity.problem
        self._aim = aim or Aim(quantity.problem.tolerance)
        self.tolerance = self._aim.tolerance
        self.values, self.error = np.zeros((len(k), *quantity.shape), complex), np.zeros(len(k))
        self.level, self.fineness = np.zeros((2, len(k)), int)  # The local surface has no fineness.
        self.is_short = np.zeros(len(k), bool)  # where a local surface stands for a thick lining
        self.plans: dict[int, Plan] = {}
        self.solve(k, wanted)

    def solve(self, k: ComplexArray, wanted: np.ndarray | bool) -> None:
        problem = self._problem
        if all(wall.is_absent for wall in problem.walls) or (problem.is_empty and not problem.xi):
            return
        (alive,) = np.nonzero(problem.is_alive(k) & wanted)
        self.values[alive], self.error[alive] = np.nan, np.inf
        for start in range(0, len(alive), _BLOCK):
            some = alive[start : start + _BLOCK]
            self._dispatch(problem.points(some, k[some]))

    def _dispatch(self, points: Points) -> None:
        problem = self._problem
        if not problem.can_march:
            self._local(points, is_corrected=False)
            return
        foreseen = points.surfaces[0].second_order.sum(axis=0)
        is_likely = foreseen * problem.importance(points.k) < _UNLIKELY * self.tolerance
        is_done = np.isin(points.index, self._local(points[is_likely & (foreseen < _HOPELESS)], True))
        if len(left := points[~is_done & ~(self.error[points.index] <= self.tolerance)]):
            self._deeper(left)
        # Where no march has done better, as at a sharp corner, the local surface gets its turn after all.
        is_better = ~(self.error[points.index] <= np.maximum(foreseen / 5, self.tolerance))
        self._local(points[~is_likely & (foreseen < _HOPELESS) & is_better], is_corrected=True)

    def _deeper(self, points: Points) -> None:
        """March the wall, unless a local surface for short waves will do or a march would be too long."""
        plans = self._plans(points)
        turns = {plan: inf if plan is None else turn_of(plan) for plan in set(plans)}
        errors = points.surfaces[0].short_waves.tolist()
        is_short = np.array(
            [self._aim.takes_local(turns[plan], error) for plan, error in zip(plans, errors, strict=True)]
        )
        if is_short.any():
            short = points[is_short]
            self.is_short[short.index] = True
            self._local(replace(short, surfaces=[short.surfaces[0].for_short_waves()]), is_corrected=False)
            points, plans = points[~is_short], list(compress(plans, ~is_short))
        needed = 0  # Shorter waves need at least the level that the longer ones did.
        for plan, places in sorted(grouped(plans), key=lambda group: turns[group[0]]):
            group = points[places]
            if plan is None:
                self._local(group[np.isinf(self.error[group.index])], is_corrected=False)
            else:
                self.plans |= dict.fromkeys(group.index.tolist(), plan)
                tolerance = self._aim.across(turns[plan])
                self._with_scouts(group, plan, tolerance, self._first_marched(plan, tolerance, needed))
                needed = int(np.median(self.level[group.index])) - 1 if turns[plan] else 0

    def _plans(self, points: Points) -> list[Plan | None]:
        """A few points do not pay for the shells of a thick layer, unless a wake comes back to them."""
        plans = self._problem.plans(points, self.tolerance)
        for plan, places in grouped(plans) if not self._aim.slack else ():
            if plan and len(places) < _FEW_POINTS and turn_of(plan) > _THICK:
                for place, other in zip(
                    places, self._problem.plans(points[places], self.tolerance, True), strict=True
                ):
                    plans[place] = other or plan
        return plans

    def _local(self, points: Points, is_corrected: bool) -> NDArray[np.intp]:
        """Returns the indices at which the levels ran out. A march would need the same functions there."""
        problem, lowest, scouts = self._problem, _first_level(self.tolerance), Scouts(points.k)
        if not len(points):
            return points.index
        # There is no use in a level whose next one is known to miss too much at the joints.
        while problem.can_march and lowest < 2 and problem.level(lowest + 1).poles.missed > self.tolerance:
            lowest += 1
        count = len(scouts.ahead)
        *found, ran_out = self._climb(
            points[scouts.ahead], is_corrected, np.full(count, lowest), np.ones(count)
        )
        levels, changes = map(scouts.around, found)
        is_told = (changes.max(axis=0) < 1) & bool(self._aim.slack)
        first = np.where(is_told, levels.max(axis=0), levels.min(axis=0) - 1).clip(lowest)
        *_, others = self._climb(
            points[scouts.behind], is_corrected, first, np.where(is_told, changes.mean(axis=0), 1)
        )
        return np.append(ran_out, others)

    def _climb(
        self, points: Points, is_corrected: bool, first: NDArray[np.int_], foreseen: RealArray
    ) -> tuple[NDArray[np.int_], RealArray, NDArray[np.intp]]:
        """Refine the local surface from each point's `first` level, for which a change is `foreseen`.

        The results are each point's last level and change, and the indices at which the levels ran out.
        """
        problem, quantity, levels, changes = self._problem, self._quantity, first.copy(), foreseen.copy()
        before, is_open = np.zeros((len(points), *quantity.shape), complex), np.ones(len(points), bool)
        while is_open.any():
            level = int(levels[is_open].min())
            (active,) = np.nonzero(is_open & (levels == level))
            some, poles, is_new = points[active], problem.level(level).poles, first[active] == level
            work = partial(quantity.local, level, is_corrected=is_corrected)
            parts = problem.in_blocks(work, level, some, quantity.parities, None)
            values, model = (np.concatenate(each) for each in zip(*parts, strict=True))
            change = quantity.relative(some.k, values - before[active], values)
            changes[active], before[active] = np.where(is_new, changes[active], change), values
            # At a corner that juts in, each level removes only about half of the error.
            change = changes[active] * (1 if problem.curve.is_convex else 2) + poles.unseen + poles.missed
            self._keep(some, values, model + change + _ROUNDING, level)
            aim = self.tolerance - model
            if problem.has_joints and len(poles.z) < _FEW_POLES:
                aim /= 8  # A further level costs little here, and makes a wake's samples smoother.
            is_open[active] = change > np.maximum(aim, np.minimum(model / 2, _LARGEST_STEP))
            if is_corrected:  # A march will take over from a surface that is not good enough.
                is_open[active] &= (model < self.tolerance) | (changes[active] == 1) & (model < _HOPELESS)
            if self._is_last(level):
                break
            levels[active] += is_open[active]
        return levels, changes, points.index[is_open]

    def _with_scouts(self, points: Points, plan: Plan, tolerance: float, lowest: int) -> None:
        """Most points start near the level that their neighbours needed.

        A wake feels only the mean of many errors. So its samples take the scouts' level and their error.
        """
        scouts = Scouts(points.k)
        found = self._marched(points[scouts.ahead], plan, tolerance, np.full(len(scouts.ahead), lowest))
        (levels, errors), others = map(scouts.around, found), points[scouts.behind]
        if has_slabs(plan) or not self._aim.slack:
            self._marched(others, plan, tolerance, (levels.min(axis=0) - 1).clip(lowest))
            return
        for level, places in grouped(levels.max(axis=0).tolist()):
            values = self._quantity.marched(
                level, others[places], (self._problem.planner, plan, 1), tolerance
            )
            self._keep(others[places], values, errors.mean(axis=0)[places], level, 1)

    def _first_marched(self, plan: Plan, tolerance: float, needed: int) -> int:
        """A level with few functions seldom meets the tolerance, and costs nearly as much as the next."""
        level, usual = _first_level(tolerance), min(-log10(tolerance) - 2.5, 2)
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
        floor = (INTERPOLATED + NEGLECTED * (not is_whole)) * tolerance + _ROUNDING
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
                self._keep(points[ready], values + correction, error, level + 1, fineness)
                is_open[at] = (error > tolerance) & (change > 0.1 * error) & (not is_last)
                errors[ready] = error
            is_left[active], levels[active] = is_open, level + 1
        return levels, errors

    def _keep(
        self,
        points: Points,
        values: ComplexArray,
        error: RealArray,
        level: int,
        fineness: np.ndarray | int = 0,
    ) -> None:
        """Take the new values wherever their error is no larger."""
        is_better = error <= self.error[points.index]
        index = points.index[is_better]
        self.values[index], self.error[index], self.level[index] = values[is_better], error[is_better], level
        self.fineness[index] = np.broadcast_to(fineness, is_better.shape)[is_better]

    def _is_last(self, level: int) -> bool:
        is_large = len(self._problem.level(level).poles.z) > _MOST_POLES
        return level == _LAST_LEVEL or (is_large and level > _first_level(self.tolerance))

    def _is_last_march(self, level: int, plan: Plan, tolerance: float) -> bool:
        """Whether this level and the next are the last pair."""
        # Around sharp corners a further level gains little, so they get one for each digit that is asked.
        is_enough = self._problem.has_wedges and level >= round(-log10(tolerance))
        return is_enough or self._is_last(level + 1) or self._finest(level + 1, plan) < 4

    def _finest(self, level: int, plan: Plan) -> float:
        """The highest fineness that is affordable. It is 0 if the shells alone cost too much."""
        size = self._problem.functions(level)
        shells = sum((size * panel.shell.degree_at(level)) ** 3 for panel in plan if panel.shell)
        if shells > (_MOST_MODES_IN_WAKES if self._aim.slack else _MOST_MODES):
            return 0.0
        return _MOST_WORK / max(sum(not panel.shell for panel in plan) * max(size, 20) ** 3, 1)


def _first_level(tolerance: float) -> int:
    return int(np.clip(-log10(tolerance) / 2 - 1.9, 0, 3))


def grouped(keys: Iterable[Key]) -> Iterator[tuple[Key, NDArray[np.intp]]]:
    """Each distinct key, with the places at which it stands."""
    places = defaultdict(list)
    for place, key in enumerate(keys):
        places[key].append(place)
    return ((key, np.array(found)) for key, found in places.items())
