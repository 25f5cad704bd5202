"""The best values of a quantity that the methods and levels have given so far."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from math import log10
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.outline.aims import Aim
from echo1d.cross_sections.outline.problem import Points
from echo1d.cross_sections.outline.quantity import Quantity
from echo1d.model.arrays import ComplexArray, RealArray

_LAST_LEVEL = 10
_MOST_POLES = 120  # No level follows one that has more.
ROUNDING = 1e-10

Key = TypeVar("Key")


class Results:
    """The `values` at each of `count` k, their relative `error`, and how each was solved."""

    def __init__(self, quantity: Quantity, count: int, aim: Aim) -> None:
        self.quantity, self.aim, self.tolerance = quantity, aim, aim.tolerance
        self.values, self.error = np.zeros((count, *quantity.shape), complex), np.zeros(count)
        self.level, self.fineness = np.zeros((2, count), int)  # The local surface has no fineness.

    def keep(
        self,
        points: Points,
        values: ComplexArray,
        error: RealArray,
        level: int,
        fineness: np.ndarray | int = 0,
    ) -> None:
        """Take the new values wherever their error is no larger."""
        is_better = error <= self.error[points.index]
        index = points.index[is_better]
        self.values[index], self.error[index], self.level[index] = values[is_better], error[is_better], level
        self.fineness[index] = fineness if isinstance(fineness, int) else fineness[is_better]

    def is_last(self, level: int) -> bool:
        """Whether no further level is affordable."""
        is_large = len(self.quantity.problem.level(level).poles.z) > _MOST_POLES
        return level == _LAST_LEVEL or (is_large and level > first_level(self.tolerance))


def first_level(tolerance: float) -> int:
    return int(np.clip(-log10(tolerance) / 2 - 1.9, 0, 3))


def grouped(keys: Iterable[Key]) -> Iterator[tuple[Key, NDArray[np.intp]]]:
    """Each distinct key, with the places at which it stands."""
    places: defaultdict[Key, list[int]] = defaultdict(list)
    start = 0
    for key, run in groupby(keys):  # Neighbours are mostly alike, and a plan is slow to hash.
        places[key] += range(start, start := start + len(list(run)))
    return ((key, np.array(found)) for key, found in places.items())
