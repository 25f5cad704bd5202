"""The terms of a flat chamber: an adaptive integral over k_x.

Guided waves put poles close to the real k_x axis, and on it when there is no loss. If the wall is isotropic
in its plane they all lie below, and the integral runs along a ray above them. Otherwise some waves may run
backwards in x, with poles above, and it must stay on the axis. Along either, k_x = k₀·sinh u, so that panels
of u reach from the scale of the wavelength to that of the gap, however far apart those are.

The integrand is even in u, so the midpoint rule converges faster than Gauss's if no pole is near the path.
That rule is tried first at the high complex k of which a wake takes most.
"""

from dataclasses import replace
from math import atan2, ceil, pi
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.base import MARGIN, NO_MODE
from echo1d.cross_sections.planar import WATCHED, Planar, Weights, scales, watched
from echo1d.cross_sections.rectangular import Rectangular
from echo1d.cross_sections.spectrum import Spectrum
from echo1d.harmonics.solutions import PlanarField
from echo1d.materials.response import loss_angle
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.near_pole import NODES, WEIGHTS, allow_for_poles, gauss_error, is_clear

if TYPE_CHECKING:
    from echo1d.cross_sections.inside.base import Absorber, FieldMap

_HARMONICS = 100  # the values of k_x in one sample, roughly
_AROUND_POLES = 20  # times as many at a real k, if the integral must close in on poles
_EDGES = np.cumsum([0, 1, 1, 1.2, 1.5, 2, 3, *[5] * 40])  # of the first panels, down from the end of the ray
_MOST_PANELS = 4000  # at one k
_MOST_HALVINGS = 45
_DAMPINGS = (1e-6, 1e-7, 1e-8)  # −Im k/k that stands in for a missing loss; less near a mode's cutoff
_SMOOTH = 1e-10  # a panel with a smaller relative error is not searched for a pole
_ON_AXIS = 1e-8  # in u; a pole this close to the axis is left to the limit of vanishing loss
_CHUNK = 2048  # panels in one call to the solver
_STEP = 0.12  # in u, of the midpoint rule
_HIGH = 20.0  # k times the gap, above which the poles are seldom near enough to spoil that rule
_LONGEST = 12.0  # the range of u beyond which panels take fewer samples than that rule
_CAUTION = 10.0  # A weak pole beside the path may add more to the error than to the amplitudes.
_PROBED = np.array([0.8, 0.9]) * pi  # radians in a step, of the waves whose amplitudes bound its error


class _Panels(NamedTuple):
    owner: NDArray[np.intp]  # the index of each one's k
    middle: RealArray
    half: RealArray


class Flat(Planar):
    estimates_rounding = True
    why_no_resonances = (
        "the modes of a flat chamber form a continuum in k_x. "
        'For a table of modes, use shape = "rectangular" with a width.'
    )

    def stand_in(self) -> Rectangular:
        """A flat chamber peaks where its modes of k_x → 0 ring, like a wide rectangle's first harmonic."""
        width = 300 * max(wall.distance for wall in self.sides)
        chamber = replace(self.chamber, shape="rectangular", width=width)
        return Rectangular(chamber, self.beam, replace(self.settings, modes=(1,)), self.workers)

    def solves_per_call(self) -> float:
        return 150

    def solves_per_sample(self) -> int:
        return _HARMONICS

    def solves_per_frequency(self) -> int:
        return _HARMONICS * (1 if self.has_only_forward_waves else _AROUND_POLES)

    def mesh_cells(self, spectrum: Spectrum) -> float:
        return _HARMONICS * super().mesh_cells(spectrum)

    def field_map(self, x: RealArray, y: RealArray, highest: float, accuracy: float) -> "FieldMap":
        from echo1d.cross_sections.inside.flat import FlatMap

        return FlatMap(self, x, y, highest, accuracy)

    def absorber(self, accuracy: float) -> "Absorber":
        from echo1d.cross_sections.inside.flat import FlatAbsorber

        return FlatAbsorber(self, accuracy)

    def evaluate(self, k: ComplexArray, modes: tuple[int, ...], terms: tuple[str, ...]) -> Spectrum:
        is_smooth = (k.imag < 0) & (k.real * self.path > _HIGH) & (self._scale_and_end(k)[1] < _LONGEST)
        if not is_smooth.any() or any(wall.is_absent for wall in self.sides):
            return self._by_panels(k)
        first = self._by_midpoints(k[is_smooth])
        spectrum = Spectrum({name: np.zeros_like(k) for name in first.terms}, np.full(len(k), np.inf))
        spectrum.improve(np.flatnonzero(is_smooth), first)
        if len(rest := np.flatnonzero(np.isinf(spectrum.error))):
            spectrum.error[rest] = np.nan  # so that any result counts as better
            spectrum.improve(rest, self._by_panels(k[rest]))
        return spectrum

    def _by_midpoints(self, k: ComplexArray) -> Spectrum:
        """The error is infinite where the rule does not hold.

        The rule errs by the integrand's Fourier amplitude at 2π radians in a step. The samples show the
        amplitudes below π, which are far larger.
        """
        spectrum, (k0, end) = Spectrum({}, np.zeros(len(k))), self._scale_and_end(k)
        places = np.arange(ceil(end.max() / _STEP))[:, None] + 0.5
        step, ray = end / len(places), k0 * np.exp(1j * self._angle(k))
        kx, weights, field = self._solve_along(k, ray, step * places, step, spectrum)
        totals, samples = self.gradients(field, k, kx, weights), np.array(watched(field, weights))
        scale, noise = scales(totals), _noise(np.abs(samples), field)
        amplitude = np.abs(np.einsum("nw,tnk->wtk", np.cos(places * _PROBED), samples)).max(axis=0)
        error = amplitude * np.where(is_clear(ray), _gain(amplitude / scale, ray), _CAUTION)
        is_small = (error < self._accuracy * scale) & (amplitude < self.settings.tolerance / 3 * scale)
        holds = (is_small | (amplitude < noise)).all(axis=0)
        spectrum.terms = self.as_terms(totals, k)
        spectrum.error = np.where(holds, ((error + noise) / scale).max(axis=0), np.inf)
        return spectrum

    def _by_panels(self, k: ComplexArray) -> Spectrum:
        angle = self._angle(k)
        spectrum = self._integral(k, angle)
        on_poles = (angle < _DAMPINGS[0]) & (np.abs(k.imag) < _DAMPINGS[0] * k.real)
        for damping in _DAMPINGS:
            (stuck,) = np.nonzero(on_poles & ~(spectrum.error < 0.9 * self.settings.tolerance))
            if len(stuck):
                spectrum.improve(stuck, self._vanishing_loss(k[stuck], damping))
        return spectrum

    def _vanishing_loss(self, k: ComplexArray, damping: float) -> Spectrum:
        """Extrapolate from just below the real k axis, where each pole has moved to its own side."""
        damped = np.outer(1 - 1j * damping * np.arange(1, 4), k).ravel()
        below = self._integral(damped, np.zeros(len(damped)))
        parts = {name: values.reshape(3, -1) for name, values in below.terms.items()}
        limits = {name: 3 * (first - second) + third for name, (first, second, third) in parts.items()}
        bends = np.abs([parts[name][0] - 2 * parts[name][1] + parts[name][2] for name in WATCHED])
        error = (bends / scales(limits)).max(axis=0) + 3 * below.error.reshape(3, -1).max(axis=0)
        return Spectrum(limits, error)

    def _integral(self, k: ComplexArray, angle: RealArray) -> Spectrum:
        spectrum, (k0, end) = Spectrum({}, np.zeros(len(k))), self._scale_and_end(k)
        accuracy, ray, panels = self._accuracy, k0 * np.exp(1j * angle), _first_panels(end)

        totals: dict[str, ComplexArray] = {}
        uncertain = np.zeros((len(WATCHED), len(k)))
        for halvings in range(_MOST_HALVINGS + 1):
            sums, error, noise = self._integrate(k, ray, panels, spectrum)
            so_far = {
                name: totals.get(name, 0) + _gather(sums[name], panels.owner, len(k)) for name in WATCHED
            }
            scale = scales(so_far)
            goes_on = (error > np.maximum(accuracy * scale[:, panels.owner], noise)).any(axis=0)
            goes_on &= (np.bincount(panels.owner) < _MOST_PANELS)[panels.owner] & (halvings < _MOST_HALVINGS)
            goes_on &= ~np.isin(panels.owner, panels.owner[np.isinf(error[0])])
            done = panels.owner[~goes_on]
            for name, values in sums.items():
                totals[name] = totals.get(name, 0) + _gather(values[~goes_on], done, len(k))
            uncertain += [np.bincount(done, row[~goes_on], len(k)) for row in error + noise]
            if not goes_on.any():
                break
            owner, middle, half = (values[goes_on] for values in panels)
            panels = _Panels(
                np.tile(owner, 2), np.r_[middle - half / 2, middle + half / 2], np.tile(half / 2, 2)
            )
        spectrum.terms, spectrum.error = self.as_terms(totals, k), (uncertain / scale).max(axis=0)
        return spectrum

    @property
    def _accuracy(self) -> float:
        return 10 * MARGIN * self.settings.tolerance

    def _scale_and_end(self, k: ComplexArray) -> tuple[RealArray, RealArray]:
        """k₀, and the u at which the integral ends."""
        k0 = 0.3 * np.minimum(np.abs(k) * (min(self.beam.slowness, 1) or 1), 1 / self.path)
        return k0, np.arcsinh(1.5 * self.highest_kx(k, self._accuracy / 100) / k0)

    def _angle(self, k: ComplexArray) -> RealArray:
        """Half way to the nearest direction in which a passive wall can have a pole.

        In a wall that is isotropic in its plane, with no ε or μ at more than α from the positive axis, k_x²
        has no pole at angles from 0 to π − α.
        """
        if not self.has_only_forward_waves:
            return np.zeros(len(k))
        materials = [layer.material for wall in self.chamber.walls for layer in wall.layers]
        loss = np.max([np.full(len(k), pi / 2), *(loss_angle(material, k) for material in set(materials))], 0)
        angle = np.maximum((pi - loss) / 4 + np.minimum(np.angle(k), 0) / 2, 0)
        # cos k_x(x − x₀) grows along the ray, and must not undo the decay.
        return np.minimum(angle, atan2(0.2 * self.path, abs(self.beam.witness.x - self.beam.source.x)))

    def _integrate(
        self, k: ComplexArray, ray: ComplexArray, panels: _Panels, spectrum: Spectrum
    ) -> tuple[dict[str, ComplexArray], RealArray, RealArray]:
        """Each panel's share of the terms; and of the watched ones, its error and the solver's."""
        if len(panels.owner) > _CHUNK:
            starts = range(0, len(panels.owner), _CHUNK)
            chunks = (_Panels._make(values[start : start + _CHUNK] for values in panels) for start in starts)
            sums, error_parts, noise_parts = zip(
                *(self._integrate(k, ray, chunk, spectrum) for chunk in chunks), strict=True
            )
            joined = {name: np.concatenate([part[name] for part in sums]) for name in sums[0]}
            return joined, np.hstack(error_parts), np.hstack(noise_parts)

        k, ray, u = k[panels.owner], ray[panels.owner], panels.middle + panels.half * NODES
        kx, weights, field = self._solve_along(k, ray, u, panels.half * WEIGHTS, spectrum)
        samples = np.array(watched(field, weights))
        sizes, errors = np.abs(samples), np.array([gauss_error(term) for term in samples])
        errors *= _gain(errors / (sizes.sum(axis=1) + 1e-300), ray)
        (rough,) = np.nonzero(~is_clear(ray) & (errors > _SMOOTH * sizes.sum(axis=1)).any(axis=0))
        if len(rough):
            factors = np.ones(kx.shape, complex)
            factors[:, rough], errors[:, rough], gap = allow_for_poles(samples[..., rough], errors[:, rough])
            weights = Weights._make(None if weight is None else weight * factors for weight in weights)
            sizes *= np.abs(factors)
            errors[:, rough[(gap * panels.half[rough] < _ON_AXIS) & (k[rough].imag == 0)]] = np.inf
        return self.gradients(field, k, kx, weights), errors, _noise(sizes, field)

    def _solve_along(
        self, k: ComplexArray, ray: ComplexArray, u: RealArray, du: RealArray, spectrum: Spectrum
    ) -> tuple[ComplexArray, Weights, PlanarField]:
        """k_x, the weights of the terms and the field, at the nodes u [node, point] with the weights du."""
        kx, measure = ray * np.sinh(u), (ray / pi) * (du * np.cosh(u))
        weights = Weights(measure, measure * kx * kx)
        if apart := self.beam.witness.x - self.beam.source.x:
            cos, sin = np.cos(kx * apart), measure * kx * np.sin(kx * apart)
            weights = Weights(weights.plain * cos, weights.dx_dx0 * cos, -sin, sin)
        field = self.solve(k, kx, self.heights)
        for layer, cells in field.cells.items():
            spectrum.count_cells(NO_MODE, layer, cells.max())
        return kx, weights, field


def _gain(unresolved: RealArray, ray: ComplexArray) -> RealArray:
    """The error of a rule over the share of the integrand that its samples leave unresolved.

    Both rules gain twice the digits that their samples resolve. Half of that gain is trusted, as in QUADPACK,
    but none where a weak pole may lie right beside the path.
    """
    return np.where(is_clear(ray), np.sqrt(np.minimum(10 * unresolved, 1)), 1)


def _noise(sizes: RealArray, field: PlanarField) -> RealArray:
    """The solver's own error in the sums of the watched terms, whose summands have these sizes."""
    return (sizes * np.array([field.z_error, field.z_error, field.error])).sum(axis=1)


def _first_panels(end: RealArray) -> _Panels:
    edges = np.maximum(end[:, None] - _EDGES, 0)
    edges[:, -1] = 0
    owner, index = np.nonzero(edges[:, :-1] > 0)
    top, bottom = edges[owner, index], edges[owner, index + 1]
    return _Panels(owner, (top + bottom) / 2, (top - bottom) / 2)


def _gather(values: ComplexArray, owner: NDArray[np.intp], count: int) -> ComplexArray:
    return np.bincount(owner, values.real, count) + 1j * np.bincount(owner, values.imag, count)
