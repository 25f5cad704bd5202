"""The kernels' linear algebra, for the solvers that are written in NumPy.

On matrices of up to a few hundred rows it is about twice as quick as LAPACK. Two threads also run it
side by side, where those of OpenBLAS wait for each other.
"""

from collections.abc import Sequence
from ctypes import Structure
from math import prod

import numpy as np

from echo1d.kernels.records import LANES, Block, Combination, Eigenproblem, Symmetric, Systems
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.monitor import Monitor

_LINE = 64  # bytes in a line of the processor's cache


def tableau(stack: Sequence[int], rows: int, columns: int) -> ComplexArray:
    """Room for the matrices that `eliminate` takes. Lanes may spill over the end of each row."""
    work = aligned((*stack, rows + rows % 2, padded(columns + LANES - 1)), complex)
    work[..., rows:, :] = 0
    return work[..., :rows, :columns]


def eliminate(work: ComplexArray, size: int, wants_solutions: bool = True) -> None:
    """Eliminate the first `size` unknowns of a `tableau` [[A, B], [C, D]], in its place.

    D becomes D − C·A⁻¹·B, and B becomes A⁻¹·B if that is wanted. A singular A gives no finite result.
    """
    *stack, rows, columns = work.shape
    panel = aligned((rows + 1, LANES), complex)
    job = Systems(size, rows, columns, wants_solutions, *layout(work), panel.ctypes.data)
    run("elimination.eliminate", Block(count=prod(stack)), job)


def solve(matrix: np.ndarray, sources: np.ndarray) -> ComplexArray:
    """Solve `matrix` [..., n, n] for `sources` [..., n, column]."""
    size = matrix.shape[-1]
    work = tableau(matrix.shape[:-2], size, size + sources.shape[-1])
    work[..., :size], work[..., size:] = matrix, sources
    eliminate(work, size)
    return work[..., size:]


def layout(work: ComplexArray) -> tuple[int, int, int]:
    """The address of a `tableau`, and the entries from one of its matrices, and rows, to the next."""
    rows, width = work.shape[-2], padded(work.shape[-1] + LANES - 1)
    return work.ctypes.data, (rows + rows % 2) * width, width


def symmetric(size: int) -> RealArray:
    """Zeros, as room for a matrix that `factor` takes."""
    work = aligned((padded(size), padded(size)), float)
    work[:] = 0
    return work[:size, :size]


def factor(work: RealArray, size: int) -> None:
    """Eliminate the first `size` unknowns of a `symmetric` [[A, B], [Bᵀ, D]], of which A is positive.

    Only the upper half is read. D becomes D − Bᵀ·A⁻¹·B, and [A, B] becomes [U, U⁻ᵀ·B], where A = UᵀU.
    """
    panels = aligned((padded(len(work)) ** 2,), float)
    run("cholesky.factor", Block(), Symmetric(padded(len(work)), size, *addresses(work, panels)))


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
        flat = np.pad(arrays.reshape(len(arrays), -1), ((0, 0), (0, -self._size % LANES)))
        self._arrays = aligned((flat.shape[1] // LANES, len(flat), LANES), float)
        self._arrays[:] = flat.reshape(len(flat), -1, LANES).swapaxes(0, 1)

    def __call__(self, weights: np.ndarray) -> ComplexArray:
        """The `weights` are [sum, term], and may leave out the last terms."""
        weights, terms = np.ascontiguousarray(weights, complex), self._arrays.shape[1]
        assert weights.shape[1] <= terms
        out = aligned((len(weights), padded(self._size)), complex)
        job = Combination(out.shape[1], terms, weights.shape[1], *addresses(self._arrays, weights, out))
        run("combination.combine", Block(count=len(weights)), job)
        return out[:, : self._size].reshape(len(weights), *self._shape)


def load(monitor: Monitor, kernels: Sequence[str] = ("combination.combine", "elimination.eliminate")) -> None:
    """Load these kernels before their first use, so that the `monitor` is told of any compiling."""
    from echo1d.kernels.runtime import native  # `echo1d check` need not load LLVM

    for name in kernels:
        native.loaded(name, monitor)


def run(name: str, block: Block, job: Structure) -> None:
    from echo1d.kernels.runtime import native

    native.run(name, block, job, Monitor())


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


def aligned(shape: tuple[int, ...], kind: type) -> np.ndarray:
    room = np.empty(np.dtype(kind).itemsize * prod(shape) + _LINE, np.uint8)
    return np.ndarray(shape, kind, room, -room.ctypes.data % _LINE)


def with_zeros(array: RealArray, *sizes: int) -> RealArray:
    """An aligned copy, with zeros that bring its last axes to these sizes."""
    copy = aligned((*array.shape[: array.ndim - len(sizes)], *sizes), float)
    if sizes:
        copy[:] = 0
    copy[tuple(map(slice, array.shape))] = array
    return copy


def addresses(*arrays: np.ndarray) -> list[int]:
    return [array.ctypes.data for array in arrays]
