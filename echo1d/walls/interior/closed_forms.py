"""Slices of a homogeneous layer as two-ports, in which nothing grows with the thickness."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.walls.bessels import bessels
from echo1d.walls.interior.matrices import inverse, matrix, mul, one_plus, symmetric, transpose
from echo1d.walls.interior.system import Medium

_APART = 1e-5  # Two rates closer than this, over the thickness, are moved apart for their divided difference.
_THIN = 0.005  # In a slice of fewer radians than this, the Bessel form cancels.


class TwoPort(NamedTuple):
    """e_inner = Z·h_inner + Sᵀ·e_outer and h_outer = S·h_inner − Y·e_outer."""

    z: ComplexArray
    s: ComplexArray
    y: ComplexArray

    def terminated(self, beyond: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """With e = `beyond`·h outside: the same relation inside, and the matrix that carries h outwards."""
        outwards = mul(inverse(one_plus(mul(self.y, beyond))), self.s)
        return self.z + mul(transpose(self.s), mul(beyond, outwards)), outwards


def planar_slice(medium: Medium, thickness: float) -> TwoPort:
    """With M = A·B and T = tanh(√M·d)/√M, a slice has Z = T·A, Sᵀ = sech(√M·d) and Y = B·T."""
    fast2, slow2, excess = medium.rates(1.0)
    first, second = fast2 * thickness**2, slow2 * thickness**2
    at_first = _tanh_and_sech(first)
    tanh, sech = (matrix(value, 0, 0, value) for value in at_first)
    if excess.any():  # A function of M is f(fast2) + f[fast2, slow2]·(M − fast2), by a divided difference.
        middle, least = (first + second) / 2, _APART * np.sqrt(1 + abs(first))
        if (is_close := abs(first - second) < least).any():
            first, second = (
                np.where(is_close, middle + least, first),
                np.where(is_close, middle - least, second),
            )
            at_first[:, is_close] = _tanh_and_sech(first[is_close])
        slopes = (at_first - _tanh_and_sech(second)) * (thickness**2 / (first - second))
        tanh, sech = tanh + slopes[0] * excess, sech + slopes[1] * excess
    tanh *= thickness
    return TwoPort(mul(tanh, medium.a(1.0)), transpose(sech), mul(medium.b(1.0), tanh))


def _tanh_and_sech(square: ComplexArray) -> ComplexArray:
    """tanh(x)/x and sech x as functions of x²."""
    x = np.sqrt(square) + 1e-100
    decay = np.exp(-x)
    over = 1 / (1 + decay * decay)
    tanh, is_small = 2 * over - 1, x.real**2 + x.imag**2 < 0.25  # The difference would cancel there.
    tanh[is_small] = np.tanh(x[is_small])
    return np.array([tanh / x, 2 * decay * over])


def round_slices(medium: Medium, inner: float, depths: RealArray) -> tuple[TwoPort, NDArray[np.bool_]]:
    """The slices between the `depths` in a uniaxial layer, or in any at order 0, as [2, 2, slice, k].

    Also tells where they are accurate. e_z and h_z each obey a Bessel equation (docs/physics.md, section 3).
    """
    k, m, nu2 = medium.waves.k, medium.waves.q, medium.nu2_e
    nu_eps, nu_mu = np.sqrt(nu2 * (medium.eps_z / medium.eps_n)), np.sqrt(nu2 * (medium.mu_z / medium.mu_n))
    slowest = np.minimum(abs(nu_eps), abs(nu_mu)) if m else abs(nu_eps)
    is_accurate = np.diff(depths)[:, None] * np.hypot(slowest, m / (inner + depths[1:, None])) > _THIN
    is_accurate &= (30 * (inner + depths[:-1, None]) * abs(np.sqrt(nu2)) > m) | (abs(nu2) > 1e-3 * abs(k * k))
    a11, a12, a22 = slopes = _radial_slopes(m, nu_eps, inner, depths)
    weight = k * medium.eps_n / nu2  # i·r·h_t = −weight·r·e_z′ − twist·h_z
    z11, s11 = -1 / (weight * a11), -a12 / a11
    y11 = weight * (a22 - a12 * s11)
    if m == 0:
        port = TwoPort(symmetric(z11, 0, 0), symmetric(s11, 0, 0), symmetric(y11, 0, 0))
    else:
        is_isotropic = np.array_equal(nu_eps, nu_mu)
        b11, b12, b22 = slopes if is_isotropic else _radial_slopes(m, nu_mu, inner, depths)
        weight = k * medium.mu_n / nu2  # i·r·e_t = weight·r·h_z′ + twist·e_z
        twist = medium.waves.kz * m / nu2
        y22, s22 = -1 / (weight * b22), b12 / b22
        port = TwoPort(
            symmetric(z11, twist * z11, weight * (b11 + b12 * s22) + twist * twist * z11),
            matrix(s11, twist * (s11 - s22), 0, s22),
            symmetric(y11 + twist * twist * y22, -twist * y22, y22),
        )
    return port, is_accurate & np.isfinite(port.z[1, 1] + z11 + port.y[0, 0])


def _radial_slopes(m: int, nu: ComplexArray, inner: float, depths: RealArray) -> tuple[Any, ...]:
    """a11, a12, a22 in r·f′ = a11·f_inner + a12·f_outer inside, and −a12·f_inner + a22·f_outer outside."""
    radii = inner + depths[:, None]
    values, z2 = bessels(m, radii * nu), (radii * nu) ** 2
    falling, rising = -(m + z2 * values.decaying), m + z2 * values.growing  # r·K′/K and r·I′/I
    exponent = np.diff(values.log_scale, axis=0) - np.diff(depths)[:, None] * nu
    decay = values.k[1:] / values.k[:-1] * np.exp(exponent - m * np.log(radii[1:] / radii[:-1]))  # of K
    echo = values.product[:-1] / values.product[1:] * decay * decay
    return (
        (falling[:-1] - echo * rising[:-1]) / (1 - echo),
        decay / (values.product[1:] * (1 - echo)),
        (rising[1:] - echo * falling[1:]) / (1 - echo),
    )
