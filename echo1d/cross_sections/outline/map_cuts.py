"""How the layers are cut for a map, and from which faces each of its points takes the field.

If the points lie at few depths, the layers are split there, so that shells can cross them and each point lies
on a face. Otherwise the field is interpolated between the faces of thin slabs, which cost far more.
"""

from dataclasses import replace
from itertools import pairwise
from math import inf, log10, tau

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.inside.base import ON_FACE
from echo1d.cross_sections.outline.plane_stack import Stretch, stretches_of
from echo1d.cross_sections.outline.problem import Points, Problem
from echo1d.cross_sections.outline.steps import Plan, Slabs
from echo1d.model.arrays import RealArray
from echo1d.model.chamber import Wall
from echo1d.model.constants import C
from echo1d.model.errors import Echo1dError

_ORDER = 8  # faces from which the field at one depth is interpolated
_MOST_SPLITS = 24
_SAME = 1e-11  # Depths that differ by less count as one.

Stencils = tuple[RealArray, NDArray[np.intp], RealArray]


class MapCuts:
    def __init__(self, problem: Problem, depth: RealArray, accuracy: float) -> None:
        """`depth` is that of each point in the layers."""
        self._problem, self._depth, self._accuracy = problem, depth, accuracy
        self.fineness = max(round(-1.2 * log10(accuracy)), 6)
        self._split = _split_at(problem.walls[0], depth, problem.unit)
        if self._split:
            stretches = stretches_of(self._split, problem.unit)
        else:
            stretches = _with_finite_part(problem.planner.stretches, depth.max(initial=0))
        self.planner = problem.planner.for_maps(stretches, accuracy, in_slabs=not self._split)

    def plans(self, points: Points) -> list[Plan | None]:
        problem, stretches = self._problem, self.planner.stretches
        surface = problem.surface(self._split, points.k) if self._split else points.surfaces[0]
        # A stretch with points is followed until the field itself has died, and not only its echo.
        deepest = self._depth.max(initial=-inf) + (_SAME if self._split else 0)
        is_mapped = np.array([[stretch.start < deepest] for stretch in stretches])
        own = np.arange(len(stretches)).clip(max=len(surface.strength) - 1)
        shares = surface.coarseness[own] + is_mapped * surface.strength[own] / self._accuracy
        plans = self.planner.plans(points.k, problem.xi, problem.unit, shares)
        if None in plans:
            frequency = abs(points.k[plans.index(None)]) / problem.unit * C / tau
            raise Echo1dError(
                f"At {frequency:.3g} Hz the layers are too many wavelengths thick for a map of this shape. "
                "Map lower frequencies, a longer bunch, or less of an endless layer."
            )
        return plans

    def stencils(self, slabs: Slabs, fineness: int) -> Stencils:
        """The depths of the faces, and for each point some of the faces with their weights."""
        depths = np.append(0, np.cumsum(slabs.thickness[::-1].real))
        if not self._split:
            return _interpolating(depths, slabs.is_faint[::-1], fineness, self._depth)
        faces = np.abs(self._depth[:, None] - depths).argmin(axis=1)[:, None]
        return depths, faces, np.ones(faces.shape)


def _split_at(wall: Wall, depth: RealArray, unit: float) -> Wall | None:
    """The same wall with a face at each depth, or None if shells would not serve."""
    faces = np.cumsum([0, *(layer.thickness / unit for layer in wall.layers)])
    new = np.sort(depth[np.abs(depth[:, None] - faces).min(axis=1) > _SAME])
    new = new[np.diff(new, prepend=-inf) > _SAME]
    has_shells = all(layer.material.separates for layer in wall.layers)
    # A shell keeps no field on the conductor behind it.
    if not has_shells or len(new) > _MOST_SPLITS or (depth >= faces[-1] - _SAME).any():
        return None
    layers = [
        replace(layer, thickness=(end - start) * unit)
        for layer, (inner, outer) in zip(wall.layers, pairwise(faces), strict=True)
        for start, end in pairwise([inner, *new[(new > inner) & (new < outer)], outer])
    ]
    return replace(wall, layers=tuple(layers))


def _with_finite_part(stretches: list[Stretch], deepest: float) -> list[Stretch]:
    """Split an endless layer behind the deepest point, as its far part may follow a complex ray."""
    *others, last = stretches
    if last.thickness < inf or deepest <= last.start:
        return stretches
    end = 1.01 * deepest
    return [*others, last._replace(thickness=end - last.start), last._replace(start=end)]


def _interpolating(depths: RealArray, is_faint: np.ndarray, fineness: int, depth: RealArray) -> Stencils:
    """Each point takes some faces of its panel, with their Lagrange weights."""
    slab = (np.searchsorted(depths * (1 + ON_FACE), depth) - 1).clip(0, len(is_faint) - 1)
    order = min(_ORDER, fineness + 1)
    within = ((np.cumsum(~is_faint) - 1) % fineness)[slab]  # the slab's place in its panel
    first = slab - within + (within + 1 - order // 2).clip(0, fineness + 1 - order)
    faces = np.where(is_faint[slab], 0, first)[:, None] + np.arange(order) * ~is_faint[slab, None]
    weights, nodes = np.repeat(1.0 * ~is_faint[slab, None], order, axis=1), depths[faces]
    for j in range(order):
        gaps = nodes - nodes[:, j, None]
        weights *= np.divide(depth[:, None] - nodes[:, j, None], gaps, np.ones_like(gaps), where=gaps != 0)
    return depths, faces, weights
