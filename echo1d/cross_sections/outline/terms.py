"""The terms of the impedance, as a quantity to refine."""

from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.outline.analytic import DERIVATIVES
from echo1d.cross_sections.outline.level import Vacuum, survives
from echo1d.cross_sections.outline.problem import Cuts, Points, Problem, Vacuums
from echo1d.cross_sections.outline.quantity import Quantity
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import Z0
from echo1d.numerics.bisection import Indices

# Each term's place in `analytic.DERIVATIVES`, at the source and at the witness.
_PLACES = {
    "longitudinal": (0, 0),
    "dipolar_x": (1, 1),
    "dipolar_y": (2, 2),
    "quadrupolar_x": (0, 3),
    "quadrupolar_y": (0, 4),
    "constant_y": (0, 2),
    "constant_x": (0, 1),
    "dipolar_xy": (2, 1),
    "dipolar_yx": (1, 2),
    "quadrupolar_xy": (0, 5),
}
_SMALL_TERM = 0.1  # A term that may vanish is judged against this much of the larger dipolar one.


class _Drive(NamedTuple):
    """The derivatives of U that drive one parity, and the two of those that make each of its terms."""

    points: Indices  # 0 for the source and 1 for the witness
    derivatives: Indices
    terms: Indices
    first: Indices
    second: Indices

    @staticmethod
    def of(source: Indices, witness: Indices, is_alive: np.ndarray, has_one_point: bool) -> "_Drive":
        (terms,), count = np.nonzero(is_alive[0, source] & is_alive[1, witness]), len(DERIVATIVES)
        both = np.concatenate([source[terms], witness[terms] + count * (not has_one_point)])
        used, places = np.unique(both, return_inverse=True)
        return _Drive(used // count, used % count, terms, places[: len(terms)], places[len(terms) :])

    def sources(self, vacuum: Vacuum) -> ComplexArray:
        return vacuum.at_beam[:, self.points, self.derivatives]


class Derivatives(Quantity):
    """The derivatives of Z∥/Z₀ that make the `names`, as [k, part, term].

    The first part is what the layers add to a perfect conductor's impedance. The second is the whole.
    """

    def __init__(self, problem: Problem, names: tuple[str, ...]) -> None:
        self.names = names
        self._source, self._witness = np.array([_PLACES[name] for name in names]).T
        self._lengths = np.where([name.startswith("constant") for name in names[3:]], problem.gaps.min(), 1)
        has_one_point = problem.beam[0] == problem.beam[1]
        drives = {
            parity: _Drive.of(self._source, self._witness, survives(problem.beam, parity), has_one_point)
            for parity in problem.curve.parities
        }
        self._drives = {parity: drive for parity, drive in drives.items() if len(drive.terms)}
        parities = list(self._drives)
        super().__init__(problem, parities, (2, len(names)))

    def in_si(self, k: ComplexArray, values: ComplexArray) -> dict[str, ComplexArray]:
        """The terms for one metre of chamber. Here k is in 1/m."""
        unit, k_z, terms = self.problem.unit, k * np.sqrt(1 + self.problem.xi), {}
        for name, whole in zip(self.names, values[:, 1].T, strict=True):
            order = sum((place > 0) + (place > 2) for place in _PLACES[name])
            terms[name] = whole * (Z0 / unit ** (1 + order)) / (k_z if order else 1)
        return terms

    def local(
        self, level: int, vacuums: Vacuums, points: Points, is_corrected: bool
    ) -> tuple[ComplexArray, RealArray]:
        problem, k = self.problem, points.k
        wall, error = np.zeros((len(k), len(self.names)), complex), np.zeros((len(k), len(self.names)))
        images = np.sum([vacuum.images for vacuum in vacuums.values()], axis=0)[
            :, self._source, self._witness
        ]
        if not any(wall.layers for wall in problem.walls):
            return np.stack([wall, images], axis=1), np.zeros(len(k))
        doubt = problem.doubt(level, points.surfaces, is_corrected) / np.abs(k)[:, None]
        for parity, drive in self._drives.items():
            family, sources = problem.level(level).family(parity), drive.sources(vacuums[parity])
            amplitudes = family.solve_local(vacuums[parity], points.surfaces, sources, is_corrected)
            wall[:, drive.terms] += (amplitudes @ sources.mT)[:, drive.first, drive.second]
            # A change δy moves a term by ∮ δy·e_z(source)·e_z(witness) dl/k, which this bounds.
            parts = np.concatenate([amplitudes.real, amplitudes.imag]).reshape(-1, amplitudes.shape[2])
            e_z = parts @ family.e_z.T
            squares = np.square(e_z, out=e_z).reshape(2, *amplitudes.shape[:2], -1).sum(axis=0)
            sizes = np.sqrt((squares @ doubt[..., None])[..., 0])
            error[:, drive.terms] += sizes[:, drive.first] * sizes[:, drive.second]
        values = np.stack([wall, wall + images], axis=1)
        return values, self.relative(k, error[:, None], values)

    def pieces(self, level: int, vacuums: Vacuums, points: Points, cuts: Cuts) -> ComplexArray:
        """For each term: the layers' part, what the wall's functions miss of it, and a conductor's."""
        total = np.zeros((len(points), 3, len(self.names)), complex)
        for family, march in self.problem.marches(level, list(vacuums), points.k, cuts):
            vacuum, drive = vacuums[family.parity], self._drives[family.parity]
            sources = drive.sources(vacuum)
            _, amplitudes, h_t, missed = family.solve_marched(vacuum, march.relation, sources)
            total[:, 0, drive.terms] += (amplitudes @ sources.mT)[:, drive.first, drive.second]
            total[:, 1, drive.terms] += (h_t.mT @ missed)[:, drive.first, drive.second]
            total[:, 2] += vacuum.images[:, self._source, self._witness]
        return total.reshape(len(points), -1)

    def assembled(self, level: int, points: Points, pieces: ComplexArray) -> ComplexArray:
        wall, missed, images = pieces.reshape(len(points), 3, -1).swapaxes(0, 1)
        softness = self.problem.level(level).family(self.parities[0]).aperture.softness(points.admittance)
        wall = wall + (1j * softness / points.k)[:, None] * missed
        return np.array([wall, wall + images]).swapaxes(0, 1)

    def relative(self, k: ComplexArray, error: np.ndarray, values: ComplexArray) -> RealArray:
        size = np.abs(values)
        if len(self.names) > 3:
            dipolar = _SMALL_TERM * size[..., 1:3].max(axis=-1, keepdims=True)
            size[..., 3:] = np.maximum(size[..., 3:], dipolar * self._lengths)
        return (np.abs(error) / (size + 1e-280)).max(axis=(1, 2)) * self.problem.importance(k)
