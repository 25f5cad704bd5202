"""How a bunch, or a fill, weighs a resistance that is a polynomial on each panel of k.

The weights belong to the panel's Gauss nodes. They are exact however fast the beam's spectrum varies.
"""

from math import ceil, floor, inf, pi, tau

import numpy as np
from numpy.polynomial.legendre import legvander

from echo1d.cross_sections.base import CrossSection
from echo1d.model.arrays import RealArray
from echo1d.model.beam import Beam, Bunch, Gaussian
from echo1d.model.constants import C
from echo1d.model.deck import Fill
from echo1d.numerics.bisection import Panels
from echo1d.numerics.panels import NODES, ORDER, TO_LEGENDRE, WEIGHTS
from echo1d.wakes.bunch.density import extent, places, single
from echo1d.wakes.bunch.spectra import GaussianSpectrum, PolylineSpectrum

_TURN = 16.0  # q times the charge's length, over which |λ̃|² is a polynomial
_SHARPEST = 1e5  # q times one bunch's length, beyond which its corners no longer interfere
_AFFORDABLE = 1e8  # terms in the sums over a train's bunches, or over a profile's corners
_PERIODS = 100  # of a fill's spectrum in one panel, beyond which its lines are as good as a continuum
_CHUNK = 1 << 15


class BunchWeights:
    """The weights of the loss factor, (c/π) ∫ R·|λ̃|² dk."""

    def __init__(self, bunch: Bunch, beta: float) -> None:
        one, (positions, weights), self._beta = single(bunch), places(bunch), beta
        self._train, self._incoherent = GaussianSpectrum(0.0, positions, weights), float(weights @ weights)
        self._one = (
            GaussianSpectrum(one.sigma, np.zeros(1), np.ones(1))
            if isinstance(one, Gaussian)
            else PolylineSpectrum(one)
        )
        self._lengths = float(np.ptp(extent(bunch))), float(np.ptp(extent(one)))
        corners = sum(len(each.s) for each in self._one.corners)
        # The q beyond which the bunches of a train, and the corners of one bunch, add up in power.
        self._train_blurs = _TURN * _AFFORDABLE / (len(positions) + corners + 40) / self._lengths[0]
        self._one_blurs = min(_SHARPEST, _TURN * _AFFORDABLE / 10 / (corners + 40)) / self._lengths[1]
        if corners:
            self._train_blurs = min(self._train_blurs, self._one_blurs)
        # The k at which |λ̃|² has ended. With corners it has no end.
        self.top = beta * 6 / one.sigma if isinstance(one, Gaussian) else None
        self.first = beta / self._lengths[1]  # a k at which it has hardly begun to fall

    def envelope(self, k: RealArray) -> RealArray:
        """A bound on |λ̃|²."""
        return self._one.envelope(k / self._beta) ** 2

    def eased(self, section: CrossSection) -> CrossSection:
        """A costly shape may solve a k less well where the bunch hardly feels it."""
        return section.for_wakes(lambda q: self._one.envelope(q) ** 2, inf)

    def power(self, k: RealArray, highest: float = 0.0) -> RealArray:
        """|λ̃|² at k [row, node], whose rows differ by a shift. It is smoothed if `highest` is very high."""
        q, highest = k / self._beta, highest / self._beta
        if highest > self._one_blurs and self._one.corners:
            parts = [each.amounts @ each.amounts / q ** (2 * each.power) for each in self._one.corners]
            one = np.sum(parts, axis=0)
        else:
            one = abs(self._one(q.astype(complex))) ** 2
        return one * (
            self._incoherent if highest > self._train_blurs else abs(self._train(q.astype(complex))) ** 2
        )

    def __call__(self, panels: Panels) -> RealArray:
        """The weights [panel, node], in V/C per ohm."""
        weights, is_short = panels.weights, panels.width * self._lengths[0] <= _TURN * self._beta
        weights[is_short] *= (
            self.power(panels.nodes[is_short].reshape(-1, 1)).reshape(-1, ORDER) if is_short.any() else 1
        )
        for index in np.flatnonzero(~is_short):
            ends = panels.left[index], panels.right[index]
            weights[index] = self.integral(ends, *ends)
        return weights * (C / pi)

    def integral(self, panel: tuple[float, float], start: float, stop: float) -> RealArray:
        """∫ L·|λ̃|² dk from `start` to `stop`, for the Lagrange polynomial L of each node of the panel."""
        q = panel[1] / self._beta
        length = self._lengths[0] if q <= self._train_blurs else self._lengths[1] * (q <= self._one_blurs)
        pieces = max(ceil((stop - start) * length / (_TURN * self._beta)), 2)
        width, weights = (stop - start) / pieces, np.zeros(ORDER)
        for first in range(0, pieces, _CHUNK // ORDER):
            k = start + width * (
                np.arange(first, min(first + _CHUNK // ORDER, pieces))[:, None] + (1 + NODES) / 2
            )
            weights += _on_nodes(panel, k, self.power(k, panel[1]) * (WEIGHTS * width / 2))
        return weights


class FillWeights:
    """The weights of the power, 2 I₀² Σ R(p·f₀)·|Λ(p·f₀)|², with f₀ the revolution frequency."""

    def __init__(self, fill: Fill, beam: Beam, bunch: BunchWeights) -> None:
        self._bunch, self._spacing = bunch, tau * fill.frequency / C
        # 2 I₀² |Λ|² without the bunch's own spectrum. It repeats after as many harmonics as there are slots.
        self._lines = 2 * (fill.frequency * (beam.charge or 0) * abs(np.fft.fft(fill.pattern))) ** 2
        # The watts for each V/C of loss factor, if no wake reached the next bunch.
        self.watts_per_loss = float(self._lines.mean()) / (2 * fill.frequency)
        self._known: dict[tuple[float, float], RealArray] = {}

    def __call__(self, panels: Panels) -> RealArray:
        """The weights [panel, node], in W per ohm."""
        ends = list(zip(panels.left.tolist(), panels.right.tolist(), strict=True))
        self._known |= {panel: self._weights(panel) for panel in ends if panel not in self._known}
        return np.array([self._known[panel] for panel in ends])

    def _weights(self, panel: tuple[float, float]) -> RealArray:
        first, last = (floor(end / self._spacing) for end in panel)
        first, slots = first + 1, len(self._lines)
        if last - first < _PERIODS * (slots + 10):
            return self._sum(panel, first, last)
        if slots == 1:  # So many equal lines are an integral, by the midpoint rule read backwards.
            whole = self._bunch.integral(panel, (first - 0.5) * self._spacing, (last + 0.5) * self._spacing)
            return whole * (self._lines[0] / self._spacing)
        # Over whole periods the sum is an integral, by the trapezoid rule read backwards.
        start, stop = -(-first // slots) * slots, last // slots * slots
        ragged = self._sum(panel, first, start) + self._sum(panel, stop, last)
        ragged -= (self._sum(panel, start, start) + self._sum(panel, stop, stop)) / 2
        whole = self._bunch.integral(panel, start * self._spacing, stop * self._spacing)
        return ragged + whole * (self._lines.mean() / self._spacing)

    def _sum(self, panel: tuple[float, float], first: int, last: int) -> RealArray:
        """The weights that sum over the harmonics from `first` to `last`."""
        weights = np.zeros(ORDER)
        for start in range(first, last + 1, _CHUNK):
            count = min(_CHUNK, last + 1 - start)
            side = ceil(count**0.5)
            offsets = np.arange(side * side).reshape(side, side)
            k = (float(start) + offsets) * self._spacing
            lines = self._lines[(start % len(self._lines) + offsets) % len(self._lines)] * self._bunch.power(
                k, panel[1]
            )
            weights += _on_nodes(panel, k.ravel()[:count], lines.ravel()[:count])
        return weights


def _on_nodes(panel: tuple[float, float], k: RealArray, weights: RealArray) -> RealArray:
    """Move weights at any k in the panel to its nodes, so that they give the same sum for a polynomial."""
    left, right = panel
    return (
        weights.ravel() @ legvander((2 * k.ravel() - left - right) / (right - left), ORDER - 1) @ TO_LEGENDRE
    )
