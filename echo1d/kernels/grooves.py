"""The matching matrices of empty planar grooves, as `harmonics/grooves/polarisations.py` defines them.

The lanes hold points of one k, which share the transforms. Each matrix is symmetric, and is kept as its lower
triangle with a further row for the source. It is eliminated without pivoting, so the kernel reports
how much that has magnified the rounding. The last lanes of one k spill into the next, which comes later.
"""

from echo1d.kernels.blocks import load_parts, store_parts
from echo1d.kernels.records import LANES, OPENING_ROWS, WATCHED, Block, Openings, Roots
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.algebra import plus_product
from echo1d.kernels.simd.elementary import TINY, log, norm, sqrt, tanh_and_sech
from echo1d.kernels.simd.lane_types import Complex
from echo1d.kernels.simd.lanes import (
    any_lane,
    join,
    load,
    load_number,
    load_spread,
    maximum,
    real_sqrt,
    spread,
    store,
    store_number,
)

_DEAD = 18.0  # e-folds past which a wave's tanh is 1


def roots(block: Block, job: Roots) -> None:
    """Store the root of each of the block's k, and the tanh of that times the depth."""
    for i in range(0, block.count, LANES):
        root = sqrt(load(block.k, i)) + job.least
        is_alive = any_lane(~(root.real * job.depth >= _DEAD))
        store(job.roots, i, root)
        store(job.tangents, i, tanh_and_sech(root * job.depth)[0] if is_alive else spread(1 + 0j))


def solve(block: Block, job: Openings) -> None:
    """Fill the `results` of each point, for the polarisation without e_x and then for that without h_x."""
    for index in range(block.count):
        _multiply_transforms(job, index)
        for first in range(int(load_number(job.edges, index)), int(load_number(job.edges, index + 1)), LANES):
            _weigh(job, index, load_spread(block.k, index), first)
            _add_up(job)
            for kind in range(2):  # The second has no function 0.
                _eliminate(
                    block, job, kind, index, job.results + 16 * (kind * OPENING_ROWS * job.stride + first)
                )


@kernel
def _multiply_transforms(job: Openings, index: int) -> None:
    own, entry = job.transforms + 16 * index * job.size * job.sites, 0
    for row in range(job.size):
        for column in range(row + 1):
            for site in range(0, job.sites, LANES):
                product = load(own, row * job.sites + site) * load(own, column * job.sites + site)
                store(job.products, entry * job.sites + site, product)
            entry += 1


@kernel
def _weigh(job: Openings, index: int, k: Complex, first: int) -> None:
    """Store the weights of each wave for both polarisations."""
    for lane in range(LANES):
        own = job.curls + 16 * min(first + lane, job.points - 1) * job.waves
        for wave in range(job.waves):
            store_number(job.weights, 4 * LANES * wave + lane, load_number(own, 2 * wave))
            store_number(job.weights, (4 * wave + 1) * LANES + lane, load_number(own, 2 * wave + 1))
    apart = load(job.aparts, first)
    over = 1 / apart
    for wave in range(job.waves):
        curl, inverse_xi = (
            load_parts(job.weights, 2 * wave),
            load_spread(job.inverse_xi, index * job.waves + wave),
        )
        store_parts(job.weights, 2 * wave, curl * apart)
        store_parts(job.weights, 2 * wave + 1, curl * (-k * k) * (over + inverse_xi * inverse_xi))


@kernel
def _add_up(job: Openings) -> None:
    """Sum both matrices. Of the waves past the lattice, the odd ones join functions of unlike parity."""
    entry, fixed = 0, job.waves - job.sites
    for row in range(job.size):
        for column in range(row + 1):
            one = two = spread(0j)
            for site in range(job.sites):
                product = load_spread(job.products, entry * job.sites + site)
                one = plus_product(one, product, load_parts(job.weights, 2 * site))
                two = plus_product(two, product, load_parts(job.weights, 2 * site + 1))
            table = job.table + 8 * (entry * fixed - job.sites)
            if (row + column) % 2:
                one, two = _with_waves(job, table, job.first_odd, job.end_odd, one, two)
            else:
                one, two = _with_waves(job, table, job.sites, job.first_odd, one, two)
                one, two = _with_waves(job, table, job.end_odd, job.waves, one, two)
            store_parts(_row(job, 0, row), column, one)
            store_parts(_row(job, 1, row), column, two)
            entry += 1


@kernel
def _with_waves(
    job: Openings, table: int, start: int, end: int, one: Complex, two: Complex
) -> tuple[Complex, Complex]:
    for wave in range(start, end):
        one += load_number(table, wave) * load_parts(job.weights, 2 * wave)
        two += load_number(table, wave) * load_parts(job.weights, 2 * wave + 1)
    return one, two


@kernel
def _eliminate(block: Block, job: Openings, kind: int, index: int, out: int) -> None:
    """Factor one matrix as L·D·Lᵀ. Each row then holds its part of L, and on the diagonal 1/D."""
    size, source = job.size, _row(job, kind, job.size)
    for column in range(size):
        store_parts(source, column, load_spread(job.at_beam, index * size + column))
    store_parts(source, size, spread(0j))
    for each in range(WATCHED):
        store(
            out,
            (3 + each) * job.stride,
            load_parts(_row(job, kind, size - WATCHED + each), size - WATCHED + each),
        )
    growth, logs, pivot = spread(1.0), spread(0j), spread(0j)
    for row in range(kind, size + 1):
        own = _row(job, kind, row)
        pivot, taken = load_parts(own, row), spread(0.0)
        before = norm(pivot)
        for column in range(kind, row):
            other, entry = _row(job, kind, column), load_parts(own, column)
            for earlier in range(kind, column):
                entry = plus_product(entry, load_parts(job.scratch, earlier), load_parts(other, earlier))
            factor = entry * load_parts(other, column)
            store_parts(job.scratch, column, -entry)
            store_parts(own, column, factor)
            pivot, taken = pivot - entry * factor, maximum(norm(entry * factor), taken)
        growth = maximum(taken / (before + norm(pivot) + TINY), growth)
        store_parts(own, row, 1 / pivot)
        if block.wants_determinant and row < size:
            logs += log(pivot)
    store(out, 0, -pivot)
    store(out, job.stride, logs)
    store(out, 2 * job.stride, join(real_sqrt(growth), 0.0))
    for row in range(size - 1, size - 1 - WATCHED, -1):  # The source's row becomes the amplitudes.
        amplitude = load_parts(source, row)
        for later in range(row + 1, size):
            amplitude -= load_parts(_row(job, kind, later), row) * load_parts(source, later)
        store_parts(source, row, amplitude)
        store(out, (3 + 2 * WATCHED + row - size) * job.stride, amplitude)


@kernel
def _row(job: Openings, kind: int, row: int) -> int:
    """The address of a row of one polarisation's triangle."""
    before = (kind * (job.size + 1) * (job.size + 2) + row * (row + 1)) // 2
    return int(job.matrices + 16 * LANES * before)
