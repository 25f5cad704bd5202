"""The vacuum within the outline, as the wall's functions see it.

The vacuum has the form of shell_form.py, with one face and δ = −ξ. Its e_z is the mix of the basis' u that
comes closest to the wall's in energy, and its h_z is the mix of their v that the wall's e_t drives.

On a good conductor the loss is ∮ H² dl/y, and the vacuum's basis knows H better than the wall's does. So the
part of H that the wall's functions miss meets the local admittance y, to first order.
"""

from functools import cached_property
from math import pi

import numpy as np

from echo1d.cross_sections.outline.analytic import AnalyticBasis, has_constant, opposite
from echo1d.cross_sections.outline.elements import WallBasis
from echo1d.cross_sections.outline.nodes import Nodes
from echo1d.model.arrays import ComplexArray, RealArray


class Aperture:
    def __init__(self, basis: AnalyticBasis, wall: WallBasis, overlaps: RealArray, xi: float) -> None:
        """`overlaps` is ∫ f·f′ dl of the wall's functions."""
        self._basis, self._xi, varying = basis, xi, basis.varying
        self._is_looped = has_constant(opposite(basis.parity))  # The last v is then a constant.
        self._moments = basis.on_wall(basis.values.imag, wall.slopes, wall.dtau)  # [v, function]
        self._stiffness = basis.stiffness[:varying, :varying]
        self._varies = np.arange(wall.slopes.shape[1]) > 0
        # By Cauchy and Riemann, ∫ ∇u·∇e_z dA = −∮ v de_z. Of the u, only the constant has a mean on the wall.
        self._slopes = self._moments[:varying] * self._varies
        self._driven = np.linalg.solve(self._stiffness, self._slopes)
        self.to_vacuum = basis.on_wall(basis.values.real, wall.values, basis.nodes.dl)  # [u, function]
        self.to_vacuum[:varying] = -self._driven
        self._static = self._slopes.T @ self._driven
        self._kept = np.linalg.solve(overlaps, self.to_vacuum.T)
        rest = self._missed_of(basis.values, basis.slopes, wall)
        self._missed = basis.on_wall(rest, rest, basis.nodes.dl)
        self._missed_rate = pi * len(self._varies) / (basis.nodes.dl.sum() / 4)

    def parts(self, square: np.ndarray, u_mass: np.ndarray, v_mass: np.ndarray) -> np.ndarray:
        """What the form needs at each ν², from the masses [ν, u, u] of the basis, as [ν, row, function].

        The rows hold T + s²·U, then R and w², and then what a and E add to the integrals of H against the u.
        """
        varying, loop = self._basis.varying, np.zeros((len(square), 1, len(self._varies)), v_mass.dtype)
        mass, moments = v_mass[:, :varying, :varying], self._moments[None, :varying]
        if self._is_looped:
            means = v_mass[:, :varying, -1:] / v_mass[:, -1:, -1:]
            mass, moments = mass - means * v_mass[:, -1:, :varying], moments - means * self._moments[-1]
            loop[:, 0, 0] = self._moments[-1, 0] ** 2 / v_mass[:, -1, -1]
        h_z = np.linalg.solve(self._stiffness + square[:, None, None] * mass, moments)
        on_u = u_mass @ self.to_vacuum  # Each row is the integral of H against one u.
        on_u[:, :varying] -= (1 + self._xi) * (mass @ h_z) * self._varies
        coupling = -np.sqrt(1 + self._xi) * self._stiffness @ h_z
        return np.concatenate([self.to_vacuum.T @ on_u, moments.mT @ h_z, loop, on_u, coupling], axis=1)

    def form(self, k: ComplexArray, parts: np.ndarray) -> ComplexArray:
        """The matrices [k, h, e] of the regular field, from the `parts` at each k."""
        count, k2 = len(self._varies), k * k
        compliance = parts[:, count : 2 * count]
        form = np.empty((len(k), 2 * count, 2 * count), complex)
        form[:, :count, :count] = self._static - k2[:, None, None] * parts[:, :count]
        form[:, count:, :count] = compliance * (np.sqrt(1 + self._xi) * self._varies)
        form[:, :count, count:] = form[:, count:, :count].mT
        form[:, count:, count:] = self._xi * compliance
        form[:, count, count] += parts[:, 2 * count, 0] / k2
        return form

    def missed(
        self, k: ComplexArray, parts: np.ndarray, e: ComplexArray, free: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """Two arrays [k, u, field], whose product is ∮ H·H′ dl of what the wall's functions miss.

        `e` holds some fields on the face, and `free` is the integral of their sources' own H against each u.
        """
        count, varying = len(self._varies), len(self._driven)
        a, big_e = e[:, :count], e[:, count:]
        on_u = free - (k * k)[:, None, None] * (parts[:, 2 * count + 1 : -varying] @ a)
        on_u[:, :varying] += parts[:, -varying:] @ big_e - self._slopes @ a
        return on_u, self._missed @ on_u

    def missed_at(self, nodes: Nodes, wall: WallBasis) -> RealArray:
        """What the wall's functions miss, as [node, u], of the H whose integral against that u alone is 1."""
        slopes = self._basis.at(nodes.z, 1) * nodes.normal[:, None]
        return self._missed_of(self._basis.at(nodes.z), slopes, wall)

    def _missed_of(self, values: ComplexArray, slopes: ComplexArray, wall: WallBasis) -> RealArray:
        duals, varying = values.real.copy(), self._basis.varying
        duals[:, :varying] = np.linalg.solve(self._stiffness, slopes.real[:, :varying].T).T
        return np.asarray(duals - wall.values @ self._kept)

    def softness(self, y: ComplexArray) -> ComplexArray:
        """1/y, which fades out where the field's depth is not small beside the detail that is missed."""
        return np.asarray(y.conj() / (np.abs(y) ** 2 + self._missed_rate**2))

    @cached_property
    def at_light_speed(self) -> RealArray:
        """The `parts` at ν = 0, which need only the sum of both masses, but for the means of the v."""
        mass, varying = self._basis.mass, self._basis.varying
        means = mass.copy()
        means[:varying, :varying] = 0
        return self.parts(np.zeros(1), mass[None], means[None])
