"""F at even steps along a line deep below the real axis, for a chamber that rings at very many wavenumbers.

At a depth η the integral gives w(s)·exp(−ηs). The trapezoid rule with steps of 2π/L adds to this its copies
from s + L, s + 2L and so on, which are exp(−ηL) times smaller. So if η is large, L need hardly exceed the
range of s, and the rule takes about a tenth of the samples that panels would. In return the noise of the
samples grows by exp(ηs), and that limits η.

The line cannot start at q = 0, where F may be singular. An error function hands the lowest wavenumbers over
to an ordinary contour. It is analytic, so the two parts may lie at different depths.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, exp, sqrt, tau

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.error_function import erfc
from echo1d.numerics.fourier_series import FourierSeries
from echo1d.numerics.panels import ORDER
from echo1d.wakes.transform.integrand import RAY_ANGLE, Envelope, Integrand, Samples
from echo1d.wakes.transform.source import Source

_MOST_E_FOLDS = 16.0  # that are taken without need, where the noise allows them at no cost
_COHERENT = 5.0  # times η: how far the error from a misplaced resonance keeps its sign
_PANEL_START = 150  # samples that the ordinary contour takes, however short it is


@dataclass(frozen=True)
class EvenGrid:
    """The places of the samples for distances up to `span`."""

    span: float
    depth: float  # η
    period: float  # L

    @property
    def e_folds(self) -> float:
        """The copies are exp(−e_folds) times the wake."""
        return self.depth * self.period

    @property
    def step(self) -> float:
        return tau / self.period

    @property
    def blur(self) -> float:
        """How far ahead of the charge the handover spreads each part of the wake."""
        return self.period - self.span

    @property
    def start(self) -> float:
        """The Re q at which the line begins. There it meets the ray."""
        return self.depth / np.tan(RAY_ANGLE)

    @property
    def handed_over(self) -> float:
        """The Re q above which the line carries everything."""
        return self._middle + sqrt(self.e_folds) * self._softness

    def count(self, top: float) -> int:
        """The number of samples up to `top`, in whole rows of a table."""
        return ORDER * max(ceil((top - self.start) / self.step / ORDER), 1)

    @property
    def low_span(self) -> float:
        """The range for which the ordinary contour is made. The outer half of the blur is very faint."""
        return self.span + self.blur / 2

    def cost(self, top: float, panel_rate: float) -> float:
        """The samples up to `top`, with those of an ordinary contour that takes `panel_rate` in a radian."""
        return self.count(top) + _PANEL_START + panel_rate * self.handed_over * self.low_span

    def top_for(self, samples: int) -> float:
        return self.start + samples * self.step

    def points(self, first: int, last: int) -> ComplexArray:
        return np.add(self.start - 1j * self.depth, self.step * np.arange(first, last))

    def share(self, q: ComplexArray, side: int) -> ComplexArray:
        """The part of F that the line carries if `side` is 1, or the ordinary contour if it is −1."""
        return erfc(side * (self._middle - q) / self._softness) / 2

    def below(self, source: Source) -> Source:
        """The source whose wake is left to the ordinary contour."""

        def spectrum(q: ComplexArray) -> ComplexArray:
            return source(q) * self.share(q, -1)

        half = source.half_length + self.blur
        return Source(spectrum, source.centre - half, source.centre + half)

    @property
    def _softness(self) -> float:
        """The width of the error function. The copy from s − L is magnified, and must still be as faint."""
        return 2 * sqrt(2 * self.e_folds) / self.blur

    @property
    def _middle(self) -> float:
        return self.start + sqrt(2 * self.e_folds) * self._softness


@dataclass(frozen=True)
class Line:
    grid: EvenGrid
    samples: Samples
    rings: bool = False  # whether only the samples' `jitter` is noise

    def up_to(self, top: float) -> "Line":
        return replace(self, samples=self.samples.first(self.grid.count(max(top, self.grid.handed_over))))

    def integral(self, source: Source) -> Callable[[RealArray], RealArray]:
        """The line's part of the wake [s, column] of this source."""
        grid = self.grid
        count = min(len(self.samples.values), grid.count(min(source.top, 1e300)))
        q = grid.points(0, count)
        factor = source(q.reshape(-1, ORDER)).ravel() * grid.step
        low = slice(grid.count(grid.handed_over))
        factor[low] *= grid.share(q[low], 1)
        series = FourierSeries(self.samples.values[:count] * factor[:, None])

        def wake(s: RealArray) -> RealArray:
            values = np.zeros((len(s), self.samples.values.shape[1]))
            behind = s > source.centre - source.half_length - grid.blur
            carrier = np.exp(1j * q[0] * s[behind])
            values[behind] = (series(grid.step * s[behind]) * carrier[:, None]).real
            return values

        return wake

    def error(self, envelope: Envelope, peak: RealArray) -> RealArray:
        """The error of each wake from the noise of the samples and from the copies."""
        grid, noise = self.grid, self.samples.noise
        weights = grid.step * envelope(grid.points(0, len(noise)).real)[:, None]
        scatter, drift = np.linalg.norm(noise * weights, axis=0), 0.0
        if self.rings:
            drift = scatter * sqrt(_COHERENT * grid.depth / grid.step)
            scatter = np.linalg.norm(self.samples.jitter * weights, axis=0)
        return scatter * exp(grid.depth * grid.span) + drift + exp(-grid.e_folds) * peak


def possible_grids(integrand: Integrand, span: float, damping: float, e_folds: float) -> list[EvenGrid]:
    """Grids with η·span ≤ `damping` and at least `e_folds`, with those that an earlier wake has sampled."""
    aim = max(e_folds, min(damping, _MOST_E_FOLDS))
    periods = np.unique(np.maximum(1 + np.geomspace(0.05, 3, 12), aim / damping)) * span
    return [EvenGrid(span, aim / period, period) for period in periods.tolist()] + [
        old
        for old in _kept(integrand)
        if old.span >= span and old.depth * span <= damping and old.e_folds > 0.9 * e_folds
    ]


def sampled_already(integrand: Integrand, grid: EvenGrid) -> int:
    return len(_kept(integrand)[grid].values) if grid in _kept(integrand) else 0


def sample_line(integrand: Integrand, grid: EvenGrid, top: float) -> Line:
    """Sample up to `top`. The samples are kept, since a deck's potentials and functions can share them."""
    kept, count, known = _kept(integrand), grid.count(top), sampled_already(integrand, grid)
    if known < count:
        new = replace(integrand, factor=None).sample(grid.points(known, count))
        if known:
            new = Samples(
                np.vstack([kept[grid].values, new.values]), np.vstack([kept[grid].noise, new.noise])
            )
        kept[grid] = new
    return Line(grid, integrand.scaled(grid.points(0, count), kept[grid].first(count)), integrand.rings)


def _kept(integrand: Integrand) -> dict[EvenGrid, Samples]:
    return integrand.lines.setdefault(integrand.evaluate, {})
