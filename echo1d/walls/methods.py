"""Which method crosses which layer."""

from enum import StrEnum

from echo1d.model.chamber import Layer, Wall
from echo1d.model.errors import InputError
from echo1d.model.settings import Method


class Step(StrEnum):
    MATCH = "field matching"
    ADAPTIVE = "adaptive mesh"
    FIXED = "finite differences"


def choose_step(name: str, layer: Layer, method: Method, order: int) -> Step:
    """`order` is m in a round chamber. A planar one takes 0: all its uniform layers have closed forms."""
    material = layer.material
    has_closed_form = not material.is_graded and (order == 0 or material.is_uniaxial)
    if layer.method == "fm" or (method == "fm" and layer.method != "fd"):
        if not has_closed_form:
            cause = "it is graded" if material.is_graded else f"its r and phi values differ, and m = {order}"
            raise InputError(f'{name}: method "fm" has no closed form here, as {cause}. Use method = "auto".')
        return Step.MATCH
    if layer.thickness == float("inf") and has_closed_form:
        return Step.MATCH  # the open boundary of every method
    if method == "fd" or (method == "combined" and (layer.method == "fd" or not is_plain(layer))):
        return Step.FIXED
    return Step.MATCH if has_closed_form and layer.method != "fd" else Step.ADAPTIVE


def is_plain(layer: Layer) -> bool:
    return layer.material.separates


def solid_part(wall: Wall) -> tuple[float, range]:
    """Return where the beam's vacuum really ends, and the indices of the layers that then remain.

    Vacuum next to the beam's own, or to open vacuum, reflects nothing; crossing it would only lose digits.
    """
    is_empty = [layer.material.is_vacuum and layer.method != "fd" for layer in wall.layers]
    first, last = 0, len(wall.layers)
    while first < last - wall.is_open and is_empty[first]:
        first += 1
    if wall.is_open and is_empty[-1]:
        while last - 1 > first and is_empty[last - 2]:
            last -= 1
    return wall.distance + sum(layer.thickness for layer in wall.layers[:first]), range(first, last)
