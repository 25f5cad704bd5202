"""Matching for empty planar grooves, whose field splits into two polarisations that do not mix.

Nothing varies along x and all is vacuum, so one part of the field has no e_x, and the other no h_x. With U
the transforms of the basis and a = q/(q² − k²), their functions (e_z, i·e_t) are (U, 0) and (a·U, U/ξ). They
span the same space as those of opening.py, and give the same result from two matrices of half the size.
"""

import numpy as np

from echo1d.harmonics.grooves.admittance import Admittance
from echo1d.harmonics.grooves.opening import Opening, error_weights
from echo1d.kernels.records import LANES, OPENING_ROWS, WATCHED, Block, Openings
from echo1d.kernels.runtime import calls, memory
from echo1d.model.arrays import ComplexArray

_ROUNDING = 1e-15


def solve_apart(
    opening: Opening, admittances: tuple[Admittance, ...], k: ComplexArray, q: ComplexArray, determinant: bool
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """The parts of a `Relation`. The `admittances` are those that `Opening.fill_own` takes.

    The synchronous wave drives both polarisations by U at its own ξ, times (1, 0) and (a, 1/ξ) at the ports.
    """
    apart, period, lattice = (q * q - k * k)[:, None], opening.wall.period, opening.lattice
    (reactions, logs, growth), (one, other), (alpha, beta) = _solved(
        opening, admittances, k, apart, determinant
    )
    q, a, rest = q[:, None], q[:, None] / apart, -(k * k)[:, None] / apart  # rest = 1 − q·a
    over_xi = 1 / lattice.kz[lattice.owner, None]
    first, second = reactions / -period
    z = np.array(
        [[first + a * a * second, a * over_xi * second], [a * over_xi * second, over_xi**2 * second]]
    )

    # The error is judged in the functions of opening.py, whose amplitudes stay finite at q = k.
    amplitudes = np.array(
        [[a * rest * beta - q * alpha, over_xi * rest * beta], [alpha + a * a * beta, over_xi * a * beta]]
    )
    diagonal = np.array([other + a * a * one, rest * rest * one + q * q * other])
    neglected = (amplitudes * error_weights(diagonal, opening)[:, None]).swapaxes(1, 2)
    rounding = np.sqrt(_ROUNDING * growth.real.max(axis=0) * np.abs(z[[0, 1], [0, 1]]))
    neglected[0, 0] = np.where(rounding > np.abs(neglected[0, 0]), rounding, neglected[0, 0])
    neglected = neglected.reshape(2 * WATCHED, 2, *first.shape)
    return z.transpose(2, 3, 0, 1), neglected.transpose(2, 3, 0, 1), logs.sum(axis=0)


def _solved(
    opening: Opening,
    admittances: tuple[Admittance, ...],
    k: ComplexArray,
    apart: ComplexArray,
    determinant: bool,
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """The `OPENING_ROWS` in three groups, over [point, family]. The first has the polarisation second."""
    (curls,), inverse_xi = opening.own_weights(*([each.curl] for each in admittances))
    (points, families, waves), basis, lattice = curls.shape, opening.electric, opening.lattice
    transforms, table = opening.transforms[basis], opening.lower_triangles()
    (count, sites, size), stride = transforms.shape, points * families + LANES
    results = np.empty((2, OPENING_ROWS, stride), complex)
    arrays = (
        lattice.edges * float(families),
        np.append(transforms.mT, np.zeros(LANES)),
        basis.on_lattice(lattice.kz * opening.wall.half_width, np.zeros(1)),
        inverse_xi,
        np.ascontiguousarray(curls),
        np.append(apart.repeat(families), np.ones(LANES)),
        table,
        results,
    )
    lanes, each_k = 2 * LANES, k[lattice.edges[:-1]]
    rooms = 2 * len(table) * sites + lanes, 2 * waves * lanes, (size + 1) * (size + 2) * lanes, size * lanes
    sizes = points * families, stride, size, sites, waves, *opening.odd_waves
    job = Openings(*sizes, *memory.addresses(*arrays), *memory.rooms(*rooms))
    calls.run("grooves.solve", Block(count, wants_determinant=determinant, k=memory.address(each_k)), job)
    found = results[..., :-LANES].reshape(2, OPENING_ROWS, points, families)
    return found[:, :3].swapaxes(0, 1), found[:, 3:-WATCHED], found[:, -WATCHED:]
