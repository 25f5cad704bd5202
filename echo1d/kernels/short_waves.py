"""Crossing a graded slab that is many wavelengths thick, at a cost that does not grow with k.

Towards the beam the wall's matrix obeys Z′ = A − Z·B·Z (docs/physics.md, section 2). In an isotropic medium
A·B = κ²·I, and two solutions of this equation do not oscillate: Z₊ and Z₋, which are close to ±A/κ. They
belong to the waves that run one way only. The WKB series gives them, as the iteration

    Z ← Z ± (A − Z·B·Z − Z′)/2κ

on a few nodes. Any other solution has G = (Z − Z₊)·(Z − Z₋)⁻¹·(Z₊ − Z₋), which becomes Qᵀ·G·Q, with
Q′ = −Q·B·Z₊. The series fails near a turning point, where κ vanishes; such points are left to the mesh.

The width of the part that is crossed is the unit of length, and node 0 is on its outer face.
"""

from echo1d.kernels.blocks import Wave, is_tm_only, load_matrix, load_wave, store_matrix
from echo1d.kernels.medium import medium_at
from echo1d.kernels.records import FEWEST_RADIANS, LANES, Block, Collocation
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.algebra import (
    Matrix,
    add,
    add_product,
    det,
    diagonal,
    identity,
    inverse,
    mul,
    scale,
    sub,
    symmetrised,
    transpose,
)
from echo1d.kernels.simd.elementary import TINY, exp, modulus, norm, sqrt
from echo1d.kernels.simd.lane_types import Complex, Mask, Real
from echo1d.kernels.simd.lanes import (
    any_lane,
    join,
    load_number,
    load_real,
    maximum,
    real_sqrt,
    spread,
    store,
    where,
)
from echo1d.kernels.system import coefficients, matrix_a, matrix_b, metric, rates

# The tables in `Collocation.scratch`, each with one matrix for every node. That of κ has 1/2κ beside it.
_A, _B, _KAPPA, _PLUS, _MINUS, _SLOPE, _DRIFT, _GAINED = range(8)
_MOST_ROUNDS = 12
_SPARE = 0.03  # The iterations go on to this share of the accuracy, as long as they gain.
_CELLS_PER_NODE = 2.5  # of a mesh, that take about as long


def cross(block: Block, job: Collocation) -> None:
    """Carry the wall across the slab into `job.wall`, and count `block.cells` wherever that is accurate."""
    accuracy = job.accuracy
    for i in range(0, block.count, LANES):
        radians, roughness = _tabulate(block, job, load_wave(block, i))
        # The phase is a Gauss sum, whose error is about the square of what the nodes leave unresolved.
        holds = (radians > FEWEST_RADIANS) & (radians * roughness * roughness < accuracy)
        holds = holds & (job.nodes * job.nodes * roughness < accuracy * radians)
        if any_lane(holds):
            holds = holds & _settle(job, _PLUS, 1.0, holds, accuracy / radians)
            holds = holds & _settle(job, _MINUS, -1.0, holds, spread(accuracy))
            beyond = _doubled(block, load_matrix(block.wall, block.count, i))
            reflection = _reflection(job, beyond)
            carrier, is_settled = _carrier(job, holds, accuracy)
            z = _relation(job, mul(transpose(carrier), mul(reflection, carrier)))
            if job.outwards:
                inner = mul(carrier, _plus_share(job, job.nodes - 1, z))
                for row, entry in enumerate(mul(inverse(_plus_share(job, 0, beyond)), inner)):
                    store(job.outwards, i + row * block.count, entry)
            if is_tm_only(block):
                z = Matrix(z.m11, spread(0j), spread(0j), spread(0j))
            store_matrix(job.wall, block.count, i, z)
            holds = holds & is_settled & (norm(z.m11) + norm(z.m22) < 1 / TINY)
        store(block.cells, i, where(holds, _CELLS_PER_NODE * job.nodes, 0.0))


@kernel
def _entry(job: Collocation, table: int, node: int, entry: int) -> Complex:
    """The real and the imaginary parts of the lanes are kept apart, as they are in the registers."""
    first = 2 * LANES * (4 * (table * job.nodes + node) + entry)
    return join(load_real(job.scratch, first), load_real(job.scratch, first + LANES))


@kernel
def _get(job: Collocation, table: int, node: int) -> Matrix:
    return Matrix(
        _entry(job, table, node, 0),
        _entry(job, table, node, 1),
        _entry(job, table, node, 2),
        _entry(job, table, node, 3),
    )


@kernel
def _put_entry(job: Collocation, table: int, node: int, entry: int, value: Complex) -> None:
    first = 2 * LANES * (4 * (table * job.nodes + node) + entry)
    store(job.scratch, first, value.real)
    store(job.scratch, first + LANES, value.imag)


@kernel
def _put(job: Collocation, table: int, node: int, matrix: Matrix) -> None:
    for entry in range(4):
        _put_entry(job, table, node, entry, matrix[entry])


@kernel
def _apply(job: Collocation, weights: int, rows: int, table: int, into: int) -> None:
    """Multiply a table by the matrix of `weights`, which has a column for each node."""
    for row in range(rows):
        for entry in range(0, 4, 2):  # Two sums at a time fit in the registers.
            left, right = spread(0j), spread(0j)
            for node in range(job.nodes):
                weight = spread(load_number(weights, row * job.nodes + node))
                left += weight * _entry(job, table, node, entry)
                right += weight * _entry(job, table, node, entry + 1)
            _put_entry(job, into, row, entry, left)
            _put_entry(job, into, row, entry + 1, right)


@kernel
def _doubled(block: Block, matrix: Matrix) -> Matrix:
    """At order 0 there is no TE field. A copy of the TM field takes its place, so that matrices invert."""
    return diagonal(matrix.m11) if is_tm_only(block) else matrix


@kernel
def _tabulate(block: Block, job: Collocation, wave: Wave) -> tuple[Real, Real]:
    """Fill in A, B, κ and ±A/κ. Return the least |κ|, and the share of A/κ that the nodes do not resolve."""
    slab, kappa, least = job.slab, spread(0j), spread(1 / TINY)
    width = spread(job.width)
    for node in range(job.nodes):
        depth = job.depth + width * (1 - load_number(job.places, node))
        medium, g = medium_at(slab, wave, depth), metric(block, slab.inner + depth + 0j)
        of_a, of_b = coefficients(block, wave, medium)
        a = _doubled(block, matrix_a(of_a, g.real, width))
        root = width * sqrt(rates(block, wave, medium, g).fast2)
        kappa = where(root.real * kappa.real + root.imag * kappa.imag < 0, -root, root)  # keeps its branch
        least = where(modulus(kappa) < least, modulus(kappa), least)
        _put(job, _A, node, a)
        _put(job, _B, node, _doubled(block, matrix_b(of_b, g.real, width)))
        _put(job, _KAPPA, node, Matrix(kappa, 0.5 / kappa, kappa, kappa))
        _put(job, _PLUS, node, scale(1 / kappa, a))
        _put(job, _MINUS, node, scale(-1 / kappa, a))
    _apply(job, job.highest, 1, _PLUS, _SLOPE)
    return least, _share(_get(job, _SLOPE, 0), _get(job, _PLUS, job.nodes // 2))


@kernel
def _share(part: Matrix, whole: Matrix) -> Real:
    """Compare the diagonals of two matrices entry by entry, since their units differ."""
    return real_sqrt(norm(part.m11) / (norm(whole.m11) + TINY) + norm(part.m22) / (norm(whole.m22) + TINY))


@kernel
def _settle(job: Collocation, table: int, sign: float, wanted: Mask, accuracy: Real) -> Mask:
    """Iterate Z₊ or Z₋, and tell where the last step was within `accuracy`."""
    step = spread(1 / TINY)
    for _ in range(_MOST_ROUNDS):
        _apply(job, job.derivatives, job.nodes, table, _SLOPE)
        previous, step = step, spread(0.0)
        for node in range(job.nodes):
            z = _get(job, table, node)
            defect = sub(
                sub(_get(job, _A, node), mul(z, mul(_get(job, _B, node), z))), _get(job, _SLOPE, node)
            )
            change = scale(sign * _get(job, _KAPPA, node).m12, defect)
            _put(job, table, node, add(z, change))
            step = maximum(step, _share(change, z))
        if not any_lane(wanted & (step > _SPARE * accuracy) & (step < 0.7 * previous)):
            break
    return step < accuracy


@kernel
def _carrier(job: Collocation, wanted: Mask, accuracy: float) -> tuple[Matrix, Mask]:
    """Return Q at the inner face, and where it is within `accuracy`.

    Half the trace of B·Z₊ is the fast phase. The rest is a slow drift, which Picard's iteration sums up.
    """
    last, phase = job.nodes - 1, spread(0j)
    for node in range(job.nodes):
        rate = mul(_get(job, _B, node), _get(job, _PLUS, node))
        mean = 0.5 * (rate.m11 + rate.m22)
        phase += load_number(job.integrals, last * job.nodes + node) * mean
        _put(job, _DRIFT, node, sub(diagonal(mean), rate))
    _apply(job, job.integrals, job.nodes, _DRIFT, _GAINED)
    for node in range(job.nodes):
        _put(job, _GAINED, node, _exp_less_one(_get(job, _GAINED, node)))  # exact if the drifts commute
    step = spread(1.0)
    for _ in range(_MOST_ROUNDS):
        before = _get(job, _GAINED, last)
        for node in range(job.nodes):
            drift = _get(job, _DRIFT, node)
            _put(job, _SLOPE, node, add_product(drift, _get(job, _GAINED, node), drift))
        _apply(job, job.integrals, job.nodes, _SLOPE, _GAINED)
        change = sub(_get(job, _GAINED, last), before)
        step = real_sqrt(norm(change.m11) + norm(change.m22) + 2 * modulus(change.m12 * change.m21))
        if not any_lane(wanted & (step > _SPARE * accuracy)):
            break
    return scale(exp(-phase), add(identity(), _get(job, _GAINED, last))), step < accuracy


@kernel
def _exp_less_one(x: Matrix) -> Matrix:
    """Return exp(X) − I for a small X without trace, whose square is a multiple of I."""
    square, even, odd = -det(x), spread(0j), spread(0j)
    for n in range(12, 0, -2):
        even, odd = square * (1 + even) * (1 / (n * (n - 1))), square * (1 + odd) * (1 / (n * (n + 1)))
    return add(diagonal(even), scale(1 + odd, x))


@kernel
def _reflection(job: Collocation, z: Matrix) -> Matrix:
    """Return G for the wall `z` at the outer face."""
    plus, minus = _get(job, _PLUS, 0), _get(job, _MINUS, 0)
    return mul(sub(z, plus), mul(inverse(sub(z, minus)), sub(plus, minus)))


@kernel
def _plus_share(job: Collocation, node: int, z: Matrix) -> Matrix:
    """Return what takes h at this node to its part in the wave of Z₊, which Q carries outwards."""
    minus = _get(job, _MINUS, node)
    return mul(inverse(sub(_get(job, _PLUS, node), minus)), sub(z, minus))


@kernel
def _relation(job: Collocation, reflection: Matrix) -> Matrix:
    """Return the wall at the inner face, whose G is `reflection`."""
    plus = _get(job, _PLUS, job.nodes - 1)
    apart = sub(plus, _get(job, _MINUS, job.nodes - 1))
    return symmetrised(add(plus, mul(reflection, mul(inverse(sub(apart, reflection)), apart))))
