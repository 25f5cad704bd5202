"""What the plane stack tells of a wall before anything is solved: where it rings, and what it will cost."""

from math import inf, pi

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.outline.aims import Aim
from echo1d.cross_sections.outline.medium import Medium
from echo1d.cross_sections.outline.problem import Problem
from echo1d.cross_sections.outline.steps import turn_of

_QUASI_STATIC = 0.5  # k times the chamber's size, or a wave's phase across a layer
_FAR_BELOW = 0.1  # k² over that at which a metal's surface resonates with the vacuum
_HIDDEN = 1e-6  # of the tolerance: the power that may enter a layer which rings
_METAL = 30.0  # times k; an admittance above this is a metal's
_LOSSY = 0.1  # the share of an admittance that takes power, above which resonances are broad
# The cost in cells of a round mesh: of a local surface, and of a shell or a slab for each entry of a matrix.
_LOCAL_CELLS, _CELLS_PER_ENTRY = 2000, 8
_SLABS_PER_PANEL = 4
_USUAL_LEVEL = 5


class Foresight:
    """Of some k, in the units of the problem."""

    def __init__(self, problem: Problem, k: np.ndarray, tolerance: float = 0.0) -> None:
        self._problem, self._tolerance = problem, tolerance or problem.tolerance
        with np.errstate(all="ignore"):
            self._points = problem.points(np.arange(len(k)), k.astype(complex))
        self._surface = self._points.surfaces[0]
        self.needs_march = problem.can_march & (self._surface.second_order.sum(axis=0) > self._tolerance / 10)

    def may_ring(self) -> NDArray[np.bool_]:
        """Whether a real k needs a march through a layer that is not diffusive, thin or hidden."""
        if not self.needs_march.any():
            return self.needs_march
        problem, k, planner = self._problem, self._points.k, self._problem.planner
        is_static = k.real * (planner.size + planner.stretches[-1].start) < _QUASI_STATIC
        is_calm = is_static | (k.real**2 * planner.size < _FAR_BELOW * np.abs(self._surface.y))
        for stretch, strength in zip(planner.stretches, self._surface.strength, strict=True):
            medium = Medium.of(stretch.material, np.array(stretch.fractions), k, problem.xi, problem.unit)
            rates = medium.rates
            is_thin = is_static & (np.abs(rates) * min(stretch.thickness, planner.size) < _QUASI_STATIC)
            is_diffusive = np.abs(rates.imag) < 1.2 * rates.real
            is_calm &= (is_thin | is_diffusive).all(axis=(0, 1)) | (strength < _HIDDEN * self._tolerance)
        return self.needs_march & ~is_calm

    def is_lined(self) -> NDArray[np.bool_]:
        """Whether it may ring with no metal in front."""
        return self.may_ring() & (np.abs(self._surface.y) < _METAL * self._points.k.real)

    def rings_sharply(self) -> NDArray[np.bool_]:
        """Whether it is lined, and no absorber such as a ferrite damps the lining."""
        return self.is_lined() & (np.abs(self._surface.y.imag) < _LOSSY * np.abs(self._surface.y))

    def radians(self) -> np.ndarray:
        """How far the waves turn across the layers where those may ring, and otherwise 0."""
        found, rings = np.zeros(len(self._points)), self.may_ring()
        if rings.any():
            with np.errstate(all="ignore"):
                plans = self._problem.plans(self._points[rings], self._tolerance)
            found[rings] = [inf if plan is None else turn_of(plan) for plan in plans]
        return found

    def outruns_functions(self) -> NDArray[np.bool_]:
        """Whether joints scatter into waves along the wall that are too short for its usual functions."""
        problem, k = self._problem, self._points.k
        if not (problem.has_joints and problem.can_march):
            return np.zeros(len(k), bool)
        media = (
            Medium.of(s.material, np.array(s.fractions), k, problem.xi, problem.unit)
            for s in problem.planner.stretches
        )
        rates = np.concatenate([medium.rates.reshape(-1, len(k)) for medium in media])
        fastest = (np.abs(rates.imag) * (np.abs(rates.imag) > 3 * rates.real)).max(axis=0)
        path = problem.level(0).nodes.dl.sum() / len(problem.curve.images)
        return fastest * path / pi > problem.functions(_USUAL_LEVEL)

    def cells(self, aim: Aim, parities: int) -> float:
        """The cost of the first k, once its shells are set up."""
        problem, cells = self._problem, _LOCAL_CELLS * (3 if self._problem.xi else 1)
        if not self.needs_march[0]:
            return cells
        with np.errstate(all="ignore"):
            plan = problem.plans(self._points, self._tolerance)[0]
        if plan is None or aim.takes_local(turn_of(plan), self._surface.short_waves)[0]:
            return cells
        steps = 1 + sum(1 if panel.shell or panel.is_faint else _SLABS_PER_PANEL for panel in plan)
        return cells + _CELLS_PER_ENTRY * problem.functions(2) ** 2 * parities * steps
