"""The marches of some points that share a plan: on two levels, and in the limit of thin slabs."""

import numpy as np

from echo1d.cross_sections.outline.problem import Cuts, Points
from echo1d.cross_sections.outline.quantity import Quantity
from echo1d.cross_sections.outline.steps import Plan, has_slabs
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.bisection import Indices

_FINENESSES = (1, 2, 3, 4, 6, 8, 12, 16)


class Marches:
    """Each level and fineness is solved once for each point. `which` is always some places in `points`."""

    def __init__(self, quantity: Quantity, points: Points, plan: Plan, tolerance: float) -> None:
        self._quantity, self._points, self._plan, self._tolerance = quantity, points, plan, tolerance
        self._values: dict[tuple[int, Cuts], ComplexArray] = {}

    def pair(self, level: int, fineness: int, which: Indices) -> list[ComplexArray]:
        """The values at this level and the next."""
        self._quantity.problem.set_up([level, level + 1], self._quantity.parities, self._cuts(fineness))
        return [self._at(each, fineness, which) for each in (level, level + 1)]

    def extrapolated(
        self, level: int, which: Indices, aim: RealArray, finest: float
    ) -> tuple[ComplexArray, RealArray, Indices]:
        """The limit of thin slabs, its error, and the last fineness that it took. It stops past `finest`."""
        limit, error = self._at(level, 1, which), np.full(len(which), np.inf)
        used, active = np.ones(len(which), int), np.arange(len(which))
        if not has_slabs(self._plan):
            return limit, np.zeros(len(which)), used
        row, before = [np.array([limit, limit])], np.zeros((2, len(which)))
        for count, fineness in enumerate(_FINENESSES[1:], 1):
            new = _next_row(row, self._at(level, fineness, which[active]), _FINENESSES[: count + 1])
            k = self._points.k[which[active]]
            pairs = zip(new[-1], row[-1], strict=True)
            change = np.array([self._quantity.relative(k, one - old, one) for one, old in pairs])
            # The change is the error of the limit before, unless two limits agree by chance.
            errors = np.nan_to_num(2 * change if count == 1 else np.maximum(change, before / 50), nan=np.inf)
            best, places = (errors[1] < errors[0] / 3).astype(int), np.arange(len(active))
            limit[active], error[active], used[active] = new[-1][best, places], errors[best, places], fineness
            is_open = error[active] > aim[active]
            active, row, before = active[is_open], [each[:, is_open] for each in new], change[:, is_open]
            if not len(active) or fineness > finest:
                break
        return limit, error, used

    def _at(self, level: int, fineness: int, which: Indices) -> ComplexArray:
        quantity, cuts = self._quantity, self._cuts(fineness)
        if (level, cuts) not in self._values:
            self._values[level, cuts] = np.full((len(self._points), *quantity.shape), np.nan, complex)
        known = self._values[level, cuts]
        if len(missing := which[np.isnan(known.reshape(len(known), -1)[which, 0])]):
            known[missing] = quantity.marched(level, self._points[missing], cuts, self._tolerance)
        return known[which]

    def _cuts(self, fineness: int) -> Cuts:
        return self._quantity.problem.planner, self._plan, fineness if has_slabs(self._plan) else 1


def _next_row(
    row: list[ComplexArray], values: ComplexArray, finenesses: tuple[int, ...]
) -> list[ComplexArray]:
    """Extend two tables of extrapolation in 1/fineness² by the `values` at the last fineness.

    The first is Richardson's, by polynomials. The second is Bulirsch and Stoer's, by rational functions,
    which can follow a resonance that the slabs move.
    """
    new = [np.array([values, values])]
    for order, old in enumerate(row, 1):
        step, ratio = new[-1] - old, (finenesses[-1] / finenesses[-1 - order]) ** 2
        span = new[-1][1] - (row[order - 2][1] if order > 1 else 0)
        bend = np.divide(step[1], span, np.zeros_like(span), where=span != 0)
        new.append(new[-1] + step / (ratio * np.array([np.ones_like(bend), 1 - bend]) - 1))
    return new
