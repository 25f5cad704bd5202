"""The classical form factors of an outline, for comparison with codes that use them."""

from functools import lru_cache
from math import inf, pi

import numpy as np

from echo1d.cross_sections.outline.curve import curve_of
from echo1d.cross_sections.outline.problem import Problem
from echo1d.cross_sections.outline.refinement import Solution
from echo1d.cross_sections.outline.terms import Derivatives
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.beam import Beam
from echo1d.model.chamber import Chamber, Layer, Oval, Polygon, Wall
from echo1d.model.material import Material, Response
from echo1d.model.terms import ON_AXIS

_DIGITS = {True: 4, False: 3}  # by whether the outline is convex; a corner that juts in converges slowly
_DEPTH = 1e-14  # of the field in the wall, over the radius


@lru_cache(maxsize=16)
def form_factors(outline: Oval | Polygon, radius: float) -> dict[str, float]:
    """The terms over those of a round pipe of this radius, on the axis, for γ = ∞ and a very thin skin.

    The quadrupolar ones are over the pipe's dipolar term. Any thin skin gives the same ratios, and this takes
    a superconductor's, for which the pipe has Z∥/Z₀ = ik·depth/2π in units of its radius.
    """
    axis = Response(london_depth=_DEPTH * radius)
    wall = Wall(radius, (Layer(inf, Material(axis, axis, axis)),))
    bare = Polygon(outline.points) if isinstance(outline, Polygon) else outline
    digits = _DIGITS[curve_of(bare, radius).is_convex]
    problem = Problem(Chamber("polygon", wall, outline=bare), Beam(), 10.0**-digits, Workers(1))
    values = Solution(Derivatives(problem, ON_AXIS[:5]), np.ones(1, complex)).values[0, 1]
    factors = values.imag * pi / _DEPTH * [2, 1, 1, 1, 1]
    return {name: round(float(factor), digits) + 0 for name, factor in zip(ON_AXIS, factors, strict=False)}
