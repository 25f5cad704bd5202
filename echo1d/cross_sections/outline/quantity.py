"""What can be asked of the solution, and its marches, of which only as many are solved as it needs.

With its plan, level and fineness fixed, a march is a rational function of k and the materials, and has no
noise. So where many k are wanted, most of them are interpolated between the others.
"""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.outline.curve import Parity
from echo1d.cross_sections.outline.problem import Cuts, Points, Problem, Vacuums
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.bisection import Indices
from echo1d.numerics.rational import RationalMemory

# Of the tolerance: the estimated misfit that an interpolated value may have, and the error that it counts as.
# Against solved values, the true misfit was below the estimate in 99 of 100 cases.
_MISFIT, INTERPOLATED = 1e-3, 5e-3


class Quantity(ABC):
    """An array of this `shape` at each k, from fields of these `parities`."""

    is_traced = False  # whether it needs the field within the layers

    def __init__(self, problem: Problem, parities: list[Parity], shape: tuple[int, ...]) -> None:
        self.problem, self.parities, self.shape = problem, parities, shape
        self._memories: dict[tuple[int, Cuts], RationalMemory] = {}

    @abstractmethod
    def local(
        self, level: int, vacuums: Vacuums, points: Points, is_corrected: bool
    ) -> tuple[ComplexArray, RealArray]:
        """The values with a local wall, and the relative error that this model of the wall gives them."""

    @abstractmethod
    def pieces(self, level: int, vacuums: Vacuums, points: Points, cuts: Cuts) -> ComplexArray:
        """Smooth functions [k, piece] of the marched wall. Each parity adds its own share to them."""

    def assembled(self, level: int, points: Points, pieces: ComplexArray) -> ComplexArray:
        """The values, which are linear in the `pieces`."""
        return pieces

    @abstractmethod
    def relative(self, k: ComplexArray, error: np.ndarray, values: ComplexArray) -> RealArray:
        """For each k, the largest of the errors, each over the size that it is judged against."""

    def marched(self, level: int, points: Points, cuts: Cuts, tolerance: float) -> ComplexArray:
        """The values with the wall cut into shells and slabs."""
        work = partial(self.pieces, level, cuts=cuts)

        def solve(which: Indices) -> ComplexArray:
            blocks = self.problem.in_blocks(work, level, points[which], self.parities, cuts, self.is_traced)
            return np.concatenate(blocks)

        def is_good(which: Indices, pieces: ComplexArray, misfit: RealArray) -> NDArray[np.bool_]:
            some = points[which]
            values, error = (self.assembled(level, some, each) for each in (pieces, misfit.astype(complex)))
            return self.relative(some.k, error, values) <= _MISFIT * tolerance

        if not self.problem.is_analytic:
            return self.assembled(level, points, solve(np.arange(len(points))))
        memory = self._memories.setdefault((level, cuts), RationalMemory())
        with np.errstate(all="ignore"):
            return self.assembled(level, points, memory.at(np.log(points.k), solve, is_good))
