"""The regular fields of a round vacuum at a point off the axis (docs/physics.md, section 6).

They are I_m(ν₀r)/I_m(ν₀a) times cos mφ and sin mφ. The operators ∂x ± i∂y only move the order by one, so
each derivative is a fixed mix of a few neighbouring orders, and nothing divides by r.
"""

from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.base import CrossSection
from echo1d.harmonics.free_space import log_regular
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.beam import Point
from echo1d.walls.bessels import bessels

DERIVATIVES = ("", "x", "y", "xx", "yy", "xy")
# The parts that they are made of: by how much the order has moved, and after how many derivatives.
_PARTS = ((0, 0), (-1, 1), (1, 1), (-2, 2), (0, 2), (2, 2))
_MIXES = np.zeros((len(DERIVATIVES), len(_PARTS)), complex)
_MIXES[0, 0] = 1
_MIXES[1:3, 1:3] = (1, 1), (1j, -1j)
_MIXES[3:, 3:] = (1, 2, 1), (-1, 2, -1), (1j, 0, -1j)
_RUN = 8  # orders whose ratios follow from one Bessel function


class Multipole(NamedTuple):
    """One order. Each of its `DERIVATIVES` is its row of `mixes` times the `parts`."""

    mixes: RealArray  # [cosine or sine, derivative, part]
    parts: ComplexArray  # [part, k]

    def sizes(self) -> RealArray:
        """A bound [derivative, k] on the larger of the cosine's and the sine's."""
        return np.asarray((np.abs(self.mixes) @ np.abs(self.parts)).max(axis=0))


class Multipoles:
    """Call it with each order in turn, from 0 upwards. E_m(r) stands for Î_m(r)/r^m, which is 1 at r = 0."""

    def __init__(self, section: CrossSection, k: ComplexArray, point: Point) -> None:
        self._section, self._k, self._a = section, k, section.solver.upper.distance
        self._point, self._quarter = complex(point.x, point.y), k * k * (section.xi / 4)
        self._ratios = lru_cache(maxsize=4)(self._run_of_ratios)
        at_point, at_wall = (
            log_regular(k, 0, section.xi, r, section.workers) for r in (abs(self._point), self._a)
        )
        self._falling = np.exp(at_point - at_wall)  # E_m(r)/E_m(a)

    def __call__(self, m: int) -> Multipole:
        r, parts, factors = abs(self._point), np.empty((len(_PARTS), len(self._k)), complex), []
        if m:
            self._falling *= self._ratio(m - 1, r) / self._ratio(m - 1, self._a)
        for row, (moved, count) in zip(parts, _PARTS, strict=True):
            n = abs(m + moved)
            row[:] = self._falling
            for order in range(m, n):
                row *= self._ratio(order, r)
            for order in range(n, m):
                row /= self._ratio(order, r)
            for _ in range((count + n - m) // 2):
                row *= self._quarter
            power = ((self._point if m + moved >= 0 else self._point.conjugate()) / self._a) ** n
            factors.append(power * self._a ** (n - m) * prod(range(n + 1, m + 1)) / prod(range(m + 1, n + 1)))
        mixes = _MIXES * factors
        return Multipole(np.array([mixes.real, mixes.imag * bool(m)]), parts)

    def _ratio(self, m: int, r: float) -> ComplexArray | float:
        """E_(m+1)/E_m."""
        return self._ratios(m // _RUN, r)[m % _RUN] if self._section.xi and r else 1.0

    def _run_of_ratios(self, run: int, r: float) -> list[ComplexArray]:
        """The recurrence is stable downwards."""
        last, x = _RUN * (run + 1) - 1, self._k * (r * self._section.xi**0.5)
        ratios = [2 * (last + 1) * bessels(last, x, self._section.workers.monitor).growing]
        for m in range(last, last + 1 - _RUN, -1):
            ratios.append(1 / (1 + self._quarter * (r * r / (m * (m + 1))) * ratios[-1]))
        return ratios[::-1]
