"""Matching the magnetic field on the grooves' openings, by Galerkin's method (docs/corrugations.md).

The result is the relation (e_z, i·e_t) = Z·(i·h_t, h_z) that the grooves show to the wave that travels with
the beam. It includes the effect of all the other axial waves.
"""

from math import tau
from typing import NamedTuple

import numpy as np

from echo1d.harmonics.grooves.admittance import Admittance, groove_waves
from echo1d.harmonics.grooves.opening import Lattice, Opening, error_weights
from echo1d.harmonics.grooves.polarisations import solve_apart
from echo1d.harmonics.grooves.resolution import DEGREES, Classes, Resolution, Ruler
from echo1d.harmonics.grooves.surroundings import Waves
from echo1d.kernels.records import WATCHED
from echo1d.model.arrays import ComplexArray
from echo1d.walls.dense import solve

_CLOSEST = 1e-8
_FILLED = 1.6  # A filling's series is slower than a vacuum's, and its error up to the square of this larger.
_MEMORY = 800_000  # complex numbers in the matrices of one block; with fewer, the threads wait for Python


class Relation(NamedTuple):
    """The first axes are [point, family]. Each corrugated wall has two ports, e_z and i·e_t."""

    z: ComplexArray  # [..., port, port]
    neglected: ComplexArray  # [..., row, port]: for fields h, the sum of |neglected·h|² is the error of h·Z·h
    log_determinant: ComplexArray  # has no poles, and vanishes at those of Z; 0 unless it is asked for

    @staticmethod
    def zeros(ruler: Ruler, points: int) -> "Relation":
        shape, ports = (points, ruler.around.families), 2 * len(ruler.walls)
        return Relation(
            *(np.zeros(shape + tail, complex) for tail in ((ports, ports), (WATCHED * ports, ports), ()))
        )


def match(
    ruler: Ruler,
    classes: Classes,
    k: ComplexArray,
    q: ComplexArray,
    kz_over_k: float,
    determinant: bool = False,
) -> Relation:
    """Solve each point at the `Resolution` that its row of `classes` holds."""
    relation = Relation.zeros(ruler, len(k))
    order = np.lexsort((k.imag, k.real, *classes.T))
    for alike in np.split(order, 1 + np.flatnonzero(np.diff(classes[order], axis=0).any(axis=1))):
        if not len(alike):
            continue
        resolution = Resolution(*classes[alike[0]].tolist())
        size = len(ruler.walls) * DEGREES[resolution.degree] * (1 if ruler.around.order == 0 else 2)
        each = ruler.around.families * (size * size + 8 * len(ruler.sites(resolution, 0)))
        for block in np.array_split(alike, min(len(alike) * each // _MEMORY + 1, len(alike))):
            parts = _match_block(ruler, resolution, k[block], q[block], kz_over_k, determinant)
            for whole, part in zip(relation, parts, strict=True):
                whole[block] = part
    return relation


def _match_block(
    ruler: Ruler,
    resolution: Resolution,
    k: ComplexArray,
    q: ComplexArray,
    kz_over_k: float,
    determinant: bool,
) -> Relation:
    # At q = k an empty planar groove's longest wave is at its cutoff, and the formulas are 0/0.
    if ruler.around.order is None:
        q = q * np.where(np.abs(q - k) < _CLOSEST * np.abs(k), 1 + 2 * _CLOSEST, 1)
    lattice = _lattice(ruler, resolution, k, kz_over_k, determinant)
    openings = [Opening(wall, ruler, resolution, lattice, k, q) for wall in ruler.walls]

    # The synchronous wave has no weight here. It is moved aside, as its admittance may be infinite.
    near = np.where(lattice.is_beam, 2 * ruler.start(resolution), lattice.wavenumbers)
    xi = np.hstack([near, *(np.tile(opening.far, (len(near), 1)) for opening in openings)])
    each_k = lattice.kz[:, None] / kz_over_k
    waves = Waves(k[:, None, None], q[:, None, None], ((xi - each_k) * (xi + each_k))[lattice.owner, None])
    own, other, denominators = ruler.around.respond(waves, determinant)
    ends = np.cumsum([len(lattice.sites), *(len(opening.far) for opening in openings)])

    def of(admittance: Admittance, start: int, stop: int) -> Admittance:
        return Admittance(*(part[..., start:stop] for part in admittance))

    logs, admittances = np.zeros((len(k), ruler.around.families), complex), []
    for i, opening in enumerate(openings):
        inside = np.append(opening.standing, opening.far)
        groove, poles = groove_waves(opening.wall.wall, ruler.around.order, k, q, inside, determinant)
        admittances.append((of(own, 0, ends[0]), of(own, ends[i], ends[i + 1]), groove))
        if poles is not None:
            logs += poles[:, : len(opening.standing)].sum(axis=1, keepdims=True)
    if denominators is not None:
        logs += (denominators[..., : ends[0]] * ~lattice.is_beam[lattice.owner, None]).sum(axis=2)
    if ruler.around.keeps_polarisations and ruler.walls[0].is_empty:
        z, neglected, log_matrix = solve_apart(openings[0], admittances[0], k, q, determinant)
        return Relation(z, neglected, logs + log_matrix)

    size = openings[0].size
    places = [slice(i * size, (i + 1) * size) for i in range(len(openings))]
    matrix = np.empty((*logs.shape, *[len(openings) * size] * 2), complex)
    for opening, here, admittance in zip(openings, places, admittances, strict=True):
        opening.fill_own(matrix[..., here, here], *admittance)
    if other is not None:
        openings[0].fill_across(matrix[..., places[0], places[1]], openings[1], of(other, 0, ends[0]))
        matrix[..., places[1], places[0]] = matrix[..., places[0], places[1]].swapaxes(-1, -2)
    if determinant:
        phase, magnitude = np.linalg.slogdet(matrix)
        logs += magnitude + 1j * np.angle(phase)
    z, neglected = _solve(matrix, openings, places)
    neglected[np.any([wall.has_other_edges(k) for wall in ruler.walls], axis=0)] *= 2  # The series is slower.
    if not all(wall.is_empty for wall in ruler.walls):
        neglected *= _FILLED
    return Relation(z, neglected, logs)


def _lattice(
    ruler: Ruler, resolution: Resolution, k: ComplexArray, kz_over_k: float, is_fixed: bool
) -> Lattice:
    """The waves around ξ = 0. A determinant needs the same waves at every k, so its lattice `is_fixed`."""
    is_new = np.append(True, k[1:] != k[:-1])
    kz, spacing = k[is_new] * kz_over_k, tau / ruler.period
    turns = np.zeros(len(kz)) if is_fixed else np.rint(kz.real / spacing)
    sites = ruler.sites(resolution, ruler.start(resolution) / 1.2 if is_fixed else spacing / 2)
    offsets = kz - turns * spacing
    offsets[offsets == np.rint(offsets.real / spacing) * spacing] += 1e-13 * spacing  # the sums divide by ξ
    return Lattice(kz, offsets, sites * spacing, sites == turns[:, None], np.cumsum(is_new) - 1)


def _solve(
    matrix: ComplexArray, openings: list[Opening], places: list[slice]
) -> tuple[ComplexArray, ComplexArray]:
    """`Relation.z` and `Relation.neglected`."""
    period = openings[0].wall.period
    waves = np.zeros((len(matrix), 1, matrix.shape[-1], 2 * len(openings)), complex)
    watched: list[int] = []
    for i, (opening, here) in enumerate(zip(openings, places, strict=True)):
        waves[:, 0, here, 2 * i : 2 * i + 2] = opening.beam_wave()
        for kind in (opening.across, opening.gradients):
            stop = kind.stop if kind.stop > kind.start else opening.size
            watched += range(here.start + stop - WATCHED, here.start + stop)
    # The gradients of both walls are eliminated last, for the reason that opening.py gives.
    order = np.argsort(
        np.tile(np.arange(openings[0].size) >= openings[0].gradients.start, len(openings)), kind="stable"
    )
    if len(openings) == 1:
        amplitudes = solve(matrix, waves)
    else:
        amplitudes = solve(matrix[..., order], waves)[..., np.argsort(order), :]
    sizes = error_weights(matrix[..., watched, watched], openings[0])
    return waves.swapaxes(-1, -2) @ amplitudes / -period, amplitudes[..., watched, :] * sizes[..., None]
