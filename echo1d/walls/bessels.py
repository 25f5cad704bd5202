"""The kernels' Bessel functions, for the solvers that are written in NumPy.

They are many times as quick as SciPy's for complex arguments, never overflow, and need no slow import.
"""

from typing import NamedTuple

import numpy as np

from echo1d.kernels.records import Block, Distances, Rows
from echo1d.kernels.runtime.calls import run
from echo1d.kernels.runtime.memory import addresses, padded
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.monitor import Monitor

_LEAST = 1e-72  # A smaller argument would underflow.
_LEAST_RATE = 1e-60  # The same, in units of the chamber. K₀ counts only with the factor ν² there.


class Bessels(NamedTuple):
    """The members of `kernels.bessel.Bessel`, as arrays."""

    growing: ComplexArray
    decaying: ComplexArray
    product: ComplexArray
    k: ComplexArray
    log_scale: ComplexArray


def bessels(m: int, z: ComplexArray, monitor: Monitor | None = None) -> Bessels:
    """Of the order m, in the shape of z. The `monitor` is told of any compiling."""
    rows = np.empty((1 + len(Bessels._fields), padded(z.size)), complex)
    rows[0, : z.size], rows[0, z.size :] = np.where(z.real**2 + z.imag**2 < _LEAST**2, _LEAST, z).ravel(), 1
    block = Block(count=rows.shape[1], order=m, k=rows.ctypes.data)
    run("bessel.tabulate", block, Rows(rows[1:].ctypes.data), monitor or Monitor())
    return Bessels(*(row[: z.size].reshape(z.shape) for row in rows[1:]))


def screened(
    nu: ComplexArray, distance: RealArray, shift: RealArray | float, orders: int, monitor: Monitor
) -> ComplexArray:
    """g_m = (ν/ρ)^m·K_m(νρ)·exp(ν·shift) at each distance ρ, as [m, ν, ...]. They obey ∇g_m = −r·g_(m+1)."""
    size = distance.size
    rows, nu = np.ones((2, padded(size))), np.where(np.abs(nu) < _LEAST_RATE, _LEAST_RATE, nu + 0j)
    rows[0, :size].reshape(distance.shape)[:], rows[1, :size].reshape(distance.shape)[:] = distance, shift
    out = np.empty((orders, len(nu), rows.shape[1]), complex)
    rates, *arrays = addresses(nu, *rows, out)
    run("screened.tabulate", Block(len(nu), k=rates), Distances(rows.shape[1], orders, *arrays), monitor)
    return out[..., :size].reshape(orders, len(nu), *distance.shape)
