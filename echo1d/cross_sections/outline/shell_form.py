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

import numpy as np

from echo1d.cross_sections.outline.elements import bubbles
from echo1d.cross_sections.outline.medium import Medium
from echo1d.cross_sections.outline.mode_sum import Sum, condensed
from echo1d.cross_sections.outline.modes import ParallelCurves
from echo1d.cross_sections.outline.nodes import gauss
from echo1d.cross_sections.outline.shell_cuts import Extent
from echo1d.kernels.records import LANES, Block, ShellForm
from echo1d.kernels.runtime import calls, memory
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.walls import dense

KERNELS = ("eigenmodes.diagonalise", "cholesky.factor", "shell.cross")


class Form:
    def __init__(self, curves: ParallelCurves, extent: Extent) -> None:
        t, weights, functions = _depth_functions(extent.degree)
        widening = np.log1p(extent.thickness / extent.base)
        stretching = extent.base * widening * np.exp(widening * t)  # dn/dt
        of_e_z, of_h_z = curves.scalar_forms(extent.inner + extent.base * np.expm1(widening * t))

        def matrices(mass: RealArray, sideways: RealArray, chosen: RealArray) -> tuple[RealArray, RealArray]:
            """∫ ∇f·∇f′ dA and ∫ f·f′ dA, for the `chosen` functions of the depth."""
            values, slopes = chosen * np.sqrt([weights * stretching, weights / stretching])[..., None]
            stiffness = _across(np.concatenate([slopes, values]), np.concatenate([mass, sideways]))
            return stiffness, _across(values, mass)

        self.count = len(curves.overlap)
        # How large each function is on the inner face, and the square of its rate along it.
        mass, sideways = (np.diagonal(each[0]) for each in of_e_z)
        self.sizes = mass, np.diagonal(curves.overlap) ** 2 / np.diagonal(of_h_z[0][0])
        self.rates = sideways / mass + (1 + extent.inner) ** -2
        # On a conductor Δ = −x, which leaves the form in x alone.
        faces = np.array([[1.0], [-1.0]]) if extent.is_backed else np.eye(2)
        faces_last = np.concatenate([functions[..., 2:], functions[..., :2] @ faces], axis=-1)
        self._solve_e_z(*matrices(*of_e_z, faces_last), faces.shape[1], extent.rate**2)
        loads = (([[0, 1], [1, 1]] @ faces)[:, None, :, None] * curves.overlap[:, None]).reshape(
            2 * self.count, -1
        )
        self._solve_h_z(*matrices(*of_h_z, functions), loads, extent.rate**2)
        self.nbytes = self._t.nbytes + self._u.nbytes

    def at(self, medium: Medium, outer: ComplexArray | None = None, wants_mix: bool = False) -> ComplexArray:
        """The blocks [[ΔΔ, ΔΔ − Δx], [xΔ, xΔ − xx]], or −xx for a shell on a conductor.

        They leave out the TEM wave unless the medium is plain. With an `outer` admittance, the result is the
        admittance on the inner face. If that is wanted, the outer columns' mix stands above it.
        """
        k, faces, side = np.ascontiguousarray(medium.k, complex), len(self._loop), self._n.shape[1]
        size, eliminated = 2 * faces * self.count, 0 if outer is None else 2 * self.count
        parts, sums = max(self._t.parts, self._u.parts) + LANES, (2 * side + 1) * side
        job = ShellForm(self.count, faces, side, medium.is_plain)
        job.tableau, rooms = dense.tableau(eliminated, size, size, sums, sums, 2 * parts, 2 * LANES * parts)
        job.t, job.u, job.weights, job.panel = self._t.record(rooms[0]), self._u.record(rooms[1]), *rooms[2:]
        job.tableau.wants_solutions = wants_mix
        out = np.empty((len(k), size - eliminated * (not wants_mix), size - eliminated), complex)
        job.n, job.loop, job.media, job.out = memory.addresses(self._n, self._loop, medium.of_shells, out)
        if outer is not None:
            job.outer = memory.address(outer := np.ascontiguousarray(outer))
        calls.run("shell.cross", Block(count=len(k), xi=medium.xi, k=memory.address(k)), job)
        return out

    def _solve_e_z(self, stiffness: RealArray, mass: RealArray, faces: int, most: float) -> None:
        inner = len(mass) - faces * self.count
        dense.factor(mass, inner)
        static, theta, f = condensed(stiffness, mass[:inner], inner)
        self.charge = static[-self.count] / np.sqrt(static[-self.count, -self.count])
        self._t = Sum(theta, f, most, static, np.outer(self.charge, self.charge), mass[inner:, inner:])

    def _solve_h_z(self, stiffness: RealArray, mass: RealArray, loads: RealArray, most: float) -> None:
        """The first function is the even h_z, which has no stiffness. The rest are made orthogonal to it.

        Gauss's points tell one function of the depth fewer than there are, which sets the rank of the mass.
        """
        inner, rank, size = len(mass) - 1, len(mass) - self.count, loads.shape[1]
        dense.factor(mass, rank)
        even = loads[0] / mass[0, 0]
        bordered, root = np.zeros((inner + size, inner + size)), np.zeros((rank - 1, inner + size))
        bordered[:inner, :inner], root[:, :inner] = stiffness[1:, 1:], mass[1:rank, 1:]
        bordered[:inner, inner:] = -np.outer(mass[0, 1:], even)
        bordered[: len(loads) - 1, inner:] += loads[1:]
        static, theta, f = condensed(bordered, root, inner)
        self._loop = even[:: self.count].copy()
        self._n = memory.with_zeros(-static, memory.padded(size) + 1, memory.padded(size))
        self._u = Sum(theta, f, most)


@cache
def _depth_functions(degree: int) -> tuple[RealArray, ...]:
    """Gauss's points t and weights, and the values and slopes of 1, t and what vanishes on both faces."""
    t, weights = gauss(degree)
    values, slopes = bubbles(t, degree)
    return t, weights, np.array([np.c_[1 + 0 * t, t, values], np.c_[0 * t, 1 + 0 * t, slopes]])


def _across(functions: RealArray, along: RealArray) -> RealArray:
    """Sum the matrices `along` [depth, row, column] times each pair of `functions` [depth, function]."""
    (depths, count), size = functions.shape, along.shape[1]
    pairs = (functions[:, :, None] * functions[:, None]).reshape(depths, -1).T @ along.reshape(depths, -1)
    matrix = dense.symmetric(count * size)
    matrix.reshape(count, size, count, size)[:] = pairs.reshape(count, count, size, size).swapaxes(1, 2)
    return matrix
