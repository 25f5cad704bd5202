"""Cholesky's elimination of the first unknowns of a real symmetric matrix.

The lanes hold neighbouring columns of one row. Each panel of `LANES` columns is copied to a run of memory of
its own, so that the inner loop reads two plain streams. The zeros at the top of a panel cost no work.
"""

from typing import NamedTuple

from echo1d.kernels.records import LANES, Block, Symmetric
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.lanes import (
    any_lane,
    lane_numbers,
    load_number,
    load_real,
    number_sqrt,
    spread,
    store,
    store_number,
    where,
)

_ROWS = 4  # that are worked on together


class _Matrix(NamedTuple):
    """A copy of the `Symmetric` that can stay in registers, as no store can change it."""

    size: int
    pivots: int
    panels: int


def factor(block: Block, job: Symmetric) -> None:
    """Leave the first rows of U, where UᵀU is the matrix, and below those Schur's complement."""
    matrix = _Matrix(job.size, job.pivots, job.panels)
    for first in range(0, job.size, LANES):
        panel, end = _column(matrix, first), first + LANES
        top = min(first, job.pivots)
        for row in range(end):
            entries = load_real(job.address, row * job.size + first)
            store(panel, row * LANES, entries)
            if row < top and any_lane(~(entries == 0)):
                top = row
        top -= top % _ROWS
        for row in range(top, end, _ROWS):
            _subtract_earlier_rows(matrix, panel, row, top)
            for each in range(row, row + _ROWS):
                _finish_row(matrix, first, each)
        for row in range(end):
            store(job.address, row * job.size + first, load_real(panel, row * LANES))
        for row in range(end, job.pivots):
            store(job.address, row * job.size + first, spread(0.0))
    for row in range(job.pivots, job.size):
        for column in range(job.pivots, row):
            store_number(
                job.address, row * job.size + column, load_number(_column(matrix, row), column * LANES)
            )


@kernel
def _subtract_earlier_rows(matrix: _Matrix, panel: int, row: int, top: int) -> None:
    """Take from four rows of the panel what the rows of U above them have eliminated."""
    factors, place = _column(matrix, row), row * LANES
    one, two = load_real(panel, place), load_real(panel, place + LANES)
    three, four = load_real(panel, place + 2 * LANES), load_real(panel, place + 3 * LANES)
    for above in range(top * LANES, min(row, matrix.pivots) * LANES, LANES):
        known = load_real(panel, above)
        one -= load_number(factors, above) * known
        two -= load_number(factors, above + 1) * known
        three -= load_number(factors, above + 2) * known
        four -= load_number(factors, above + 3) * known
    store(panel, place, one)
    store(panel, place + LANES, two)
    store(panel, place + 2 * LANES, three)
    store(panel, place + 3 * LANES, four)


@kernel
def _finish_row(matrix: _Matrix, first: int, row: int) -> None:
    """Do the same for the rows within its four, and divide a row of U by its diagonal entry."""
    panel, factors = _column(matrix, first), _column(matrix, row)
    entries = load_real(panel, row * LANES)
    for above in range(row - row % _ROWS, min(row, matrix.pivots)):
        entries -= load_number(factors, above * LANES) * load_real(panel, above * LANES)
    store(panel, row * LANES, entries)
    if row < matrix.pivots:
        diagonal = load_number(factors, row * LANES)
        scale = 1 / (number_sqrt(diagonal) if row >= first else diagonal)
        store(panel, row * LANES, where(first + lane_numbers() >= row, scale * entries, 0.0))


@kernel
def _column(matrix: _Matrix, column: int) -> int:
    """The address of a column's first entry in its panel."""
    lane = column % LANES
    return int(matrix.panels + 8 * ((column - lane) * matrix.size + lane))
