"""The regular fields of a round vacuum at a point off the axis (docs/physics.md, section 6)."""

from functools import cache, reduce

import numpy as np

from echo1d.cross_sections.base import CrossSection
from echo1d.harmonics.free_space import log_regular
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.beam import Point


class Multipoles:
    """Î_m(r)/Î_m(a) times (cos mφ, sin mφ) at one point, and its derivatives along x and y.

    The derivative of one order is a sum of its two neighbours, so nothing divides by r.
    """

    def __init__(self, section: CrossSection, k: ComplexArray, point: Point) -> None:
        self._a, self._nu2 = section.solver.upper.distance, k * k * section.xi
        self._point = complex(point.x, point.y)
        self._log = cache(lambda m, r: log_regular(k, m, section.xi, r, section.workers) if r else 0 * k)
        self._step = cache(lambda m: np.exp(self._log(m + 1, self._a) - self._log(m, self._a)) * self._a)
        self._sizes: dict[tuple[int, str], RealArray] = {}
        self._known: dict[tuple[int, str], ComplexArray] = {}

    def __call__(self, m: int, derivatives: str) -> ComplexArray:
        if (m, derivatives) not in self._known:
            self._known[m, derivatives] = self._derivative(m, derivatives) if derivatives else self._value(m)
        return self._known[m, derivatives]

    def size(self, m: int, *derivatives: str) -> RealArray:
        for each in derivatives:
            if (m, each) not in self._sizes:
                self._sizes[m, each] = np.maximum(*np.abs(self(m, each)))
        return reduce(np.maximum, (self._sizes[m, each] for each in derivatives))

    def forget(self, m: int) -> None:
        """Drop the orders up to m."""
        self._known = {key: value for key, value in self._known.items() if key[0] > m}
        self._sizes.clear()
        if m % 8 == 0:
            self._step.cache_clear()
            self._log.cache_clear()

    def _value(self, m: int) -> ComplexArray:
        power = (self._point / self._a) ** m
        return np.outer(
            [power.real, power.imag], np.exp(self._log(m, abs(self._point)) - self._log(m, self._a))
        )

    def _derivative(self, m: int, derivatives: str) -> ComplexArray:
        above = self(m + 1, derivatives[1:]) * (self._step(m) * self._nu2 / (4 * (m + 1)))
        if m == 0:
            return np.array([2 * above["xy".index(derivatives[0])], 0 * above[0]])
        below = self(m - 1, derivatives[1:]) * (m / self._step(m - 1))
        if derivatives[0] == "x":
            return below + above
        cos, sin = below - above
        return np.array([-sin, cos])
