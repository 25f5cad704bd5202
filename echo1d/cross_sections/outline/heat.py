"""Where the heat goes: into which layer, and to which place around the outline."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.inside.base import Absorber
from echo1d.cross_sections.outline.aims import Aim
from echo1d.cross_sections.outline.interior import Interior, driven_parities, interiors
from echo1d.cross_sections.outline.nodes import nodes_below
from echo1d.cross_sections.outline.plane_stack import stretches_of
from echo1d.cross_sections.outline.problem import Cuts, Points, Problem, Vacuums
from echo1d.cross_sections.outline.quantity import Quantity
from echo1d.cross_sections.outline.refinement import Solution
from echo1d.cross_sections.outline.results import grouped
from echo1d.cross_sections.outline.steps import Plan, has_slabs, thin_limit
from echo1d.cross_sections.outline.terms import Derivatives
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import Z0
from echo1d.walls.interior.stack import takes_power

_FAINT_LAYER = 1e-3  # A layer with less of the heat is held to the accuracy of one with this share.
_REACTIVE = 1e-6  # Heat below this share of the power that flows to and fro is held to that share's accuracy.
_POSITIONS = 720
_DENSITY_LEVELS = 2  # more than the impedance needs, as a value at one place converges later than an integral


class Resistances(Quantity):
    """Each layer's part of Re Z∥/Z₀, the strips' after the wall's, and lastly all layers' Z∥/Z₀."""

    is_traced = True

    def __init__(self, problem: Problem) -> None:
        self._takers = np.array([takes_power(layer) for wall in problem.walls for layer in wall.layers])
        super().__init__(problem, driven_parities(problem), (len(self._takers) + 1,))
        self._firsts = [  # of the stretches of each layer
            np.flatnonzero(
                np.diff([stretch.layer for stretch in stretches_of(wall, problem.unit)], prepend=-1)
            )
            for wall in problem.walls
        ]

    def local(
        self, level: int, vacuums: Vacuums, points: Points, is_corrected: bool
    ) -> tuple[ComplexArray, RealArray]:
        """The corrections of a local surface do not tell how its layers share the heat, and are left out."""
        values, doubt = np.zeros((len(points), *self.shape), complex), np.zeros(len(points))
        weights = self.problem.doubt(level, points.surfaces, False)
        for part in interiors(self.problem, level, vacuums, points, None):
            values += self._shares(part, vacuums)
            doubt += (weights * np.abs(part.family.e_z @ part.amplitudes).T ** 2).sum(axis=1)
        return values, doubt / np.abs(points.k * values[:, -1] + 1e-300) * self.problem.importance(points.k)

    def pieces(self, level: int, vacuums: Vacuums, points: Points, cuts: Cuts) -> ComplexArray:
        parts = interiors(self.problem, level, vacuums, points, cuts)
        return np.sum([self._shares(part, vacuums) for part in parts], axis=0)

    def relative(self, k: ComplexArray, error: np.ndarray, values: ComplexArray) -> RealArray:
        sizes = np.abs(values)
        least = _FAINT_LAYER * sizes[:, :-1].sum(axis=1) + _REACTIVE * sizes[:, -1] + 1e-280
        return (np.abs(error) / np.maximum(sizes, least[:, None])).max(axis=1) * self.problem.importance(k)

    def _shares(self, part: Interior, vacuums: Vacuums) -> ComplexArray:
        entering = zip(part.entering(), self._firsts, strict=True)
        absorbed = np.concatenate([-np.diff(power[firsts], axis=0, append=0) for power, firsts in entering])
        whole = (vacuums[part.family.parity].at_beam[:, 0, 0] * part.amplitudes.T).sum(axis=1)
        return np.c_[absorbed.T * self._takers / part.points.k.real[:, None], whole]


class OutlineAbsorber(Absorber):
    """The `problem` has its witness at the source. `aims` tells how well to solve each k, given in 1/m."""

    position_name = "distance around the wall from the x axis"

    def __init__(self, problem: Problem, aims: Callable[[ComplexArray], list[Aim]]) -> None:
        self._problem, self._resistances, self._aims = problem, Resistances(problem), aims
        self._impedance = Derivatives(problem, ("longitudinal",))  # It tells which level a k needs.
        along, z = problem.curve.around(_POSITIONS)
        self.positions = along * problem.unit
        self._nodes, self._images = nodes_below(problem.curve, z)

    def resistance(self, k: RealArray) -> RealArray:
        parts = np.empty((self._resistances.shape[0] - 1, len(k)))
        for places, solution in self._solutions(self._resistances, k):
            parts[:, places] = solution.values[:, :-1].real.T.clip(0)
        return parts * (Z0 / self._problem.unit)

    def density(self, k: RealArray) -> RealArray:
        problem, density = self._problem, np.zeros((len(self.positions), len(k)))
        for places, solution in self._solutions(self._impedance, k):
            (alive,) = np.nonzero(solution.level)
            points = problem.points(places[alive], (k[places[alive]] * problem.unit).astype(complex))
            plans = problem.plans(points, solution.tolerance) if problem.can_march else [None] * len(alive)
            # A lining that is too thick to be worth a march for the impedance is not worth one here.
            plans = [
                None if plan and solution.is_short[i] else plan for i, plan in zip(alive, plans, strict=True)
            ]
            for (level, plan), alike in grouped(zip(solution.level[alive].tolist(), plans, strict=True)):
                some = points[alike]
                density[:, some.index] = self._limit(level, some, plan)
        return density[None] * (Z0 / problem.unit**2)

    def _solutions(self, quantity: Quantity, k: RealArray) -> Iterator[tuple[NDArray[np.intp], Solution]]:
        for aim, places in grouped(self._aims(k.astype(complex))):
            yield places, Solution(quantity, (k[places] * self._problem.unit).astype(complex), aim=aim)

    def _limit(self, level: int, points: Points, plan: Plan | None) -> RealArray:
        """The density with a local surface, or with slabs of no thickness."""
        # A local surface needs no further levels, because it has the larger error in its model.
        level += _DENSITY_LEVELS * self._problem.can_march
        if plan is None or not has_slabs(plan):
            return self._density(level, points, None if plan is None else (self._problem.planner, plan, 1))
        return thin_limit(*(self._density(level, points, (self._problem.planner, plan, n)) for n in (2, 4)))

    def _density(self, level: int, points: Points, cuts: Cuts | None) -> RealArray:
        problem = self._problem

        def solve(vacuums: Vacuums, block: Points) -> RealArray:
            parts = [
                problem.curve.signs(part.family.parity)[self._images, None] * part.on_face(self._nodes)
                for part in interiors(problem, level, vacuums, block, cuts)
            ]
            e_z, h_t, _, h_z, e_t, _ = np.sum(parts, axis=0)
            return (e_z * h_t.conj() + e_t * h_z.conj()).imag / block.k.real

        return np.hstack(problem.in_blocks(solve, level, points, self._resistances.parities, cuts, True))
