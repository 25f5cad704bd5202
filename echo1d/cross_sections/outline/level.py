"""The chamber at one level of refinement along the wall: the vacuum's equations, closed by the wall's.

On a local surface the unknowns c are the amplitudes of the pairs (e_z, h_z) = (u, ∓v) on the wall. With U the
value of e_z at a point of the beam, M·c = U(source) and Z∥ = Z₀·U(witness)·c. All matrices here are k·M. A
marched wall is solved in its own functions, and gives the same amplitudes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from math import ceil, pi, tau
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.outline.analytic import DERIVATIVES, AnalyticBasis
from echo1d.cross_sections.outline.aperture import Aperture
from echo1d.cross_sections.outline.curve import Curve, Parity
from echo1d.cross_sections.outline.elements import Elements, WallBasis
from echo1d.cross_sections.outline.modes import ParallelCurves
from echo1d.cross_sections.outline.nodes import nodes_along
from echo1d.cross_sections.outline.plane_stack import Surface
from echo1d.cross_sections.outline.poles import place_poles
from echo1d.cross_sections.outline.relation import Relation
from echo1d.cross_sections.outline.slow_beam import SlowVacuum
from echo1d.cross_sections.outline.stieltjes_table import StieltjesTable
from echo1d.kernels.runtime import calls
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import ComplexArray
from echo1d.model.plane import clearance
from echo1d.walls import dense

_CORNER_WEIGHT = 1e-3  # the length that a radian of a corner counts as, when e_z is fitted on the wall
_BESSEL_ZERO = 2.404825
_BLOCK = 20_000  # pairs of a node and a pole, over the ν that are continued together
# Of the tolerance, for the table of a slow beam's vacuum. Levels take turns, so that their change shows it.
_TABLE_SHARES = (4e-2, 5e-3)
_ORDERS = np.sum(DERIVATIVES, axis=1)[:, None]


@dataclass(frozen=True)
class Vacuum:
    """The vacuum's side of the equations for one parity. The first axis runs over k."""

    k: ComplexArray
    at_beam: ComplexArray  # the `DERIVATIVES` of U, as [k, source or witness, derivative, pair]
    images: ComplexArray  # Z∥/Z₀ of a perfectly conducting wall, as [k, at the source, at the witness]
    part: Callable[[str], ComplexArray] | None  # gives a slow beam's matrices by their names


class Matched(NamedTuple):
    """The solution with a marched wall, for some sources."""

    # The mix [k, column, source] gives k times the fields of medium.py, which is (e_z, ik·e_t, ik·h_t, h_z).
    mix: ComplexArray
    amplitudes: ComplexArray  # [k, source, pair]
    h_t: ComplexArray  # This and the next are the two arrays of `Aperture.missed`.
    missed: ComplexArray


class Level:
    """`beam` holds the positions of the source and the witness. Levels are numbered from 0."""

    def __init__(
        self,
        curve: Curve,
        beam: ComplexArray,
        xi: float,
        number: int,
        can_march: bool,
        tolerance: float,
        workers: Workers,
    ) -> None:
        self.curve, self.beam, self.xi, self.number = curve, beam, xi, number
        self._tolerance, self._workers = tolerance, workers
        self.poles = place_poles(curve, beam, number)
        self.elements = Elements(curve, beam, number) if can_march else None
        degrees = self.elements.piece_degrees() if self.elements else None
        self.nodes = nodes_along(curve, np.append(self.poles.z, beam), degrees)
        self.walls = np.array([piece.wall for piece in curve.pieces])[self.nodes.piece]  # at each node
        self._gaps = clearance(curve.outline, beam)
        self._families: dict[Parity, Family] = {}

    def family(self, parity: Parity) -> "Family":
        return self._families.get(parity) or self._families.setdefault(parity, Family(self, parity))

    @cached_property
    def slow(self) -> SlowVacuum:
        bases = {parity: self.family(parity).basis for parity in self.curve.parities}
        return SlowVacuum(self.curve, self.nodes, self.poles.z, self.beam, bases, self._workers.monitor)

    def prepare(self, k: ComplexArray, parities: list[Parity]) -> None:
        """Do on all threads what the blocks of these k would otherwise each do for themselves."""
        calls.load(self._workers.monitor, dense.KERNELS)
        needed = self.curve.parities if self.xi else parities
        self._workers.each(self.family, [parity for parity in needed if parity not in self._families])
        if self.xi:
            self._table.prepare(k * np.sqrt(self.xi))

    def vacuums(self, k: ComplexArray, parities: list[Parity]) -> dict[Parity, Vacuum]:
        images = np.zeros((len(k), 3, len(DERIVATIVES)), complex)
        if not self.xi:
            at_beams = {parity: self.family(parity).at_beam for parity in parities}
            return {
                p: Vacuum(k, np.broadcast_to(at, (len(k), *at.shape)), images, None)
                for p, at in at_beams.items()
            }
        found: dict[Parity, Vacuum] = {}
        nu = k * np.sqrt(self.xi)
        table, free, growth = self._table.at(nu), self.slow.free_fields(nu), self._growth(nu)
        for parity in parities:
            family, part = self.family(parity), partial(lambda of, name: table((of, name)), parity)
            at_beam = part("at_beam") / growth * family.survives
            sources = free[parity] * family.survives[0, :3]
            images = (1j * self.xi / tau * k)[:, None, None] * (sources @ at_beam[:, 1].mT)
            found[parity] = Vacuum(k, at_beam[..., family.pairs], images, part)
        return found

    @cached_property
    def _lowest(self) -> float:
        """A bound on the lowest eigenvalue of the vacuum, for e_z and, if the wall is marched, for h_z."""
        nodes = self.nodes
        if self.elements:  # Payne and Weinberger's bound for a convex outline
            around = self.curve.mirrored(nodes.z).ravel()
            widths = np.ptp((np.exp(1j * np.linspace(0, pi, 64))[:, None] * around).real, axis=1)
            return float(pi / (1.001 * widths.max())) ** 2  # The diameter may lie between two directions.
        return float(pi * _BESSEL_ZERO**2 / ((nodes.z / nodes.normal).real @ nodes.dl / 2))  # a circle's

    def _growth(self, nu: ComplexArray) -> ComplexArray:
        """What keeps the `DERIVATIVES` of U at each point of the beam within bounds as ν grows."""
        rate = np.sqrt(nu * nu + self._lowest)[:, None, None, None]
        return np.exp(rate * self._gaps[:, None, None]) / (np.sqrt(3 + rate) * (3 + rate) ** _ORDERS)

    @cached_property
    def _table(self) -> StieltjesTable[tuple[Parity, str]]:
        def parts_at(nu: ComplexArray) -> dict[tuple[Parity, str], np.ndarray]:
            entries = len(nu) * len(self.nodes.z) * len(self.poles.z)
            count = min(2 * ceil(entries / _BLOCK / 2), len(nu))  # An even number is shared better.
            blocks = self._workers.map(self._slow_parts, np.array_split(nu, count))
            return {key: np.concatenate([block[key] for block in blocks]) for key in blocks[0]}

        growth = self._growth(np.zeros(1, complex))[0].real
        at_rest = {
            (p, "at_beam"): self.family(p).basis.derivatives_at(self.beam) * growth for p in self.slow.bases
        }
        return StieltjesTable(
            parts_at, self._lowest, _TABLE_SHARES[self.number % 2] * self._tolerance, at_rest
        )

    def _slow_parts(self, nu: ComplexArray) -> dict[tuple[Parity, str], np.ndarray]:
        found: dict[tuple[Parity, str], np.ndarray] = {}
        for parity, (u_mass, v_mass, at_beam) in self.slow.continued(nu).items():
            parts = {"sum": u_mass + v_mass, "difference": u_mass - v_mass}
            if self.elements:
                parts["aperture"] = self.family(parity).aperture.parts(nu * nu, u_mass, v_mass)
            parts["at_beam"] = at_beam * self._growth(nu)
            found |= {(parity, name): array for name, array in parts.items()}
        return found


class Family:
    """The fields of one parity."""

    def __init__(self, level: Level, parity: Parity) -> None:
        self.level, self.parity, self.nodes = level, parity, level.nodes
        self.basis = basis = AnalyticBasis(level.curve, level.nodes, level.poles.z, parity)
        # For each pair: its function of the basis, and the sign s in h_z = −s·v.
        self.pairs = np.append(np.arange(basis.size), np.arange(basis.varying if level.xi else 0))
        self.signs = np.where(np.arange(len(self.pairs)) < basis.size, 1.0, -1.0)
        self.survives = survives(level.beam, parity)[..., None]
        self.at_beam = basis.derivatives_at(level.beam) * self.survives + 0j
        self.e_z, self.h_z = basis.values.real[:, self.pairs], -self.signs * basis.values.imag[:, self.pairs]

    @cached_property
    def wall_basis(self) -> WallBasis:
        assert self.level.elements
        return self.level.elements.basis(self.nodes, self.parity)

    @cached_property
    def curves(self) -> ParallelCurves:
        return ParallelCurves(self.nodes, self.wall_basis)

    @cached_property
    def aperture(self) -> Aperture:
        return Aperture(self.basis, self.wall_basis, self.curves.face_mass, self.level.xi)

    def solve_local(
        self, vacuum: Vacuum, surfaces: list[Surface], sources: ComplexArray, is_corrected: bool
    ) -> np.ndarray:
        """The amplitudes that the `sources` drive. Both are [k, source, pair]."""
        factors = [part for surface in surfaces for part in (surface.y, -surface.z)]
        if is_corrected:
            factors += [surfaces[0].y1, -surfaces[0].z1, surfaces[0].x]
        k2, size, varying = vacuum.k**2, self.basis.size, self.basis.varying
        matrix = self._local_forms(np.array([np.ones_like(k2), 0 * k2 if vacuum.part else k2, *factors]).T)
        if vacuum.part:
            same, other = (k2[:, None, None] * vacuum.part(name) for name in ("sum", "difference"))
            matrix[:, :size, :size] += same
            matrix[:, :size, size:] += other[..., :varying]
            matrix[:, size:, :size] += other[:, :varying]
            matrix[:, size:, size:] += same[:, :varying, :varying]
        return dense.solve(matrix, -1j * vacuum.k[:, None, None] * sources.mT).mT

    def solve_marched(self, vacuum: Vacuum, wall: Relation, sources: ComplexArray) -> Matched:
        """Join the `wall` to the vacuum, for `sources` that are [k, source, pair]."""
        aperture, size = self.aperture, wall.h.shape[-1]
        parts = vacuum.part("aperture") if vacuum.part else aperture.at_light_speed
        free = -1j * vacuum.k[:, None, None] * sources[..., : self.basis.size].mT
        on_face = np.zeros((len(free), size, free.shape[-1]), complex)
        on_face[:, : size // 2] = aperture.to_vacuum.T @ free
        mix = dense.solve(wall.h - wall.times_e(aperture.form(vacuum.k, parts)), on_face)
        e = wall.e_of(mix)
        amplitudes = np.zeros(sources.shape, complex)
        amplitudes[..., : self.basis.size] = (aperture.to_vacuum @ e[:, : size // 2]).mT
        return Matched(mix, amplitudes, *aperture.missed(vacuum.k, parts, e, free))

    def roughened(self, wall: Relation, series: ComplexArray) -> Relation:
        """The `wall` with `series`·H added to its a."""
        fields = wall.fields()
        fields[:, 0] += series[:, None, None] * (self._over_overlaps @ fields[:, 2])
        return Relation.of(fields)

    @cached_property
    def _over_overlaps(self) -> np.ndarray:
        nodes, basis = self.nodes, self.wall_basis
        weights = np.where(nodes.dl > 0, nodes.dl, _CORNER_WEIGHT * nodes.dtheta * (basis.dtau > 0))
        overlaps = self.basis.on_wall(basis.values, basis.values, weights)
        overlaps[0, 0] = overlaps[0, 0] or 1
        return np.linalg.inv(overlaps)

    @cached_property
    def _local_forms(self) -> dense.Combiner:
        """The parts of M over i: that of the vacuum's stiffness, and that of its mass if γ = ∞.

        The wall's follow: ∮ e_z² dl and ∮ h_z² dl over each wall, then both with dθ, then 2·∮ h_z de_z.
        """
        xi, stiffness = self.level.xi, self.basis.stiffness[np.ix_(self.pairs, self.pairs)]
        stiffness = stiffness * np.add.outer(self.signs, self.signs)
        slowness = np.sqrt(1 + xi)
        vacuum = -stiffness * np.where(self.signs > 0, 1 / (slowness + 1), (slowness + 1) / (xi or 1))
        weights = [self.nodes.dl * (self.level.walls == wall) for wall in range(self.level.curve.wall_count)]
        forms = [
            self.basis.on_wall(f, f, w) for w in (*weights, self.nodes.dtheta) for f in (self.e_z, self.h_z)
        ]
        return dense.Combiner(np.array([vacuum, 0 * vacuum if xi else self.basis.mass, *forms, stiffness]))


def survives(beam: ComplexArray, parity: Parity) -> NDArray[np.bool_]:
    """Which `DERIVATIVES` of a field of this parity need not vanish, as [point, derivative]."""
    return np.array(
        [
            [
                not (
                    (z.real == 0 and parity[0] * (-1) ** x < 0) or (z.imag == 0 and parity[1] * (-1) ** y < 0)
                )
                for x, y in DERIVATIVES
            ]
            for z in beam
        ]
    )
