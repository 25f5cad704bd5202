"""The complementary error function of a complex argument.

SciPy has it too, but importing that takes longer than most wakes. This is Weideman's rational series for the
Faddeeva function w (SIAM J. Numer. Anal. 31, 1497), with erfc z = exp(−z²)·w(iz).
"""

from functools import cache
from math import pi, sqrt

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray

_TERMS = 40
_SCALE = sqrt(_TERMS / sqrt(2))
_SATURATED = 45.0  # Re z², past which the function is within 1e-20 of 0 or 2


def erfc(z: ComplexArray) -> ComplexArray:
    """To about 1e-15 of the larger of 1 and the result."""
    values, is_near = np.zeros_like(z), z.real**2 - z.imag**2 < _SATURATED
    right = np.where(z.real < 0, -z, z)[is_near]
    over = 1 / (_SCALE + right)
    series = np.polyval(_coefficients(), (_SCALE - right) * over)
    values[is_near] = np.exp(-right * right) * over * (2 * series * over + 1 / sqrt(pi))
    return np.where(z.real < 0, 2 - values, values)


@cache
def _coefficients() -> RealArray:
    """The cosine series in θ of (L² + t²)·exp(−t²), with t = L·tan(θ/2), from its last term down."""
    angles = pi * (np.arange(2 * _TERMS) + 0.5) / (2 * _TERMS)
    t = _SCALE * np.tan(angles / 2)
    samples = (_SCALE**2 + t * t) * np.exp(-t * t)
    return np.cos(np.outer(np.arange(_TERMS, 0, -1), angles)) @ samples / len(angles)
