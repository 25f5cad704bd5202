"""2×2 complex matrices."""

from typing import NamedTuple

from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.elementary import norm
from echo1d.kernels.simd.lane_types import Complex
from echo1d.kernels.simd.lanes import any_lane, join, spread, where


class Matrix(NamedTuple):
    m11: Complex
    m12: Complex
    m21: Complex
    m22: Complex


@kernel
def symmetric(m11: Complex, m12: Complex, m22: Complex) -> Matrix:
    return Matrix(m11, m12, m12, m22)


@kernel
def diagonal(value: Complex) -> Matrix:
    return Matrix(value, spread(0j), spread(0j), value)


@kernel
def identity() -> Matrix:
    return diagonal(spread(1 + 0j))


@kernel
def zero() -> Matrix:
    return diagonal(spread(0j))


@kernel
def add(a: Matrix, b: Matrix) -> Matrix:
    return Matrix(a.m11 + b.m11, a.m12 + b.m12, a.m21 + b.m21, a.m22 + b.m22)


@kernel
def sub(a: Matrix, b: Matrix) -> Matrix:
    return Matrix(a.m11 - b.m11, a.m12 - b.m12, a.m21 - b.m21, a.m22 - b.m22)


@kernel
def scale(factor: Complex, a: Matrix) -> Matrix:
    return Matrix(factor * a.m11, factor * a.m12, factor * a.m21, factor * a.m22)


@kernel
def mul(a: Matrix, b: Matrix) -> Matrix:
    return Matrix(
        a.m11 * b.m11 + a.m12 * b.m21,
        a.m11 * b.m12 + a.m12 * b.m22,
        a.m21 * b.m11 + a.m22 * b.m21,
        a.m21 * b.m12 + a.m22 * b.m22,
    )


@kernel
def plus_product(total: Complex, a: Complex, b: Complex) -> Complex:
    """Return total + a·b, in four fused steps."""
    return join(
        total.real + a.real * b.real - a.imag * b.imag, total.imag + a.real * b.imag + a.imag * b.real
    )


@kernel
def plus_dot(total: Complex, a: Complex, b: Complex, c: Complex, d: Complex) -> Complex:
    """Return total + a·b + c·d, in an order that makes every step one fused multiply-add."""
    return join(
        total.real + a.real * b.real - a.imag * b.imag + c.real * d.real - c.imag * d.imag,
        total.imag + a.real * b.imag + a.imag * b.real + c.real * d.imag + c.imag * d.real,
    )


@kernel
def add_product(total: Matrix, a: Matrix, b: Matrix) -> Matrix:
    return Matrix(
        plus_dot(total.m11, a.m11, b.m11, a.m12, b.m21),
        plus_dot(total.m12, a.m11, b.m12, a.m12, b.m22),
        plus_dot(total.m21, a.m21, b.m11, a.m22, b.m21),
        plus_dot(total.m22, a.m21, b.m12, a.m22, b.m22),
    )


@kernel
def transpose(a: Matrix) -> Matrix:
    return Matrix(a.m11, a.m21, a.m12, a.m22)


@kernel
def det(a: Matrix) -> Complex:
    return a.m11 * a.m22 - a.m12 * a.m21


@kernel
def adjugate(a: Matrix) -> Matrix:
    return Matrix(a.m22, -a.m12, -a.m21, a.m11)


@kernel
def inverse(a: Matrix) -> Matrix:
    return scale(1 / det(a), adjugate(a))


@kernel
def symmetrised(a: Matrix) -> Matrix:
    """Average the off-diagonal entries of a matrix that is symmetric but for rounding."""
    return symmetric(a.m11, 0.5 * (a.m12 + a.m21), a.m22)


@kernel
def symmetric_product(a: Matrix, b: Matrix) -> Matrix:
    """Multiply matrices whose product is symmetric. The entry with the smaller summands has more digits."""
    c = mul(a, b)
    upper, lower = norm(a.m11 * b.m12) + norm(a.m12 * b.m22), norm(a.m21 * b.m11) + norm(a.m22 * b.m21)
    return symmetric(c.m11, where(upper <= lower, c.m12, c.m21), c.m22)


@kernel
def terminate_with_admittance(z: Matrix, y: Matrix) -> tuple[Matrix, Complex]:
    """Return (I − ZY)⁻¹Z and det(I − ZY) for symmetric Z and Y. In this form a huge entry cancels nothing."""
    det_z = det(z)
    denominator = 1 - (z.m11 * y.m11 + 2 * z.m12 * y.m12 + z.m22 * y.m22) + det_z * det(y)
    # Near a double zero, as in a lossless quarter-wave layer, only the matrix itself keeps the digits.
    if any_lane(norm(denominator) < 1e-2):
        denominator = where(norm(denominator) < 1e-2, det(sub(identity(), mul(z, y))), denominator)
    return scale(1 / denominator, sub(z, scale(det_z, adjugate(y)))), denominator
