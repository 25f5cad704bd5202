"""The modes of a real symmetric matrix as some loads see them.

The lanes hold neighbouring columns of one row. No eigenvector is ever formed: every reflection and rotation
acts on the loads instead, which are far fewer.
"""

from math import copysign, nan
from typing import NamedTuple

from echo1d.kernels.records import LANES, Block, Eigenproblem
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.lane_types import Real
from echo1d.kernels.simd.lanes import (
    lane_numbers,
    load_number,
    load_real,
    number_sqrt,
    spread,
    store,
    store_number,
    total,
    where,
)

_DIAGONAL, _BESIDE, _V, _W, _OLD_V, _OLD_W = range(6)  # the rows of `Eigenproblem.vectors`
_ROUNDING, _NOTHING = 1e-16, 1e-22  # The matrix has been scaled to a size of about 1.
_MOST_SWEEPS = 30  # for each eigenvalue, on average. Two are usual, but the first may take hundreds.


class _Matrix(NamedTuple):
    """A copy of the `Eigenproblem` that can stay in registers, as no store can change it."""

    size: int
    loads: int
    width: int
    address: int
    vectors: int


def diagonalise(block: Block, problem: Eigenproblem) -> None:
    """Put the eigenvalues into the first of the `vectors`, and each mode's loads into its row."""
    job = _Matrix(problem.size, problem.loads, problem.width, problem.address, problem.vectors)
    for step in range(job.size):
        _choose_reflection(job, step)
        _reflect(job, step)
    last, sweeps = job.size - 1, 0
    while last > 0 and sweeps < _MOST_SWEEPS * job.size:
        first = last
        while first > 0 and not _is_apart(job, first - 1):
            first -= 1
        if first == last:
            last -= 1
        else:
            _sweep(job, first, last)
            sweeps += 1
    if last > 0:
        store_number(_vector(job, _DIAGONAL), 0, nan)


@kernel
def _choose_reflection(job: _Matrix, step: int) -> None:
    """Find the v of Householder's reflection 1 − v·vᵀ that makes this row tridiagonal."""
    v, start, squares = _vector(job, _V), step - step % LANES, spread(0.0)
    for column in range(start, job.width, LANES):
        places = column + lane_numbers()
        entries = where(
            (places > step) & (places < job.size), _updated(job, step, column, _old(job, step)), 0.0
        )
        store(v, column, entries)
        squares += entries * entries
    head, length = load_number(v, step + 1), number_sqrt(total(squares))
    store_number(v, step + 1, head + copysign(length, head))
    store_number(_vector(job, _DIAGONAL), step, load_number(job.address, step * job.width + step))
    store_number(_vector(job, _BESIDE), step, -copysign(length, head))
    scale = 1 / number_sqrt(length * (length + abs(head))) if length > _NOTHING else 0.0
    for column in range(start, job.width, LANES):
        store(v, column, scale * load_real(v, column))
        store(_vector(job, _W), column, spread(0.0))


@kernel
def _reflect(job: _Matrix, step: int) -> None:
    """Find the w for which the reflection takes v·wᵀ + w·vᵀ from the matrix.

    That is done in the next step, so that each passes only once over the upper triangle.
    """
    v, w, start = _vector(job, _V), _vector(job, _W), step - step % LANES
    for row in range(step + 1, job.size):
        own, weight, old = row - row % LANES, load_number(v, row), _old(job, row)
        product = _updated(job, row, own, old) * load_real(v, own)  # This square is kept whole.
        for column in range(own + LANES, job.width, LANES):
            entries = _updated(job, row, column, old)
            product += entries * load_real(v, column)
            store(w, column, load_real(w, column) + weight * entries)
        store_number(w, row, load_number(w, row) + total(product))
    overlap = spread(0.0)
    for column in range(start, job.width, LANES):
        overlap += load_real(v, column) * load_real(w, column)
    half = total(overlap) / 2
    for column in range(start, job.width, LANES):
        store(_vector(job, _OLD_V), column, load_real(v, column))
        store(_vector(job, _OLD_W), column, load_real(w, column) - half * load_real(v, column))


@kernel
def _updated(job: _Matrix, row: int, column: int, old: tuple[float, float]) -> Real:
    """Apply the reflection of the step before to some entries, and return them."""
    v, w, place = _vector(job, _OLD_V), _vector(job, _OLD_W), row * job.width + column
    entries = load_real(job.address, place) - old[0] * load_real(w, column) - old[1] * load_real(v, column)
    store(job.address, place, entries)
    return entries


@kernel
def _old(job: _Matrix, row: int) -> tuple[float, float]:
    return load_number(_vector(job, _OLD_V), row), load_number(_vector(job, _OLD_W), row)


@kernel
def _is_apart(job: _Matrix, row: int) -> bool:
    """Whether the tridiagonal matrix falls apart after this row."""
    diagonal = _vector(job, _DIAGONAL)
    size = abs(load_number(diagonal, row)) + abs(load_number(diagonal, row + 1))
    return bool(abs(load_number(_vector(job, _BESIDE), row)) <= _ROUNDING * size + _NOTHING)


@kernel
def _sweep(job: _Matrix, first: int, last: int) -> None:
    """Take one step of the QR algorithm on these rows, with Wilkinson's shift."""
    diagonal, beside = _vector(job, _DIAGONAL), _vector(job, _BESIDE)
    corner, edge = load_number(diagonal, last), load_number(beside, last - 1)
    half = (load_number(diagonal, last - 1) - corner) / 2
    shift = corner - edge * edge / (half + copysign(number_sqrt(half * half + edge * edge), half))
    lead, sine, cosine, moved = load_number(diagonal, first) - shift, 1.0, 1.0, 0.0
    for row in range(first, last):
        bulge, coupling = sine * load_number(beside, row), cosine * load_number(beside, row)
        lead += _NOTHING**5  # A rotation needs a direction.
        square = bulge * bulge + lead * lead
        length, over_square = number_sqrt(square), 1 / square
        if row > first:
            store_number(beside, row - 1, length)
        sine, cosine = bulge * over_square * length, lead * over_square * length
        own = load_number(diagonal, row) - moved
        turned = ((load_number(diagonal, row + 1) - own) * bulge + 2 * lead * coupling) * over_square
        moved, lead = bulge * turned, lead * turned - coupling
        store_number(diagonal, row, own + moved)
        for place in range(row * job.width + job.loads, (row + 1) * job.width, LANES):
            one, other = load_real(job.address, place), load_real(job.address, place + job.width)
            store(job.address, place, cosine * one + sine * other)
            store(job.address, place + job.width, cosine * other - sine * one)
    store_number(diagonal, last, load_number(diagonal, last) - moved)
    store_number(beside, last - 1, lead)


@kernel
def _vector(job: _Matrix, which: int) -> int:
    return int(job.vectors + 8 * which * job.width)
