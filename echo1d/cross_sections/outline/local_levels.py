"""Raising the level of a local surface until its change is small beside the tolerance or its own error."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.outline.problem import Points
from echo1d.cross_sections.outline.results import ROUNDING, Results, first_level
from echo1d.cross_sections.outline.scouts import Scouts
from echo1d.model.arrays import RealArray

_LARGEST_STEP = 5e-4  # between the levels of neighbouring k, so that integrals over k take it for noise
_FEW_POLES = 14
_UNKNOWN = 1.0  # the change that a level counts as having made, until there is one to compare it with
HOPELESS = 0.3  # A local surface whose admittance errs by more is not tried, if the wall can be marched.


class LocalLevels:
    def __init__(self, results: Results) -> None:
        self._results, self._quantity, self._problem = results, results.quantity, results.quantity.problem
        self._tolerance = results.tolerance

    def refine(self, points: Points, is_corrected: bool) -> NDArray[np.intp]:
        """Returns the indices at which the levels ran out. A march would need the same functions there.

        A wake's samples start at their scouts' last level and take their change, which spares a second one.
        """
        if not len(points):
            return points.index
        lowest, scouts = self._lowest(), Scouts(points.k)
        ahead, unknown = points[scouts.ahead], np.full(len(scouts.ahead), _UNKNOWN)
        *found, ran_out = self._climb(ahead, is_corrected, np.full(len(ahead), lowest), unknown)
        levels, changes = map(scouts.around, found)
        is_told = (changes.max(axis=0) < _UNKNOWN) & bool(self._results.aim.slack)
        first = np.where(is_told, levels.max(axis=0), levels.min(axis=0) - 1).clip(lowest)
        foreseen = np.where(is_told, changes.mean(axis=0), _UNKNOWN)
        return np.append(ran_out, self._climb(points[scouts.behind], is_corrected, first, foreseen)[2])

    def _lowest(self) -> int:
        """There is no use in a level whose next one is known to miss too much at the joints."""
        problem, level = self._problem, first_level(self._tolerance)
        while problem.can_march and level < 2 and problem.level(level + 1).poles.missed > self._tolerance:
            level += 1
        return level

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
            self._results.keep(some, values, model + change + ROUNDING, level)
            aim = self._tolerance - model
            if problem.has_joints and len(poles.z) < _FEW_POLES:
                aim /= 8  # A further level costs little here, and makes a wake's samples smoother.
            is_open[active] = change > np.maximum(aim, np.minimum(model / 2, _LARGEST_STEP))
            if is_corrected:  # A march will take over from a surface that is not good enough.
                is_unsure = (changes[active] == _UNKNOWN) & (model < HOPELESS)
                is_open[active] &= (model < self._tolerance) | is_unsure
            if self._results.is_last(level):
                break
            levels[active] += is_open[active]
        return levels, changes, points.index[is_open]
