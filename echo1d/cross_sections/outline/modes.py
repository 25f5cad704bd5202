"""The modes along a curve that is parallel to the wall's face.

In a thin slab, g is taken as fixed. The operator D then has eigenfunctions with D² = −q², and each of them
crosses the slab as a planar harmonic of wavenumber q. None of this depends on k or on the material.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.outline.elements import WallBasis
from echo1d.cross_sections.outline.nodes import Nodes
from echo1d.model.arrays import ComplexArray, RealArray

_TIP = 1e-6  # The least depth at which a wedge is taken, as its q grows without bound towards the tip.
_USUAL_DEPTH = 1e-2  # Rounding is least at this depth, and grows in proportion towards either side.


class Modes(NamedTuple):
    """The modes of a row of slabs, from the outermost to the innermost. The first mode has q = 0.

    Each matrix is [slab, field, mode, mode], for the fields e_z, e_t, h_t and h_z. In the wall's basis, e_z
    and g·e_t are coefficients, and g·h_t and h_z are integrals against the same functions.
    """

    q: np.ndarray  # [slab, mode]
    to_basis: np.ndarray  # from a slab's modes to the wall's basis
    changes: np.ndarray  # from a slab's modes to those of the next one
    curvature: np.ndarray  # how the norms of e_z and of e_t grow with the depth

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)


class ParallelCurves:
    def __init__(self, nodes: Nodes, basis: WallBasis) -> None:
        def gram(functions: RealArray, weights: RealArray, is_first_kept: bool = False) -> RealArray:
            matrix = (functions.T * weights) @ functions
            matrix[0, 0] += is_first_kept and not functions[:, 0].any()  # An absent constant stays uncoupled.
            return matrix

        has_wedge = ((nodes.dl == 0) & (basis.dtau > 0)).any()
        length = nodes.dl + _TIP * has_wedge * nodes.dtheta
        # g·dτ = dl + n·dθ, so each matrix has a part at the face and a part that grows with the depth n.
        self._of_values = gram(basis.values, length, True), gram(basis.values, nodes.dtheta)
        self._of_slopes = gram(basis.slopes, length, True), gram(basis.slopes, nodes.dtheta)
        self.face_mass = self._of_values[0]
        self.overlap = gram(basis.slopes, basis.dtau, True)

    def modes(self, depths: np.ndarray) -> Modes:
        """The depths are complex where an endless layer is followed along a ray."""
        is_real = depths.imag == 0
        parts = [self._solve(part) for part in (depths[~is_real], depths[is_real].real) if len(part)]
        q, shapes, curvature = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        inverses = np.linalg.inv(shapes)
        changes = np.concatenate([inverses[1:] @ shapes[:-1], (inverses[:-1] @ shapes[1:]).mT], axis=1)
        return Modes(q, np.concatenate([shapes, inverses.mT], axis=1), changes, curvature)

    def scalar_forms(self, depths: RealArray) -> tuple[tuple[RealArray, RealArray], ...]:
        """∫ f·f′·g dτ and ∫ Df·Df′·g dτ at each depth, for e_z in the values and for h_z in the slopes."""
        n = depths[:, None, None]
        return tuple(
            (at_face + n * growth, moments / (sizes[0] + n * sizes[1]) @ moments.T)
            for (at_face, growth), (moments, sizes) in zip(
                (self._of_values, self._of_slopes), self._derivatives, strict=True
            )
        )

    @cached_property
    def _derivatives(self) -> list[tuple[RealArray, RealArray]]:
        """For e_z and for h_z, D is taken in those mixes of the other's functions that no depth couples.

        Each gets the integrals of Df against the mixes, and the two parts of their squared norms.
        """
        moments, found = (np.arange(len(self.overlap))[:, None] > 0) * self.overlap, []
        for own, (at_face, growth) in ((moments, self._of_slopes), (moments.T, self._of_values)):
            mixes = np.linalg.inv(np.linalg.cholesky(at_face + _USUAL_DEPTH * growth)).T
            mixes = mixes @ np.linalg.eigh(mixes.T @ growth @ mixes)[1]
            found.append((own @ mixes, (np.array([at_face, growth]) @ mixes * mixes).sum(axis=1)))
        return found

    def coefficients(self, depths: RealArray, fields: ComplexArray) -> ComplexArray:
        """Expand the `fields` [curve, field, function, k] of the curves at these depths.

        The result is [kind, curve, function, field, k]. The first kind is (e_z, h_t, D·h_z) in the basis'
        values, and the second is (h_z, e_t, D·e_z) in its slopes.
        """
        n, (e_z, e_t, h_t, h_z) = depths[:, None, None], fields.swapaxes(0, 1)
        over_mass = np.linalg.inv(self._of_values[0] + n * self._of_values[1])
        over_g = np.linalg.solve(self._of_slopes[0] + n * self._of_slopes[1], self.overlap)
        varies = np.arange(len(self.overlap))[:, None] > 0
        of_values = e_z, over_mass @ h_t, -over_mass @ (varies * h_z)
        of_slopes = np.linalg.inv(self.overlap) @ h_z, over_g @ e_t, over_g @ (varies * e_z)
        return np.array([np.stack(of_values, axis=2), np.stack(of_slopes, axis=2)])

    def _solve(self, depths: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """q, the shapes of e_z and g·e_t as [slab, field, function, mode], and the curvature."""
        n = depths[:, None, None]
        mass = self._of_values[0] + n * self._of_values[1]  # ∫ f·f′·g dτ
        # This stands for ∫ f·f′/g dτ. As the inverse of the matrix of g, it also holds where g has a spike.
        of_slopes = self._of_slopes[0] + n * self._of_slopes[1]
        over_g = np.linalg.solve(of_slopes, self.overlap)
        weight = self.overlap @ over_g
        mean = mass[:, :1, 1:] / mass[:, :1, :1]
        varying = mass[:, 1:, 1:] - mass[:, 1:, :1] * mean
        if np.isrealobj(mass):
            root = np.linalg.solve(np.linalg.cholesky(of_slopes), self.overlap)
            q, vectors = _real_modes(root[..., 1:], varying)
        else:
            q, vectors = _complex_modes(weight[:, 1:, 1:], varying)

        shapes = np.zeros((len(n), 2, *mass.shape[1:]), mass.dtype)
        shapes[:, 0, 0, 0] = mass[:, 0, 0] ** -0.5
        shapes[:, 0, :1, 1:] = -mean @ vectors
        shapes[:, 0, 1:, 1:] = vectors
        # The e_t of q = 0 is the one that is orthogonal to every derivative.
        rest = -np.linalg.solve(weight[:, 1:, 1:], weight[:, 1:, :1])
        size = np.sqrt(weight[:, :1, :1] + weight[:, :1, 1:] @ rest)
        shapes[:, 1, :1, :1], shapes[:, 1, 1:, :1] = 1 / size, rest / size
        shapes[:, 1, 1:, 1:] = vectors / q[:, None]
        e_z, e_t = shapes[:, 0], over_g @ shapes[:, 1]
        curvature = np.stack([e_z.mT @ self._of_values[1] @ e_z, -e_t.mT @ self._of_slopes[1] @ e_t], axis=1)
        return np.pad(q, ((0, 0), (1, 0))), shapes, curvature


def _real_modes(root: np.ndarray, mass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Solve rootᵀ·root·x = q²·mass·x, with xᵀ·mass·x = 1 and q ascending.

    The tip of a wedge has modes of enormous q. Singular values keep the digits that eigenvalues would lose.
    """
    factor = np.linalg.inv(np.linalg.cholesky(mass)).mT
    _, q, vectors = np.linalg.svd(root @ factor, full_matrices=False)
    return q[:, ::-1], factor @ vectors.mT[..., ::-1]


def _complex_modes(stiffness: np.ndarray, mass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Solve stiffness·x = q²·mass·x for symmetric matrices, with xᵀ·mass·x = 1."""
    values, vectors = np.linalg.eig(np.linalg.solve(mass, stiffness))
    for j in range(values.shape[1]):  # Modes of equal q need not come out orthogonal.
        dual = vectors[:, None, :, j] @ mass
        size = np.sqrt(dual @ vectors[:, :, j, None])
        vectors[:, :, j] /= size[:, 0]
        vectors[:, :, j + 1 :] -= vectors[:, :, j, None] * (dual / size @ vectors[:, :, j + 1 :])
    return np.sqrt(values), vectors
