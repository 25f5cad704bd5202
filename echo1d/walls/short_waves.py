"""The nodes on which `kernels/short_waves.py` crosses a graded slab, and the slabs that it can cross."""

from functools import cache
from math import log2

import numpy as np
from numpy.polynomial import legendre

from echo1d.kernels.records import FEWEST_RADIANS, LANES, Block, Collocation, Fineness, Slab
from echo1d.model.arrays import ComplexArray, RealArray

_NODES, _MORE_NODES = 12, 4  # at the first level of refinement, and in addition at each further one
_TRACED_NODES = 20  # for the fields within a slab
_FINER = 1e-2  # the accuracy of the other levels over that of the first
_TABLES = 8  # that the kernel keeps, each of one 2×2 matrix for every node


def has_short_waves(block: Block, slab: Slab, k: ComplexArray) -> bool:
    """Whether the series may hold at some k. It needs one rate for both polarisations, or order 0."""
    if block.wants_determinant or not slab.is_graded or slab.is_metal:
        return False
    eps, mu = (max(ramp.inner, ramp.outer, 1) for ramp in (slab.z.eps, slab.z.mu))
    is_short = np.abs(k).max() * slab.thickness * (eps * mu) ** 0.5 > FEWEST_RADIANS
    return bool(is_short and (slab.is_isotropic or (block.is_round and block.order == 0)))


def collocation(slab: Slab, fineness: Fineness, wall: ComplexArray) -> Collocation:
    """The kernel's job. Levels differ in their nodes, so that comparing them shows the whole error."""
    nodes = _NODES + _MORE_NODES * (fineness.extra_stages + round(log2(fineness.min_cells)))
    return _job(slab, (0, slab.thickness), fineness.accuracy * _FINER**fineness.extra_stages, nodes, wall)


def traced_collocation(
    slab: Slab, depths: tuple[float, float], accuracy: float, rows: ComplexArray
) -> Collocation:
    """The job for a part of the slab. The `rows` take the wall, and then what carries h outwards."""
    job = _job(slab, depths, accuracy, _TRACED_NODES, rows[:3])
    job.outwards = rows[3:].ctypes.data
    return job


def _job(
    slab: Slab, depths: tuple[float, float], accuracy: float, nodes: int, wall: ComplexArray
) -> Collocation:
    job = Collocation(slab, depths[0], depths[1] - depths[0], accuracy, nodes)
    # These are the arrays that the record points to.
    job.keep = *_rule(nodes), np.empty(_TABLES * nodes * 4 * LANES, complex), wall
    job.places, job.derivatives, job.integrals, job.highest, job.scratch, job.wall = (
        array.ctypes.data for array in job.keep
    )
    return job


@cache
def _rule(count: int) -> tuple[RealArray, ...]:
    """Lobatto's nodes on [0, 1], and the matrices that take values there to others.

    They give the derivatives at the nodes, the integrals up to the nodes, and the last Legendre coefficient.
    """
    x = np.r_[-1, legendre.Legendre.basis(count - 1).deriv().roots().real, 1]
    coefficients = np.linalg.inv(legendre.legvander(x, count - 1))
    derivatives = 2 * legendre.legval(x, legendre.legder(coefficients)).T
    integrals = legendre.legval(x, legendre.legint(coefficients, lbnd=-1)).T / 2
    tables = (1 + x) / 2, derivatives, integrals, coefficients[-1]
    return tuple(np.ascontiguousarray(table) for table in tables)
