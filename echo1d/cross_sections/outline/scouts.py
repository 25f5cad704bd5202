"""Of many values of k a few go first, and show what level the others between them need."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from echo1d.model.arrays import ComplexArray

_STRIDE = 8  # one point in so many
_FEWEST = 3 * _STRIDE  # Up to so many points are all scouts.


class Scouts:
    """`ahead` and `behind` are places in k, both in the order of |k|."""

    def __init__(self, k: ComplexArray) -> None:
        order, is_scout = np.argsort(np.abs(k)), np.full(len(k), len(k) <= _FEWEST)
        is_scout[::_STRIDE] = is_scout[-1:] = True
        self.ahead, self.behind = order[is_scout], order[~is_scout]
        self._next = np.cumsum(is_scout)[~is_scout]

    def around(self, found: NDArray[Any]) -> NDArray[Any]:
        """What the scouts have `found` on either side of each other point, as [side, point]."""
        return np.array([found[self._next - 1], found[self._next]])
