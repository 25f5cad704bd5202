"""How the layers are cut at each k.

A plan lists panels. Where the material allows it, a panel is a shell, which is crossed in one step. Any other
is cut into the same number of slabs as the rest. Doubling that number quarters the error, so a few plans of
rising fineness extrapolate to the exact wall. Plans are made from rounded rates, so that many k share one,
and with it the modes of its shells and slabs.
"""

from functools import lru_cache
from itertools import pairwise
from math import exp, inf, pi
from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.outline.medium import Medium
from echo1d.cross_sections.outline.plane_stack import Stretch
from echo1d.cross_sections.outline.shell_cuts import LEAST_TURN, Cut, Extent, shell_cuts
from echo1d.model.arrays import ComplexArray, RealArray

NEGLECTED = 0.02  # of the tolerance: the error that comes from taking the faint depths of the wall as flat
MOST_PANELS = 400
_CORNER_RADIUS = 0.05  # The steps shrink towards a corner as they would for this radius of curvature.
_OPAQUE = 15.0  # decay lengths
_FARTHEST = 1000  # times the chamber's size, up to which a static field is followed into open vacuum
_TURN = 2.5  # |Γ| times a panel's thickness, where the wave has not yet decayed
_WIDENING = 0.7  # of ln g over a panel
_STEEP = pi / 3  # An endless layer whose Γ has a larger phase is followed along a ray of complex depth.


class Panel(NamedTuple):
    """The depths from `inner` to `outer`, counted from the start of a stretch along the ray `direction`."""

    stretch: int
    inner: float
    outer: float
    direction: complex = 1.0
    is_faint: bool = False  # whether so little field gets here that one slab will do
    is_skin: bool = False  # whether one slab will do, as the field dies within a tiny share of the radius
    shell: Extent | None = None  # with the least degree
    turn: float = 0.0  # about the radians of the waves that get through it, if they turn at all


Plan = tuple[Panel, ...]


def turn_of(plan: Plan) -> float:
    """About the radians through which the waves are followed."""
    return sum(panel.turn for panel in plan)


def has_slabs(plan: Plan) -> bool:
    """Whether the fineness changes anything."""
    return any(not (panel.shell or panel.is_faint) for panel in plan)


def thin_limit(coarse: np.ndarray, fine: np.ndarray) -> np.ndarray:
    """Richardson's step to slabs of no thickness, from one fineness and its double."""
    return fine + (fine - coarse) / 3


class Slabs(NamedTuple):
    """From the outermost slab to the innermost."""

    stretch: np.ndarray
    depth: ComplexArray  # at which g is taken
    thickness: ComplexArray
    fraction: RealArray  # of the layer, at which a graded material is taken
    is_faint: np.ndarray
    is_skin: np.ndarray
    panel: np.ndarray  # A shell counts as one slab.


class Planner:
    def __init__(
        self, stretches: list[Stretch], radius: float, size: float, tolerance: float, is_mapped: bool = False
    ) -> None:
        """`radius` is the least radius of curvature, and `size` the outline's reach.

        A wall that `is_mapped` has no shells, and slabs thin enough to interpolate between their faces.
        """
        self.stretches, self.size, self._tolerance = stretches, size, tolerance
        self._sharpest, self._radius = radius, max(radius, _CORNER_RADIUS)
        self._is_mapped = is_mapped
        self._easing = 0.15 if is_mapped else 0.5  # After x e-folds the panels are thicker by exp(easing·x).
        self._panels = lru_cache(maxsize=4096)(self._panels_of)

    def for_maps(self, stretches: list[Stretch], accuracy: float, in_slabs: bool) -> "Planner":
        return Planner(stretches, self._sharpest, self.size, accuracy, is_mapped=in_slabs)

    def plans(
        self, k: ComplexArray, xi: float, unit: float, shares: RealArray, in_slabs: bool = False
    ) -> list[Plan | None]:
        """`shares` is the error of taking each stretch as flat. A plan is None if it would be too long.

        With `in_slabs`, a stretch in which the waves turn has no shells.
        """
        behind = np.cumsum(shares[::-1], axis=0)[::-1].clip(1e-300)
        decays = np.ceil(np.log(behind / (NEGLECTED * self._tolerance)) / 2).clip(0)
        keys = []
        for index, stretch in enumerate(self.stretches):
            medium = Medium.of(stretch.material, np.array(stretch.fractions), k, xi, unit)
            # A stretch is crossed to its end if the next one counts.
            is_followed = decays[index + 1] > 0 if index + 1 < len(decays) else np.zeros(len(k), bool)
            keys.append(self._keys(stretch, medium, decays[index], is_followed, in_slabs))
        every = np.concatenate(keys)
        is_new = np.ones(len(k), bool)
        is_new[1:] = (every[:, 1:] != every[:, :-1]).any(axis=0)
        plans = []
        for parts in zip(*(each[:, is_new].T.tolist() for each in keys), strict=True):
            plan = sum((self._panels(index, *key) for index, key in enumerate(parts)), ())
            plans.append(plan if len(plan) <= MOST_PANELS else None)
        return [plans[place] for place in (np.cumsum(is_new) - 1).tolist()]

    def slabs(self, plan: Plan, fineness: int) -> Slabs:
        rows = []
        for number, panel in enumerate(plan):
            stretch = self.stretches[panel.stretch]
            base = stretch.start + self._radius
            count = 1 if panel.is_faint or panel.shell else fineness
            growth = np.log1p((panel.outer - panel.inner) / (base + panel.inner))
            x = panel.inner + (base + panel.inner) * np.expm1(growth * np.arange(count + 1) / count)
            inner, thickness = x[:-1] * panel.direction, np.diff(x) * panel.direction + 0j
            # The logarithmic mean of g makes a round slab exact for static fields.
            ratio = thickness / (base + inner)
            is_thin = np.abs(ratio) < 1e-4
            share = np.where(
                is_thin, 0.5 - ratio / 12, 1 / np.log(1 + np.where(is_thin, 1, ratio)) - 1 / ratio
            )
            middle = inner + (not panel.is_faint) * share * thickness
            low, high = stretch.fractions
            fraction = low + (high - low) * (x[:-1] + x[1:]) / 2 / stretch.thickness
            rows.append(
                (
                    np.full(count, panel.stretch),
                    stretch.start + middle,
                    thickness,
                    fraction,
                    np.full(count, panel.is_faint),
                    np.full(count, panel.is_skin),
                    np.full(count, number),
                )
            )
        return Slabs(*(np.concatenate(column)[::-1] for column in zip(*rows, strict=True)))

    def _is_skin(self, stretch: Stretch, rates: ComplexArray) -> np.ndarray:
        """With its first correction for the curvature, a skin errs by 3/8(ΓR)², as in a round pipe."""
        least = np.abs(rates).min(axis=0) * (self._sharpest + stretch.start)
        is_opaque = rates.real.min(axis=0) * min(stretch.thickness, 1.0) > _OPAQUE
        return is_opaque & (least**2 * NEGLECTED * self._tolerance > 3 / 8)

    def _keys(
        self, stretch: Stretch, medium: Medium, decays: RealArray, is_followed: np.ndarray, in_slabs: bool
    ) -> RealArray:
        """The arguments [argument, k] of `_panels_of`. Those that do not apply are 0."""
        rates, ray = _along_ray(stretch, medium.rates.reshape(4, -1))
        keys, is_plain = np.zeros((6 + 2 * len(rates), len(decays))), (decays > 0) & (ray == 0)
        if stretch.material.separates and not self._is_mapped:
            whole = stretch.thickness
            if whole == inf and (stretch.material.is_vacuum or rates.real.max(initial=0) < 1e-100):
                whole = self._farthest(stretch)
            keys[0] = is_plain & self._is_skin(stretch, rates)
            cuts = shell_cuts(rates, whole, np.where(is_followed, inf, decays + 1))
            keys[1:4] = np.where(is_plain & (keys[0] == 0) & ~(in_slabs & (cuts[2] > LEAST_TURN)), cuts, 0)
        if len(rest := np.flatnonzero(keys[0] + keys[1] == 0)):
            keys[4:, rest] = [decays[rest], ray[rest], *_rounded_waves(stretch, rates[:, rest])]
        return keys

    def _panels_of(self, index: int, is_skin: float, *key: float) -> Plan:
        """The key is a `Cut`, or else the decays, the ray and the `_rounded_waves` of slabs."""
        if is_skin:
            thickness = self.stretches[index].thickness
            return (Panel(index, 0.0, thickness if thickness < inf else 1.0, is_faint=True, is_skin=True),)
        if key[0]:
            return self._shells_of(index, Cut(*key[:3]))
        return self._slabs_of(index, list(zip(key[5::2], key[6::2], strict=True)), *key[3:5])

    def _shells_of(self, index: int, cut: Cut) -> Plan:
        stretch = self.stretches[index]
        panels = []
        for extent in cut.extents(stretch.start, stretch.start + self._radius, self._tolerance):
            inner, outer = extent.inner - stretch.start, extent.inner - stretch.start + extent.thickness
            panels.append(Panel(index, inner, outer, shell=extent, turn=cut.waves * extent.thickness))
        if cut.end == stretch.thickness and index == len(self.stretches) - 1:
            panels[-1] = panels[-1]._replace(shell=extent._replace(is_backed=True))
        if cut.end < stretch.thickness and not self.is_open(panels[-1]):
            rest = stretch.thickness if stretch.thickness < inf else 30 * cut.end
            panels.append(Panel(index, cut.end, rest, is_faint=True))
        return tuple(panels)

    def is_open(self, last: Panel) -> bool:
        """Whether this panel ends so far out in an endless vacuum that the curves there are circles."""
        stretch = self.stretches[last.stretch]
        is_endless = stretch.thickness == inf and stretch.material.is_vacuum and not last.is_faint
        return is_endless and last.direction == 1 and last.outer > 0.999 * self._farthest(stretch)

    def _farthest(self, stretch: Stretch) -> float:
        """The error falls as the cube of the distance, until rounding takes over."""
        return float((self.size + stretch.start) * min((50 / self._tolerance) ** (1 / 3), _FARTHEST))

    def _slabs_of(self, index: int, waves: list[tuple[float, float]], decays: float, ray: float) -> Plan:
        """Each wave is a pair of |Γ| and Re Γ. The panels end after so many `decays` of the slowest one."""
        stretch, direction = self.stretches[index], complex(np.exp(0.25j * pi * ray))
        base, slowest = stretch.start + self._radius, min(damping for _, damping in waves)
        end = min(stretch.thickness, decays / slowest if slowest else inf) if decays else 0.0
        is_free = stretch.thickness == inf and slowest < 1e-100  # Such a field is static across the beam.
        if is_free and decays:
            end = self._farthest(stretch)
        edges = [0.0]
        while edges[-1] < end and len(edges) <= MOST_PANELS + 1:
            x = edges[-1]
            widening = _WIDENING * (2 if x > 5 * (self.size + stretch.start) else 1)
            limits = [
                _TURN * exp(min(damping * x * self._easing, 50)) / size for size, damping in waves if size
            ]
            edges.append(x + min([(base + x) * (exp(widening) - 1), *limits]))
        if edges[-1] > end > 0:  # Shrink all panels alike, so that the last one ends in its place.
            shrunk = np.log1p(np.array(edges) / base) * np.log1p(end / base) / np.log1p(edges[-1] / base)
            edges = [*(base * np.expm1(shrunk[:-1])).tolist(), end]
        turning = max((size for size, damping in waves if damping < size / 10), default=0.0)
        panels = [Panel(index, a, b, direction, turn=turning * (b - a)) for a, b in pairwise(edges)]
        if end < stretch.thickness and not (is_free and decays):
            rest = stretch.thickness if stretch.thickness < inf else end + (1e3 if is_free else 100 / slowest)
            panels.append(Panel(index, end, rest, direction, is_faint=True))
        return tuple(panels)


def _along_ray(stretch: Stretch, rates: ComplexArray) -> tuple[ComplexArray, RealArray]:
    """The rates [wave, k] along the ray of depth that is followed, and its angle in units of 45°.

    An endless layer whose waves hardly decay is followed along a ray on which they do.
    """
    phase = np.angle(rates[np.abs(np.angle(rates)).argmax(axis=0), np.arange(rates.shape[1])])
    ray = -np.sign(phase) * (np.abs(phase) > _STEEP) * (stretch.thickness == inf)
    rates = rates * np.exp(0.25j * pi * ray)
    if stretch.is_graded:  # The rate varies, so the worst of both ends holds for all.
        size = np.abs(rates).max(axis=0)
        rates = size * np.exp(1j * np.arccos(rates.real.min(axis=0) / size))[None]
    return rates, ray


def _rounded_waves(stretch: Stretch, rates: ComplexArray) -> RealArray:
    """Rows of |Γ| and Re Γ for each wave, in octaves. A wave that hardly turns in the stretch has 0."""
    sizes = 2 ** (np.round(np.log2(np.abs(rates)) + 0.25))
    damping = np.floor(2 * np.log2((rates.real / np.abs(rates)).clip(1e-12)) + 0.01) / 2
    is_slow = sizes * stretch.thickness < _TURN
    sizes, damping = np.where(is_slow, 0, sizes), np.where(is_slow, 0, sizes * 2**damping)
    damping *= 2**-0.75  # The sizes may have been rounded up by so much.
    damping[damping * stretch.thickness < 1] = 0  # So little loss is not worth a plan of its own.
    return np.stack([sizes, damping], axis=1).reshape(2 * len(rates), -1)
