"""Many close frequencies at which the wall must be marched but cannot ring.

The terms are then smooth in ln k. A few frequencies are solved, more finely than asked, and the logarithm of
each term is interpolated between them. A frequency is solved by itself if that misses the tolerance.
"""

from math import ceil, log

import numpy as np
from numpy.polynomial.chebyshev import chebpts2, chebvander
from numpy.typing import NDArray

from echo1d.cross_sections.outline.aims import Aim
from echo1d.cross_sections.outline.foresight import Foresight
from echo1d.cross_sections.outline.problem import Problem
from echo1d.cross_sections.outline.refinement import Solution
from echo1d.cross_sections.outline.terms import Derivatives
from echo1d.model.arrays import ComplexArray, RealArray

_SHARE = 0.75  # of the tolerance, for the frequencies that are solved
_FLOOR = 1e-14  # of the largest term; it keeps the logarithm of mere rounding within bounds
_WIDEST = 7.0  # range of ln k in one polynomial


def solve_smoothly(quantity: Derivatives, k: ComplexArray, aim: Aim) -> Solution:
    solution, is_left = Solution(quantity, k, False, aim), np.ones(len(k), bool)
    places = _smooth_places(quantity.problem, k, aim.tolerance)
    if len(places):
        x = np.log(k.real[places])
        parts = ((x - x.min()) / (np.ptp(x) + 1e-9) * ceil(np.ptp(x) / _WIDEST)).astype(int)
        for part in np.unique(parts):
            is_left[_interpolate(quantity, k, places[parts == part], solution)] = False
    solution.solve(k, is_left)
    return solution


def _smooth_places(problem: Problem, k: ComplexArray, tolerance: float) -> NDArray[np.intp]:
    (places,) = np.nonzero((k.imag == 0) & (k.real > 1e-20))
    if len(places) < 10 or not problem.can_march or problem.is_empty or not problem.is_analytic:
        return places[:0]
    foresight = Foresight(problem, k[places], tolerance)
    return places[foresight.needs_march & ~foresight.may_ring()]


def _interpolate(
    quantity: Derivatives, k: ComplexArray, places: NDArray[np.intp], into: Solution
) -> NDArray[np.intp]:
    """Fill in these places where that meets the tolerance, and return those."""
    tolerance, x = into.tolerance, np.log(k.real[places])
    middle, half = (x.max() + x.min()) / 2, np.ptp(x) / 2 + 1e-3
    # A diffusive wall's poles lie on the imaginary axis, π/2 from the real one in ln k, and are weak.
    count = ceil(log(0.3 / tolerance) / np.arcsinh(2 / half)) + 2
    if len(places) < 3 * count:  # Close frequencies share their slabs, so each costs less than a node does.
        return places[:0]
    # The nodes of a second try lie between those of the first.
    nodes = chebpts2(2 * count - 1)
    at_nodes = np.exp(middle + half * nodes) + 0j
    known, is_known = Solution(quantity, at_nodes, False, Aim(_SHARE * tolerance)), np.zeros(len(nodes), bool)
    for start in (0, 1):
        is_new = np.arange(len(nodes)) % 2 == start
        known.solve(at_nodes, is_new)
        is_known |= is_new
        # The layers' part and the conductor's are taken apart, as their sum may pass close to 0.
        samples = np.diff(known.values[is_known], axis=1, prepend=0)
        parts, misfits = _fitted(nodes[is_known], samples, (x - middle) / half)
        values, solved = (
            parts.cumsum(axis=1),
            np.interp((x - middle) / half, nodes[is_known], known.error[is_known]),
        )
        error = solved + quantity.relative(k[places], misfits.cumsum(axis=1), values)
        # Where the solved frequencies miss the tolerance themselves, solving the others would do no better.
        is_good = error <= np.where(solved > tolerance, 1.3 * solved, tolerance)
        if np.count_nonzero(~is_good) < count:
            break
    good = places[is_good]
    into.values[good], into.error[good] = values[is_good], error[is_good]
    if len(good):
        into.finenesses |= known.finenesses
    return good


def _fitted(nodes: RealArray, samples: ComplexArray, x: RealArray) -> tuple[ComplexArray, RealArray]:
    """Interpolate `samples` [node, part, term] at x, and estimate the misfit.

    A term that passes close to 0 has no smooth logarithm, and is taken as a multiple of dipolar_y instead.
    """
    to_series, terms = np.linalg.inv(chebvander(nodes, len(nodes) - 1)), chebvander(x, len(nodes) - 1)
    is_used = samples.any(axis=0)
    samples = samples + _FLOOR * np.abs(samples).max(axis=(1, 2), keepdims=True) + 1e-200
    series = np.tensordot(to_series, np.log(np.abs(samples)) + 1j * np.unwrap(np.angle(samples), axis=0), 1)
    values = np.exp(np.tensordot(terms, series, 1))
    misfit = np.abs(values) * np.abs(series[-2:]).sum(axis=0)
    if samples.shape[2] > 2:
        series, scale = np.tensordot(to_series, samples / samples[..., 2:3], 1), values[..., 2:3]
        ratios = np.tensordot(terms, series, 1)
        other = np.abs(scale) * np.abs(series[-2:]).sum(axis=0) + np.abs(ratios) * misfit[..., 2:3]
        values, misfit = np.where(other < misfit, scale * ratios, values), np.minimum(other, misfit)
    return values * is_used, misfit * is_used
