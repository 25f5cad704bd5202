"""The kernels' Bessel functions, for the solvers that are written in NumPy.

They are many times as quick as SciPy's for complex arguments, never overflow, and need no slow import.
"""

from typing import NamedTuple

import numpy as np

from echo1d.kernels.records import Block, Rows
from echo1d.model.arrays import ComplexArray
from echo1d.model.monitor import Monitor
from echo1d.walls.dense import padded

_LEAST = 1e-72  # A smaller argument would underflow.


class Bessels(NamedTuple):
    """The members of `kernels.bessel.Bessel`, as arrays."""

    growing: ComplexArray
    decaying: ComplexArray
    product: ComplexArray
    k: ComplexArray
    log_scale: ComplexArray


def bessels(m: int, z: ComplexArray, monitor: Monitor | None = None) -> Bessels:
    """Of the order m, in the shape of z. The `monitor` is told of any compiling."""
    from echo1d.kernels.runtime import native  # `echo1d check` need not load LLVM

    rows = np.empty((1 + len(Bessels._fields), padded(z.size)), complex)
    rows[0, : z.size], rows[0, z.size :] = np.where(z.real**2 + z.imag**2 < _LEAST**2, _LEAST, z).ravel(), 1
    block = Block(count=rows.shape[1], order=m, k=rows.ctypes.data)
    native.run("bessel.tabulate", block, Rows(rows[1:].ctypes.data), monitor or Monitor())
    return Bessels(*(row[: z.size].reshape(z.shape) for row in rows[1:]))
