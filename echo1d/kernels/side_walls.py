"""The field of the side walls' image charges (docs/physics.md, section 5).

K₀(ν₀·√(X² + Y²)) = ∫₀^∞ exp(−κ|X|)·cos(k_y Y)/κ dk_y with κ² = ν₀² + k_y², and under that integral the
images are a geometric series. With k_y = |ν₀|·sinh τ the trapezoidal rule converges exponentially, for any
ν₀·w.
"""

from math import pi

from echo1d.kernels.blocks import is_stopped, load_wave
from echo1d.kernels.records import LANES, Block, SideWalls
from echo1d.kernels.simd.elementary import argument, exp, exp_and_one_less, modulus, sqrt
from echo1d.kernels.simd.lanes import (
    any_lane,
    join,
    minimum,
    real_abs,
    real_sqrt,
    spread,
    store,
    where,
)

_DECAYED = 38.0  # e-folds at which the integral ends


def images(block: Block, walls: SideWalls) -> None:
    """Store −Σ (−1)^j K₀(ν₀d_j), and its derivatives ∂x, ∂y, ∂x∂x₀, ∂x², ∂y², ∂x∂y and ∂x₀∂y."""
    w, x0, x, rise = walls.half_width, walls.source, walls.witness, walls.rise
    nearest = 2 * w - abs(x + x0)
    for i in range(0, block.count, LANES):
        wave = load_wave(block, i)
        nu = wave.k * real_sqrt(wave.xi)
        size = modulus(nu)
        # The step follows the strip in which the integrand is analytic, and its width where ν₀ is large.
        strip = minimum(pi / 2 - real_abs(argument(nu)), argument(join(abs(rise), nearest)))
        step = strip * minimum(0.18, 0.42 / real_sqrt(size * (4 * w + abs(rise))))
        growth, rising, weight = exp(join(step, 0.0)).real, spread(1.0), 0.5 * step
        value = dx = dy = dx_dx0 = dx_dx = dy_dy = dx_dy = dx0_dy = spread(0j)
        is_open = nu.real * nearest < 700
        while any_lane(is_open) and not is_stopped(block):
            ky, slope = 0.5 * size * (rising - 1 / rising), 0.5 * size * (rising + 1 / rising)
            kappa2 = nu * nu + ky * ky
            kappa = sqrt(kappa2)
            decay, left = exp_and_one_less(-2 * kappa * (w + x0))
            right = exp_and_one_less(-2 * kappa * (w - x0))[1] if x0 != 0 else left
            common = where(is_open, weight * slope / (kappa * (left + right - left * right)), 0.0)
            plus = minus = common * decay
            if x != 0 or x0 != 0:
                plus, minus = common * exp(-kappa * (2 * w - x - x0)), common * exp(-kappa * (2 * w + x + x0))
            turn = exp(join(0.0, ky * rise)) if rise != 0 else spread(1 + 0j)
            cos, sin_slope = turn.real, -ky * turn.imag

            even, even0 = plus * left + minus * right, plus * (2 - left) + minus * (2 - right)
            value += even * cos
            dx_dx0 += kappa2 * even0 * cos
            dx_dx += kappa2 * even * cos
            dy_dy -= (ky * ky * cos) * even
            if x != 0 or x0 != 0 or rise != 0:  # These four vanish midway between the side walls.
                odd = kappa * (plus * left - minus * right)
                dx += odd * cos
                dy += even * sin_slope
                dx_dy += odd * sin_slope
                dx0_dy += kappa * (plus * (2 - left) - minus * (2 - right)) * sin_slope
            is_open = is_open & ((kappa.real - nu.real) * nearest < _DECAYED)
            rising, weight = where(is_open, rising * growth, rising), step
        for row, total in enumerate((value, dx, dy, dx_dx0, dx_dx, dy_dy, dx_dy, dx0_dy)):
            store(walls.field, i + row * block.count, total)
