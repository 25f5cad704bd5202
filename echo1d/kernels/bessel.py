"""What the solvers need of I_m(z) and K_m(z), from one evaluation and in forms that never overflow.

Valid for |arg z| ≤ 135°; the members that involve I_m, for Re z ≥ 0.
"""

from math import pi
from typing import NamedTuple

import numpy as np

from echo1d.kernels.records import LANES, Block, Rows
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.elementary import exp, log, modulus, norm, sqrt
from echo1d.kernels.simd.lane_types import Complex
from echo1d.kernels.simd.lanes import any_lane, largest, load, maximum, real_sqrt, spread, store, where

_EULER = np.euler_gamma
_ASYMPTOTIC = 18.0  # the smallest term of Hankel's series is about exp(−2|z|)
_NEGLIGIBLE = 3e-17  # the size of the term at which a series ends
_RESCALE = 8  # orders after which a growing factor moves into the logarithm


class Bessel(NamedTuple):
    """K_m·exp(z)·(z/2)^m/m! is `k`·exp(`log_scale`).

    The logarithm is 0 at low orders, which saves its cost.
    """

    growing: Complex  # I_{m+1}/(z·I_m), so that z·I′/I = m + z²·growing
    decaying: Complex  # K_{m−1}/(z·K_m), so that −z·K′/K = m + z²·decaying
    product: Complex  # I_m·K_m
    k: Complex
    log_scale: Complex


class Hankel(NamedTuple):
    """Hankel's series for a large z."""

    of_k: Complex  # K_m·exp(z)·√(2z/π)
    product: Complex  # K_m times the part of I_m that grows as exp(z)
    slope: Complex  # −z·K′/K


def tabulate(block: Block, rows: Rows) -> None:
    """Store the members of `Bessel` for the block's order, with its k as the argument."""
    for i in range(0, block.count, LANES):
        for row, value in enumerate(bessel(int(block.order), load(block.k, i))):
            store(rows.address, i + row * block.count, value)


@kernel
def bessel(m: int, z: Complex) -> Bessel:
    size, limit = modulus(z), large(m)
    is_large = size >= limit
    result = Bessel(z, z, z, z, z)
    # Lanes that take the other way get a harmless argument.
    if any_lane(is_large):
        result = _by_hankel(m, where(is_large, z, 1e3 * limit))
    if any_lane(~is_large):
        result = where(is_large, result, _by_recurrence(m, where(size < limit, z, 1e-3)))
    return result


@kernel
def decaying_wave(z: Complex) -> tuple[Complex, Complex]:
    """Return K_0·exp(z) and z·K_1/K_0, without the cost of any I_m."""
    is_large = norm(z) >= _ASYMPTOTIC**2
    result = z, z
    if any_lane(is_large):
        plain, _, slope = hankel(0, where(is_large, z, 1e3 * _ASYMPTOTIC))
        result = plain * sqrt(0.5 * pi / z), slope
    if any_lane(~is_large):
        result = where(is_large, result, _order_zero(where(is_large, 1e-3, z)))
    return result


@kernel
def large(m: int) -> float:
    """The |z| from which `hankel` holds."""
    return _ASYMPTOTIC + 0.25 * m * m


@kernel
def hankel(m: int, z: Complex) -> Hankel:
    """Sum Hankel's series Σ a_j/z^j for K and Σ a_j/(−z)^j for I, which share their even and odd terms."""
    over_z = 1 / z
    over_z2, reach = over_z * over_z, largest(norm(over_z))
    power, even, odd, even_slope, odd_slope = spread(1 + 0j), spread(0j), spread(0j), spread(0j), spread(0j)
    bound = 1.0  # on the size of `power`, which is a_j/z^j
    for j in range(0, 36, 2):
        first = (4.0 * m * m - (2 * j + 1) ** 2) / (8 * j + 8)
        second = (4.0 * m * m - (2 * j + 3) ** 2) / (8 * j + 16)
        even += power
        even_slope += j * power
        odd += first * power
        odd_slope += ((j + 1) * first) * power
        power *= (first * second) * over_z2
        bound *= abs(first * second) * reach
        if bound < _NEGLIGIBLE:
            break
    plain, of_i = even + odd * over_z, even - odd * over_z
    return Hankel(plain, 0.5 * of_i * plain * over_z, z + 0.5 + (even_slope + odd_slope * over_z) / plain)


@kernel
def _by_hankel(m: int, z: Complex) -> Bessel:
    (plain, product, slope), over_z = hankel(m, z), 1 / z
    if any_lane(z.real < 20):  # I_m also holds a wave that has come back from the axis
        product += where(z.imag < 0, -0.5j, 0.5j) * (1 - 2 * (m % 2)) * exp(-2 * z) * (plain * plain * over_z)
    over_z2 = over_z * over_z
    k, log_scale = plain * sqrt(0.5 * pi * over_z), spread(0j)
    for n in range(1, m + 1):
        k *= z * (0.5 / n)
        if n % _RESCALE == 0:
            k, log_scale = spread(1 + 0j), log_scale + log(k)
    return Bessel((1 / product - slope - m) * over_z2, (slope - m) * over_z2, product, k, log_scale)


@kernel
def _by_recurrence(m: int, z: Complex) -> Bessel:
    """K is carried upwards from order 0, and I downwards from a high order, as each is stable that way."""
    z2 = z * z
    scaled_k, slope = _order_zero(z)  # K_0·exp(z), and z·K_{n+1}/K_n
    decaying, log_scale = slope / z2, spread(0j)
    for n in range(1, m + 1):
        scaled_k *= slope * (0.5 / n)
        decaying = 1 / slope
        slope = 2 * n + z2 * decaying
        if n % _RESCALE == 0:
            log_scale, scaled_k = log_scale + log(scaled_k), spread(1 + 0j)

    size = modulus(z)
    start = int(largest(maximum(size, m) + 3.2 * real_sqrt(size))) + 8
    this, above = spread(1 + 0j), spread(1 + 0j)  # ∝ I_n·n!/(z/2)ⁿ, and the same for n + 1
    for n in range(start, m, -1):
        this, above = this + z2 * (0.25 / (n * (n + 1))) * above, this
        if n % 16 == 0:
            this, above = spread(1 + 0j), above / this
    growing = above / (2 * (m + 1) * this)
    return Bessel(growing, decaying, 1 / (slope + z2 * growing), scaled_k, log_scale)


@kernel
def _order_zero(z: Complex) -> tuple[Complex, Complex]:
    """Return K_0·exp(z) and z·K_1/K_0."""
    size = modulus(z)
    is_small = size + maximum(z.real, 0.0) < 3.5  # the series loses the factor exp(|z| + Re z)
    result = z, z
    if any_lane(is_small):
        result = _power_series(where(is_small, z, 1e-3))
    if any_lane(~is_small):
        result = where(is_small, result, _miller(where(is_small, _ASYMPTOTIC, z)))
    return result


@kernel
def _power_series(z: Complex) -> tuple[Complex, Complex]:
    quarter, term = 0.25 * z * z, spread(1 + 0j)
    weight = -(log(0.5 * z) + _EULER)
    k0, z_k1 = weight, term
    for n in range(1, 30):
        term *= quarter * (1 / (n * n))
        weight += 1 / n
        k0 += term * weight
        z_k1 += term * (1 - 2 * n * weight)
        if not any_lane(norm(term) > _NEGLIGIBLE**2):
            break
    return k0 * exp(z), z_k1 / k0


@kernel
def _miller(z: Complex) -> tuple[Complex, Complex]:
    """Run Temme's backward recurrence for the functions U(n + 1/2, 1, 2z), normalised by their sum."""
    this, above, total = spread(1 + 0j), spread(0j), spread(1 + 0j)
    for n in range(int(largest(330 / (modulus(z) + z.real))) + 12, 0, -1):
        factor = n / (n - 0.5) ** 2
        this, above = (2 * factor) * (n + z) * this - (factor * (n + 1)) * above, this
        total += this
        if n % 16 == 0:
            over = 1 / this
            this, above, total = spread(1 + 0j), above * over, total * over
    return sqrt(0.5 * pi / z) * this / total, z + 0.5 - above / this
