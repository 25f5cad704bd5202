"""The radii at which a round chamber is solved for a map.

A grid in x and y has thousands of radii. Wherever the field is smooth over more of them than a polynomial has
nodes, it is solved at the nodes and interpolated.
"""

from collections.abc import Callable, Iterator
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from echo1d.model.arrays import RealArray
from echo1d.numerics.panels import NODES, ORDER, interpolation
from echo1d.walls.interior.stack import Part
from echo1d.walls.interior.system import Medium, Waves

_DIED_OUT = 25.0  # e-folds


class Ring(NamedTuple):
    """Some points of a map, which take their values from a few nodes."""

    nodes: RealArray
    points: NDArray[np.intp]
    weights: RealArray  # [node, point]


def rings(
    points: NDArray[np.intp], places: RealArray, rate: Callable[[float], float], accuracy: float
) -> Iterator[Ring]:
    """`places` is a radius or a depth for each point. `rate` bounds the field's change from a place on."""
    if not len(points):
        return
    distinct, which = np.unique(places, return_inverse=True)
    low, high = distinct[0], distinct[-1]
    if len(distinct) <= ORDER:
        yield Ring(distinct, points, np.eye(len(distinct))[:, which])
    elif rate(low) * (high - low) <= 4 * (accuracy / 100 * factorial(ORDER)) ** (1 / ORDER):
        nodes = low + (high - low) * (1 + NODES) / 2
        yield Ring(nodes, points, interpolation(2 * (places - low) / (high - low) - 1).T)
    else:
        for half in (places <= (low + high) / 2, places > (low + high) / 2):
            yield from rings(points[half], places[half], rate, accuracy)


def layer_rings(
    part: Part, points: NDArray[np.intp], depths: RealArray, waves: Waves, accuracy: float
) -> Iterator[Ring]:
    """The rings of one layer. `waves` has the highest order, and k over the whole range."""
    within = np.searchsorted(part.cuts[1:-1], depths)
    for index in range(len(part.cuts) - 1):
        here = within == index
        yield from rings(points[here], depths[here], _rate_in(part, index, waves), accuracy)


def _rate_in(part: Part, index: int, waves: Waves) -> Callable[[float], float]:
    """How fast the field changes in one slice of a layer, among the waves that reach a given depth."""
    material, ends = part.layer.material, part.cuts[index : index + 2]
    inner = part.face + ends[0]
    fastest = np.max(
        [abs(Medium(material, waves, end / part.layer.thickness).rates(inner)[0]) for end in ends], 0
    )
    squares = Medium(material, Waves(waves.k, 0, waves.xi)).rates(inner)[:2]
    fading = np.sqrt(squares).real.min(axis=0) * (not material.is_graded)
    geometric = 12 * (part.slabs[index].variation + 1 / inner)
    return lambda depth: float(geometric + np.sqrt(fastest[fading * depth < _DIED_OUT].max(initial=0)))
