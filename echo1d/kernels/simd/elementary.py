"""Elementary functions without calls to libm, so that all lanes are computed at once."""

from math import factorial, pi
from math import sqrt as _sqrt

from echo1d.kernels.runtime.build import kernel
from echo1d.kernels.simd.lane_types import Complex, Real
from echo1d.kernels.simd.lanes import (
    any_lane,
    exponent,
    floor,
    join,
    maximum,
    minimum,
    polynomial,
    power_of_two,
    real_abs,
    real_sqrt,
    where,
)

TINY = 1e-300

# ln 2 and π/2 in parts whose trailing bits are zero, so that a whole multiple of a leading part is exact.
_LN2 = (0.6931471803691238, 1.9082149292705877e-10)
_HALF_PI = (1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21)
_ROOT_TWO = _sqrt(2)

# Taylor series, each long enough for 1e-17 on its reduced range.
_EXPM1 = tuple(1 / factorial(n + 1) for n in range(13))
_SIN = tuple((-1) ** n / factorial(2 * n + 1) for n in range(9))
_COS = tuple((-1) ** n / factorial(2 * n) for n in range(9))
_ARTANH = tuple(1 / (2 * n + 1) for n in range(11))
_ARCTAN = tuple((-1) ** n / (2 * n + 1) for n in range(21))


@kernel
def norm(z: Complex) -> Real:
    """Return |z|²."""
    return z.real * z.real + z.imag * z.imag


@kernel
def modulus(z: Complex) -> Real:
    return real_sqrt(norm(z))


@kernel
def sqrt(z: Complex) -> Complex:
    """Return the root with Re ≥ 0 or, if both are imaginary, the one with Im > 0."""
    if not any_lane(~((z.imag == 0) & (z.real >= 0))):
        return join(real_sqrt(z.real), 0.0)
    large = real_sqrt(0.5 * (modulus(z) + real_abs(z.real)))
    small = 0.5 * z.imag / maximum(TINY, large)
    return where(z.real >= 0, join(large, small), join(real_abs(small), where(z.imag < 0, -large, large)))


@kernel
def _exp_and_expm1(x: Real) -> tuple[Real, Real]:
    x = minimum(709.0, maximum(-709.0, x))
    n = floor(x * (1 / (_LN2[0] + _LN2[1])) + 0.5)
    rest = x - n * _LN2[0] - n * _LN2[1]
    scale = power_of_two(n)
    excess = scale * rest * polynomial(rest, _EXPM1)
    return scale + excess, (scale - 1) + excess


@kernel
def _sin_and_cos(x: Real) -> tuple[Real, Real]:
    if not any_lane(~(x == 0)):  # A field in vacuum has no phase when k is real.
        return x, x + 1
    n = floor(x * (2 / pi) + 0.5)
    rest = minimum(1.0, maximum(-1.0, x - n * _HALF_PI[0] - n * _HALF_PI[1] - n * _HALF_PI[2]))
    sin, cos = rest * polynomial(rest * rest, _SIN), polynomial(rest * rest, _COS)
    quadrant = n - 4 * floor(0.25 * n)
    is_odd = (quadrant == 1) | (quadrant == 3)
    sin, cos = where(is_odd, cos, sin), where(is_odd, -sin, cos)
    return where(quadrant >= 2, -sin, sin), where(quadrant >= 2, -cos, cos)


@kernel
def exp(z: Complex) -> Complex:
    sin, cos = _sin_and_cos(z.imag)
    return _exp_and_expm1(z.real)[0] * join(cos, sin)


@kernel
def real_log(x: Real) -> Real:
    n = exponent(x * _ROOT_TWO)
    mantissa = x * power_of_two(-n)
    ratio = (mantissa - 1) / (mantissa + 1)
    return n * _LN2[0] + (2 * ratio * polynomial(ratio * ratio, _ARTANH) + n * _LN2[1])


@kernel
def argument(z: Complex) -> Real:
    if not any_lane(~((z.imag == 0) & (z.real > 0))):
        return z.imag
    x, y = real_abs(z.real), real_abs(z.imag)
    small, large = minimum(x, y), maximum(TINY, maximum(x, y))
    is_steep = small > (_ROOT_TWO - 1) * large
    slope = where(is_steep, small - large, small) / where(is_steep, small + large, large)
    angle = where(is_steep, pi / 4, 0.0) + slope * polynomial(slope * slope, _ARCTAN)
    angle = where(y > x, pi / 2 - angle, angle)
    angle = where(z.real < 0, pi - angle, angle)
    return where(z.imag < 0, -angle, angle)


@kernel
def log(z: Complex) -> Complex:
    return join(0.5 * real_log(maximum(TINY, norm(z))), argument(z))


@kernel
def exp_and_one_less(z: Complex) -> tuple[Complex, Complex]:
    """Return exp(z), and 1 − exp(z) with all its digits at small z."""
    size, size_less_one = _exp_and_expm1(z.real)
    sin, cos = _sin_and_cos(0.5 * z.imag)
    turn_less_one = 2 * sin * join(-sin, cos)
    return size + size * turn_less_one, -size_less_one - size * turn_less_one


@kernel
def tanh_and_sech(z: Complex) -> tuple[Complex, Complex]:
    """Return tanh z and sech z without overflow, and with real and imaginary parts that are each accurate."""
    decay, decay_less_one = _exp_and_expm1(-real_abs(z.real))
    sin, cos = _sin_and_cos(z.imag)
    # sinh and cosh of Re z, times `decay`.
    sinh = where(z.real < 0, 0.5, -0.5) * decay_less_one * (decay + 1)
    cosh = 0.5 * (1 + decay * decay)
    scale = 1 / (sinh * sinh + (decay * cos) * (decay * cos))
    return scale * join(sinh * cosh, decay * decay * sin * cos), (scale * decay) * join(
        cosh * cos, -sinh * sin
    )
