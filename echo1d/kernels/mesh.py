"""Finite differences: the staggered scheme of docs/methods.md, "Meshes".

e lives on the nodes and h between them. The equations form a band matrix, which is eliminated from the wall
inwards in O(N): two solutions are marched across a few cells, and then reduced to the relation e = Z·h again.
"""

from math import inf
from typing import NamedTuple

from echo1d.kernels.blocks import (
    Wall,
    Wave,
    is_stopped,
    is_tm_only,
    load_wall,
    load_wave,
    store_wall,
)
from echo1d.kernels.medium import Medium, medium_at
from echo1d.kernels.records import LANES, Block, Slab, Trace
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.algebra import (
    Matrix,
    add,
    add_product,
    det,
    identity,
    inverse,
    mul,
    scale,
    symmetric_product,
    zero,
)
from echo1d.kernels.simd.elementary import TINY, log, modulus
from echo1d.kernels.simd.lane_types import Complex, Real
from echo1d.kernels.simd.lanes import (
    any_lane,
    floor,
    largest,
    load,
    maximum,
    minimum,
    real_sqrt,
    spread,
    store,
    where,
)
from echo1d.kernels.system import Coefficients, coefficients, matrix_a, matrix_b, metric, rates

_CHUNK = 16  # cells between two reductions
_MOST_STAGES = 9


class Fields(NamedTuple):
    """Two solutions, as the columns of e and of h."""

    e: Matrix
    h: Matrix


class Cells(NamedTuple):
    """A run of cells from the depth `start` down to `end`.

    In some lanes the last cells are short or empty.
    """

    start: Real
    end: Real
    width: Real
    number: int


class Path(NamedTuple):
    """The line inner + heading·x through a slab. The heading is complex only in an open round layer."""

    wave: Wave
    heading: Complex
    medium: Medium  # at the inner face
    of_a: Coefficients
    of_b: Coefficients


@kernel
def path_through(block: Block, slab: Slab, wave: Wave, heading: Complex) -> Path:
    medium = medium_at(slab, wave, spread(0.0))
    of_a, of_b = coefficients(block, wave, medium)
    return Path(wave, heading, medium, of_a, of_b)


@kernel
def point_on(block: Block, slab: Slab, path: Path, x: Real) -> tuple[Medium, Complex]:
    """Return the medium and g at the depth x."""
    medium = medium_at(slab, path.wave, x) if slab.is_graded else path.medium
    return medium, metric(block, slab.inner + path.heading * x)


@kernel
def _change(block: Block, slab: Slab, g: Complex) -> Real:
    """Estimate the inverse of the distance to where a coefficient of the system is singular."""
    return slab.variation + (1 / modulus(g) if block.is_round else spread(0.0))


@kernel
def pace(block: Block, slab: Slab, fast2: Complex, g: Complex) -> Real:
    """Return the radians per metre that a mesh must follow: the fastest solution's, or the coefficients'."""
    return maximum(real_sqrt(modulus(fast2)), 2 * _change(block, slab, g)) + TINY


@kernel
def push(block: Block, field: Matrix, rate: Matrix, other: Matrix) -> Matrix:
    """Return field + rate·other, which is one equation of the scheme."""
    if is_tm_only(block):
        return Matrix(field.m11 + rate.m11 * other.m11, field.m12, field.m21, field.m22)
    return add_product(field, rate, other)


@kernel
def _march(block: Block, slab: Slab, path: Path, fields: Fields, cells: Cells) -> Fields:
    if slab.thickness < inf:
        return _march_along(block, slab, path, fields, cells, path.heading.real)  # in real arithmetic
    return _march_along(block, slab, path, fields, cells, path.heading)


@kernel
def _march_along(block: Block, slab: Slab, path: Path, fields: Fields, cells: Cells, way: Complex) -> Fields:
    e, h = fields
    of_a, of_b, x, previous = path.of_a, path.of_b, cells.start, spread(0.0)
    for node in range(cells.number + 1):
        width = minimum(cells.width, x - cells.end) if node < cells.number else spread(0.0)
        middle = x - 0.5 * width
        if slab.is_graded:
            of_b = coefficients(block, path.wave, medium_at(slab, path.wave, x))[1]
        g = metric(block, slab.inner + way * x)
        h = push(block, h, matrix_b(of_b, g, way * (0.5 * (previous + width))), e)
        if node == cells.number:
            break
        if slab.is_graded:
            of_a = coefficients(block, path.wave, medium_at(slab, path.wave, middle))[0]
        e = push(block, e, matrix_a(of_a, metric(block, slab.inner + way * middle), way * width), h)
        x, previous = x - width, width
    return Fields(e, h)


@kernel
def _reduce(block: Block, wall: Wall, fields: Fields) -> Wall:
    log_det = wall.log_det + log(det(fields.h)) if block.wants_determinant else wall.log_det
    return Wall(symmetric_product(fields.e, inverse(fields.h)), log_det)


@kernel
def _start(block: Block, slab: Slab, i: int) -> tuple[Path, Real]:
    way = load(block.way, i)
    x = modulus(way)
    return path_through(block, slab, load_wave(block, i), where(x > 0, way / x, 1.0)), x


@kernel
def _pace_at(block: Block, slab: Slab, path: Path, x: Real) -> Real:
    medium, g = point_on(block, slab, path, x)
    return pace(block, slab, rates(block, path.wave, medium, g).fast2, g)


def cross_fixed(block: Block, slab: Slab) -> None:
    """Cross `block.way` at second order, on cells that follow the local wavelength or skin depth."""
    for i in range(0, block.count, LANES):
        path, x = _start(block, slab, i)
        wall, used = load_wall(block.wall, block.count, i), spread(0.0)
        widest = slab.layer_thickness / block.fineness.min_cells
        while any_lane(x > 0) and not is_stopped(block):
            cell = minimum(block.fineness.cell / _pace_at(block, slab, path, x), widest)
            cells = minimum(-floor(1e-9 - x / cell), _CHUNK)
            to = where(x > (_CHUNK + 1e-9) * cell, x - _CHUNK * cell, 0.0)
            chunk = Cells(x, to, cell, int(largest(cells)))
            fields = _march(block, slab, path, Fields(wall.z, identity()), chunk)
            wall, x, used = _reduce(block, wall, fields), to, used + cells
        store_wall(block, i, wall)
        store(block.cells, i, used)


def cross_extrapolated(block: Block, slab: Slab) -> None:
    """Cross `block.way` in steps that are each meshed with 1, 2, 3, … cells and extrapolated to none."""
    for i in range(0, block.count, LANES):
        used = spread(0.0)
        if any_lane(modulus(load(block.way, i)) > 0):
            path, x = _start(block, slab, i)
            wall = load_wall(block.wall, block.count, i)
            while any_lane(x > 0) and not is_stopped(block):
                fields, to, stages = _step(block, slab, path, wall, x, 0.0)
                wall = where(x > 0, _reduce(block, wall, fields), wall)
                x, used = to, used + where(x > 0, stages, 0.0)
            store_wall(block, i, wall)
        store(block.cells, i, used)


def cross_traced(block: Block, trace: Trace) -> None:
    """Cross from `block.way` to `trace.end` in the same steps, and find how h is carried back."""
    for i in range(0, block.count, LANES):
        path, x = _start(block, trace.slab, i)
        wall, outwards = load_wall(block.wall, block.count, i), identity()
        while any_lane(x > trace.end) and not is_stopped(block):
            fields, to, _ = _step(block, trace.slab, path, wall, x, trace.end)
            outwards = where(x > trace.end, mul(outwards, inverse(fields.h)), outwards)
            wall, x = where(x > trace.end, _reduce(block, wall, fields), wall), to
        store_wall(block, i, wall)
        for row, entry in enumerate(outwards):
            store(trace.outwards, i + row * block.count, entry)


@kernel
def _step(block: Block, slab: Slab, path: Path, wall: Wall, x: Real, end: float) -> tuple[Fields, Real, int]:
    """Go one step from the depth x towards `end`. Return the fields there, that depth, and the meshes."""
    speed = _pace_at(block, slab, path, x)
    step = minimum(block.fineness.cell / speed, slab.thickness / block.fineness.min_cells)
    # Extrapolation fails close to a singularity, such as the axis.
    step = minimum(0.35 / _change(block, slab, slab.inner + path.heading * x), step)
    to = where(x - end > 1.001 * step, x - step, minimum(x, end))
    stages = _stages(block, largest((x - to) * speed))
    return _extrapolate(block, slab, path, Fields(wall.z, identity()), x, to, stages), to, stages


@kernel
def _stages(block: Block, radians: float) -> int:
    """Count the meshes that a step needs. J of them leave an error of about Π (radians/2j)² over j ≤ J."""
    stages, error = 1, 0.25 * radians * radians
    while error > block.fineness.accuracy and stages < _MOST_STAGES:
        stages += 1
        error *= 0.25 * radians * radians / (stages * stages)
    return stages + block.fineness.extra_stages


@kernel
def _extrapolate(
    block: Block, slab: Slab, path: Path, start: Fields, x: Real, to: Real, stages: int
) -> Fields:
    """The scheme's error is even in the cell size, so a polynomial in its square gives the limit."""
    e, h = zero(), zero()
    for cells in range(1, stages + 1):
        weight = 1.0
        for other in range(1, stages + 1):
            if other != cells:
                weight *= cells * cells / (cells * cells - other * other)
        fields = _march(block, slab, path, start, Cells(x, to, (x - to) * (1 / cells), cells))
        e, h = add(e, scale(weight, fields.e)), add(h, scale(weight, fields.h))
    return Fields(e, h)
