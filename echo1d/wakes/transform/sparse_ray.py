"""The lowest samples of a survey, for an F that is costly there.

Far below the wavenumbers of a wake, q·F passes slowly from one power of q to another. So only a few
samples are solved, and the logarithm is interpolated between those wherever that adds no error that counts.
"""

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.wakes.transform.integrand import Integrand, Samples

# For each round of thinning: one sample in so many is kept, and the others come from so many of those.
_ROUNDS = ((5, 8), (3, 5))


def sample_sparsely(integrand: Integrand, q: ComplexArray, allowed: RealArray, done: int = 0) -> Samples:
    """F at points that are evenly spaced in ln q. Each column of q·F may err by `allowed` or its noise."""
    stride, order = _ROUNDS[done] if done < len(_ROUNDS) else (1, len(q) + 1)
    count = (len(q) - 1) // stride + 1
    if count < order:
        return integrand.sample(q)
    solved, places = np.arange(count) * stride, np.arange(len(q)) / stride
    known = sample_sparsely(integrand, q[solved], allowed / 4, done + 1)
    logarithm = np.log(np.abs(known.values) + 1e-300) + 1j * np.unwrap(np.angle(known.values), axis=0)
    with np.errstate(all="ignore"):
        values, rougher = (np.exp(interpolated(logarithm, places, n)) for n in (order, order - 2))
        nearest = places.round().astype(int).clip(max=count - 1)
        noise = np.abs(values) * (known.noise / (np.abs(known.values) + 1e-300))[nearest]
        misfit = np.abs(values - rougher)
    values[solved], noise[solved], misfit[solved] = known.values, known.noise, 0
    is_good = (misfit <= np.maximum(noise, np.outer(1 / np.abs(q), allowed))).all(axis=1)
    (again,) = np.nonzero(~is_good | (places > count - 1))
    noise += misfit
    if len(again):
        values[again], noise[again] = integrand.sample(q[again])
    return Samples(values, noise)


def interpolated(rows: ComplexArray, places: RealArray, order: int) -> ComplexArray:
    """Lagrange's polynomial through the nearest `order` rows, at these fractional row numbers."""
    first = (places.astype(int) + 1 - order // 2).clip(0, len(rows) - order)
    nodes = np.arange(order) - (order - 1) / 2
    x, nodes = (places - first + nodes[0]) / nodes[-1], nodes / nodes[-1]
    weights = np.vander(x, order) @ np.linalg.inv(np.vander(nodes))
    return np.einsum("pn,pnc->pc", weights, rows[first[:, None] + np.arange(order)])
