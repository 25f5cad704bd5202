"""The admittance that one axial wave meets in a groove (docs/corrugations.md, "Method").

A wave has the wavenumbers ξ along the beam and q across it; q is m over the radius in a round pipe. The
admittance Y relates its tangential fields on the opening: (i·h_t, h_z) = Y·(e_z, i·e_t).
"""

from math import lgamma
from typing import NamedTuple

import numpy as np

from echo1d.kernels.records import Block, Roots
from echo1d.kernels.runtime import calls, memory
from echo1d.materials.response import permeability, permittivity
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.chamber import Wall
from echo1d.walls.bessels import bessels

_TINY = 1e-60  # stands for a rate of exactly zero


class Admittance(NamedTuple):
    """Y = curl·v·vᵀ + diag(axial, across), with v = (q, −ξ).

    `curl` grows as 1/k at low frequency, while the others fall as k. Kept apart, they lose no digits.
    """

    curl: ComplexArray
    axial: ComplexArray
    across: ComplexArray


class GrooveWaves(NamedTuple):
    admittance: Admittance
    log_denominator: ComplexArray | None  # of an entire function that vanishes at the admittance's poles


class _Slope(NamedTuple):
    """The outward logarithmic derivative of one field on the opening, and the log of its denominator."""

    value: ComplexArray
    log_denominator: ComplexArray


def groove_waves(
    wall: Wall, order: int | None, k: ComplexArray, q: ComplexArray, xi: RealArray, determinant: bool
) -> GrooveWaves:
    """The standing waves [point, wave] of a groove. `order` is m in a round pipe, and None in a planar one.

    The first of the axial wavenumbers `xi` must be 0.
    """
    material, depth = wall.layers[0].material, wall.layers[0].thickness
    k, q = k[:, None], q[:, None]
    eps, mu = permittivity(material.tangent, k), permeability(material.tangent, k)
    inside = k * k * eps * mu
    nu2 = xi**2 - inside
    nu2 = np.where(np.abs(nu2) < 1e-9 * xi**2, 1e-9 * xi**2, nu2)  # the formulas are 0/0 at a wave's cutoff
    is_isotropic = material.z == material.tangent

    def slopes(nu2: ComplexArray) -> tuple[_Slope, _Slope]:
        if order is None:
            return _planar_slopes(nu2 + q * q, depth, determinant)
        return _round_slopes(nu2, order, wall.distance, wall.distance + depth)

    if is_isotropic:
        electric, magnetic = slopes(nu2)
    else:
        electric = slopes(nu2 * permittivity(material.z, k) / eps)[0]
        magnetic = slopes(nu2 * permeability(material.z, k) / mu)[1]
    curl = 1 / (k * mu * magnetic.value)
    across = -inside * curl
    axial = (
        across if is_isotropic and order is None else across * (electric.value * magnetic.value - q * q) / nu2
    )
    if not determinant:
        return GrooveWaves(Admittance(curl, axial, across), None)
    # The wave of ξ = 0 has no e_t, and neither has any wave that a source of order 0 drives.
    logs = electric.log_denominator + magnetic.log_denominator * ((xi > 0) & (order != 0))
    return GrooveWaves(Admittance(curl, axial, across), logs)


def root_and_tanh(square: ComplexArray, depth: float) -> tuple[ComplexArray, ComplexArray]:
    """The `root`, and the tanh of that times the `depth`."""
    rows = np.empty((3, memory.padded(square.size)), complex)
    rows[0, : square.size].reshape(square.shape)[:], rows[0, square.size :] = square, 1
    squares, *out = memory.addresses(*rows)
    calls.run("grooves.roots", Block(rows.shape[1], k=squares), Roots(depth, _TINY, *out))
    roots, tangents = rows[1:, : square.size].reshape(2, *square.shape)
    return roots, tangents


def log_cosh(x: ComplexArray) -> ComplexArray:
    """log(2·cosh x) for Re x ≥ 0."""
    return x + np.log(1 + np.exp(-2 * x))


def log_sinh(x: ComplexArray) -> ComplexArray:
    """log(2·sinh x) for Re x ≥ 0."""
    return x + np.log(-np.expm1(-2 * x))


def root(square: ComplexArray) -> ComplexArray:
    """The root with Re ≥ 0, which is never exactly zero."""
    return np.add(np.sqrt(square), _TINY)


def _planar_slopes(rate2: ComplexArray, depth: float, determinant: bool) -> tuple[_Slope, _Slope]:
    """e_z vanishes on the floor, and so does the slope of h_z."""
    rate, tanh = root_and_tanh(rate2, depth)
    sinh, log_rate = (log_sinh(rate * depth), np.log(rate)) if determinant else (np.zeros(1, complex),) * 2
    return _Slope(-rate / tanh, sinh - log_rate), _Slope(-rate * tanh, sinh + log_rate)


def _round_slopes(nu2: ComplexArray, m: int, inner: float, outer: float) -> tuple[_Slope, _Slope]:
    """The same between two radii, from ratios of Bessel functions that cannot overflow."""
    nu = root(nu2)
    radius = np.array([inner, outer])[:, None, None]
    z = nu * radius
    values = bessels(m, z)
    log_k = np.log(values.k) + values.log_scale - z - (m * np.log(z / 2) - lgamma(m + 1) if m else 0)
    log_i = np.log(values.product) - log_k
    growing, decaying = (m + z * z * values.growing) / radius, -(m + z * z * values.decaying) / radius

    def slope(reflected: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        return 1 - reflected, decaying[0] - reflected * growing[0]

    round_trip, size = np.exp(log_i[0] - log_i[1] + log_k[1] - log_k[0]), log_i[1] + log_k[0]
    e_z, e_z_slope = slope(round_trip)
    h_z, h_z_slope = slope(round_trip * decaying[1] / growing[1])
    return (
        _Slope(e_z_slope / e_z, size + np.log(e_z)),
        _Slope(h_z_slope / h_z, size + np.log(h_z_slope * growing[1])),
    )
