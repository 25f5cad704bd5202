"""Turning layers into slabs, the records that the kernels cross."""

from bisect import bisect_right
from dataclasses import astuple
from functools import partial
from itertools import pairwise
from math import inf

import numpy as np

from echo1d.kernels.records import RAMPS, Axis, Ramp, Slab, Terms
from echo1d.materials.response import surface_part
from echo1d.model.arrays import RealArray
from echo1d.model.material import Dispersion, Material, Profile, Response, Value
from echo1d.walls.sampling import Sampler

_METAL = 1e3  # S/m on every axis, above which a layer's own phase is left out of the determinant
_FINEST = 1e-11  # of a linear piece: the thinnest slab next to a face at which a property vanishes
_IN_DENOMINATORS = ("eps", "mu", "conductivity", "resistivity", "relaxation_time", "mu_relaxation_frequency")


def slabs_of(material: Material, inner: float, thickness: float) -> list[Slab]:
    """Return the slabs of one layer, from the inner face outwards."""
    kind = {
        "is_graded": material.is_graded,
        "is_isotropic": material.is_uniaxial and material.tangent == material.z,
        "is_metal": all(
            axis.highest_conductivity >= _METAL or axis.has_surface_model for axis in material.axes
        ),
    }
    samplers = {axis: Sampler(partial(surface_part, axis)) for axis in material.axes if axis.is_sampled}
    slabs: list[Slab] = []
    for start, stop in pairwise(material.knots):
        cuts = _cuts(material, start, stop) if kind["is_graded"] else [0.0, 1.0]
        for begin, end in pairwise(cuts):
            width = (end - begin) * (stop - start) * thickness
            slab = Slab(inner, width, thickness, **kind)
            # The start is measured from the layer's face.
            slab.start = (start + begin * (stop - start)) * thickness if slabs else 0.0
            slab.keep = []  # the arrays that the record points to
            slab.samplers = {}  # by the name of each axis that has a surface model
            for name, response in zip(("normal", "tangent", "z"), material.axes, strict=True):
                is_new = name == "normal" or response != material.normal
                setattr(
                    slab,
                    name,
                    _axis(response, (start, stop), (begin, end), slab.keep) if is_new else slab.normal,
                )
                if response.is_sampled:
                    slab.samplers[name] = samplers[response]
            slab.variation = _variation(slab) if slab.is_graded else 0
            slabs.append(slab)
            inner += width
    return slabs


def _ends(value: Value, piece: tuple[float, float]) -> tuple[float, float]:
    if not isinstance(value, Profile):
        return value, value
    i = min(bisect_right(value.at, piece[0]), len(value.at) - 1)  # no knot lies inside a piece
    first, last = (float(np.interp(x, value.at[i - 1 : i + 1], value.values[i - 1 : i + 1])) for x in piece)
    return first, last


def _cuts(material: Material, start: float, stop: float) -> list[float]:
    """Return the fractions of a linear piece between which no property more than doubles.

    1/ε has a pole near where a property extrapolates to zero, and a mesh must close in on it.
    """
    cuts = {0.0, 1.0}
    ends = [_ends(getattr(axis, name), (start, stop)) for axis in material.axes for name in _IN_DENOMINATORS]
    for is_rising in (True, False):
        ranges = [sorted(pair) for pair in ends if pair[0] != pair[1] and (pair[0] < pair[1]) == is_rising]
        to_zero = max(min((abs(low) / (high - low) for low, high in ranges), default=inf), _FINEST)
        distance = to_zero
        while distance < 0.75:
            cuts.add(distance if is_rising else 1 - distance)
            distance = 2 * distance + to_zero
    return sorted(cuts)


def _axis(
    response: Response, piece: tuple[float, float], part: tuple[float, float], keep: list[RealArray]
) -> Axis:
    axis = Axis(eps_terms=_terms(response.eps_terms, keep), mu_terms=_terms(response.mu_terms, keep))
    for name in RAMPS.split():
        first, last = _ends(getattr(response, name), piece)
        ends = (first, last) if first == last else (first * (1 - x) + last * x for x in part)
        setattr(axis, name, Ramp(*ends))
    return axis


def _terms(terms: tuple[Dispersion, ...], keep: list[RealArray]) -> Terms:
    if not terms:
        return Terms()
    keep.append(np.array([astuple(term) for term in terms], dtype=float))
    return Terms(keep[-1].ctypes.data, len(terms))


def _variation(slab: Slab) -> float:
    ramps = [getattr(axis, name) for axis in (slab.normal, slab.tangent, slab.z) for name in RAMPS.split()]
    changes = [abs(r.outer - r.inner) / max(abs(r.inner), abs(r.outer)) for r in ramps if r.inner != r.outer]
    return max(changes, default=0.0) / slab.thickness
