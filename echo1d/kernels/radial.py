"""The Bessel functions of a round layer at its two radii (docs/methods.md, "A round layer").

Order 1 follows from order 0 by a few products. So order 0 may leave its values in the block's `kept` rows.
"""

from typing import NamedTuple

from echo1d.kernels.bessel import bessel, hankel, large
from echo1d.kernels.records import Block
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.elementary import exp, log, norm, real_log, sqrt
from echo1d.kernels.simd.lane_types import Complex, Mask, Real
from echo1d.kernels.simd.lanes import any_lane, join, load, real_sqrt, store


class Radial(NamedTuple):
    """The numbers 1 and 2 stand for the inner and the outer radius."""

    kappa: Complex  # K_m(outer)/K_m(inner)
    slope1: Complex  # −z·K′/K
    slope2: Complex
    product1: Complex  # I_m·K_m
    product2: Complex
    log_kappa: Complex  # is worked out only for a determinant, as κ itself may underflow


@kernel
def radial(block: Block, kept: int, i: int, nu2: Complex, inner: Real, thickness: Real) -> Radial:
    """`kept` is the address of the rows for the lanes from `i` on, or 0.

    The rows begin with ν² and the radius, and serve only if those are the same. They hold I₁·K₀/z as the
    products.
    """
    m, count = int(block.order), block.count
    if (
        m == 1
        and kept
        and not any_lane(~(_equal(load(kept, i), nu2) & (load(kept, count + i).real == inner)))
    ):
        kappa, slope1, slope2 = (
            load(kept, 2 * count + i),
            load(kept, 3 * count + i),
            load(kept, 4 * count + i),
        )
        values = Radial(kappa, slope1, slope2, load(kept, 5 * count + i), load(kept, 6 * count + i), kappa)
    else:
        values, mixed1, mixed2 = _of_order(block, m if m > 1 else 0, nu2, inner, thickness)
        if m == 0 and kept:
            for row, value in enumerate(
                (nu2, join(inner, 0.0), values.kappa, values.slope1, values.slope2, mixed1, mixed2)
            ):
                store(kept, row * count + i, value)
        if m != 1:
            return values
        values = Radial(values.kappa, values.slope1, values.slope2, mixed1, mixed2, values.log_kappa)
    return _raised(block, values, nu2, inner, inner + thickness)


@kernel
def _equal(a: Complex, b: Complex) -> Mask:
    return (a.real == b.real) & (a.imag == b.imag)


@kernel
def _of_order(
    block: Block, m: int, nu2: Complex, inner: Real, thickness: Real
) -> tuple[Radial, Complex, Complex]:
    """Return the values, and I_{m+1}·K_m/z at both radii."""
    nu, outer = sqrt(nu2), inner + thickness
    z1, z2 = nu * inner, nu * outer
    if any_lane(~(norm(z1) >= large(m) ** 2)):
        near, far = bessel(m, z1), bessel(m, z2)
        ratio, exponent = far.k / near.k, far.log_scale - near.log_scale - nu * thickness
        if m:
            exponent -= m * real_log(outer / inner)
        slope1, slope2 = m + z1 * z1 * near.decaying, m + z2 * z2 * far.decaying
        product1, product2 = near.product, far.product
        mixed1, mixed2 = product1 * near.growing, product2 * far.growing
    else:  # Any second solution serves as I_m here, so the wave that comes back from the axis is left out.
        (k1, product1, slope1), (k2, product2, slope2) = hankel(m, z1), hankel(m, z2)
        ratio, exponent = k2 / k1 * real_sqrt(inner / outer), -nu * thickness
        over1, over2 = 1 / z1, 1 / z2
        mixed1, mixed2 = (
            (1 - product1 * (slope1 + m)) * over1 * over1,
            (1 - product2 * (slope2 + m)) * over2 * over2,
        )
    log_kappa = log(ratio) + exponent if block.wants_determinant else exponent
    return Radial(ratio * exp(exponent), slope1, slope2, product1, product2, log_kappa), mixed1, mixed2


@kernel
def _raised(block: Block, zero: Radial, nu2: Complex, inner: Real, outer: Real) -> Radial:
    """Return order 1 from order 0, whose products are I₁·K₀/z."""
    over1 = 1 / zero.slope1
    ratio = zero.slope2 * over1 * (inner / outer)
    return Radial(
        zero.kappa * ratio,
        1 + nu2 * (inner * inner) * over1,
        1 + nu2 * (outer * outer) / zero.slope2,
        zero.product1 * zero.slope1,
        zero.product2 * zero.slope2,
        zero.log_kappa + log(ratio) if block.wants_determinant else zero.log_kappa,
    )
