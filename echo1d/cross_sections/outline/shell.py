"""A shell of one material between two parallel curves, crossed in one step through its own eigenmodes.

If the material is the same along n and t, then e_z and h_z each obey ∇²f + κ²f = 0 in it. Both are expanded
in the wall's functions times polynomials in the depth, with Gauss quadrature across the shell. The eigenmodes
of that expansion depend on neither k nor the material, so each k costs only a sum over them.

The fields are those of medium.py, called e = (a, E) and h = (H, b). With x the e on the inner face and x + Δ
that on the outer one, the shell stores half the quadratic form F[x, Δ], whose derivatives give h on the
faces:

    μF = Λ[a] + (s²/δ)·(t·a)² − k²·ε_z·μ·T[a] − s²k²·(μ_z/μ)·U[Da] + 2s·R[E, Da] − δ·R[E] + μ·(w·E)²/(k²μ_z)

Here s = 1/β and δ = εμ − s². Λ − κ²·T takes e_z on the faces to its normal slope, and R = N + κ²·U takes the
normal slope of h_z to its values. t gives the charge of the shell's TEM wave, and w the loop around an even
h_z. Only the TEM wave divides by δ, so the form holds in a vacuum too.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.outline.elements import bubbles
from echo1d.cross_sections.outline.medium import Medium
from echo1d.cross_sections.outline.modes import ParallelCurves
from echo1d.cross_sections.outline.nodes import gauss
from echo1d.cross_sections.outline.relation import Relation
from echo1d.cross_sections.outline.shell_cuts import Extent
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.matrices import apply, combination, inverse_root, solve_scaled

_NEAR, _TERMS = 1 / 3, 22  # A mode whose κ²/eigenvalue stays below this goes into a series of so many terms.
_NEARLY_VACUUM = 1e-3  # the |δ| below which the TEM wave is an unknown of its own


class Crossed(NamedTuple):
    inner: Relation
    outer_mix: ComplexArray | None  # the columns on the outer face that belong to each of the inner ones


class _Sum:
    """The matrix Σ f·fᵀ/(1 − κ²θ) over the modes, as a function of κ² up to `most`."""

    def __init__(
        self, f: RealArray, theta: RealArray, most: float, constant: RealArray | None = None
    ) -> None:
        """`f` is [mode, entry]. If a `constant` is given, the matrix is that plus κ² times the sum."""
        is_near, self._most, self._is_shifted = theta * most > _NEAR, most, constant is not None
        self._f, self._theta = f[is_near], theta[is_near]
        far, ratios = f[~is_near], theta[~is_near] * most
        series: list[RealArray] = []
        while not series or (len(far) and len(series) < _TERMS):
            series.append((far.T * ratios ** len(series)) @ far)
            is_felt = ratios ** len(series) > 1e-13
            far, ratios = far[is_felt], ratios[is_felt]
        self._series = np.array(series if constant is None else [constant, *(most * each for each in series)])

        self.nbytes = self._series.nbytes + self._f.nbytes

    def __call__(self, square: ComplexArray) -> ComplexArray:
        total = combination(np.vander(square / self._most, len(self._series), increasing=True), self._series)
        if len(self._theta):
            weights = (square[:, None] if self._is_shifted else 1) / (1 - square[:, None] * self._theta)
            total += apply(self._f.T, weights[..., None] * self._f)
        return total


class Shell:
    def __init__(self, curves: ParallelCurves, extent: Extent) -> None:
        t, weights, values, slopes = _depth_functions(extent.degree)
        widening = np.log1p(extent.thickness / extent.base)
        stretching = extent.base * widening * np.exp(widening * t)  # dn/dt
        of_e_z, of_h_z = curves.scalar_forms(extent.inner + extent.base * np.expm1(widening * t))

        def matrices(mass: RealArray, sideways: RealArray) -> tuple[RealArray, RealArray]:
            """∫ ∇f·∇f′ dA and ∫ f·f′ dA."""
            stiffness = _across(slopes, weights / stretching, mass)
            stiffness += _across(values, weights * stretching, sideways)
            return stiffness, _across(values, weights * stretching, mass)

        self._count = len(curves.overlap)
        # On a conductor Δ = −x, which leaves the form in x alone.
        self._faces = np.kron([[1], [-1]] if extent.is_backed else np.eye(2), np.eye(self._count))
        self._varies = np.arange(self._faces.shape[1]) % self._count > 0  # D keeps these coefficients.
        # For the load: how large each function is on the inner face, and the square of its rate along it.
        mass, sideways = (np.diagonal(each[0]) for each in of_e_z)
        self._sizes = mass, np.diagonal(curves.overlap) ** 2 / np.diagonal(of_h_z[0][0])
        self._rates = sideways / mass + (1 + extent.inner) ** -2
        self._solve_e_z(*matrices(*of_e_z), extent.rate**2)
        self._solve_h_z(*matrices(*of_h_z), curves.overlap, extent.rate**2)
        self.nbytes = self._t.nbytes + self._u.nbytes

    def cross(self, outer: Relation | None, medium: Medium) -> Crossed:
        """Carry the fields on the `outer` face inwards. A backed shell has none there."""
        (eps, _, eps_z), (mu, _, mu_z) = medium.eps[:, 0], medium.mu[:, 0]
        k2, s2 = medium.k**2, 1 + medium.xi
        delta = eps * mu - 1 - medium.xi
        of_e_z, of_h_z = k2 * delta * eps_z / eps, k2 * delta * mu_z / mu  # κ²
        u = self._u(of_h_z)
        r = self._n + of_h_z[:, None, None] * u
        aa = self._stiffness / mu[:, None, None] - (k2 * eps_z)[:, None, None] * self._t(of_e_z)
        aa -= (s2 * k2 * mu_z / mu**2)[:, None, None] * (u * np.outer(self._varies, self._varies))
        mixed = (np.sqrt(s2) / mu)[:, None, None] * (r * self._varies)  # [k, E, a]
        ee = (-delta / mu)[:, None, None] * r
        ee[:, :: self._count, :: self._count] += np.outer(self._loop, self._loop) / (k2 * mu_z)[:, None, None]
        is_plain = np.abs(delta).min() > _NEARLY_VACUUM
        if is_plain:
            aa += (s2 / (delta * mu))[:, None, None] * np.outer(self._charge, self._charge)
        form = self._arranged(aa, mixed, ee)
        if is_plain:
            return self._by_inner_field(form, outer)
        return self._by_loaded_field(form, outer, delta * mu / s2, medium.k)

    def _solve_e_z(self, stiffness: RealArray, mass: RealArray, most: float) -> None:
        ends = 2 * self._count
        over_root = inverse_root(stiffness[ends:, ends:])
        harmonic = np.vstack([np.eye(ends), -over_root.T @ (over_root @ stiffness[ends:, :ends])])
        static, loads = stiffness[:ends] @ harmonic, mass @ harmonic @ self._faces
        self._stiffness = self._faces.T @ static @ self._faces
        self._charge = static[self._count] @ self._faces / np.sqrt(static[self._count, self._count])
        theta, f = _eigenmodes(over_root, mass[ends:, ends:], loads[ends:])
        self._t = _Sum(f, theta, most, (harmonic @ self._faces).T @ loads)

    def _solve_h_z(self, stiffness: RealArray, mass: RealArray, overlap: RealArray, most: float) -> None:
        """The first function is the even h_z, which has no stiffness. The rest are made orthogonal to it."""
        loads = np.zeros((len(mass), self._faces.shape[1]))
        loads[: 2 * self._count] = np.kron([[0, 1], [1, 1]], overlap) @ self._faces
        self._loop = loads[0, :: self._count] / np.sqrt(mass[0, 0])
        means = mass[1:, :1] / mass[0, 0]
        rest = mass[1:, 1:] - means * mass[0, 1:]
        theta, f = _eigenmodes(inverse_root(stiffness[1:, 1:]), rest, loads[1:] - means * loads[0])
        self._n, self._u = f.T @ f, _Sum(np.sqrt(theta)[:, None] * f, theta, most)

    def _arranged(self, aa: ComplexArray, mixed: ComplexArray, ee: ComplexArray) -> ComplexArray:
        """The blocks of the form, as [x or Δ, x or Δ, k, e, e]."""
        count, faces = self._count, aa.shape[-1] // self._count
        form = np.empty((faces, faces, len(aa), 2, count, 2, count), complex)
        for (row, column), block in {(0, 0): aa, (0, 1): mixed.mT, (1, 0): mixed, (1, 1): ee}.items():
            parts = block.reshape(-1, faces, count, faces, count)
            form[:, :, :, row, :, column] = parts.transpose(1, 3, 0, 2, 4)
        return form.reshape(faces, faces, -1, 2 * count, 2 * count)

    def _by_inner_field(self, form: ComplexArray, outer: Relation | None) -> Crossed:
        """Each new column is one coefficient of x."""
        if outer is None:
            return Crossed(Relation(None, -form[0, 0]), None)
        (xx, xd), (dx, dd) = form
        mix = solve_scaled(outer.times_e(dd) - outer.h, dd - dx)
        return Crossed(Relation(None, (outer.h - outer.times_e(xd)) @ mix + (xd - xx)), mix)

    def _by_loaded_field(
        self, form: ComplexArray, outer: Relation | None, softness: ComplexArray, k: ComplexArray
    ) -> Crossed:
        """A vacuum may forbid some x, so each new column is one coefficient of h + load·x instead.

        The unknowns are x, the TEM wave's charge, and the mix of the outer columns.
        """
        size, count = form.shape[-1], self._count
        charge = np.pad(self._charge.reshape(-1, count), ((0, 0), (0, count)))
        system = np.zeros((len(k), *2 * (size * len(form) + 1,)), complex)
        if outer is None:
            system[:, :size, :size] = -form[0, 0]
            system[:, :size, size], system[:, size, :size] = -charge[0], charge[0]
        else:
            (xx, xd), (dx, dd) = form
            inner, tem, beyond = system[:, :size], system[:, size : size + 1], system[:, size + 1 :]
            inner[..., :size], inner[..., size] = xd - xx, -charge[0]
            beyond[..., :size], beyond[..., size] = dx - dd, charge[1]
            tem[..., :size], tem[..., size + 1 :] = charge[0] - charge[1], outer.times_e(charge[1:])
            inner[..., size + 1 :] = outer.h - outer.times_e(xd)
            beyond[..., size + 1 :] = outer.times_e(dd) - outer.h
        system[:, size, size] = -softness
        rate = np.sqrt(self._rates + np.abs(k[:, None]) ** 2) * (k / np.abs(k))[:, None]
        load = -1j * np.c_[rate * self._sizes[0], self._sizes[1] / rate]
        system[:, range(size), range(size)] += load
        solved = solve_scaled(system, np.eye(system.shape[1], size))
        x = solved[:, :size]
        relation = Relation(x, np.eye(size) - load[..., None] * x)
        return Crossed(relation, None if outer is None else solved[:, size + 1 :])


@cache
def _depth_functions(degree: int) -> tuple[RealArray, ...]:
    """Gauss's points t and weights, and the values and slopes of 1, t and what vanishes on both faces."""
    t, weights = gauss(degree)
    values, slopes = bubbles(t, degree)
    return t, weights, np.c_[1 + 0 * t, t, values], np.c_[0 * t, 1 + 0 * t, slopes]


def _across(functions: RealArray, weights: RealArray, along: RealArray) -> RealArray:
    """Integrate the matrices `along` [depth, row, column] against each pair of `functions` of the depth."""
    pairs = np.tensordot(weights[:, None, None] * functions[:, :, None] * functions[:, None], along, (0, 0))
    return pairs.swapaxes(1, 2).reshape(2 * (functions.shape[1] * along.shape[1],))


def _eigenmodes(over_root: RealArray, mass: RealArray, loads: RealArray) -> tuple[RealArray, RealArray]:
    """Each θ of mass·x = θ·stiffness·x, and xᵀ·loads for xᵀ·stiffness·x = 1. Low modes keep all digits."""
    theta, vectors = np.linalg.eigh(over_root @ mass @ over_root.T)
    return theta.clip(0), vectors.T @ (over_root @ loads)
