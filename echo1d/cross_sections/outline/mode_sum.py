"""What a scalar field within a shell adds to the form on its faces, as a sum over its eigenmodes."""

from math import acosh, ceil, log

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from echo1d.kernels.records import LANES, ModeSum
from echo1d.kernels.runtime import memory
from echo1d.model.arrays import RealArray
from echo1d.numerics.chebyshev import node_shares
from echo1d.walls import dense

_NEAR = 1 / 3  # A mode whose κ²θ stays below this is far from its resonance.
_ACCURACY = 1e-12  # with which the far modes are interpolated


def condensed(stiffness: RealArray, root: RealArray, inner: int) -> tuple[RealArray, RealArray, RealArray]:
    """Eliminate the `inner` unknowns from `stiffness` − κ²·rootᵀ·root. They come first.

    That leaves S − κ²·Σ f·fᵀ/(1 − κ²θ), and the results are S, θ and f [mode, entry]. The low modes keep all
    their digits, as they have the largest θ. So do the high ones, if the root is triangular.
    """
    size = len(stiffness)
    work = dense.symmetric(size + len(root))
    work[:size, :size], work[:size, size:] = stiffness, root.T
    dense.factor(work, inner)
    negative, f = dense.modes_of(work[size:, size:], work[size:, inner:size])
    return work[inner:size, inner:size].copy(), np.maximum(-negative, 0), f


class Sum:
    """The matrix Σ f·fᵀ/(1 − κ²θ) for |κ²| up to `most`, after some `constants`, as the kernel takes it.

    The far modes are interpolated in θ, which gathers them into a few matrices.
    """

    def __init__(self, theta: RealArray, f: RealArray, most: float, *constants: RealArray) -> None:
        is_near, (count, size) = theta * most > _NEAR, f.shape
        far, top = f[~is_near], theta[~is_near].max(initial=0) + 1e-300
        nodes = ceil(-log(_ACCURACY) / acosh(2 / max(top * most, _ACCURACY) - 1))
        shares = node_shares(2 / top * theta[~is_near] - 1, nodes)
        self.terms, self.modes, side = len(constants) + nodes, count - len(far), memory.padded(size)
        matrices = np.zeros((self.terms, side, side))
        for place, constant in enumerate(constants):
            matrices[place, :size, :size] = constant
        matrices[len(constants) :, :size, :size] = (shares.T[:, None] * far.T) @ far
        tiles = matrices.reshape(-1, side // 2, 2, side // LANES, LANES).transpose(3, 1, 0, 2, 4)
        thetas = np.zeros(len(constants)), top * (1 + chebpts1(nodes)) / 2, theta[is_near], np.zeros(LANES)
        self._arrays = memory.with_zeros(tiles), np.concatenate(thetas), memory.with_zeros(f[is_near], side)
        self._addresses = memory.addresses(*self._arrays)
        self.parts = self.terms + self.modes
        self.nbytes = sum(array.nbytes for array in self._arrays)

    def record(self, out: int) -> ModeSum:
        return ModeSum(self.terms, self.modes, *self._addresses, out)
