"""Operations on stacks of small matrices that NumPy lacks, or does slowly."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from echo1d.model.arrays import ComplexArray, RealArray


def apply(matrices: RealArray, values: ComplexArray) -> ComplexArray:
    """`matrices @ values`, without first making the matrices complex."""
    parts: NDArray[Any] = np.ascontiguousarray(values).view(float)
    return (matrices @ parts).view(complex)


def combination(weights: ComplexArray, arrays: RealArray) -> ComplexArray:
    """The sums [row, ...] of real `arrays` [term, ...] with complex `weights` [row, term]."""
    total = np.empty((len(weights), arrays[0].size), complex)
    parts = np.concatenate([weights.real, weights.imag]) @ arrays.reshape(len(arrays), -1)
    total.real, total.imag = parts[: len(weights)], parts[len(weights) :]
    return total.reshape(len(weights), *arrays.shape[1:])


def inverse_root(matrix: RealArray) -> RealArray:
    """The inverse of Cholesky's factor. SciPy's routine for it would hold up the other threads."""

    def inverse(lower: np.ndarray) -> None:
        if (half := len(lower) // 2) < 24:
            lower[:] = np.linalg.inv(lower)
            return
        inverse(first := lower[:half, :half])
        inverse(last := lower[half:, half:])
        lower[half:, :half] = last @ (lower[half:, :half] @ -first)

    root: np.ndarray = np.linalg.cholesky(matrix)
    inverse(root)
    return root
