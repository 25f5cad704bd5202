"""The level part of a contour, recut into cells of one width for a band of distances."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import ceil

import numpy as np
from numpy.typing import NDArray

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics import panels
from echo1d.numerics.matrices import apply
from echo1d.numerics.panels import NODES, ORDER, WEIGHTS
from echo1d.numerics.windows import CLEAN
from echo1d.wakes.transform.contour import Contour

FRACTIONS = (1 + NODES) / 2  # the places of the Gauss nodes in a cell
_HALVES = [panels.projection((NODES + side) / 2, WEIGHTS / 2) for side in (-1, 1)]


@dataclass(frozen=True)
class Cells:
    """Cells that are 2^`level` of the contour's own long, and are numbered from its corner.

    `index` lists the cells that lie in no longer panel, and `stored` holds F on them.
    """

    contour: Contour
    level: int
    index: RealArray
    stored: ComplexArray

    @staticmethod
    def of(contour: Contour) -> "Cells":
        shortest = contour.panels.level == 0
        return Cells(contour, 0, contour.panels.start[shortest], contour.panels.values[shortest])

    @property
    def width(self) -> float:
        return self.contour.path.cell * 2.0**self.level

    @cached_property
    def doubled(self) -> "Cells":
        """The cells joined in pairs, in a way that keeps the moments of F."""
        every, level = self.contour.panels, self.level + 1
        is_own = every.level == level
        own = every.start[is_own] / 2.0**level
        joined = self.index // 2
        index = np.sort(np.concatenate([joined[:1], joined[1:][joined[1:] > joined[:-1]], own]))
        stored = np.zeros((len(index), *self.stored.shape[1:]), complex)
        stored[np.searchsorted(index, own)] = every.values[is_own]
        places, is_second = np.searchsorted(index, joined), self.index > 2 * joined
        for half, mine in zip(_HALVES, (~is_second, is_second), strict=True):
            stored[places[mine]] += apply(half, self.stored[mine])
        return Cells(self.contour, level, index, stored)

    def values(self, index: RealArray) -> ComplexArray:
        """F on these cells, [cell, node, column]."""
        every, scale = self.contour.panels, 2.0**self.level
        owner = np.searchsorted(every.start, index * scale, side="right") - 1
        is_part = every.level[owner] > self.level
        values = np.empty((len(index), *self.stored.shape[1:]), complex)
        values[~is_part] = self.stored[np.searchsorted(self.index, index[~is_part])]
        owner = owner[is_part]
        share = scale / every.length[owner]
        if len(owner):
            places = (index[is_part] - every.start[owner] / scale) * share
            # Many cells lie alike in their panels, and share the matrix from the panel's nodes to theirs.
            parts, kind = np.unique(places + 1j * share, return_inverse=True)
            matrices = panels.interpolation(2 * (parts.real[:, None] + np.outer(parts.imag, FRACTIONS)) - 1)
            values[is_part] = apply(matrices[kind], every.values[owner])
        return values


class Runs:
    """The stretches of cells under the panels that are `felt`, each with a smooth edge on both sides.

    The edges are just long enough to change nothing at distances from `nearest` on. No cell lies above `top`.
    """

    def __init__(self, cells: Cells, felt: NDArray[np.bool_], nearest: float, top: float) -> None:
        every, scale = cells.contour.panels, 2.0**cells.level
        # An end that falls on a cell's edge begins no other cell.
        count = max(ceil((top - cells.contour.path.corner.real) / cells.width * (1 - 1e-12)), 1)
        turn = nearest * cells.width
        self._edge = ceil(CLEAN.blur / turn) if turn * count > CLEAN.blur else count
        self._has_edges = self._edge < count
        first = np.floor(every.start[felt] / scale)
        last = np.ceil((every.start + every.length)[felt] / scale)
        gap = first[1:] - last[:-1] >= 2 * self._edge
        self._first, self._last = first[np.append(True, gap)], last[np.append(gap, True)]
        self._begin = np.maximum(self._first - self._edge, 0)
        self._sizes = (np.minimum(self._last + self._edge, count) - self._begin).clip(0).astype(int)
        self.count = int(self._sizes.sum())  # of the cells in all runs
        self.end = int((self._begin + self._sizes)[self._sizes > 0].max())  # one past the last cell

    def blocks(self, size: int) -> Iterator[tuple[RealArray, RealArray]]:
        """The numbers of the cells, `size` at a time, with the window [cell, node] on them."""
        ends, edge = np.cumsum(self._sizes), self._edge
        for start in range(0, self.count, size):
            place = np.arange(start, min(start + size, self.count))
            run = np.searchsorted(ends, place, side="right")
            index = self._begin[run] + (place - (ends - self._sizes)[run])
            window = np.ones((len(index), ORDER))
            if self._has_edges:
                ramp = _ramp(edge)
                before, after = (self._first[run] - index).astype(int), (index - self._last[run]).astype(int)
                window[before > 0] = ramp[edge - before[before > 0]]
                window[after >= 0] = ramp[edge - 1 - after[after >= 0], ::-1]
            yield index, window


@lru_cache(maxsize=64)
def _ramp(cells: int) -> RealArray:
    return CLEAN((np.arange(cells)[:, None] + FRACTIONS) / cells)
