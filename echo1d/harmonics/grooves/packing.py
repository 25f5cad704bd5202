"""Symmetric matrices of the functions on an opening, kept as their upper triangles.

The entries that join two functions of like parity come first. Most short waves add only to those, and the
rest only to the others.
"""

from functools import cache

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.walls.dense import Combiner


class Triangle:
    def __init__(self, size: int) -> None:
        rows, columns = np.triu_indices(size)
        is_odd = (rows + columns) % 2
        order = np.argsort(is_odd, kind="stable")
        self.rows, self.columns = rows[order], columns[order]
        self.parities = slice(0, len(order) - is_odd.sum()), slice(len(order) - is_odd.sum(), None)
        self._places = np.empty((size, size), np.intp)
        self._places[self.rows, self.columns] = self._places[self.columns, self.rows] = np.arange(len(order))

    def whole(self, entries: ComplexArray) -> ComplexArray:
        """The matrices [..., row, column] of these `entries` [..., entry]."""
        return entries.take(self._places, axis=-1, mode="clip")


triangle = cache(Triangle)


class PackedTable:
    """Sums of real symmetric `matrices` [wave, row, column]."""

    def __init__(self, matrices: RealArray) -> None:
        upper, self._parts = triangle(matrices.shape[1]), []
        packed = matrices[:, upper.rows, upper.columns]
        for entries in upper.parities:
            is_used = packed[:, entries].any(axis=1)
            for run in np.flatnonzero(np.diff(is_used, prepend=False, append=False)).reshape(-1, 2).tolist():
                self._parts.append((slice(*run), entries.start, Combiner(packed[slice(*run), entries])))

    def add(self, weights: ComplexArray, into: ComplexArray) -> None:
        """Add the sums with these `weights` [sum, wave] to some triangles [sum, entry and `LANES` more]."""
        for waves, first, combiner in self._parts:
            combiner.add(weights[:, waves], into[:, first:])
