"""The integral of F·exp(iqs) along a contour, at a cost that does not grow with the distance.

Distances are taken in bands. For each band the contour is recut into cells over which exp(iqs) turns by a few
radians, and each cell is summed by Gauss quadrature. A panel over which exp(iqs) turns many times adds
nothing but terms from its ends, which its neighbours cancel. Such panels are faded out instead of summed, so
a tail of 1e-17 of the peak is not left as the difference of large numbers.

A band that is asked for many points is tabulated by an FFT, and then costs about a microsecond a point.
"""

from collections.abc import Iterator
from functools import cached_property
from math import ceil, floor, log2

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics import panels
from echo1d.numerics.fourier_series import SINC_BAND, FourierSeries, sinc_weights
from echo1d.numerics.matrices import apply
from echo1d.numerics.panels import NODES, ORDER, WEIGHTS
from echo1d.wakes.transform.cells import FRACTIONS, Cells, Runs
from echo1d.wakes.transform.contour import FADED, Contour
from echo1d.wakes.transform.source import Source

_TURN = 18.0  # radians over a merged cell, up to which exp(iqs) is a polynomial there
_BAND = 4.0  # the ratio of the distances in a band
_MEMORY = 1 << 17  # complex numbers in a working array
_LARGEST_TABLE = 1 << 21  # coefficients, over all columns
_MANY_CELLS = 2_000  # in a band; past this, ringing that has died away is left out
# Costs, in units of one cell summed directly at one point.
_CELL_COST, _POINT_COST, _COEFFICIENT_COST, _TABLE_COST = 100, 20, 2, 20_000


class Integral:
    """Re ∫ F·source·exp(iqs) dq. Call it with distances |s| ≤ `farthest` to get [s, column]."""

    def __init__(self, contour: Contour, source: Source, farthest: float) -> None:
        self._line = None
        if contour.line is not None:
            self._line, source = contour.line.integral(source), contour.line.grid.below(source)
        self._contour, self._source, self._span = contour, source, source.span(farthest)
        self._cells = Cells.of(contour)
        self._bands: dict[int, _Band] = {}

    def __call__(self, s: RealArray) -> RealArray:
        source = self._source
        wake = np.zeros((len(s), self._contour.lead_in.shape[1]))
        depth = np.floor(np.log(self._span / source.farthest_part(s)) / np.log(_BAND)).clip(0).astype(int)
        # Bands that touch the charge hold both of its sides. The others lie ahead of it or behind it.
        is_apart = self._span / _BAND ** (depth + 1) > 2 * source.half_length
        keys = 2 * depth + (is_apart & (s < source.centre))
        for key in np.flatnonzero(np.bincount(keys)).tolist():
            points = np.flatnonzero(keys == key)
            nearest = source.farthest_part(s[points]).min() - 2 * source.half_length
            if key not in self._bands or max(nearest, 0) < self._bands[key].nearest:
                # A point charge's wake is mostly asked for once, so its bands begin at their first points.
                is_first = source.spectrum is None and is_apart[points[0]] and key not in self._bands
                farthest = self._span / _BAND ** (key // 2)
                self._bands[key] = _Band(self._cells, source, nearest * is_first, farthest, key % 2 == 1)
            wake[points] = self._bands[key](s[points])
        return wake if self._line is None else wake + self._line(s)


def integrate(contour: Contour, source: Source, s: RealArray) -> RealArray:
    """The integral [s, column] at distances that are asked for only once."""
    return Integral(contour, source, float(np.abs(s).max(initial=0)))(s)


class _Band:
    """The integral at the points whose farthest part of the charge is up to `farthest` away.

    It serves no point whose nearest part of the charge is closer than `nearest`.
    """

    def __init__(self, cells: Cells, source: Source, nearest: float, farthest: float, is_ahead: bool) -> None:
        self.nearest = nearest
        contour, half = cells.contour, source.half_length
        while cells.level < floor(log2(_TURN / (contour.path.cell * farthest))):
            cells = cells.doubled
        nearest, outer = max(farthest / _BAND - 2 * half, nearest, 0), farthest - half
        inner = nearest + half if nearest else -outer
        self._middle = source.centre + (-1 if is_ahead else 1) * (outer + inner) / 2
        self._radius = max((outer - inner) / 2, 1e-3 * farthest)
        self._cells, self._source, self._columns = cells, source, contour.lead_in.shape[1]

        # Nothing rings ahead of the charge, so there only the panels near q = 0 are felt.
        is_low = (contour.edges - contour.edges[0]) * nearest < 2 * FADED
        felt = (contour.widths * nearest < FADED) & (is_low | (not is_ahead))
        felt[0] = True  # it carries on from the ray
        top = min(contour.panels_top, source.top)
        self._runs = Runs(cells, felt, nearest, top)
        if self._runs.end > _MANY_CELLS and nearest:
            self._runs = Runs(cells, felt & (is_low | (contour.felt_to > nearest)), nearest, top)

        self._lead_in = contour.path.corner * FRACTIONS.astype(complex)
        weights = source(self._lead_in[None])[0] * WEIGHTS * contour.path.corner / 2
        self._lead_in_terms = contour.lead_in * weights[:, None]
        self._steps = max(ceil(cells.width * self._radius / SINC_BAND), 1)  # of the table's q, in a cell
        self._spent = 0

    def __call__(self, s: RealArray) -> RealArray:
        """Sum directly until that has cost as much as a table would."""
        runs, size = self._runs, self._runs.end * self._steps * self._columns
        direct = runs.count * (_CELL_COST + len(s)) + _POINT_COST * len(s)
        tabulated = runs.count * _CELL_COST + _COEFFICIENT_COST * size + _TABLE_COST
        if size > _LARGEST_TABLE:  # It is made in parts, which are not kept.
            if direct < tabulated + _POINT_COST * len(s) * size / _LARGEST_TABLE:
                return self._directly(s)
            return self._from_tables(self._tables(), s)
        self._spent += direct
        return self._directly(s) if self._spent < tabulated else self._from_tables(iter(self._kept), s)

    def _terms(self) -> Iterator[tuple[RealArray, ComplexArray]]:
        """Blocks of cells, with the terms [cell, node, column] of Gauss quadrature on them."""
        cells = self._cells
        for index, window in self._runs.blocks(max(_MEMORY // (ORDER * self._columns), 64)):
            q = np.add(cells.contour.path.corner, cells.width * (index[:, None] + FRACTIONS))
            factor = self._source(q) * window * (WEIGHTS * cells.width / 2)
            yield index, cells.values(index) * factor[..., None]

    def _on_ray(self, s: RealArray) -> RealArray:
        return (np.exp(1j * np.outer(s, self._lead_in)) @ self._lead_in_terms).real

    def _directly(self, s: RealArray) -> RealArray:
        corner, width = self._cells.contour.path.corner, self._cells.width
        wake = np.concatenate([self._on_ray(s[part]) for part in _chunks(len(s), ORDER)])
        for index, terms in self._terms():
            for part in _chunks(len(s), len(index) + terms[0].size):
                turn = width * s[part]
                by_node = np.exp(1j * np.outer(turn, index - index[0])) @ terms.reshape(len(index), -1)
                # The large phase is common to the nodes, so its rounding does not spoil their cancellation.
                total = np.exp(1j * np.outer(turn, FRACTIONS))[:, None] @ by_node.reshape(
                    len(turn), ORDER, -1
                )
                wake[part] += (total[:, 0] * np.exp(1j * (corner + width * index[0]) * s[part])[:, None]).real
        return wake

    @cached_property
    def _kept(self) -> list[tuple[float, FourierSeries]]:
        return list(self._tables())

    def _tables(self) -> Iterator[tuple[float, FourierSeries]]:
        """Move the terms to even steps of q. Yield series in s − middle, each with its first cell."""
        steps, turn = self._steps, self._cells.width * self._middle
        first, weights = sinc_weights(steps * FRACTIONS, steps)
        shifts, room = len(weights) // steps, max(_LARGEST_TABLE // (steps * self._columns), 1)
        start, grid = 0.0, np.zeros((min(room, self._runs.end) + shifts, steps, self._columns), complex)
        for index, terms in self._terms():
            terms *= np.outer(np.exp(1j * turn * index), np.exp(1j * turn * FRACTIONS))[..., None]
            moved = apply(weights, terms).reshape(len(index), shifts, steps, -1)
            while len(index):
                if index[0] >= start + room:
                    yield start + first / steps, FourierSeries(grid.reshape(-1, self._columns))
                    start, grid[:] = index[0], 0
                count = np.count_nonzero(index < start + room)
                rows = (index[:count] - start).astype(int)
                for shift in range(shifts):
                    grid[rows + shift] += moved[:count, shift]
                index, moved = index[count:], moved[count:]
        yield start + first / steps, FourierSeries(grid.reshape(-1, self._columns))

    def _from_tables(self, tables: Iterator[tuple[float, FourierSeries]], s: RealArray) -> RealArray:
        corner, width, shift = self._cells.contour.path.corner, self._cells.width, s - self._middle
        # The ray's share is so smooth that two polynomials hold it, one on each half of the band.
        wake = np.empty((len(s), self._columns))
        for side, is_here in ((-1, shift < 0), (1, shift >= 0)):
            centre = self._middle + side * self._radius / 2
            values = self._on_ray(centre + self._radius / 2 * NODES)
            wake[is_here] = panels.evaluate(values, (s[is_here] - centre) / (self._radius / 2))
        for start, series in tables:
            carrier = np.exp(1j * (corner * s + width * start * shift))
            wake += (series(shift * (width / self._steps)) * carrier[:, None]).real
        return wake


def _chunks(points: int, footprint: int) -> list[slice]:
    size = max(_MEMORY // footprint, 1)
    return [slice(start, start + size) for start in range(0, points, size)]
