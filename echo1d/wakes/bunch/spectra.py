"""The spectra ∫ λ exp(−iqs) ds of line densities, with s measured from the middle of their extent.

They take q as [cell, node], with rows that differ only by a shift. `envelope` is a bound on their size.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, factorial, sqrt

import numpy as np
from numpy.polynomial.legendre import legval

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.beam import Polyline
from echo1d.numerics.panels import NODES, TO_LEGENDRE, composite_rule
from echo1d.wakes.bunch.density import extent

MANY_CORNERS = 40
MOST_RADIANS = 2e4  # q·length, up to which the spectrum of many corners is summed
_SHEER = 1e-7  # of a bunch's length: a slope over less than this is a jump
_MOMENTS = 16  # for |q|·length < 1
_TURN = 16.0  # q·length over one panel of a table
_SPACING, _OVERSHOOT = 1.5, 1.2  # q·length between samples of the spectrum's size, and what they may miss
_MEMORY = 1 << 19


@dataclass(frozen=True)
class Corners:
    """Jumps of the density (`power` 1) or its slope (2). Their spectrum is Σ amount·exp(−iqs)/(iq)^power."""

    power: int
    s: RealArray
    amounts: RealArray

    def envelope(self, q: RealArray) -> RealArray:
        return np.abs(self.amounts).sum() / q**self.power


class GaussianSpectrum:
    """Of one Gaussian or a train of them."""

    corners: tuple[Corners, ...] = ()

    def __init__(self, sigma: float, positions: RealArray, weights: RealArray) -> None:
        self._sigma, self._weights = sigma, weights
        self._positions = positions - (positions.min() + positions.max()) / 2

    def __call__(self, q: ComplexArray) -> ComplexArray:
        return np.exp(-0.5 * (q * self._sigma) ** 2) * _phase_sum(q, self._positions, self._weights)

    def envelope(self, q: RealArray) -> RealArray:
        return np.exp(-0.5 * (q * self._sigma) ** 2)


class PolylineSpectrum:
    def __init__(self, bunch: Polyline) -> None:
        head, tail = extent(bunch)
        s, density = np.array(bunch.s, float), np.array(bunch.density, float)
        inside = (s >= head) & (s <= tail)
        # From zero to zero, so that an end that jumps is a segment like any other.
        s, density = np.pad(s[inside] - (head + tail) / 2, 1, mode="edge"), np.pad(density[inside], 1)
        self.corners = _corners(s, density)
        self.length = tail - head
        self._variation = np.abs(np.diff(density)).sum()
        x, weights = composite_rule(s, _MOMENTS // 2 + 1)
        moments = (weights * np.interp(x, s, density)) @ np.vander(x / self.length, _MOMENTS)
        self._taylor_series = moments / [factorial(power) for power in reversed(range(_MOMENTS))]

    def __call__(self, q: ComplexArray) -> ComplexArray:
        spectrum, long = np.zeros_like(q), np.abs(q) * self.length < 1  # There the corners' terms cancel.
        if (rows := ~long.all(axis=1)).any():
            for corners in self.corners:
                spectrum[rows] += (
                    _phase_sum(q[rows], corners.s, corners.amounts) / (1j * q[rows]) ** corners.power
                )
        spectrum[long] = np.polyval(self._taylor_series, -1j * q[long] * self.length)
        return spectrum

    def envelope(self, q: RealArray) -> RealArray:
        bound, largest = self._bound(q), self._largest_from_here_on
        if largest is None:
            return bound
        listed = largest[np.minimum(q * self.length / _SPACING - 0.5, len(largest) - 1).astype(int)]
        return np.minimum(bound, np.maximum(listed, self._bound(np.array(MOST_RADIANS / self.length))))

    def mean_size(self, q: RealArray) -> RealArray:
        """The mean of |spectrum| from each of these rising q to the next, or a bound on it."""
        if self._sizes is None:
            return self._bound(q)
        edges = q * self.length / _SPACING
        means = np.diff(np.interp(edges, np.arange(len(self._sizes)), np.cumsum(self._sizes))) / np.diff(
            edges
        )
        is_listed = np.append((edges[1:] < len(self._sizes)) & (edges[:-1] > 10), False)
        return np.where(is_listed, np.append(means, 0), self.envelope(q))

    @cached_property
    def _largest_from_here_on(self) -> RealArray | None:
        return None if self._sizes is None else np.maximum.accumulate(_OVERSHOOT * self._sizes[::-1])[::-1]

    def _bound(self, q: RealArray) -> RealArray:
        by_corners = sum(corners.envelope(q) for corners in self.corners)
        return np.minimum(np.minimum(by_corners, self._variation / q), 1)

    @cached_property
    def _sizes(self) -> RealArray | None:
        """|spectrum| at even steps of q. Many corners cancel, and their bound is then far too high."""
        if sum(len(corners.s) for corners in self.corners) <= MANY_CORNERS:
            return None
        side = ceil(sqrt(MOST_RADIANS / _SPACING))
        radians = _SPACING * (0.5 + np.arange(side * side)).reshape(side, side)
        return np.abs(self(radians.astype(complex) / self.length)).ravel()


class TabulatedSpectrum:
    """A polyline's spectrum up to `top`, interpolated: each sum over many corners is then taken only once."""

    def __init__(self, spectrum: PolylineSpectrum, top: float) -> None:
        self._spectrum, self._width = spectrum, _TURN / spectrum.length
        q = self._width * (np.arange(ceil(top / self._width))[:, None] + (1 + NODES) / 2)
        self._coefficients = TO_LEGENDRE @ spectrum(q.astype(complex)).T

    def __call__(self, q: ComplexArray) -> ComplexArray:
        """For q no farther below the real axis than a few times 1/length. It is 0 above the table."""
        panel = np.floor(q.real / self._width).astype(int)
        listed = panel < self._coefficients.shape[1]
        x = 2 * (q[listed] / self._width - panel[listed]) - 1
        spectrum = np.zeros_like(q)
        spectrum[listed] = legval(x, self._coefficients[:, panel[listed]], tensor=False)
        # In the first panels the sum has lost digits, which the step off the axis would magnify.
        low = panel[:, 0] < 5
        if low.any():
            spectrum[low] = self._spectrum(q[low])
        return spectrum


def _corners(s: RealArray, density: RealArray) -> tuple[Corners, ...]:
    width, rise = np.diff(s), np.diff(density)
    sheer = width <= _SHEER * (s[-1] - s[0])
    slope = np.divide(rise, width, out=np.zeros_like(rise), where=~sheer)
    every = (1, s[:-1] + width / 2, np.where(sheer, rise, 0)), (2, s[1:-1], np.diff(slope))
    return tuple(
        Corners(power, at[amounts != 0], amounts[amounts != 0])
        for power, at, amounts in every
        if amounts.any()
    )


def _phase_sum(q: ComplexArray, s: RealArray, amounts: RealArray) -> ComplexArray:
    """Σ amounts·exp(−iqs), as a product of one matrix for the rows' shifts and one for the nodes."""
    total = np.zeros(q.shape, complex)
    chunk = max(_MEMORY // max(q.shape), 1)
    for start in range(0, len(s), chunk):
        part = slice(start, start + chunk)
        within = amounts[part, None] * np.exp(-1j * np.outer(s[part], q[0] - q[0, 0]))
        total += _phases(q[:, 0], s[part]) @ within
    return total


def _phases(q: ComplexArray, s: RealArray) -> ComplexArray:
    """exp(−iqs) as [q, s]. Evenly spaced s take the product of two small tables, which is far quicker."""
    step, side = (s[-1] - s[0]) / max(len(s) - 1, 1), ceil(len(s) ** 0.5)
    if side < 5 or np.abs(s - s[0] - step * np.arange(len(s))).max() > 1e-15 * np.abs(s).max():
        return np.exp(-1j * np.outer(q, s))
    coarse, fine = (np.exp(-1j * np.outer(q, each)) for each in (s[::side], step * np.arange(side)))
    return (coarse[:, :, None] * fine[:, None]).reshape(len(q), -1)[:, : len(s)]
