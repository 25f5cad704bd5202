"""Field matching for a homogeneous planar layer of any anisotropy.

With M = A·B constant, T = tanh(√M d)/√M and S = sech(√M d), the wall at the inner face is

    T·A + S·Z(I + B·T·Z)⁻¹·Sᵀ

Nothing in it grows with the thickness, and it is even in √M, so it holds at the Cherenkov threshold. A
function of M is f(a²)·I + f[a², b²]·(M − a²), with a divided difference that stays accurate when the rates
a and b meet.
"""

from math import log as _log

from echo1d.kernels.blocks import Wall, Wave, is_tm_only, load_wall, load_wave, store_wall
from echo1d.kernels.medium import Medium, medium_at
from echo1d.kernels.records import LANES, Block, Slab
from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.algebra import (
    Matrix,
    add,
    diagonal,
    mul,
    scale,
    symmetrised,
    terminate_with_admittance,
    transpose,
)
from echo1d.kernels.simd.elementary import exp, log, norm, sqrt, tanh_and_sech
from echo1d.kernels.simd.lane_types import Complex, Mask
from echo1d.kernels.simd.lanes import any_lane, real_abs, spread, where
from echo1d.kernels.system import Rates, coefficients, isotropic_rates, matrix_a, matrix_b, outgoing, rates

_LN2 = _log(2)
_QUARTER_WAVE = 30.0**2  # |sech|² above which the two terms of the formula would cancel
_MOST_PARTS = 4


def cross(block: Block, slab: Slab) -> None:
    """Carry the wall from the outer face of a finite slab to its inner face."""
    for i in range(0, block.count, LANES):
        wave = load_wave(block, i)
        medium = medium_at(slab, wave, spread(0.0))
        wall = load_wall(block.wall, block.count, i)
        wall = cross_uniform(block, slab, wall, wave, medium, spread(1.0), spread(slab.thickness + 0j))
        store_wall(block, i, wall)


def open_out(block: Block, slab: Slab) -> None:
    """Start from an endless layer, which has Z = M^(−1/2)·A with the outgoing roots."""
    for i in range(0, block.count, LANES):
        wave, g = load_wave(block, i), spread(1 + 0j)
        medium = medium_at(slab, wave, spread(0.0))
        m = rates(block, wave, medium, g)
        a, b = outgoing(m.fast2, wave), outgoing(m.slow2, wave)
        if not slab.is_isotropic and any_lane(_is_undamped(a) | _is_undamped(b)):
            # A crystal can carry energy outwards in a wave whose phase runs inwards.
            # The root that decays outwards when a little loss is added is the outgoing one.
            k = wave.k * (1 - 1e-9j)
            damped = Wave(k, 1 / k, wave.kz * (1 - 1e-9j), wave.q, wave.xi, wave.first)
            lossy = rates(block, damped, medium_at(slab, damped, spread(0.0)), g)
            a, b = _signed_like(a, lossy), _signed_like(b, lossy)
        inverse_root = add(diagonal(1 / a), scale(-1 / (a * b * (a + b)), m.excess))
        z = mul(inverse_root, matrix_a(coefficients(block, wave, medium)[0], g, g))
        store_wall(block, i, Wall(symmetrised(z), spread(0j)))


@kernel
def _is_undamped(rate: Complex) -> Mask:
    return real_abs(rate.real) < 1e-13 * real_abs(rate.imag)


@kernel
def _signed_like(rate: Complex, lossy: Rates) -> Complex:
    square = rate * rate
    nearest = where(norm(lossy.fast2 - square) < norm(lossy.slow2 - square), lossy.fast2, lossy.slow2)
    return where(_is_undamped(rate) & (nearest.imag * rate.imag < 0), -rate, rate)


@kernel
def cross_uniform(
    block: Block, slab: Slab, wall: Wall, wave: Wave, medium: Medium, g: Complex, thickness: Complex
) -> Wall:
    """Carry the wall across a slice in which the medium and g are constant."""
    m = isotropic_rates(wave, medium, g) if slab.is_isotropic else rates(block, wave, medium, g)
    of_a, of_b = coefficients(block, wave, medium)
    a, minus_b = matrix_a(of_a, g, spread(1.0)), matrix_b(of_b, g, spread(-1.0))
    fast = sqrt(m.fast2)
    slow = fast if slab.is_isotropic else sqrt(m.slow2)
    z, log_det, left = wall.z, wall.log_det, thickness
    for part in range(_MOST_PARTS):
        step = left
        t, s, worst = _tanh_and_sech(slab, m, fast, slow, step)
        if part < _MOST_PARTS - 1 and any_lane(worst > _QUARTER_WAVE):
            step = where(worst > _QUARTER_WAVE, 0.4142 * left, left)  # not a simple fraction of a wave
            t, s, worst = _tanh_and_sech(slab, m, fast, slow, step)
        crossed, denominator = scale(t.m11, a) if slab.is_isotropic else mul(t, a), spread(1 + 0j)
        if any_lane(~(norm(z.m11) + norm(z.m22) == 0)):  # The second term vanishes on a perfect conductor.
            beyond, denominator = terminate_with_admittance(z, symmetrised(mul(minus_b, t)))
            crossed = add(crossed, mul(s, mul(beyond, transpose(s))))
        z = symmetrised(crossed)
        if block.wants_determinant:
            log_det += log(denominator) + _log_cosh(fast * step)
            if not is_tm_only(block):
                log_det += _log_cosh(slow * step)
        left -= step
        if not any_lane(norm(left) > 0):
            break
    if block.wants_determinant and slab.is_metal:
        # This takes out a factor without zeros, whose phase would turn once every few skin depths.
        both = outgoing(m.fast2, wave) + (0.0 if is_tm_only(block) else 1.0) * outgoing(m.slow2, wave)
        log_det -= both * thickness
    return Wall(z, log_det)


@kernel
def _tanh_and_sech(
    slab: Slab, m: Rates, fast: Complex, slow: Complex, d: Complex
) -> tuple[Matrix, Matrix, Complex]:
    """Return T, S, and the larger |sech|² of the two rates."""
    a = fast * d
    tanh_a, sech_a = tanh_and_sech(a)
    ratio_a = where(norm(a) > 1e-40, tanh_a / a, 1.0)
    if slab.is_isotropic:
        return diagonal(d * ratio_a), diagonal(sech_a), norm(sech_a)

    b = where(norm(fast + slow) >= norm(fast - slow), slow, -slow) * d
    tanh_b, sech_b = tanh_and_sech(b)
    ratio_b = where(norm(b) > 1e-40, tanh_b / b, 1.0)
    # Where the rates are close, addition theorems in their half difference δ replace the differences.
    is_close, over_difference, over_sum = norm(a - b) < 1, 1 / (a - b), 1 / (a + b)
    slope_tanh, slope_sech = (tanh_a - tanh_b) * over_difference, (sech_a - sech_b) * over_difference
    if any_lane(is_close):
        delta2 = 0.25 * (a - b) * (a - b)
        ratio = _small_tanh_ratio(delta2)
        slope_tanh = where(is_close, ratio * (1 - tanh_a * tanh_b) / (1 + delta2 * ratio * ratio), slope_tanh)
        slope_sech = where(is_close, -0.5 * ratio * (tanh_a * sech_b + tanh_b * sech_a), slope_sech)
    slope_s = slope_sech * over_sum
    slope_t = (slope_tanh - ratio_b) * over_sum / a

    is_thin = norm(a) < 1e-6
    if any_lane(is_thin):  # Taylor series take over from the divided differences.
        first, second = a * a + b * b, a * a * (a * a + b * b) + b * b * b * b
        slope_t = where(is_thin, -1 / 3 + 2 / 15 * first - 17 / 315 * second, slope_t)
        slope_s = where(is_thin, -1 / 2 + 5 / 24 * first - 61 / 720 * second, slope_s)
    return (
        add(diagonal(d * ratio_a), scale(d * d * d * slope_t, m.excess)),
        add(diagonal(sech_a), scale(d * d * slope_s, m.excess)),
        where(norm(sech_a) > norm(sech_b), norm(sech_a), norm(sech_b)),
    )


@kernel
def _small_tanh_ratio(x2: Complex) -> Complex:
    """Return tanh(x)/x for |x| ≤ 1/2, by Lambert's continued fraction."""
    numerator, denominator = spread(1 + 0j), spread(17 + 0j)
    for odd in range(15, 0, -2):
        numerator, denominator = denominator, odd * denominator + x2 * numerator
    return numerator / denominator


@kernel
def _log_cosh(x: Complex) -> Complex:
    x = where(x.real < 0, -x, x)
    return x + log(1 + exp(-2 * x)) - _LN2
