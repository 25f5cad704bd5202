"""The first-order system of docs/physics.md, section 2. Towards the beam, de/dx = A·h and dh/dx = B·e."""

from typing import NamedTuple

from echo1d.kernels.blocks import Wave, is_tm_only
from echo1d.kernels.medium import Medium
from echo1d.kernels.records import Block
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.algebra import Matrix, symmetric, zero
from echo1d.kernels.simd.elementary import norm, sqrt
from echo1d.kernels.simd.lane_types import Complex
from echo1d.kernels.simd.lanes import spread, where


class Coefficients(NamedTuple):
    """A matrix [[α/g, β/g], [β/g, γ/g − δ·g]], split by powers of g. In a round chamber q = m/g."""

    alpha: Complex
    beta: Complex
    gamma: Complex
    delta: Complex


class Rates(NamedTuple):
    """The eigenvalues of M = A·B, squares of the rates at which solutions grow, and M − fast2·I."""

    fast2: Complex
    slow2: Complex
    excess: Matrix


@kernel
def coefficients(block: Block, wave: Wave, medium: Medium) -> tuple[Coefficients, Coefficients]:
    """Return the coefficients of A and of B, in de/dx = A·h and dh/dx = B·e (docs/physics.md, section 2)."""
    over_e, over_h = wave.over_k / medium.eps_n, wave.over_k / medium.mu_n
    kz_q, q2 = wave.kz * wave.q, wave.q * wave.q
    te = 0.0 if is_tm_only(block) else 1.0
    return (
        Coefficients(medium.nu2_e * over_e, kz_q * over_e, q2 * over_e, te * wave.k * medium.mu_z),
        Coefficients(te * medium.nu2_h * over_h, kz_q * over_h, q2 * over_h, wave.k * medium.eps_z),
    )


@kernel
def matrix_a(c: Coefficients, g: Complex, width: Complex) -> Matrix:
    """Return A·width. The arithmetic is cheaper if g and width are real."""
    over_g = width / g
    return symmetric(c.alpha * over_g, c.beta * over_g, c.gamma * over_g - c.delta * (g * width))


@kernel
def matrix_b(c: Coefficients, g: Complex, width: Complex) -> Matrix:
    """Return B·width, which is the dual of A: it has ε for μ, and its rows and columns swapped."""
    dual = matrix_a(c, g, width)
    return symmetric(-dual.m22, dual.m12, -dual.m11)


@kernel
def metric(block: Block, position: Complex) -> Complex:
    """Return g, which is the radius in a round chamber and 1 in a planar one. It is real if `position` is."""
    return position if block.is_round else 0 * position + 1


@kernel
def rates(block: Block, wave: Wave, medium: Medium, g: Complex) -> Rates:
    """Find the eigenvalues of M, which is multiplied out by hand because A·B cancels at low frequency."""
    q = wave.q / g
    over_eps, over_mu, q2 = 1 / medium.eps_n, 1 / medium.mu_n, q * q
    m11 = medium.nu2_e * (medium.eps_z * over_eps) + q2 * (medium.mu_t * over_mu)
    m22 = medium.nu2_h * (medium.mu_z * over_mu) + q2 * (medium.eps_t * over_eps)
    coupling = wave.kz * q * over_eps * over_mu
    m12, m21 = coupling * medium.twist_t / g, coupling * medium.twist_z * g
    det_a = (q2 * medium.mu_t + medium.nu2_e * medium.mu_z) * over_eps
    det_b = (q2 * medium.eps_t + medium.nu2_h * medium.eps_z) * over_mu
    if is_tm_only(block):
        return Rates(m11, m11, Matrix(spread(0j), m12, m21, spread(0j)))

    mean, half = 0.5 * (m11 + m22), 0.5 * (m11 - m22)
    root = sqrt(half * half + m12 * m21)
    root = where(norm(mean + root) >= norm(mean - root), root, -root)
    fast2 = mean + root
    # Of each pair of numbers below, the smaller would cancel, so it comes from their known product.
    slow2 = where(norm(mean - root) > 0.25 * norm(fast2), mean - root, _quotient(det_a * det_b, fast2))
    first, second = half - root, -half - root
    first_is_larger = norm(first) > norm(second)
    smaller = _quotient(m12 * m21, where(first_is_larger, first, second))
    excess = Matrix(where(first_is_larger, first, smaller), m12, m21, where(first_is_larger, smaller, second))
    return Rates(fast2, slow2, excess)


@kernel
def isotropic_rates(wave: Wave, medium: Medium, g: Complex) -> Rates:
    """In an isotropic medium M is a multiple of the identity."""
    q = wave.q / g
    return Rates(medium.nu2_e + q * q, medium.nu2_e + q * q, zero())


@kernel
def _quotient(product: Complex, larger: Complex) -> Complex:
    return where(norm(larger) > 1e-280, product / larger, 0.0)


@kernel
def outgoing(square: Complex, wave: Wave) -> Complex:
    """Return the root that decays outwards or, without loss, travels outwards, continued to Im k > 0."""
    rate = sqrt(square)
    return where(rate.real < -rate.imag * where(wave.k.imag > 0, 1.0, 1e-14), -rate, rate)
