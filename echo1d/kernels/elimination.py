"""Gaussian elimination of many small complex matrices, each with its own pivots.

Here the lanes hold neighbouring columns of one row, and not frequencies. The columns are taken a panel of
`LANES` at a time, which stays in the fastest cache. The factors replace the matrix: U has a unit diagonal,
and the diagonal holds the reciprocals of L's.
"""

from echo1d.kernels.blocks import load_parts, store_parts
from echo1d.kernels.records import LANES, Block, Systems, Tableau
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
    store_number,
    where,
)


def solve(block: Block, systems: Systems) -> None:
    """Store the solutions of each system and, below them, Schur's complement."""
    job = systems.tableau
    rest = job.columns - job.size
    for index in range(block.count):
        for row in range(job.rows):
            start = job.address + 16 * row * job.width
            _copy(start, systems.matrices + 16 * (index * job.rows + row) * job.size, job.size)
            _copy(start + 16 * job.size, systems.sources + 16 * (index * job.rows + row) * rest, rest)
        eliminate(job)
        unload(job, systems.sources, index)


@kernel
def eliminate(job: Tableau) -> None:
    """Leave Schur's complement in the rest of the matrix, and the solutions in the place of the sources."""
    _scale_rows(job)
    for first in range(0, job.columns, LANES):
        _forwards(job, first)
        for column in range(first, min(first + LANES, job.size)):
            _clear(job, first, column)
        for row in range(job.rows):
            store(job.address, row * job.width + first, load_parts(job.panel, row))
        if job.wants_solutions and first + LANES > job.size:
            _backwards(job, first)


@kernel
def unload(job: Tableau, out: int, index: int) -> None:
    """Copy the solutions, if they are wanted, and the complement to one matrix of the stack `out`."""
    top, rest = 0 if job.wants_solutions else job.size, job.columns - job.size
    for row in range(top, job.rows):
        place = index * (job.rows - top) + row - top
        _copy(out + 16 * place * rest, job.address + 16 * (row * job.width + job.size), rest)


@kernel
def _copy(to: int, source: int, count: int) -> None:
    """Copy so many complex numbers, and touch no memory beyond them."""
    whole = 2 * count - 2 * count % LANES
    for part in range(0, whole, LANES):
        store(to, part, load_real(source, part))
    for part in range(whole, 2 * count):
        store_number(to, part, load_number(source, part))


@kernel
def _scale_rows(job: Tableau) -> None:
    """Scale each row to its largest entry. The rows of a metal differ by many orders."""
    parts, every = 2 * job.size, 2 * job.columns
    for row in range(job.size):
        start, most = job.address + 16 * row * job.width, spread(0.0)
        for part in range(0, parts, LANES):
            most = maximum(where(part + lane_numbers() < parts, real_abs(load_real(start, part)), 0.0), most)
        scale = 1 / largest(most)
        for part in range(0, every, LANES):
            store(start, part, scale * load_real(start, part))


@kernel
def _forwards(job: Tableau, first: int) -> None:
    """Fill the panel with the columns from `first` on, less what the earlier columns have eliminated."""
    width, known, is_used = job.width, min(first, job.size), first + lane_numbers() < job.columns
    for row in range(0, job.rows, 2):
        start = row * width
        one = where(is_used, load(job.address, start + first), 0j)
        two = where(is_used, load(job.address, start + width + first), 0j)
        one, two = _less_products(job, start, 0, min(row, known), one, two)
        if row < known:
            one *= load_spread(job.address, start + row)
            two = _less(two, load_spread(job.address, start + width + row), one)
        if row + 1 < known:
            two *= load_spread(job.address, start + width + row + 1)
        store_parts(job.panel, row, one)
        store_parts(job.panel, row + 1, two)


@kernel
def _clear(job: Tableau, first: int, column: int) -> None:
    """Bring the largest entry of this column to the diagonal, and clear the panel's later columns with it."""
    lane, best, most = column - first, column, 0.0
    for row in range(column, job.size):
        place = 2 * LANES * row + lane
        size = abs(load_number(job.panel, place)) + abs(load_number(job.panel, place + LANES))
        if size > most:
            best, most = row, size
    top, pivot = load_parts(job.panel, best), _in_panel(job, best, lane) * (1 / most)
    if best != column:
        store_parts(job.panel, best, load_parts(job.panel, column))
        for part in range(0, 2 * job.columns, LANES):
            one, other = 2 * column * job.width + part, 2 * best * job.width + part
            kept = load_real(job.address, one)
            store(job.address, one, load_real(job.address, other))
            store(job.address, other, kept)
    inverse, is_later = (1 / pivot) * (1 / most), lane_numbers() > lane
    scaled = where(is_later, top * inverse, 0j)
    store_parts(job.panel, column, where(is_later, scaled, where(lane_numbers() == lane, inverse, top)))
    for row in range(column + 1, job.rows):
        store_parts(job.panel, row, _less(load_parts(job.panel, row), _in_panel(job, row, lane), scaled))


@kernel
def _backwards(job: Tableau, first: int) -> None:
    """Turn the panel into solutions, and store those of its columns that are sources."""
    for row in range(job.size // 2 * 2 - 2, -1, -2):
        start, one, two = row * job.width, load_parts(job.panel, row), load_parts(job.panel, row + 1)
        one, two = _less_products(job, start, row + 2, job.size, one, two)
        store_parts(job.panel, row, _less(one, load_spread(job.address, start + row + 1), two))
        store_parts(job.panel, row + 1, two)
    for row in range(job.size):
        place = row * job.width + first
        store(
            job.address,
            place,
            where(first + lane_numbers() < job.size, load(job.address, place), load_parts(job.panel, row)),
        )


@kernel
def _less_products(
    job: Tableau, start: int, low: int, high: int, one: Complex, two: Complex
) -> tuple[Complex, Complex]:
    """Subtract the panel's rows from `low` to `high`, times the factors of two rows that follow `start`."""
    for row in range(low, high):
        known = load_parts(job.panel, row)
        one = _less(one, load_spread(job.address, start + row), known)
        two = _less(two, load_spread(job.address, start + job.width + row), known)
    return one, two


@kernel
def _less(z: Complex, a: Complex, b: Complex) -> Complex:
    """Return z − a·b, in four fused steps."""
    return join(z.real - a.real * b.real + a.imag * b.imag, z.imag - a.real * b.imag - a.imag * b.real)


@kernel
def _in_panel(job: Tableau, row: int, lane: int) -> Complex:
    place = 2 * LANES * row + lane
    return join(load_number(job.panel, place), load_number(job.panel, place + LANES))
