"""The terms of the impedance, as a quantity to refine."""

import numpy as np

from echo1d.cross_sections.outline.analytic import DERIVATIVES
from echo1d.cross_sections.outline.curve import Parity
from echo1d.cross_sections.outline.level import Vacuum, survives
from echo1d.cross_sections.outline.problem import Cuts, Points, Problem, Vacuums
from echo1d.cross_sections.outline.quantity import Quantity
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import Z0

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


class Derivatives(Quantity):
    """The derivatives of Z∥/Z₀ that make the `names`, as [k, part, term].

    The first part is what the layers add to a perfect conductor's impedance. The second is the whole.
    """

    def __init__(self, problem: Problem, names: tuple[str, ...]) -> None:
        self.names = names
        self._source, self._witness = np.array([_PLACES[name] for name in names]).T
        alive = {parity: survives(problem.beam, parity) for parity in problem.curve.parities}
        parities = [p for p, at in alive.items() if (at[0, self._source] & at[1, self._witness]).any()]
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
        if not any(wall.layers for wall in problem.walls):
            return self._values(vacuums, {}), np.zeros(len(k))
        doubt = problem.doubt(level, points.surfaces, is_corrected) / np.abs(k)[:, None]
        added, error = {}, np.zeros((len(k), len(self.names)))
        for parity in self.parities:
            family, vacuum = problem.level(level).family(parity), vacuums[parity]
            sources, used = _sources(vacuum)
            amplitudes = family.solve_local(vacuum, points.surfaces, sources, is_corrected)
            added[parity] = _spread(amplitudes @ sources.mT, used)
            # A change δy moves a term by ∮ δy·e_z(source)·e_z(witness) dl/k, which this bounds.
            e_z = (
                np.concatenate([amplitudes.real, amplitudes.imag]).reshape(-1, amplitudes.shape[2])
                @ family.e_z.T
            )
            squares = np.square(e_z, out=e_z).reshape(2, len(k), len(used), -1).sum(axis=0)
            sizes = np.zeros((len(k), 3 + len(DERIVATIVES)))
            sizes[:, used] = np.sqrt((squares @ doubt[..., None])[..., 0])
            error += sizes[:, self._source] * sizes[:, 3 + self._witness]
        values = self._values(vacuums, added)
        return values, self.relative(k, error[:, None], values)

    def pieces(self, level: int, vacuums: Vacuums, points: Points, cuts: Cuts) -> ComplexArray:
        """For each term: the layers' part, what the wall's functions miss of it, and a conductor's."""
        total = np.zeros((len(points), 3, len(self.names)), complex)
        for family, march in self.problem.marches(level, list(vacuums), points.k, cuts):
            vacuum = vacuums[family.parity]
            sources, used = _sources(vacuum)
            _, amplitudes, h_t, missed = family.solve_marched(vacuum, march.relation, sources)
            parts = _spread(amplitudes @ sources.mT, used), _spread(h_t.mT @ missed, used), vacuum.images
            total += np.stack(parts, axis=1)[..., self._source, self._witness]
        return total.reshape(len(points), -1)

    def assembled(self, level: int, points: Points, pieces: ComplexArray) -> ComplexArray:
        wall, missed, images = pieces.reshape(len(points), 3, -1).swapaxes(0, 1)
        softness = self.problem.level(level).family(self.parities[0]).aperture.softness(points.surfaces[0].y)
        wall = wall + (1j * softness / points.k)[:, None] * missed
        return np.stack([wall, wall + images], axis=1)

    def relative(self, k: ComplexArray, error: np.ndarray, values: ComplexArray) -> RealArray:
        size = np.abs(values)
        if len(self.names) > 3:
            dipolar = _SMALL_TERM * size[..., 1:3].max(axis=-1, keepdims=True)
            is_constant = np.array([name.startswith("constant") for name in self.names[3:]])
            lengths = np.where(is_constant, self.problem.gaps.min(), 1)
            size[..., 3:] = np.maximum(size[..., 3:], dipolar * lengths)
        return (np.abs(error) / (size + 1e-280)).max(axis=(1, 2)) * self.problem.importance(k)

    def _values(self, vacuums: Vacuums, added: dict[Parity, ComplexArray]) -> ComplexArray:
        images = np.sum([vacuum.images for vacuum in vacuums.values()], axis=0)
        wall = np.sum([0 * images, *added.values()], axis=0)
        return np.stack([wall, wall + images], axis=1)[..., self._source, self._witness]


def _sources(vacuum: Vacuum) -> tuple[ComplexArray, np.ndarray]:
    """The derivatives of U at the source and then at the witness that do not vanish, and their places."""
    sources = np.concatenate([vacuum.at_beam[:, 0, :3], vacuum.at_beam[:, 1]], axis=1)
    (used,) = np.nonzero(sources.any(axis=(0, 2)))
    return sources[:, used], used


def _spread(reactions: ComplexArray, used: np.ndarray) -> ComplexArray:
    """From the reactions between the `_sources`, Z∥/Z₀ as [k, at the source, at the witness]."""
    every = np.zeros((len(reactions), *2 * (3 + len(DERIVATIVES),)), complex)
    every[:, used[:, None], used] = reactions
    return every[:, :3, 3:]
