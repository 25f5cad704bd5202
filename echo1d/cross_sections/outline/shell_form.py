"""The quadratic form of a shell of one material between two parallel curves, from its own eigenmodes.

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
from echo1d.cross_sections.outline.shell_cuts import Extent
from echo1d.kernels.records import LANES, Block, ModeSum, ShellForm
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.matrices import inverse_root
from echo1d.walls import dense

KERNELS = ("eigenmodes.diagonalise", "shell.fill_form")
_NEAR, _TERMS = 1 / 3, 22  # A mode whose κ²/eigenvalue stays below this goes into a series of so many terms.


class _Sum:
    """The matrix Σ f·fᵀ/(1 − κ²θ) over the modes for κ² up to `most`, beside some `constants`."""

    def __init__(self, f: RealArray, theta: RealArray, most: float, *constants: RealArray) -> None:
        """`f` is [mode, entry]."""
        is_near, self._most = theta * most > _NEAR, most
        far, ratios = f[~is_near], theta[~is_near] * most
        series: list[RealArray] = []
        while not series or (len(far) and len(series) < _TERMS):
            series.append((far.T * (powers := ratios ** len(series))) @ far)
            far, ratios = far[is_felt := powers * ratios > 1e-13], ratios[is_felt]
        matrices, side = np.array([*constants, *series]), dense.padded(f.shape[1])
        tiles = _padded(matrices, side, side).reshape(-1, side // 2, 2, side // LANES, LANES)
        self._arrays = (
            tiles.transpose(3, 1, 0, 2, 4).copy(),
            np.append(theta[is_near], np.zeros(LANES)),
            _padded(f[is_near], side),
        )
        self.terms, self.modes = len(matrices), int(is_near.sum())
        self.nbytes = sum(array.nbytes for array in self._arrays)

    def record(self, out: RealArray) -> ModeSum:
        return ModeSum(self.terms, self.modes, self._most, *dense.addresses(*self._arrays, out))


class _Mass(NamedTuple):
    """The matrix ∫ f·f′ dA is GᵀG. At each depth, G is the functions' `values` times the `root` there."""

    values: RealArray  # [depth, function of the depth]
    roots: np.ndarray  # [depth, row, function along the wall]

    def of(self, fields: RealArray) -> RealArray:
        """G times `fields` [function, column]."""
        depths, count = len(self.roots), self.roots.shape[-1]
        at_depths = self.values @ fields.reshape(self.values.shape[1], -1)
        return (self.roots @ at_depths.reshape(depths, count, -1)).reshape(depths * count, -1)


class Form:
    def __init__(self, curves: ParallelCurves, extent: Extent) -> None:
        t, weights, values, slopes = _depth_functions(extent.degree)
        widening = np.log1p(extent.thickness / extent.base)
        stretching = extent.base * widening * np.exp(widening * t)  # dn/dt
        of_e_z, of_h_z = curves.scalar_forms(extent.inner + extent.base * np.expm1(widening * t))

        def matrices(mass: RealArray, sideways: RealArray) -> tuple[RealArray, _Mass]:
            """∫ ∇f·∇f′ dA and ∫ f·f′ dA."""
            along, steps = np.concatenate([mass, sideways]), weights * stretching
            stiffness = _across(np.r_[slopes, values], np.r_[weights / stretching, steps], along)
            return stiffness, _Mass(values * np.sqrt(steps)[:, None], np.linalg.cholesky(mass).mT)

        self.count = len(curves.overlap)
        # On a conductor Δ = −x, which leaves the form in x alone.
        self._faces = np.kron([[1], [-1]] if extent.is_backed else np.eye(2), np.eye(self.count))
        # How large each function is on the inner face, and the square of its rate along it.
        mass, sideways = (np.diagonal(each[0]) for each in of_e_z)
        self.sizes = mass, np.diagonal(curves.overlap) ** 2 / np.diagonal(of_h_z[0][0])
        self.rates = sideways / mass + (1 + extent.inner) ** -2
        self._solve_e_z(*matrices(*of_e_z), extent.rate**2)
        self._solve_h_z(*matrices(*of_h_z), curves.overlap, extent.rate**2)
        self.nbytes = self._t.nbytes + self._u.nbytes

    def at(self, medium: Medium) -> ComplexArray:
        """The blocks [[ΔΔ, ΔΔ − Δx], [xΔ, xΔ − xx]] as a tableau, or −xx for a shell on a conductor.

        They leave out the TEM wave unless the medium is plain.
        """
        k, faces, side = np.ascontiguousarray(medium.k, complex), len(self._loop), self._n.shape[1]
        media = np.concatenate([medium.eps[::2, 0], medium.mu[::2, 0]]).T.copy()
        size = 2 * faces * self.count
        form = dense.tableau([len(k)], size, size)
        most = max(each.terms + each.modes for each in (self._t, self._u)) + LANES
        sums, room = dense.aligned((2, 2 * side + 1, side), float), dense.aligned((1 + LANES, most), complex)
        sums[:] = 0
        job = ShellForm(self.count, faces, side, medium.is_plain)
        job.t, job.u = self._t.record(sums[0]), self._u.record(sums[1])
        job.n, job.loop, job.media = dense.addresses(self._n, self._loop, media)
        job.out, job.stride, job.width = dense.layout(form)
        job.panel, job.weights = dense.addresses(room, room[-1])
        dense.run("shell.fill_form", Block(count=len(k), xi=medium.xi, k=k.ctypes.data), job)
        return form

    def _solve_e_z(self, stiffness: RealArray, mass: _Mass, most: float) -> None:
        ends = 2 * self.count
        over_root = inverse_root(stiffness[ends:, ends:])
        harmonic = np.vstack([np.eye(ends), -over_root.T @ (over_root @ stiffness[ends:, :ends])])
        static, on_faces = stiffness[:ends] @ harmonic, mass.of(harmonic @ self._faces)
        self.charge = static[self.count] @ self._faces / np.sqrt(static[self.count, self.count])
        within = mass._replace(values=mass.values[:, 2:]).of(over_root.T)
        theta, f = _eigenmodes(within, within.T @ on_faces)
        constants = self._faces.T @ static @ self._faces, on_faces.T @ on_faces
        self._t = _Sum(f, theta, most, *constants, np.outer(self.charge, self.charge))

    def _solve_h_z(self, stiffness: RealArray, mass: _Mass, overlap: RealArray, most: float) -> None:
        """The first function is the even h_z, which has no stiffness. The rest are made orthogonal to it."""
        loads = np.zeros((len(stiffness), self._faces.shape[1]))
        loads[: 2 * self.count] = np.kron([[0, 1], [1, 1]], overlap) @ self._faces
        over_root = np.ones((len(loads), len(loads)))
        over_root[0, 1:] = over_root[1:, 0] = 0
        over_root[1:, 1:] = inverse_root(stiffness[1:, 1:])
        fields, loads = mass.of(over_root.T), over_root @ loads
        even, rest = fields[:, 0], fields[:, 1:]
        self._loop = loads[0, :: self.count] / np.sqrt(even @ even)
        means = even @ rest / (even @ even)
        theta, f = _eigenmodes(rest - np.outer(even, means), loads[1:] - np.outer(means, loads[0]))
        self._n = _padded(f.T @ f, dense.padded(f.shape[1]) + 1, dense.padded(f.shape[1]))
        self._u = _Sum(np.sqrt(theta)[:, None] * f, theta, most)


def _padded(array: RealArray, *sizes: int) -> RealArray:
    """With zeros that bring its last axes to these sizes."""
    padded = dense.aligned((*array.shape[: -len(sizes)], *sizes), float)
    padded[:] = 0
    padded[tuple(map(slice, array.shape))] = array
    return padded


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


def _eigenmodes(fields: RealArray, loads: RealArray) -> tuple[RealArray, RealArray]:
    """Each θ of mass·x = θ·stiffness·x, and xᵀ·loads for xᵀ·stiffness·x = 1. Low modes keep all digits.

    The basis has a unit stiffness, and `fields` is the G of `_Mass` in it.
    """
    theta, f = dense.modes_of(fields.T @ fields, loads)
    return theta.clip(0), f
