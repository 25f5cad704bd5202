"""Cheaper samples for a wake that takes very many costly ones.

The solver sums harmonics and refines meshes far beyond the aim of a wake. So the faintest harmonics are left
out, and for a wake function the meshes are made coarser, as far as a comparison along the ray shows to be
harmless. The difference counts in the wake's error.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from echo1d.cross_sections.modal import Modal
from echo1d.impedance import Impedance
from echo1d.model.arrays import RealArray
from echo1d.wakes.columns import Columns
from echo1d.wakes.transform.integrand import Envelope
from echo1d.wakes.transform.ray import Survey

_COSTLY = 2e6  # solutions of one harmonic, or mesh cells, in one contour
_MANY = 20  # harmonics in one sample
_SAMPLES_PER_RADIAN = 0.25
_MESH_SHARE = 1 / 8  # the tolerance of a mesh over that of the wake
_SUM_SHARES = (1, 0.1, 0.01)  # the same for the sum over harmonics, tried in turn
_SHARE = 0.2  # of the allowed error, that the cheaper samples may take


def economical(
    columns: Columns,
    group: list[int],
    ray: Survey,
    tolerance: float | RealArray,
    farthest: float,
    envelope: Envelope = np.ones_like,
) -> tuple[Survey, RealArray]:
    """The survey to use for this group's wakes, and the error that its cheaper samples add to each.

    `tolerance` is relative to the peak. If nothing is to be saved, the survey is `ray` itself.
    """
    integrand, allowed = ray.integrand, tolerance * ray.peak(envelope)
    top = min(ray.ringing_limit(allowed, envelope), integrand.vanishes_above)
    each = columns.impedance.section.solves_per_sample()
    if (
        integrand.echoes
        or columns.impedance.section.eases_wakes
        or _SAMPLES_PER_RADIAN * top * farthest < 1
        or (each < _MANY and not integrand.is_meshed)
    ):
        return ray, np.zeros_like(allowed)
    cells = 0 if integrand.cells is None else integrand.cells(complex(top, -4 / farthest))
    if (each + cells) * min(_SAMPLES_PER_RADIAN * top * farthest, integrand.budget) > _COSTLY:
        for impedance in _cheaper(columns.impedance, float(np.min(tolerance)), integrand.is_meshed):
            rough = ray.of(columns.resampled(group, impedance))
            error = np.pi * (np.abs(rough.moments - ray.moments) * envelope(ray.size)[:, None]).max(axis=0)
            if (error <= _SHARE * allowed).all():
                return rough, error
    return ray, np.zeros_like(allowed)


def _cheaper(impedance: Impedance, aim: float, is_meshed: bool) -> list[Impedance]:
    """Versions of the impedance that cost less, the cheapest first."""
    section, solver = impedance.section, impedance.solver

    tolerance = max(_MESH_SHARE * aim, solver.tolerance) if is_meshed else solver.tolerance

    def solved_with(**changes: Any) -> Impedance:
        return Impedance(impedance.chamber, impedance.beam, replace(solver, **changes), impedance.workers)

    if isinstance(section, Modal) and section.lists_every_mode and solver.modes is None:
        lists = (solved_with(tolerance=share * aim).modes_for(np.zeros(1)) for share in _SUM_SHARES)
        return [solved_with(tolerance=tolerance, modes=modes) for modes in lists]
    return [solved_with(tolerance=tolerance)] if tolerance > solver.tolerance else []
