"""Polynomial interpolation between the Chebyshev nodes of −1 ≤ x ≤ 1."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

_FEW = 300  # points, up to which a loop costs more than cosines do


@cache
def to_series(nodes: int) -> NDArray[Any]:
    """The matrix [degree, node] that turns values at the nodes into Chebyshev coefficients."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(nodes), nodes - 1))


def node_shares(x: NDArray[Any], nodes: int) -> NDArray[Any]:
    """The share [x, node] of each node's value in the value at x."""
    # For a few real points, the cosine spares a loop over the degrees.
    if np.isrealobj(x) and x.size < _FEW and np.abs(x).max(initial=0) <= 1:
        return np.cos(np.multiply.outer(np.arccos(x), np.arange(nodes))) @ to_series(nodes)
    return chebyshev.chebvander(x, nodes - 1) @ to_series(nodes)
