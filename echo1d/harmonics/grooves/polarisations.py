"""Matching for empty planar grooves, whose field splits into two polarisations that do not mix.

Nothing varies along x and all is vacuum, so one part of the field has no e_x, and the other no h_x. With U
the transforms of the basis and a = q/(q² − k²), their functions (e_z, i·e_t) are (U, 0) and (a·U, U/ξ). They
span the same space as those of opening.py, and give the same result from two matrices of half the size.
"""

import numpy as np

from echo1d.harmonics.grooves.admittance import Admittance
from echo1d.harmonics.grooves.opening import WATCHED, Opening, error_weights
from echo1d.model.arrays import ComplexArray
from echo1d.walls.dense import Packed, solve


def solve_apart(
    opening: Opening, admittances: tuple[Admittance, ...], k: ComplexArray, q: ComplexArray, determinant: bool
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """The parts of a `Relation`. The `admittances` are those that `Opening.fill_own` takes."""
    (curl,), inverse_xi, total = opening.own_sums(*([each.curl] for each in admittances))
    q, k2 = q[:, None, None], k[:, None, None] ** 2
    apart = q * q - k2
    weights = np.empty((*curl.shape[:2], 2, curl.shape[2]), complex)
    np.multiply(curl, apart, out=weights[:, :, 0])
    np.multiply(curl, -k2 / apart - k2 * inverse_xi**2, out=weights[:, :, 1])
    both, places = opening.electric_sum(weights.reshape(len(curl), -1, curl.shape[2]), total)
    without_e, without_h = Packed(both[:, ::2], places), Packed(both[:, 1::2], places[1:, 1:])

    q, a, rest = q[..., None], (q / apart)[..., None], (-k2 / apart)[..., None]  # rest = 1 − q·a
    wave = opening.beam_wave()[:, None]
    first = np.concatenate([wave[:, :, :1], wave[:, :, opening.gradients]], axis=2) * [1, 0]
    second = wave[:, :, opening.across] + a * first[:, :, 1:]
    alpha, beta = solve(without_e, first), solve(without_h, second)
    z = (first.mT @ alpha + second.mT @ beta) / -opening.wall.period

    # The error is judged in the functions of opening.py, whose amplitudes stay finite at q = k.
    alpha, beta = alpha[..., -WATCHED:, :], beta[..., -WATCHED:, :]
    one, other = (each.entries[..., places.diagonal()[-WATCHED:], None] for each in (without_e, without_h))
    amplitudes = np.concatenate([rest * beta - q * alpha, alpha + a * beta], axis=-2)
    diagonal = np.concatenate([other + a * a * one, rest * rest * one + q * q * other], axis=-2)
    logs = np.zeros(z.shape[:2], complex)
    for matrix in (without_e, without_h) if determinant else ():
        phase, magnitude = np.linalg.slogdet(matrix.whole())
        logs += magnitude + 1j * np.angle(phase)
    return z, amplitudes * error_weights(diagonal, opening), logs
