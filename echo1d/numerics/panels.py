"""Polynomials on the panel −1 ≤ x ≤ 1, held as their values at its Gauss nodes."""

import numpy as np
from numpy.polynomial import legendre

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.matrices import apply

ORDER = 24
NODES, WEIGHTS = legendre.leggauss(ORDER)
TO_LEGENDRE = (np.arange(ORDER)[:, None] + 0.5) * legendre.legvander(NODES, ORDER - 1).T * WEIGHTS
_BARYCENTRIC = (-1.0) ** np.arange(ORDER) * np.sqrt((1 - NODES**2) * WEIGHTS)


def interpolation(x: RealArray) -> RealArray:
    """The matrices [..., x, node] that take values at the nodes to values at x."""
    apart = x[..., None] - NODES
    apart[apart == 0] = 1e-100
    shares = _BARYCENTRIC / apart
    return shares / shares.sum(axis=-1, keepdims=True)


def evaluate(values: RealArray, x: RealArray) -> RealArray:
    """The polynomials with these values [node, column] at each x, as [x, column]."""
    parts = np.array_split(x, len(x) // 4096 + 1)
    powers = np.linalg.solve(np.vander(NODES, increasing=True), values)  # stable for a smooth function
    return np.concatenate([rising_powers(part, ORDER) @ powers for part in parts])


def rising_powers(x: RealArray, count: int) -> RealArray:
    """The table [x, n] of xⁿ. It is several times as quick as NumPy's."""
    table = np.ones((count, len(x)))
    for n in range(1, count):
        np.multiply(table[n - 1], x, out=table[n])
    return table.T


def projection(x: RealArray, weights: RealArray) -> RealArray:
    """The matrix [node, x] that moves a quadrature rule's samples to the nodes, keeping their moments."""
    return interpolation(x).T * weights / WEIGHTS[:, None]


def roughness(values: ComplexArray) -> RealArray:
    """How far the polynomials [panel, node, column] may be from what was sampled: their last coefficients."""
    return np.abs(apply(TO_LEGENDRE[-3:], values)).max(axis=1)


def composite_rule(edges: RealArray, order: int = ORDER) -> tuple[RealArray, RealArray]:
    """Gauss nodes and weights on each interval between `edges`."""
    nodes, weights = (NODES, WEIGHTS) if order == ORDER else legendre.leggauss(order)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()
