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
