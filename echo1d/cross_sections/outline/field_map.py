"""The field on a grid (docs/outlines.md).

In the layers it is taken from the faces of shells or slabs. In the vacuum each Cartesian component of the
wall's field obeys ∇²f = ν²f, and is continued inwards from its values on the wall's face.
"""

from functools import lru_cache, partial
from math import inf, log10, tau

import numpy as np
from scipy.sparse import csr_array

from echo1d.cross_sections.inside.base import CONDUCTOR, ON_FACE, UNMAPPED, VACUUM, FieldMap
from echo1d.cross_sections.outline.interior import Interior, driven_parities, interiors
from echo1d.cross_sections.outline.map_cuts import MapCuts
from echo1d.cross_sections.outline.nodes import nodes_below
from echo1d.cross_sections.outline.problem import Cuts, Points, Problem, Vacuums
from echo1d.cross_sections.outline.refinement import Solution
from echo1d.cross_sections.outline.results import grouped
from echo1d.cross_sections.outline.steps import Plan, has_slabs, thin_limit
from echo1d.cross_sections.outline.terms import Derivatives
from echo1d.materials.response import permeability, permittivity
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import Z0
from echo1d.model.errors import InputError
from echo1d.model.plane import clearance

_HIGHEST_START = 7  # The map's level is reckoned from the impedance's, but from no higher one than this.
# The signs that (E_x, E_y, E_z, H_x, H_y, H_z) take under x → −x and under y → −y, beside the sign of E_z.
_MIRRORED = np.array([(-1, 1), (1, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])


class OutlineMap(FieldMap):
    """The `problem` has its witness at the source.

    A better `accuracy` always gives a higher level and thinner slabs, so that two maps show the error.
    """

    def __init__(self, problem: Problem, x: RealArray, y: RealArray, accuracy: float) -> None:
        if problem.can_march and problem.is_empty and not problem.xi:
            raise InputError(
                "at gamma = inf, this shape cannot map a wall whose layers are all vacuum; state the beam's "
                "energy, or enlarge the outline and write layers = []."
            )
        self._problem = problem
        self._impedance = Derivatives(problem, ("longitudinal",))  # It tells which level a k needs.
        self._more_levels = 2 * problem.can_march + round(log10(problem.tolerance / accuracy) / 2 + 0.1)
        z = ((x + 1j * y[:, None]) / problem.unit).ravel().astype(complex)
        depth = -clearance(problem.curve.outline, z)
        faces = np.cumsum([0, *(layer.thickness / problem.unit for layer in problem.walls[0].layers)])
        regions = np.searchsorted(faces, depth - ON_FACE * np.abs(z)) - 1
        if problem.can_march:
            regions[regions == len(faces) - 1] = CONDUCTOR
        else:
            regions[regions >= 0] = UNMAPPED if any(wall.layers for wall in problem.walls) else CONDUCTOR
        self.regions = regions.reshape(len(y), len(x))
        self._in_vacuum, self._in_layers = np.flatnonzero(regions == VACUUM), np.flatnonzero(regions >= 0)
        self._z, self._layers = z, regions[self._in_layers]
        self._depth = depth[self._in_layers].clip(max=faces[self._layers + 1] if len(self._layers) else inf)
        self._nodes, self._images = nodes_below(problem.curve, z[self._in_layers])
        self._continuation = lru_cache(maxsize=4)(
            lambda level, nu: problem.level(level).slow.continuation(nu, z[self._in_vacuum])
        )
        self._cuts = MapCuts(problem, self._depth, accuracy) if problem.can_march else None

    def amplitudes(self, k: ComplexArray) -> ComplexArray:
        problem, k = self._problem, k * self._problem.unit
        fields = np.zeros((len(k), 6, len(self._z)), complex)
        levels = Solution(self._impedance, k).level.clip(2, _HIGHEST_START)
        points = problem.points(np.arange(len(k)), k)[problem.is_alive(k)]
        plans = self._cuts.plans(points) if self._cuts and len(points) else [None] * len(points)
        keys = zip((levels[points.index] + self._more_levels).tolist(), plans, strict=True)
        for (level, plan), places in grouped(keys):
            some = points[places]
            on_face, in_layers = self._extrapolated(level, some, plan)
            fields[np.ix_(some.index, np.arange(6), self._in_layers)] = np.moveaxis(in_layers, -1, 0)
            if len(self._in_vacuum):
                fields[np.ix_(some.index, np.arange(6), self._in_vacuum)] = self._vacua(
                    level, some.k, on_face
                )
        fields *= Z0 / problem.unit
        return fields.reshape(len(k), -1)

    def _extrapolated(self, level: int, points: Points, plan: Plan | None) -> list[ComplexArray]:
        """What `_solve` gives in the limit of thin slabs."""

        def solve(cuts: Cuts | None) -> list[ComplexArray]:
            work, parities = partial(self._solve, level, cuts=cuts), driven_parities(self._problem)
            blocks = self._problem.in_blocks(work, level, points, parities, cuts, is_traced=True)
            return [np.concatenate(each, axis=-1) for each in zip(*blocks, strict=True)]

        if plan is None or self._cuts is None:
            return solve(None)
        planner, fineness = self._cuts.planner, self._cuts.fineness
        if not has_slabs(plan):
            return solve((planner, plan, 1))
        coarse, fine = (solve((planner, plan, times * fineness)) for times in (1, 2))
        return list(map(thin_limit, coarse, fine))

    def _solve(
        self, level: int, vacuums: Vacuums, points: Points, cuts: Cuts | None
    ) -> tuple[ComplexArray, ComplexArray]:
        """The components on the face, [component, image, node, k], and in layers, [component, point, k]."""
        curve, nodes = self._problem.curve, self._problem.level(level).nodes
        on_face = np.zeros((6, len(curve.images), len(nodes.z), len(points)), complex)
        in_layers = np.zeros((6, len(self._layers), len(points)), complex)
        for part in interiors(self._problem, level, vacuums, points, cuts):
            signs, k = self._signs(part)[..., None], part.points.k
            on_face += signs[..., None] * self._cartesian(part.on_face(nodes), nodes.normal, k)[:, None]
            if cuts and len(self._layers):
                found = self._cartesian(
                    self._within(part, cuts[2]), self._nodes.normal, k, *self._normal_response(k)
                )
                in_layers += signs[:, self._images] * found
        return on_face, in_layers

    def _signs(self, part: Interior) -> RealArray:
        """Of each component in each copy of the path."""
        curve = self._problem.curve
        return np.array([curve.signs(tuple(mirrored * part.family.parity)) for mirrored in _MIRRORED])

    def _cartesian(
        self,
        parts: ComplexArray,
        normal: ComplexArray,
        k: ComplexArray,
        eps: ComplexArray | float = 1.0,
        mu: ComplexArray | float = 1.0,
    ) -> ComplexArray:
        """The components of 1 A over Z₀, from the `interior.PARTS` and the normal ε and μ."""
        (e_z, h_t, of_h_z, h_z, e_t, of_e_z), slowness = -parts, np.sqrt(1 + self._problem.xi)
        e_n, h_n = (of_h_z + slowness * h_t) / eps, -(of_e_z + slowness * e_t) / mu
        cos, sin = np.outer(normal.real, -1j / k), np.outer(normal.imag, -1j / k)
        return np.array(
            [
                e_n * cos - e_t * sin,
                e_n * sin + e_t * cos,
                e_z,
                h_n * cos - h_t * sin,
                h_n * sin + h_t * cos,
                h_z,
            ]
        )

    def _normal_response(self, k: ComplexArray) -> ComplexArray:
        """ε_n and μ_n at the points in the layers, as [2, point, k]."""
        unit, start = self._problem.unit, 0.0
        found = np.empty((2, len(self._layers), len(k)), complex)
        for index, layer in enumerate(self._problem.walls[0].layers):
            own = self._layers == index
            fraction = (self._depth[own, None] * unit - start) / layer.thickness
            for into, response in zip(found, (permittivity, permeability), strict=True):
                into[own] = response(layer.material.normal, k / unit, fraction)
            start += layer.thickness
        return found

    def _within(self, part: Interior, fineness: int) -> ComplexArray:
        """The `interior.PARTS` at the points in the layers, as [part, point, k]."""
        assert part.marched and part.family.level.elements and self._cuts
        depths, faces, weights = self._cuts.stencils(part.marched.march.slabs, fineness)
        used, faces = np.unique(faces, return_inverse=True)
        coefficients = part.family.curves.coefficients(depths[used], part.faces[1 + used])
        basis, size = part.family.level.elements.basis(self._nodes, part.family.parity), coefficients.shape[2]
        columns = (faces.reshape(*weights.shape, 1) * size + np.arange(size)).reshape(len(weights), -1)
        rows, found = np.arange(0, columns.size + 1, columns.shape[1]), []
        for functions, of_kind in zip((basis.values, basis.slopes), coefficients, strict=True):
            entries = (weights[..., None] * functions[:, None]).ravel()
            matrix = csr_array((entries, columns.ravel(), rows), shape=(len(weights), len(used) * size))
            found.append((matrix @ of_kind.reshape(len(used) * size, -1)).reshape(len(weights), 3, -1))
        return np.concatenate(found, axis=1).swapaxes(0, 1)

    def _vacua(self, level: int, k: ComplexArray, on_face: ComplexArray) -> list[ComplexArray]:
        """`_vacuum` at each k, on the threads. The first k may set up what the others share."""

        def solve(column: int) -> ComplexArray:
            with np.errstate(all="ignore"):
                return self._vacuum(level, k[column], on_face[..., column])

        return [solve(0), *self._problem.workers.map(solve, range(1, len(k)))]

    def _vacuum(self, level: int, k: complex, on_face: ComplexArray) -> ComplexArray:
        """The wall's part of the components [component, point], from the whole ones on the face."""
        problem = self._problem
        curve, nu = problem.curve, k * np.sqrt(problem.xi)
        apart = curve.mirrored(problem.level(level).nodes.z) - problem.beam[0]
        g0, g1 = (g[0] / tau for g in problem.level(level).slow.radial(np.array([nu]), np.abs(apart), 2))
        e = np.sqrt(1 + problem.xi) * g1
        free = (
            e * apart.real,
            e * apart.imag,
            1j * problem.xi * k * g0,
            -g1 * apart.imag,
            g1 * apart.real,
            0 * g0,
        )
        return self._continuation(level, nu)(on_face - np.array(free))
