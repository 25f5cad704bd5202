"""One harmonic of a chamber with corrugated walls, at an array of complex k.

The field is that between bare conductors on the walls' faces, plus what the tangential electric field on
those faces adds. The second part follows from the walls' `Answer` and, by reciprocity, from one function of
position.
"""

from dataclasses import replace
from math import inf, pi, sqrt

import numpy as np

from echo1d.harmonics.grooves import surroundings
from echo1d.harmonics.grooves.admittance import root
from echo1d.harmonics.grooves.echoes import EchoPlan
from echo1d.harmonics.grooves.memory import Memory
from echo1d.harmonics.grooves.resolution import Grooves
from echo1d.harmonics.grooves.response import Answer, WallResponse
from echo1d.harmonics.solutions import PlanarField, RoundField
from echo1d.harmonics.solver import Solver
from echo1d.kernels.runtime import calls
from echo1d.kernels.runtime.workers import Workers
from echo1d.materials.response import permeability, permittivity
from echo1d.model.arrays import ComplexArray
from echo1d.model.beam import Beam
from echo1d.model.chamber import Chamber, Wall
from echo1d.model.constants import Z0, C
from echo1d.model.corrugation import PHASE, RESONANCE_PHASE, Echoes
from echo1d.model.settings import SolverSettings
from echo1d.walls import dense, wall_model
from echo1d.walls.batch import Kept

_MARGIN = 0.25  # of the tolerance: the harmonics of a term may cancel, and a wake magnifies the errors


class GroovedSolver(Solver):
    def __init__(self, chamber: Chamber, settings: SolverSettings, workers: Workers, beam: Beam) -> None:
        models = [wall_model(wall, kind, settings) for kind, wall in chamber.named_walls()]
        bare = [
            wall if wall.is_absent else Wall(wall.distance if wall.corrugation else model.distance)
            for wall, model in zip(chamber.walls, models, strict=True)
        ]
        super().__init__(replace(chamber, wall=bare[0], lower=chamber.lower and bare[1]), settings, workers)
        self.walls, self.has_branch_cuts = models, any(wall.is_open for wall in chamber.walls)

        # The first wall is a corrugated one. If that is the lower wall, the chamber is solved upside down.
        self._sign = 1 if chamber.wall.corrugation else -1
        first, second = (chamber.wall, chamber.walls[-1])[:: self._sign]
        self._face, gap = first.distance, self.upper.distance + self.lower.distance
        self.grooves = [Grooves(first)]
        self._around: surroundings.Planar
        if second.layers == first.layers:
            self._around = surroundings.EqualWalls(gap)
        elif second.corrugation:
            self._around = surroundings.TwoWalls(gap)
            self.grooves.append(Grooves(second))
        elif second.is_absent:
            self._around = surroundings.OpenSpace()
        else:
            self._around = surroundings.FacingLayers(gap, models[-1 if self._sign > 0 else 0], workers)

        # The distance from the beam to the grooves sets the harmonics that matter.
        near = self._distance((beam.source.y + beam.witness.y) / 2)
        self._clearance = min(near, gap - near if second.corrugation else inf)
        self._plan = EchoPlan(self.grooves, beam, settings.tolerance, self._clearance)
        self._chamber, self._beam = chamber, beam
        self._searched = 0.0  # the highest k of a search for resonances, if this solver serves one
        self._responses: dict[int | None, WallResponse] = {}
        self._memories: dict[int | None, Memory] = {}

    def echoes(self, solves_per_sample: int, order: int | None) -> Echoes:
        return self._plan.echoes(self.response(order), solves_per_sample)

    def for_search(self, lowest: float, highest: float) -> tuple[float, float]:
        """A determinant is analytic only on one basis, which must then serve the highest k."""
        self._searched = highest / max(self._plan.phase(highest) / RESONANCE_PHASE.most, 1)
        self._responses.clear()
        chamber = self._chamber
        if not chamber.has_dielectric:  # No mode then lies far below the cutoff.
            size = max(wall.outer_distance for wall in chamber.walls) + self.grooves[0].period
            lowest = max(lowest, 0.1 / (size + (chamber.width if chamber.width < inf else 0)))
        return lowest, self._searched

    def highest_guided_kx(self, k: float) -> float:
        axes = [axis for _, layer in self._chamber.named_layers() for axis in layer.material.axes]
        eps, mu = (max(1, *(part(axis, k).real for axis in axes)) for part in (permittivity, permeability))
        return 1.2 * k * sqrt(eps * mu)

    def round(
        self, k: ComplexArray, m: int, xi: float, determinant: bool = False, kept: Kept | None = None
    ) -> RoundField:
        bare = super().round(k, m, xi)
        answer = self._answer(m, k, np.full_like(k, m / self._face), xi, determinant)
        added = answer.loaded[:, 0, 0, 0] * (-1j * Z0 * (2 if m else 1) / (2 * pi * self._face))
        at_wall = bare.at_wall + added
        error = bare.error + answer.error[:, 0] * np.abs(added) / (np.abs(at_wall) + 1e-290)
        mode = at_wall * np.exp(-2 * bare.log_regular)
        return RoundField(at_wall, mode, bare.log_regular, answer.log_determinant.T, error, {})

    def planar(
        self,
        k: ComplexArray,
        kx: ComplexArray,
        xi: float,
        heights: tuple[float, float],
        determinant: bool = False,
    ) -> PlanarField:
        bare, answer = super().planar(k, kx, xi, heights), self._answer(None, k, kx + 0j, xi, determinant)
        source, witness = (self._reach(k, kx, xi, height) for height in heights)
        loaded = -1j * Z0 * answer.loaded[..., ::2, ::2]
        # The axes of the result are [value or slope at the source, the same at the witness, point, family].
        parts = np.einsum("spfi,pfij,wpfj->swpf", source, loaded, witness)
        (z, dy), (dy0, dy_dy0) = parts.sum(axis=-1) + np.array([[bare.z, bare.dy], [bare.dy0, bare.dy_dy0]])
        z_error, slope_error = (
            (np.abs(parts[i, i]) * answer.error).sum(axis=-1) / (np.abs(total) + 1e-290) + bare.error
            for i, total in enumerate((z, dy_dy0))
        )
        logs = np.zeros((2, len(k)), complex)
        logs[: self._around.families] = answer.log_determinant.T
        return PlanarField(z, dy, dy0, dy_dy0, bare.ky, logs, np.maximum(z_error, slope_error), z_error, {})

    def round_face(self, k: ComplexArray, m: int, xi: float) -> ComplexArray:
        """The synchronous (e_z, e_t) on the face, for a source that gives h_t = 1 on a bare conductor."""
        loaded = self._answer(m, k, np.full_like(k, m / self._face), xi, False).loaded
        return loaded[:, 0, :, 0].T * np.array([[1j], [1]])

    def planar_faces(self, k: ComplexArray, kx: ComplexArray, xi: float, height: float) -> ComplexArray:
        """The synchronous (e_z, e_t) on the upper and the lower face, for 1 A at this height."""
        loaded = self._answer(None, k, kx + 0j, xi, False).loaded
        fields = Z0 * np.einsum("pfij,pfj->fip", loaded[..., ::2], self._reach(k, kx, xi, height)[0])
        if len(fields) == 2:
            faces = np.array([fields[0] + fields[1], fields[0] - fields[1]]) / 2**0.5
        else:
            faces = np.array([fields[0, :2], fields[0, -2:]])
        return faces[:: self._sign] * np.array([[1j], [1]])

    def response(self, order: int | None) -> WallResponse:
        """Of order m in a round pipe, or with None of all planar harmonics."""
        if order not in self._responses:
            calls.load(self._workers.monitor, dense.KERNELS)
            if order is None:
                calls.load(self._workers.monitor, ("grooves.solve", "grooves.roots"))
            around = self._around if order is None else surroundings.Pipe(self._face, order)
            q = 4 / self._clearance if order is None else order / self._face
            # A search asks for the 1e-10 that a mesh can give. Grooves then aim at 1e-6.
            tolerance = max(self._settings.tolerance ** (0.6 if self._searched else 1), 1e-8)
            self._responses[order] = WallResponse(self.grooves, around, tolerance, q)
        return self._responses[order]

    def _answer(
        self, order: int | None, k: ComplexArray, q: ComplexArray, xi: float, determinant: bool
    ) -> Answer:
        """Choose how to solve: on one basis for a search, exactly at a real k, or as a wake needs it."""
        response, aim = self.response(order), _MARGIN * self._settings.tolerance
        if determinant and self._searched:
            top = np.array([self._searched * (1.05 + 0.3j)])
            classes = response.ruler.classes(top, top / self._beam.beta, np.abs(q).max(keepdims=True))
            return response.on_fixed_basis(k, q, xi, classes)
        is_continuum = order is None and self._chamber.width == inf  # Its k_x are never asked for twice.
        if not k.imag.any() or (is_continuum and self._stands_for_real(k)):
            highest = float(k.real.max(initial=0))
            PHASE.check(int(self._plan.phase(highest)), f"The grooves at {highest * C / (2 * pi):.3g} Hz")
            if is_continuum and not q.imag.any():
                return response.for_integral(k, q, xi, aim)
            return response.exact(k, q, xi, aim)

        def solve(k: ComplexArray, q: ComplexArray) -> Answer:
            return response.blended(k, q, xi, aim, self._plan.exact_to)

        if is_continuum or xi != self._beam.slowness**2:
            return solve(k, q)
        return Answer(*self._memories.setdefault(order, Memory())(solve, k, q))

    def _stands_for_real(self, k: ComplexArray) -> bool:
        """Whether k is damped only to take the limit of no loss. A wake's contour would lie level."""
        return bool(np.allclose(k.imag / k.real, 0, atol=1e-5) and (np.ptp(k.imag) or not np.ptp(k.real)))

    def _distance(self, height: float) -> float:
        return self._face - self._sign * height

    def _reach(self, k: ComplexArray, kx: ComplexArray, xi: float, height: float) -> ComplexArray:
        """`surroundings.Planar.reach`, with the slope along y."""
        reach = self._around.reach(root(kx * kx + xi * k * k), self._distance(height))
        reach[1] *= self._sign
        return reach
