"""The kernels' linear algebra, for the solvers that are written in NumPy.

On matrices of up to a few hundred rows it is about twice as quick as LAPACK. Two threads also run it
side by side, where those of OpenBLAS wait for each other.
"""

from math import prod

import numpy as np

from echo1d.kernels.records import LANES, Block, Combination, Eigenproblem, Symmetric, Systems, Tableau
from echo1d.kernels.runtime.calls import run
from echo1d.kernels.runtime.memory import address, addresses, aligned, padded, rooms, with_zeros
from echo1d.model.arrays import ComplexArray, RealArray

KERNELS = ("combination.combine", "elimination.solve")  # those that every user of this module needs


def solve(matrix: np.ndarray, sources: np.ndarray) -> ComplexArray:
    """Solve `matrix` [..., n, n] for `sources` [..., n, column]. A singular one gives no finite result.

    Both may have further rows, as [A, C] and [B, D]. The result is then [A⁻¹·B, D − C·A⁻¹·B].
    """
    matrix, (*stack, rows, size) = np.ascontiguousarray(matrix, complex), matrix.shape
    out = np.empty((*stack, rows, sources.shape[-1]), complex)
    out[:] = sources
    job = Systems(tableau(size, rows, size + sources.shape[-1])[0], address(matrix), address(out))
    run("elimination.solve", Block(prod(stack)), job)
    return out


def tableau(size: int, rows: int, columns: int, *others: int) -> tuple[Tableau, list[int]]:
    """A `Tableau` in this thread's room, and the addresses of further `rooms` beside it."""
    width = padded(columns + LANES - 1)
    first, panel, *rest = rooms(2 * (rows + 1) * width, 2 * (rows + 1) * LANES, *others)
    return Tableau(size, rows, columns, True, first, width, panel), rest


def symmetric(size: int) -> RealArray:
    """Zeros, as room for a matrix that `factor` takes."""
    work = aligned((padded(size), padded(size)), float)
    work[:] = 0
    return work[:size, :size]


def factor(work: RealArray, size: int) -> None:
    """Eliminate the first `size` unknowns of a `symmetric` [[A, B], [Bᵀ, D]], of which A is positive.

    Only the upper half is read. D becomes D − Bᵀ·A⁻¹·B, and [A, B] becomes [U, U⁻ᵀ·B], where A = UᵀU.
    """
    side = padded(len(work))
    run("cholesky.factor", Block(), Symmetric(side, size, address(work), *rooms(side * side)))


def modes_of(matrix: RealArray, loads: RealArray) -> tuple[RealArray, RealArray]:
    """The eigenvalues of a definite `matrix`, in any order, and each unit eigenvector times the `loads`."""
    size, first, scale = len(matrix), padded(len(matrix)), np.abs(matrix.diagonal()).max() or 1.0
    end = first + loads.shape[1]
    work, vectors = aligned((size, padded(end)), float), aligned((6, padded(end)), float)
    work[:, size:] = vectors[:] = 0
    np.multiply(matrix, 1 / scale, out=work[:, :size])
    work[:, first:end] = loads
    job = Eigenproblem(size, first, work.shape[1], *addresses(work, vectors))
    run("eigenmodes.diagonalise", Block(), job)
    if not np.isfinite(vectors[0, :size]).all():
        raise np.linalg.LinAlgError("The eigenvalues did not converge.")
    return scale * vectors[0, :size], work[:, first:end].copy()


class Combiner:
    """Sums of real `arrays` [term, ...] with complex weights."""

    def __init__(self, arrays: RealArray) -> None:
        self._shape, self._size = arrays.shape[1:], arrays[0].size
        flat = with_zeros(arrays.reshape(len(arrays), -1), padded(self._size))
        self._arrays = with_zeros(flat.reshape(len(flat), -1, LANES).swapaxes(0, 1))

    def __call__(self, weights: np.ndarray) -> ComplexArray:
        """The `weights` are [sum, term], and may leave out the last terms."""
        out = np.empty((len(weights), padded(self._size)), complex)
        self._combine(_as_rows(weights), out, adds=False)
        return out[:, : self._size].reshape(len(weights), *self._shape)

    def add(self, weights: np.ndarray, into: ComplexArray) -> None:
        """Add the sums to the first entries of the rows of `into`, which must have room for whole lanes."""
        assert into.strides[1] == into.itemsize and into.shape[1] >= padded(self._size)
        self._combine(_as_rows(weights), into, adds=True)

    def _combine(self, weights: ComplexArray, out: ComplexArray, adds: bool) -> None:
        terms = self._arrays.shape[1]
        assert weights.shape[1] <= terms
        job = Combination(padded(self._size), terms, weights.shape[1], adds, address(self._arrays))
        job.weights, job.weights_stride = address(weights), weights.strides[0] // 16
        job.out, job.out_stride = address(out), out.strides[0] // 16
        run("combination.combine", Block(len(weights)), job)


def _as_rows(array: np.ndarray) -> ComplexArray:
    """A complex matrix whose rows are plain runs of memory. It is a copy only if need be."""
    rows = array.reshape(-1, array.shape[-1])
    return rows if rows.dtype == complex and rows.strides[1] == 16 else np.ascontiguousarray(rows, complex)
