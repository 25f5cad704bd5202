"""One harmonic of a chamber at an array of complex k, per metre of length."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from echo1d.harmonics import solutions
from echo1d.harmonics.solutions import PlanarField, RoundField
from echo1d.kernels.records import Fineness, Gap
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.chamber import Chamber
from echo1d.model.corrugation import Echoes
from echo1d.model.settings import SolverSettings
from echo1d.walls import refinement, wall_model
from echo1d.walls.batch import Batch, Kept
from echo1d.walls.refinement import Solution

_NUDGE = 1 + 2.0**-50


class Solver:
    """Joins a chamber's walls to the vacuum between them (docs/physics.md, sections 4 and 5)."""

    has_branch_cuts = False  # whether the walls add cuts to those of an open layer of matter

    def __init__(self, chamber: Chamber, settings: SolverSettings, workers: Workers) -> None:
        self._settings, self._workers = settings, workers
        self.walls = [wall_model(wall, kind, settings) for kind, wall in chamber.named_walls()]
        self.upper, self.lower = self.walls[0], self.walls[-1]
        self._sides = [side for side in (self.upper, self.lower) if not side.is_absent]
        self._has_equal_walls = len(self._sides) == 2 and self.upper == self.lower

    def is_meshed(self, order: int = 0) -> bool:
        return self._settings.method == "fd" or any(side.is_meshed(order) for side in self._sides)

    def echoes(self, solves_per_sample: int, order: int | None) -> Echoes | None:
        """What a wake must know of costly walls, or None. `order` is 0 in a pipe and None between plates."""
        return None

    def for_search(self, lowest: float, highest: float) -> tuple[float, float]:
        """Prepare the determinants for a search between these k, and return the part that can be searched."""
        return lowest, highest

    def highest_guided_kx(self, k: float) -> float:
        """A bound on k_x for the modes below this k, if the solver knows one."""
        return np.inf

    def round(
        self, k: ComplexArray, m: int, xi: float, determinant: bool = False, kept: Kept | None = None
    ) -> RoundField:
        """The orders 0 and 1 at the same k cost less if they come in turn, and share an empty `kept`."""

        def solve(k: ComplexArray, _: ComplexArray, fineness: Fineness) -> Solution:
            batch = Batch(k, m, xi, self._workers, determinant, kept)
            self.upper.relation(batch, fineness)
            gap = self._vacuum(batch, Gap(self.upper.distance), fineness)
            return batch.close("gap.round_pipe", gap, solutions.ROUND_ROWS)

        (rows, cells, _), error = self._refine(solve, solutions.round_distance, k, k, m)
        if self.upper.is_absent:
            rows[1:3], error[:] = 0, 0
        return RoundField(rows[1], rows[2], rows[3], rows[4:], error, cells)

    def planar(
        self,
        k: ComplexArray,
        kx: ComplexArray,
        xi: float,
        heights: tuple[float, float],
        determinant: bool = False,
    ) -> PlanarField:
        """At the `heights` y₀ of the source and y of the witness."""
        if not self._sides:
            zero, error = np.zeros_like(k), np.zeros(len(k))
            return PlanarField(zero, zero, zero, zero, zero + 1, np.array([zero, zero]), error, error, {})

        def solve(k: ComplexArray, kx: ComplexArray, fineness: Fineness) -> Solution:
            join = self._between_walls if len(self._sides) == 2 else self._beside_wall
            return join(Batch(k, kx, xi, self._workers, determinant), heights, fineness)

        (rows, cells, _), error = self._refine(solve, solutions.planar_distance, k, kx, 0)
        z_error = error if self.is_meshed() else refinement.ROUNDING * rows[0].imag
        return PlanarField(rows[1], rows[2], rows[3], rows[4], rows[5], rows[6:], error, z_error, cells)

    def _beside_wall(self, batch: Batch, heights: tuple[float, float], fineness: Fineness) -> Solution:
        """A lower wall alone is an upper one mirrored."""
        (side,), sign = self._sides, -1 if self.upper.is_absent else 1
        side.relation(batch, fineness)
        gap = Gap(side.distance, *(sign * y for y in heights))
        solution = batch.close("gap.one_wall", gap, solutions.PLANAR_ROWS)
        solution.rows[2:4] *= sign
        return solution

    def _between_walls(self, batch: Batch, heights: tuple[float, float], fineness: Fineness) -> Solution:
        up, down = self.upper.distance, self.lower.distance
        gap = self._vacuum(batch, Gap((up + down) / 2, *(y - (up - down) / 2 for y in heights)), fineness)
        if not self._has_equal_walls:
            gap.lower = self.lower.relation(batch, fineness).ctypes.data
        self.upper.relation(batch, fineness)
        kernel = "gap.equal_walls" if self._has_equal_walls else "gap.unequal_walls"
        return batch.close(kernel, gap, solutions.PLANAR_ROWS)

    def _vacuum(self, batch: Batch, gap: Gap, fineness: Fineness) -> Gap:
        if self._settings.method == "fd":
            gap.admittances, batch.block.fineness = batch.rows(6).ctypes.data, fineness
            batch.run("vacuum_mesh.admittances", gap, meshes="vacuum")
        return gap

    def _refine(
        self,
        solve: Callable[[ComplexArray, ComplexArray, Fineness], Solution],
        distance: refinement.Distance,
        k: ComplexArray,
        q: ComplexArray,
        order: int,
    ) -> tuple[Solution, RealArray]:
        def at(points: slice | NDArray[np.intp], fineness: Fineness) -> Solution:
            solution = solve(k[points], q[points], fineness)
            if not np.isfinite(solution.rows[:2].view(float)).all():
                # Exactly on a lossless pole. Its neighbour is finite, and its own error tells the rest.
                broken = ~np.isfinite(solution.rows[:2]).all(axis=0)
                solution.rows[:, broken] = solve(k[points][broken] * _NUDGE, q[points][broken], fineness).rows
            return solution

        if not self.is_meshed(order):
            return refinement.without_mesh(at)
        if self._settings.has_fixed_mesh:
            return refinement.on_fixed_mesh(at, distance, self._settings.mesh)
        is_open = any(side.meshes_open_layer(order) for side in self._sides)
        return refinement.to_tolerance(at, distance, self._settings.tolerance, is_open)
