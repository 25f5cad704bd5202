"""Choosing the method for each k.

The local surface comes first, and is kept where its own estimate of its error allows. Elsewhere a convex
wall is marched.
"""

from math import inf

import numpy as np

from echo1d.cross_sections.outline.aims import Aim
from echo1d.cross_sections.outline.local_levels import HOPELESS, LocalLevels
from echo1d.cross_sections.outline.marched_levels import MarchedLevels
from echo1d.cross_sections.outline.problem import Points
from echo1d.cross_sections.outline.quantity import Quantity
from echo1d.cross_sections.outline.results import Results, grouped
from echo1d.cross_sections.outline.steps import Plan, turn_of
from echo1d.model.arrays import ComplexArray

_BLOCK = 1024  # values of k that are refined together
_FEW_POINTS, _THICK = 10, 20.0  # that share a plan, and its radians
_UNLIKELY = 20.0  # times the tolerance: a local surface with a larger error is not tried before the march


class Solution(Results):
    def __init__(
        self, quantity: Quantity, k: ComplexArray, wanted: np.ndarray | bool = True, aim: Aim | None = None
    ) -> None:
        """Only the `wanted` k are solved. The tolerance is the problem's, unless an `aim` is given."""
        super().__init__(quantity, len(k), aim or Aim(quantity.problem.tolerance))
        self._problem = quantity.problem
        self.is_short = np.zeros(len(k), bool)  # where a local surface stands for a thick lining
        self.finenesses: dict[Plan, int] = {}  # the most that each plan has taken, which tells the work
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
        problem, local = self._problem, LocalLevels(self)
        if not problem.can_march:
            local.refine(points, is_corrected=False)
            return
        foreseen = points.surfaces[0].second_order.sum(axis=0)
        is_likely = foreseen * problem.importance(points.k) < _UNLIKELY * self.tolerance
        is_done = np.isin(points.index, local.refine(points[is_likely & (foreseen < HOPELESS)], True))
        if len(left := points[~is_done & ~(self.error[points.index] <= self.tolerance)]):
            self._deeper(left)
        # Where no march has done better, as at a sharp corner, the local surface gets its turn after all.
        is_better = ~(self.error[points.index] <= np.maximum(foreseen / 5, self.tolerance))
        local.refine(points[~is_likely & (foreseen < HOPELESS) & is_better], is_corrected=True)

    def _deeper(self, points: Points) -> None:
        """March the wall, unless a local surface for short waves will do or a march would be too long."""
        local, errors, is_short = (
            LocalLevels(self),
            points.surfaces[0].short_waves,
            np.zeros(len(points), bool),
        )
        groups = [
            (inf if plan is None else turn_of(plan), plan, at) for plan, at in grouped(self._plans(points))
        ]
        for turn, _, places in groups:
            is_short[places] = self.aim.takes_local(turn, errors[places])
        if len(short := points[is_short]):
            self.is_short[short.index] = True
            local.refine(Points(short.index, short.k, [short.surfaces[0].for_short_waves()]), False)
        needed = 0  # Shorter waves need at least the level that the longer ones did.
        for turn, plan, places in sorted(groups, key=lambda group: group[0]):
            group = points[places[~is_short[places]]]
            if plan is None:
                local.refine(group[np.isinf(self.error[group.index])], is_corrected=False)
            elif len(group):
                MarchedLevels(self).refine(group, plan, self.aim.across(turn), needed)
                self.finenesses[plan] = max(self.finenesses.get(plan, 0), self.fineness[group.index].max())
                needed = int(np.median(self.level[group.index])) - 1 if turn else 0

    def _plans(self, points: Points) -> list[Plan | None]:
        """A few points do not pay for the shells of a thick layer, unless a wake comes back to them."""
        plans = self._problem.plans(points, self.tolerance)
        for plan, places in grouped(plans) if not self.aim.slack else ():
            if plan and len(places) < _FEW_POINTS and turn_of(plan) > _THICK:
                for place, other in zip(
                    places, self._problem.plans(points[places], self.tolerance, True), strict=True
                ):
                    plans[place] = other or plan
        return plans
