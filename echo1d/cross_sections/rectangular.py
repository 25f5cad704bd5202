"""The terms of a rectangular chamber: a sum over harmonics, and the side walls' images."""

from math import ceil, pi
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.base import MARGIN, Modes
from echo1d.cross_sections.modal import FamilyValues, Modal
from echo1d.cross_sections.planar import Planar, Weights, scales, weighted_sum
from echo1d.cross_sections.spectrum import Spectrum
from echo1d.harmonics.free_space import image_sums
from echo1d.harmonics.solutions import PlanarField
from echo1d.kernels.records import SideWalls
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import Z0

if TYPE_CHECKING:
    from echo1d.cross_sections.inside.base import Absorber, FieldMap

MOST_HARMONICS = 200_000
_MOST_STORED = 4_000_000  # values of Z^cc in a result whose deck lists no modes
_IMAGES = 3e-12  # the error of their integral
_CHUNK = 32_768  # points in one call to the solver
_FADED = 3.0  # k_x times the half gap, beyond which a harmonic's resonances do not show in the terms
_FARTHEST = 350.0  # k_x times the half gap, beyond which exp(−2 k_x a) underflows
_OF_EVEN_HARMONICS = ("dipolar_x",)


class Rectangular(Planar, Modal):
    mode_units = ("Ohm m", "V m/C")
    lowest_mode = 1
    faint_mode = 1e-2
    lists_every_mode = True

    @property
    def side_walls(self) -> tuple[float, ...]:
        return -self.chamber.width / 2, self.chamber.width / 2

    @property
    def parities(self) -> tuple[int, ...]:
        return (1, -1) if self.chamber.lower is None else (0,)

    @property
    def terms(self) -> tuple[str, ...]:
        """Midway between the side walls a term has only odd or only even harmonics, maybe none listed."""
        if self.settings.modes is None or not self._is_centred:
            return super().terms
        parities = {m % 2 for m in self.settings.modes}
        return tuple(name for name in super().terms if (name not in _OF_EVEN_HARMONICS) in parities)

    @property
    def mode_names(self) -> tuple[str, ...]:
        return ("cc", "ss") if self.chamber.lower is None else ("cc", "cs", "sc", "ss")

    def modes_for(self, k: RealArray) -> tuple[int, ...]:
        if self.settings.modes is not None:
            return self.settings.modes
        needed = self._count(np.abs(k).min(keepdims=True), self.settings.tolerance)
        return tuple(range(1, min(needed, max(_MOST_STORED // len(k), 10)) + 1))

    def leading_modes(self) -> Modes:
        return self.settings.modes or tuple(range(1, max(ceil(self._harmonic_at(_FADED)), 2) + 1))

    def last_mode(self) -> float:
        return self._harmonic_at(_FARTHEST)

    def solves_per_call(self) -> float:
        return len(self.settings.modes or ()) or self._count(np.zeros(1), self.settings.tolerance)

    def solves_per_sample(self) -> int:
        return len(self.settings.modes or ()) or ceil(4 * self.chamber.width / self.aperture)

    def field_map(self, x: RealArray, y: RealArray, highest: float, accuracy: float) -> "FieldMap":
        from echo1d.cross_sections.inside.rectangular import RectangularMap

        return RectangularMap(self, x, y, highest, accuracy)

    def absorber(self, accuracy: float) -> "Absorber":
        from echo1d.cross_sections.inside.rectangular import RectangularAbsorber

        return RectangularAbsorber(self, accuracy)

    def family(self, k: ComplexArray, xi: float, m: int, parity: int) -> FamilyValues:
        kx = np.full_like(k, pi * m / self.chamber.width)
        field = self.solver.planar(k, kx, xi, (0.0, 0.0), determinant=True)
        (first, second), odd = field.log_determinants, field.dy_dy0 / field.ky**2
        if parity < 0:
            return FamilyValues(second, odd, odd)
        return FamilyValues(first if parity else first + second, field.z, odd)

    def evaluate(self, k: ComplexArray, modes: tuple[int, ...], terms: tuple[str, ...]) -> Spectrum:
        spectrum = Spectrum({}, np.zeros(len(k)))
        spectrum.modes = {name: np.empty((len(modes), len(k)), complex) for name in self.mode_names}
        missing = dict(zip(modes, range(len(modes)), strict=True))
        if terms:
            self._sum(k, spectrum, missing if not any(self.heights) else {})
        for harmonics in _chunks(np.array(list(missing), int), len(k)):
            self._keep_modes(self._solve(k, harmonics, (0.0, 0.0), spectrum), harmonics, missing, spectrum)
        return spectrum

    @property
    def _is_centred(self) -> bool:
        return self.beam.source.x == self.beam.witness.x == 0

    def _harmonic_at(self, e_folds: float) -> float:
        """The harmonic that falls by so many e-folds between the nearer wall and the axis."""
        return e_folds * self.chamber.width / (pi * min(wall.distance for wall in self.sides))

    def _count(self, k: NDArray[Any], accuracy: float) -> int:
        step = pi / self.chamber.width
        return min(max(ceil(self.highest_kx(k, accuracy, 2 * step).max() / step), 4), MOST_HARMONICS)

    def _sum(self, k: ComplexArray, spectrum: Spectrum, missing: dict[int, int]) -> None:
        """Add up the terms, and on the way take the modes that are `missing` out of that table."""
        totals, uncertain = self._images(k), np.zeros((3, len(k)))
        accuracy, listed = MARGIN * self.settings.tolerance, self.settings.modes
        harmonics = np.array(listed) if listed else np.arange(1, self._count(k, accuracy) + 1)
        while True:
            for part in _chunks(harmonics, len(k)):
                field, (weights, bounds) = self._solve(k, part, self.heights, spectrum), self._weights(part)
                for name, value in self.gradients(field, k, self._kx(part), weights).items():
                    totals[name] = totals.get(name, 0) + value
                z = np.abs(field.z)
                sizes = (bounds.plain, z), (bounds.dx_dx0, z), (bounds.plain, np.abs(field.dy_dy0))
                uncertain += [weighted_sum(bound, size * field.error) for bound, size in sizes]
                self._keep_modes(field, part, missing, spectrum)
            scale = scales(totals)
            # The rest is a geometric series.
            ratio = np.exp(
                -self.path * (pi / self.chamber.width) * self._kx(part[-1:]) / np.abs(field.ky[-1])
            )
            lasts = (weighted_sum(bound[-2:], size[-2:]) for bound, size in sizes)
            tail = 0 if listed else np.array([*lasts]) / (1 - ratio + 1e-9)
            last = harmonics[-1]
            if last >= MOST_HARMONICS or not (tail > np.maximum(10 * accuracy * scale, uncertain)).any():
                break
            harmonics = np.arange(last + 1, last + last // 4 + 3)
        np.maximum(spectrum.error, ((uncertain + tail) / scale).max(axis=0) + _IMAGES, out=spectrum.error)
        spectrum.terms = self.as_terms(totals, k)

    def _kx(self, harmonics: NDArray[np.int_]) -> RealArray:
        return harmonics[:, None].astype(float) * (pi / self.chamber.width)

    def _solve(
        self, k: ComplexArray, harmonics: NDArray[np.int_], heights: tuple[float, float], spectrum: Spectrum
    ) -> PlanarField:
        field = self.solve(k, self._kx(harmonics), heights)
        for layer, cells in field.cells.items():
            for m, most in zip(harmonics.tolist(), cells.max(axis=1), strict=True):
                spectrum.count_cells(m, layer, most)
        return field

    def _keep_modes(
        self, field: PlanarField, harmonics: NDArray[np.int_], missing: dict[int, int], spectrum: Spectrum
    ) -> None:
        """From a field at y₀ = y = 0."""
        found = [index for index, m in enumerate(harmonics.tolist()) if m in missing]
        if not found:
            return
        rows = [missing.pop(m) for m in harmonics[found].tolist()]
        some = slice(None) if len(found) == len(harmonics) else found
        ky = field.ky[some]
        spectrum.modes["cc"][rows], spectrum.modes["ss"][rows] = field.z[some], field.dy_dy0[some] / (ky * ky)
        if "cs" in spectrum.modes:
            spectrum.modes["cs"][rows], spectrum.modes["sc"][rows] = field.dy[some] / ky, field.dy0[some] / ky
        np.maximum(spectrum.error, field.error[some].max(axis=0), out=spectrum.error)

    def _weights(self, harmonics: NDArray[np.int_]) -> tuple[Weights, Weights]:
        """Those of sin k_x x₀·sin k_x x / w, and their sizes with no accidental zero."""
        kx, over_w = self._kx(harmonics), 2 / self.chamber.width
        quarter_turns = np.array([1, 1j, -1, -1j])[harmonics % 4, None]  # exact zeros at the centre
        source, witness = (
            quarter_turns * np.exp(1j * kx * p.x) for p in (self.beam.source, self.beam.witness)
        )
        weights = Weights(over_w * source.imag * witness.imag, over_w * kx * kx * source.real * witness.real)
        if self._is_centred:
            return weights, weights
        dx, dx0 = over_w * kx * source.imag * witness.real, over_w * kx * source.real * witness.imag
        return weights._replace(dx=dx, dx0=dx0), Weights(over_w + 0 * kx, over_w * kx * kx)

    def _images(self, k: ComplexArray) -> dict[str, ComplexArray]:
        if not self.xi:
            return {}
        source, witness = self.beam.source, self.beam.witness
        walls = SideWalls(self.chamber.width / 2, source.x, witness.x, witness.y - source.y)
        value, dx, dy, dx_dx0, dx_dx, dy_dy, dx_dy, dx0_dy = image_sums(k, self.xi, walls, self.workers) * (
            k * (1j * Z0 * self.xi / (2 * pi))
        )
        images = {"longitudinal": value, "dipolar_x": dx_dx0, "dipolar_y": -dy_dy}
        images |= {"quadrupolar_x": dx_dx, "quadrupolar_y": dy_dy}
        if not self.beam.is_on_axis:
            images |= {"constant_x": dx, "constant_y": dy}
            images |= {"dipolar_xy": -dx_dy, "dipolar_yx": dx0_dy, "quadrupolar_xy": dx_dy}
        return images


def _chunks(harmonics: NDArray[np.int_], points: int) -> list[NDArray[np.int_]]:
    """Parts of like size, so that the last one holds at least an odd and an even harmonic."""
    return (
        np.array_split(harmonics, ceil(len(harmonics) / max(_CHUNK // points, 4))) if len(harmonics) else []
    )
