"""Gaussian elimination of many small complex matrices, each with its own pivots.

Here the lanes hold neighbouring columns of one row, and not frequencies. The columns are taken a panel of
`LANES` at a time, which stays in the fastest cache. The factors replace the matrix: U has a unit diagonal,
and the diagonal holds the reciprocals of L's.
"""

from echo1d.kernels.records import LANES, Block, Systems
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.lane_types import Complex
from echo1d.kernels.simd.lanes import (
    join,
    lane_numbers,
    largest,
    load,
    load_number,
    load_real,
    load_spread,
    maximum,
    real_abs,
    spread,
    store,
    where,
)


def eliminate(block: Block, job: Systems) -> None:
    """Leave Schur's complement in the rest of each matrix, and the solutions in the place of the sources."""
    for index in range(block.count):
        at = job.address + 16 * index * job.stride
        _scale_rows(job, at)
        for first in range(0, job.columns, LANES):
            _forwards(job, at, first)
            for column in range(first, min(first + LANES, job.size)):
                _clear(job, at, first, column)
            for row in range(job.rows):
                store(at, row * job.width + first, _of_panel(job, row))
            if job.wants_solutions and first + LANES > job.size:
                _backwards(job, at, first)


@kernel
def _scale_rows(job: Systems, at: int) -> None:
    """Scale each row to its largest entry. The rows of a metal differ by many orders."""
    parts, every = 2 * job.size, 2 * job.columns
    for row in range(job.size):
        start, most = at + 16 * row * job.width, spread(0.0)
        for part in range(0, parts, LANES):
            most = maximum(where(part + lane_numbers() < parts, real_abs(load_real(start, part)), 0.0), most)
        scale = 1 / largest(most)
        for part in range(0, every, LANES):
            store(start, part, scale * load_real(start, part))


@kernel
def _forwards(job: Systems, at: int, first: int) -> None:
    """Fill the panel with the columns from `first` on, less what the earlier columns have eliminated."""
    width, known, is_used = job.width, min(first, job.size), first + lane_numbers() < job.columns
    for row in range(0, job.rows, 2):
        start = row * width
        one = where(is_used, load(at, start + first), 0j)
        two = where(is_used, load(at, start + width + first), 0j)
        one, two = _less_products(job, at, start, 0, min(row, known), one, two)
        if row < known:
            one *= load_spread(at, start + row)
            two = _less(two, load_spread(at, start + width + row), one)
        if row + 1 < known:
            two *= load_spread(at, start + width + row + 1)
        _to_panel(job, row, one)
        _to_panel(job, row + 1, two)


@kernel
def _clear(job: Systems, at: int, first: int, column: int) -> None:
    """Bring the largest entry of this column to the diagonal, and clear the panel's later columns with it."""
    lane, best, most = column - first, column, 0.0
    for row in range(column, job.size):
        place = 2 * LANES * row + lane
        size = abs(load_number(job.panel, place)) + abs(load_number(job.panel, place + LANES))
        if size > most:
            best, most = row, size
    top, pivot = _of_panel(job, best), _in_panel(job, best, lane) * (1 / most)
    if best != column:
        _to_panel(job, best, _of_panel(job, column))
        for part in range(0, 2 * job.columns, LANES):
            one, other = 2 * column * job.width + part, 2 * best * job.width + part
            kept = load_real(at, one)
            store(at, one, load_real(at, other))
            store(at, other, kept)
    inverse, is_later = (1 / pivot) * (1 / most), lane_numbers() > lane
    scaled = where(is_later, top * inverse, 0j)
    _to_panel(job, column, where(is_later, scaled, where(lane_numbers() == lane, inverse, top)))
    for row in range(column + 1, job.rows):
        _to_panel(job, row, _less(_of_panel(job, row), _in_panel(job, row, lane), scaled))


@kernel
def _backwards(job: Systems, at: int, first: int) -> None:
    """Turn the panel into solutions, and store those of its columns that are sources."""
    for row in range(job.size // 2 * 2 - 2, -1, -2):
        start, one, two = row * job.width, _of_panel(job, row), _of_panel(job, row + 1)
        one, two = _less_products(job, at, start, row + 2, job.size, one, two)
        _to_panel(job, row, _less(one, load_spread(at, start + row + 1), two))
        _to_panel(job, row + 1, two)
    for row in range(job.size):
        place = row * job.width + first
        store(at, place, where(first + lane_numbers() < job.size, load(at, place), _of_panel(job, row)))


@kernel
def _less_products(
    job: Systems, at: int, start: int, low: int, high: int, one: Complex, two: Complex
) -> tuple[Complex, Complex]:
    """Subtract the panel's rows from `low` to `high`, times the factors of two rows that follow `start`."""
    for row in range(low, high):
        known = _of_panel(job, row)
        one = _less(one, load_spread(at, start + row), known)
        two = _less(two, load_spread(at, start + job.width + row), known)
    return one, two


@kernel
def _less(z: Complex, a: Complex, b: Complex) -> Complex:
    """Return z − a·b, in four fused steps."""
    return join(z.real - a.real * b.real + a.imag * b.imag, z.imag - a.real * b.imag - a.imag * b.real)


@kernel
def _in_panel(job: Systems, row: int, lane: int) -> Complex:
    place = 2 * LANES * row + lane
    return join(load_number(job.panel, place), load_number(job.panel, place + LANES))


@kernel
def _of_panel(job: Systems, row: int) -> Complex:
    return join(load_real(job.panel, 2 * LANES * row), load_real(job.panel, (2 * row + 1) * LANES))


@kernel
def _to_panel(job: Systems, row: int, value: Complex) -> None:
    store(job.panel, 2 * LANES * row, value.real)
    store(job.panel, (2 * row + 1) * LANES, value.imag)
