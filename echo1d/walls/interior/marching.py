"""Crossing a slice that has no closed form, on the kernels' extrapolated mesh or by short waves."""

from math import factorial, log
from typing import Any, NamedTuple

import numpy as np

from echo1d.kernels.records import Fineness, Slab
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.chamber import Layer
from echo1d.model.errors import Echo1dError
from echo1d.walls.batch import Batch
from echo1d.walls.interior.system import Medium, Waves

_MOST_STAGES = 7
_MOST_STEPS = 30_000
_MANY_RADIANS = 30.0  # across a graded slice, from which on the series for short waves is tried


class Slice(NamedTuple):
    """The part of a slab from `depth` to `depth + thickness`, at some waves."""

    slab: Slab
    depth: float
    thickness: float
    fastest: RealArray  # the fastest rate at which anything changes in it, per metre
    fading: RealArray  # the slowest rate at which a wave fades in it
    shielding: RealArray  # the e-folds by which the field has faded at least, on its way here

    def select(self, waves: Any) -> "Slice":
        return self._replace(
            fastest=self.fastest[waves], fading=self.fading[waves], shielding=self.shielding[waves]
        )


def survey(
    layer: Layer, face: float, cuts: RealArray, slabs: list[Slab], waves: Waves, shielding: RealArray
) -> list[Slice]:
    """The slices between the `cuts`. Each lies in its one of the `slabs`."""
    medium = Medium(
        layer.material, waves, cuts[:, None] / layer.thickness if layer.material.is_graded else 0.0
    )
    roots = np.sqrt(medium.rates(waves.metric(face + cuts[:, None]))[:2])
    at_cuts = np.broadcast_to(roots.reshape(2, -1, len(waves.k)), (2, len(cuts), len(waves.k)))
    largest, least = abs(at_cuts).max(axis=0), at_cuts.real.min(axis=0)
    bending = 4 * (np.array([slab.variation for slab in slabs]) + waves.is_round / (face + cuts[:-1]))
    fastest, fading = (
        np.maximum(largest[:-1], largest[1:]) + bending[:, None],
        np.minimum(least[:-1], least[1:]),
    )
    slices = []
    for slab, depth, thickness, fast, slow in zip(slabs, cuts, np.diff(cuts), fastest, fading, strict=False):
        slices.append(Slice(slab, max(depth - slab.start, 0), thickness, fast, slow, shielding))
        shielding = shielding + slow * thickness
    return slices


def march(
    part: Slice, waves: Waves, beyond: ComplexArray, accuracy: float, workers: Workers
) -> tuple[ComplexArray, ComplexArray]:
    """With e = `beyond`·h outside: the same relation inside, and the matrix that carries h outwards."""
    radians = (part.fastest * part.thickness).max()
    if not (part.slab.is_graded and radians > _MANY_RADIANS):
        return _on_mesh(part, waves, beyond, accuracy, workers)
    batch, depths = Batch(waves.k, waves.q, waves.xi, workers), (part.depth, part.depth + part.thickness)
    # The series takes one step for the mesh's hundreds, and rounding limits the phase of both.
    z, outwards, holds = batch.trace_short_waves(
        part.slab, depths, beyond, max(100 * accuracy, 2e-14 * radians)
    )
    if (rest := ~holds).any():
        z[..., rest], outwards[..., rest] = _on_mesh(
            part.select(rest), waves[rest], beyond[..., rest], accuracy, workers
        )
    return z, outwards


def _on_mesh(
    part: Slice, waves: Waves, beyond: ComplexArray, accuracy: float, workers: Workers
) -> tuple[ComplexArray, ComplexArray]:
    fastest, e_folds = part.fastest, np.maximum(-log(accuracy) - part.shielding, 0)
    # Where the field has died out, a perfect conductor stands for all that lies behind.
    reach = np.minimum(part.thickness, e_folds / (part.fading + 1e-300))
    is_cut = reach < part.thickness
    longest = min(2 * (accuracy * factorial(_MOST_STAGES) ** 2) ** (0.5 / _MOST_STAGES), 1.5)  # radians
    if not (reach * fastest).max() / longest <= _MOST_STEPS:
        raise Echo1dError(
            "A graded or biaxial layer is too many wavelengths thick for its fields to be followed. "
            "Use lower frequencies or a longer bunch, or remove [fields] and [heat]."
        )
    batch, fineness = Batch(waves.k, waves.q, waves.xi, workers), Fineness(longest, 1, accuracy)
    z, outwards = batch.trace(
        part.slab, (part.depth, part.depth + reach), np.where(is_cut, 0, beyond), fineness
    )
    return z, outwards * ~is_cut
