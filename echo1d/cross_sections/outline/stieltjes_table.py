"""A fast stand-in for costly arrays that depend on ν² as a screened field does.

Each array is real for a real ν, and is analytic in ν² except on the real axis below −`lowest`. In the
variable r = √(ν² + lowest) that leaves the whole right half plane, which z = (r − c)/(r + c) maps to the unit
disc. A few Taylor series in z, each about its own c, then serve every ν within 30° of the real axis.
"""

from collections.abc import Callable, Hashable, Mapping
from functools import cache
from math import ceil, log, pi, sqrt
from typing import Generic, TypeVar

import numpy as np

from echo1d.model.arrays import ComplexArray
from echo1d.walls.dense import Combiner

_RATIO = 2.5  # of the largest r of a cell to its least
_DISC = 0.355  # the largest |z| in a cell
_SMALL, _SMALL_TERMS = 1 / 8, 12  # Up to this share of `lowest`, a series in ν² itself is shorter.

Key = TypeVar("Key", bound=Hashable)


class StieltjesTable(Generic[Key]):
    """`solve` gives the arrays [ν, ...] at some ν, by their keys. It is asked for one cell at a time."""

    def __init__(
        self,
        solve: Callable[[ComplexArray], Mapping[Key, np.ndarray]],
        lowest: float,
        accuracy: float,
        at_zero: Mapping[Key, np.ndarray],
    ) -> None:
        """`at_zero` holds those arrays whose exact value at ν = 0 is known."""
        self._solve, self._lowest, self._at_zero = solve, lowest, at_zero
        self._terms = 2 * ceil(log(accuracy) / log(_DISC) / 2)
        self._cell = cache(self._series_of)

    def prepare(self, nu: ComplexArray) -> None:
        """Make the cells that these ν lie in."""
        cells, z = self._places(nu)
        for cell in set(cells[np.abs(z) <= 1].tolist()):
            self._cell(cell)

    def at(self, nu: ComplexArray) -> Callable[[Key], ComplexArray]:
        """What gives the array of a key as [ν, ...]. A ν that lies in no cell is solved by itself."""
        cells, z = self._places(nu)
        is_tabulated = np.abs(z) <= 1
        parts = []
        for cell in set(cells[is_tabulated].tolist()):
            (which,) = np.nonzero(is_tabulated & (cells == cell))
            terms = self._terms
            if cell < 0:
                terms = min(ceil(log(1e-14) / log(_SMALL * np.abs(z[which]).max() + 1e-15)), _SMALL_TERMS)
            parts.append((which, np.vander(z[which], terms, increasing=True), self._cell(cell)))
        (others,) = np.nonzero(~is_tabulated)
        solved = self._solve(nu[others]) if len(others) else {}

        def values(key: Key) -> ComplexArray:
            known = [series[key](powers) for _, powers, series in parts]
            if len(known) == 1 and not solved:
                return known[0]
            found = np.empty((len(nu), *(known[0] if known else solved[key]).shape[1:]), complex)
            for (which, _, _), arrays_there in zip(parts, known, strict=True):
                found[which] = arrays_there
            if solved:
                found[others] = solved[key]
            return found

        return values

    def _places(self, nu: ComplexArray) -> tuple[np.ndarray, ComplexArray]:
        """The cell of each ν, and the variable of its series."""
        small, r = nu * nu / (_SMALL * self._lowest), np.sqrt(nu * nu + self._lowest)
        cells = np.floor(np.log(np.abs(r) / sqrt(self._lowest)) / log(_RATIO)).astype(int).clip(0)
        centre = self._centre(cells)
        z = (r - centre) / (r + centre) / _DISC
        is_small = np.abs(small) < 1
        return np.where(is_small, -1, cells), np.where(is_small, small, z)

    def _centre(self, cell: np.ndarray | int) -> np.ndarray | float:
        return sqrt(self._lowest) * _RATIO ** (cell + 0.5)

    def _series_of(self, cell: int) -> dict[Key, Combiner]:
        """Cauchy's integral over the upper half circle. The cell −1 is that of the series in ν²."""
        terms = _SMALL_TERMS if cell < 0 else self._terms
        angles = 2 * pi * (np.arange(terms // 2) + 0.5) / terms
        z = np.exp(1j * angles)
        squares = _SMALL * self._lowest * z
        if cell >= 0:
            squares = (self._centre(cell) * (1 + _DISC * z) / (1 - _DISC * z)) ** 2 - self._lowest
        solved, weights = self._solve(np.sqrt(squares)), 2 / terms * z ** -np.arange(terms)[:, None]
        series = {key: np.tensordot(weights, arrays, 1).real for key, arrays in solved.items()}
        for key, exact in self._at_zero.items() if cell < 0 else ():
            series[key][0] = exact
        return {key: Combiner(terms) for key, terms in series.items()}
