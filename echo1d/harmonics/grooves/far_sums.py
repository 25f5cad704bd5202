"""The sums over the short axial waves, worked out once for all frequencies and harmonics.

The matching matrix sums a product of two transforms, times an admittance, over a lattice of wavenumbers x.
Its terms fall only as x^(−7/3). Past the last wave that can propagate, however, the admittance is smooth in
1/x. It is interpolated there from a few nodes, so that each node gets a fixed matrix of weights.

The lattice moves with the frequency. A smooth window therefore fades the terms out, and Poisson's formula
turns the faded part into integrals that do not depend on the lattice's position. All wavenumbers in this file
are in units of 2 over the groove's width.
"""

from functools import lru_cache
from math import ceil, log, pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray
from scipy import special

from echo1d.harmonics.grooves.basis import Family
from echo1d.harmonics.grooves.packing import PackedTable
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.chebyshev import node_shares
from echo1d.numerics.panels import composite_rule

_WIDE_TEETH = 3.0  # period over width, above which the window is made so wide that the grooves do not overlap
_RAY = np.exp(1j * pi / 6)
_FARTHEST = 4.3e7  # up to which SciPy's Hankel functions keep their digits
_TABULATED = (12, 22, 37)  # degrees; a lower one takes its weights out of the next one's table


class Nodes(NamedTuple):
    """Interpolation in 1/x from `start` on: over so many `octaves`, and then in one panel to infinity."""

    start: float
    octaves: int
    per_panel: int

    @property
    def places(self) -> RealArray:
        """The x of each node."""
        low, high = self._panels()
        return (
            1 / (low[:, None] + (high - low)[:, None] * (1 + chebyshev.chebpts1(self.per_panel)) / 2).ravel()
        )

    def shares(self, x: NDArray[Any]) -> NDArray[Any]:
        """The share [node, x] of each node's value in that of a function which falls as 1/x."""
        low, high = self._panels()
        panel = np.log2(np.abs(x) / self.start).clip(0, self.octaves).astype(int)
        within = 2 * (1 / x - low[panel]) / (high - low)[panel] - 1
        shares = np.zeros((len(x), len(low), self.per_panel), x.dtype)
        shares[np.arange(len(x)), panel] = node_shares(within, self.per_panel)
        return shares.reshape(len(x), -1).T * self.places[:, None] / x

    def _panels(self) -> tuple[RealArray, RealArray]:
        high = 1 / (self.start * 2.0 ** np.arange(self.octaves + 1))
        return np.append(high[1:], 0), high


class Window(NamedTuple):
    """The weight of the terms that are summed one by one. It falls from 1 at `start` to 0 at `end`."""

    start: float
    width: float
    reach: float  # from the middle to either end, in widths
    period: float  # of the grooves, over half their width
    overlaps: bool  # whether the faded part of one groove's field reaches the next groove

    @staticmethod
    def choose(start: float, period: float, e_folds: float, depth: float) -> "Window":
        """A window whose error is exp(−`e_folds`), for lattices up to `depth` away from the real axis."""
        overlaps = period <= 2 * _WIDE_TEETH
        distance = period * (1 + overlaps)  # to the first groove that Poisson's formula leaves out
        width = max(2 * sqrt(e_folds + depth * distance) / (distance - 2), depth / 1.5)
        return Window(start, width, sqrt(e_folds - 2 + (depth / width) ** 2), period, overlaps)

    @property
    def end(self) -> float:
        return self.start + 2 * self.reach * self.width

    def __call__(self, x: NDArray[Any]) -> NDArray[Any]:
        return special.erfc((np.where(x.real < 0, -x, x) - self.start) / self.width - self.reach) / 2


@lru_cache(maxsize=160)
def weights(left: Family, right: Family, nodes: Nodes, window: Window, e_folds: float) -> RealArray:
    """The weights [wave, left, right] of all terms that do not move with the frequency.

    The vacuum's come first, and then the groove's.
    """
    degree = next((degree for degree in _TABULATED if degree >= left.degree), left.degree)
    if degree > left.degree:
        table = weights(left._replace(degree=degree), right._replace(degree=degree), nodes, window, e_folds)
        return table[:, : left.degree + 1, : right.degree + 1].copy()
    vacuum = _vacuum_weights(left, right, nodes, window)
    return np.concatenate([*vacuum, _groove_weights(left, right, nodes, e_folds)])


@lru_cache(maxsize=160)
def packed_weights(family: Family, nodes: Nodes, window: Window, e_folds: float) -> PackedTable:
    """The `weights` of a family with itself."""
    return PackedTable(weights(family, family, nodes, window, e_folds))


@lru_cache(maxsize=160)
def lower_triangles(family: Family, nodes: Nodes, window: Window, e_folds: float) -> RealArray:
    """The same as [entry, wave], row by row."""
    return weights(family, family, nodes, window, e_folds)[:, *np.tril_indices(family.degree + 1)].T.copy()


def _vacuum_weights(left: Family, right: Family, nodes: Nodes, window: Window) -> RealArray:
    """The weights [kind, node, left, right] of the faded part of the vacuum's sum, over the period.

    The kinds are to be multiplied by 1 and, if the window overlaps, by cos θ and sin θ. The angle θ is the
    beam's phase advance over one period.
    """
    plain, turning = _integrals(left, right, nodes, window)
    is_even = _is_even(left, right)
    kinds = [plain * is_even, 2 * turning.real * is_even, 2 * turning.imag * ~is_even]
    return np.array(kinds if window.overlaps else kinds[:1]) / pi


def _groove_weights(left: Family, right: Family, nodes: Nodes, e_folds: float) -> RealArray:
    """The weights [standing wave or node, left, right] of a groove's whole sum, over its width.

    The waves of `standing_waves` come first. Wave j meets only the functions that have the parity of j.
    """
    window = Window.choose(nodes.start, 2.0, e_folds, 0.0)
    plain, turning = _integrals(left, right, nodes, window)
    sign = (-1.0) ** np.arange(left.degree + 1)[:, None]
    far = (plain + 2 * sign * turning.real) * _is_even(left, right) / pi

    j = np.arange(ceil(window.end * 2 / pi))
    x, near = j * pi / 2, len(standing_waves(nodes))
    first, second = (f.at_real(x) * ((j[:, None] + np.arange(f.degree + 1)) % 2 == 0) for f in (left, right))
    first[0] /= 2
    far += _products(nodes.shares(x[near:]) * window(x[near:]), first[near:], second[near:])
    return np.concatenate([first[:near, :, None] * second[:near, None, :], far])


def standing_waves(nodes: Nodes) -> RealArray:
    """The x of the waves in a groove that are too long to be interpolated."""
    return np.arange(ceil(nodes.start * 2 / pi)) * pi / 2


def _integrals(left: Family, right: Family, nodes: Nodes, window: Window) -> tuple[RealArray, NDArray[Any]]:
    """The integrals over x > 0 of the faded terms [node, left, right]: plain, and times exp(i·x·period)."""
    turn = max(window.end, 2.0 * left.degree, left.degree**2 / 8)
    step = min(36 / (2 + window.period * window.overlaps), 4 * window.width, 2 * nodes.start)
    edges = [*np.linspace(nodes.start, turn, ceil((turn - nodes.start) / step) + 1)]
    edges += [edge for edge in nodes.start * 2.0 ** np.arange(1, nodes.octaves + 2) if edge < turn]
    x, steps = composite_rule(np.unique(edges))
    first = left.at_real(x)
    second = first if right == left else right.at_real(x)
    shares = nodes.shares(x) * steps * (1 - window(x))

    def beyond(rate: float, *pairs: tuple[int, int]) -> ComplexArray:
        """Past `turn` each transform is two waves. These pairs of them multiply to exp(i·rate·x)."""
        z, z_steps = _path(turn, rate)
        along = nodes.shares(z) * z_steps * np.exp(1j * rate * z)
        one, other = _waves(left, turn, rate), _waves(right, turn, rate)
        return np.sum([_products(along, one[i], other[j]) for i, j in pairs], axis=0)

    plain = _products(shares, first, second) + (2 * beyond(2, (0, 0)) + beyond(0, (0, 1), (1, 0))).real
    if not window.overlaps:
        return plain, np.zeros(plain.shape, complex)
    period = window.period
    cos, sin = (_products(shares * part(period * x), first, second) for part in (np.cos, np.sin))
    rest = beyond(period + 2, (0, 0)) + beyond(period, (0, 1), (1, 0)) + beyond(period - 2, (1, 1))
    return plain, cos + 1j * sin + rest


@lru_cache(maxsize=32)
def _path(start: float, rate: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """A rule from `start` to infinity, along a ray on which exp(i·rate·x) decays, if it has a rate."""
    end, direction = (min(60 / rate, _FARTHEST), _RAY) if rate else (_FARTHEST, 1 + 0j)
    first = min(end, start)
    edges = np.append(0, np.geomspace(first, end, ceil(log(end / first, 3)) + 1))
    t, steps = composite_rule(edges, 32 if rate else 12)
    return start + direction * t, direction * steps


@lru_cache(maxsize=32)
def _waves(family: Family, start: float, rate: float) -> tuple[ComplexArray, ComplexArray]:
    return family.waves(_path(start, rate)[0])


def _products(shares: NDArray[Any], first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """The sum over x of shares[node, x]·first[x, left]·second[x, right]."""
    sums = np.zeros((len(shares), first.shape[1], second.shape[1]), np.result_type(shares, first))
    is_used = shares != 0
    starts = np.flatnonzero(np.append(True, (is_used[1:] != is_used[:-1]).any(axis=1)))
    for panel in map(slice, starts, [*starts[1:], None]):  # The nodes of one panel reach the same x.
        (used,) = np.nonzero(is_used[panel.start])
        left = shares[panel, None, used] * first[used].T
        sums[panel] = (left.reshape(len(left) * first.shape[1], len(used)) @ second[used]).reshape(
            sums[panel].shape
        )
    return sums


def _is_even(left: Family, right: Family) -> np.ndarray:
    return np.add.outer(np.arange(left.degree + 1), np.arange(right.degree + 1)) % 2 == 0
