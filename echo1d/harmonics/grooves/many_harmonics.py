"""Matching for many planar harmonics of one k, by interpolating between a few of them.

The grooves' relation has poles in q² = k_x², at the modes that they guide. A wake takes k below the real
axis, which keeps those poles below the real axis of q², by |Im k| times twice the smaller of k and 2π over
the period. Where that is about as far as the harmonics spread, a polynomial of low degree in q² gives them
all. A flat chamber's q lie on a ray that leads away from the poles, and most of them are close to its start.
A slow beam lets the poles come closer, and nothing is interpolated once they can cross the axis.
"""

from collections.abc import Iterator
from math import log, tau

import numpy as np
from numpy.polynomial import chebyshev

from echo1d.harmonics.grooves.matching import Relation, match
from echo1d.harmonics.grooves.resolution import Classes, Ruler
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.bisection import Indices
from echo1d.numerics.chebyshev import node_shares, to_series
from echo1d.numerics.matrices import apply
from echo1d.numerics.near_pole import is_clear

_NODES = np.array([3, 4, 5, 6, 8, 11, 15, 20, 28])
_SAVING = 1.5  # harmonics for each node, from which on it pays to interpolate
_REACH = 1.5  # of a polynomial along a ray, over the distance to the poles
_USUAL = 1.0  # over the gap: the q within which a real k seldom has a pole


def match_harmonics(
    ruler: Ruler, classes: Classes, k: ComplexArray, q: ComplexArray, kz_over_k: float, aim: float
) -> Relation:
    """As `match`, to the relative accuracy `aim`."""
    lag = tau / ruler.period * kz_over_k - k.real * (kz_over_k**2 - 1)  # It ends where waves outrun the beam.
    to_poles, is_ray = 2 * np.abs(k.imag) * lag.clip(0, k.real), is_clear(q)
    # On a ray even a real k keeps clear of the poles, by a distance that only the last coefficient tells.
    to_poles[is_ray & (k.imag == 0)] = (_USUAL / min(ruler.around.size, 10 * ruler.period)) ** 2
    is_near = np.where(is_ray, np.abs(q * q) < _REACH * to_poles, (q.imag == 0) & (to_poles > 0))
    relation, is_done = Relation.zeros(ruler, len(k)), np.zeros(len(k), bool)
    if len(near := np.flatnonzero(is_near)):
        found = _interpolated(ruler, classes[near], k[near], q[near], to_poles[near], kz_over_k, aim)
        for some, z, neglected in found:
            points = near[some]
            relation.z[points], relation.neglected[points], is_done[points] = z, neglected, True
    (rest,) = np.nonzero(~is_done)
    for whole, part in zip(relation, match(ruler, classes[rest], k[rest], q[rest], kz_over_k), strict=True):
        whole[rest] = part
    return relation


def _interpolated(
    ruler: Ruler,
    classes: Classes,
    k: ComplexArray,
    q: ComplexArray,
    to_poles: RealArray,
    kz_over_k: float,
    aim: float,
) -> Iterator[tuple[Indices, ComplexArray, ComplexArray]]:
    """Some of the points, with the `z` and the `neglected` of their `Relation`."""
    # Group the points by k. Each group spans an interval of q², and takes its finest resolution.
    order = np.lexsort((np.abs(q), k.imag, k.real))
    is_first = np.append(True, np.diff(k[order]) != 0)
    starts, owner = np.flatnonzero(is_first), np.empty(len(k), np.intp)
    owner[order], counts = np.cumsum(is_first) - 1, np.diff(np.append(starts, len(k)))
    each_k, low, high = k[order[starts]], q[order[starts]] ** 2, q[order[starts + counts - 1]] ** 2
    middle, half = (high + low) / 2, (high - low) / 2
    finest = np.maximum.reduceat(classes[order], starts)

    # Chebyshev coefficients fall by so many e-folds from one degree to the next. The ellipse around the
    # interval that touches the line of the poles is as long as the way from one end to the other's image.
    image = high.conj() - 2j * to_poles[order[starts]]
    rate = (
        np.arccosh(np.maximum(np.abs(image - low) / np.where(half == 0, np.inf, 2 * np.abs(half)), 1)) + 1e-9
    )
    needed = 1 + log(1 / aim) / rate
    choice = _NODES[np.searchsorted(_NODES[:-1], needed)]
    pays = (needed <= choice) & (_SAVING * choice <= counts)

    is_e_t = np.arange(2 * len(ruler.walls)) % 2
    power = is_e_t[:, None] ^ is_e_t  # The entries that join e_z to e_t are odd in q.
    for count in np.unique(choice[pays]).tolist():
        (some,) = np.nonzero(pays & (choice == count))
        nodes = np.sqrt(middle[some, None] + half[some, None] * chebyshev.chebpts1(count)).ravel()
        solved = match(
            ruler, finest[some].repeat(count, axis=0), each_k[some].repeat(count), nodes, kz_over_k
        )
        z = solved.z.reshape(len(some), count, *solved.z.shape[1:])
        nodes = nodes.reshape(len(some), count, 1, 1, 1)
        even = z / nodes**power

        # The last coefficient tells whether the polynomial holds. Where it does not, each q is solved.
        size = np.sqrt(np.abs(np.diagonal(z, axis1=-2, axis2=-1)).min(axis=1))
        last = np.abs(np.tensordot(to_series(count)[-1], even, (0, 1)) * nodes[:, -1] ** power)
        left_out = last * np.exp(-rate[some, None, None, None] / 2)
        holds = (left_out < 0.1 * aim * size[..., None] * size[..., None, :]).all(axis=(1, 2, 3))

        (points,) = np.nonzero(np.isin(owner, some[holds]))
        row = np.searchsorted(some, owner[points])
        shares = node_shares(((q[points] ** 2 - middle[some][row]) / half[some][row]).real, count)
        z = apply(shares[:, None], even[row].reshape(len(row), count, power.size * z.shape[2])).reshape(
            -1, *z.shape[2:]
        )
        z[..., power == 1] *= q[points, None, None]
        yield points, z, solved.neglected[row * count + shares.argmax(axis=1)]
