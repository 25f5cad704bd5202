"""One azimuthal order in a round chamber: the wall joined to the vacuum (docs/physics.md, section 4).

The field in the vacuum is that of a perfectly conducting pipe, plus a regular one that the wall adds.
"""

from math import hypot, pi, tau
from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.base import CrossSection
from echo1d.cross_sections.inside.walls import e_folds, face_solver, vacuum_edge
from echo1d.harmonics.free_space import log_regular
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import Z0
from echo1d.model.errors import InputError
from echo1d.walls.bessels import bessels
from echo1d.walls.interior.matrices import apply, inverse, mul, one_plus, symmetric
from echo1d.walls.interior.stack import Interior, Stack
from echo1d.walls.interior.system import Waves

_MOST_ORDERS = 3000


class Face(NamedTuple):
    """e = (e_z, i·g·e_t) and h = (i·g·h_t, h_z) on a wall's face, and the wall if it is made of layers."""

    e: ComplexArray
    h: ComplexArray
    interior: Interior | None


class Pipe:
    """Solves the orders of a round chamber one by one, for a source of 1 A."""

    def __init__(self, section: CrossSection) -> None:
        self.section, self.wall, self._grooves = section, section.sides[0], face_solver(section)
        self.radius, source = vacuum_edge(self.wall), section.beam.source
        self.offset, self.angle = hypot(source.x, source.y), np.arctan2(source.y, source.x)

    def orders(self, highest: float, accuracy: float) -> range:
        """The orders that still count at the wall, for |k| up to `highest`."""
        a, r0 = self.radius, self.offset
        if self.wall.is_absent or not r0:
            return range(0 if self.wall.is_absent else 1)
        m, nu = np.arange(1, _MOST_ORDERS), min(highest * self.section.beam.slowness, 60 / (a - r0))
        outer, inner = np.hypot(m, nu * a), np.hypot(m, nu * r0)
        # log I_m(νa)/I_m(νr₀) less that of order 0, from the expansion for large orders.
        decay = outer - inner + m * np.log(a / r0 * (m + inner) / (m + outer)) - nu * (a - r0)
        if decay[-1] < e_folds(accuracy):
            raise InputError(
                f"the source is so near the wall that more than {_MOST_ORDERS:,} orders are needed; move it "
                'inwards, or use shape = "flat".'
            )
        return range(max(2 + int(np.count_nonzero(decay < e_folds(accuracy))), 3))

    def face(self, stack: Stack, k: ComplexArray, m: int) -> Face:
        """The field on the wall's face. There h is a perfect conductor's, plus the vacuum's answer to e."""
        a, xi = self.radius, self.section.xi
        waves = Waves(k, m, xi)
        p = self._slope(k, m, np.array([a]))[0]
        if m:
            q, nu2 = m / a, xi * k * k
            matrix = symmetric(a * (q * q - k * k * p * (2 * q + nu2 * p)), -waves.kz * q, nu2 / a)
            admittance = matrix / (k * (q + nu2 * p))
        else:
            admittance = symmetric(-a * k * p, 0, 0)
        on_conductor = np.array([(1j * Z0 / (pi if m else tau)) * self._at_source(k, m), 0 * k])
        if self._grooves:
            e = self._grooves.round_face(k, m, xi) * on_conductor[0] * np.array([[-1j / a], [1]])
            return Face(e, on_conductor + apply(admittance, e), None)
        interior = stack.solve(waves)
        h = apply(inverse(one_plus(-mul(admittance, interior.z))), on_conductor)
        return Face(apply(interior.z, h), h, interior)

    def vacuum(self, face: Face, k: ComplexArray, m: int, r: RealArray) -> ComplexArray:
        """The wall's part of (e_z, e_r, h_φ, h_z, h_r, e_φ), as [6, r, k].

        w = (k·h_z + k_z·e_z)/ν₀² takes the place of h_z, and stays finite at γ = ∞.
        """
        a, xi = self.radius, self.section.xi
        kz, nu2, p_wall = k * self.section.kz_over_k, xi * k * k, self._slope(k, m, np.array([a]))[0]
        # e_z/ν₀² at the aperture, for the charges that the source induces in a perfect conductor.
        image = (-1j * Z0 / (pi if m else tau)) / k * self._at_source(k, m) * self._i_times_k(k, m)
        e_z = face.e[0] + nu2 * image
        p, f = self._slope(k, m, r), np.exp(self._log(k, m, r) - self._log(k, m, np.array([a])))
        if not m:
            return np.array([e_z * f, 1j * kz * e_z * p * f, 1j * k * e_z * p * f, 0 * f, 0 * f, 0 * f])
        w = (face.e[1] / a + kz * p_wall * face.e[0]) / (m / a + nu2 * p_wall)
        h_z, v = (nu2 * w - kz * face.e[0]) / k, (kz * w - face.e[0]) / k + k * image
        w = w + kz * image
        fq, f = f * (m / a * (r[:, None] / a) ** (m - 1)), f * (r[:, None] / a) ** m
        along = [e_z * f, 1j * (w * fq + kz * e_z * p * f), 1j * (v * fq + k * e_z * p * f)]
        return np.array([*along, h_z * f, 1j * (v * fq + kz * h_z * p * f), -1j * (w * fq + k * h_z * p * f)])

    def _at_source(self, k: ComplexArray, m: int) -> ComplexArray:
        """I_m(ν₀r₀)/I_m(ν₀a)."""
        at_source, at_wall = self._log(k, m, np.array([self.offset, self.radius]))
        return (self.offset / self.radius) ** m * np.exp(at_source - at_wall)

    def _log(self, k: ComplexArray, m: int, r: RealArray) -> ComplexArray:
        """log(Î_m(r)/r^m) as [r, k]. It depends only on the product of k and r."""
        if not self.section.xi:
            return np.zeros((len(r), len(k)), complex)
        products = np.outer(np.maximum(r, 1e-12 * self.radius), k)
        return log_regular(products.ravel(), m, self.section.xi, 1.0, self.section.workers).reshape(
            len(r), -1
        )

    def _slope(self, k: ComplexArray, m: int, r: RealArray) -> ComplexArray:
        """p = I_{m+1}(ν₀r)/(ν₀·I_m(ν₀r)), as [r, k]."""
        if not self.section.xi:
            return np.outer(r / (2 * m + 2), np.ones_like(k))
        return r[:, None] * bessels(m, np.outer(r * self.section.beam.slowness, k)).growing

    def _i_times_k(self, k: ComplexArray, m: int) -> ComplexArray:
        """I_m·K_m at ν₀a. At γ = ∞ order 0 needs none, as ν₀² multiplies it."""
        if not self.section.xi:
            return np.full_like(k, 0.5 / m if m else 0)
        return bessels(m, k * (self.radius * self.section.beam.slowness)).product
