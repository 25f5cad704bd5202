"""One chamber and one beam in the units of this package, and their solution at a given level and fineness."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property, lru_cache
from itertools import groupby, pairwise
from math import ceil, tau
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.outline.curve import Parity, QuarterEllipse, curve_of
from echo1d.cross_sections.outline.elements import SHARP, Elements, with_short_pieces
from echo1d.cross_sections.outline.level import Family, Level, Vacuum
from echo1d.cross_sections.outline.march import Leg, March, Route
from echo1d.cross_sections.outline.medium import Medium
from echo1d.cross_sections.outline.modes import Modes
from echo1d.cross_sections.outline.plane_stack import Surface, plane_surface, stretches_of
from echo1d.cross_sections.outline.poles import joints
from echo1d.cross_sections.outline.shell import Shell
from echo1d.cross_sections.outline.shell_cuts import Extent
from echo1d.cross_sections.outline.shell_form import KERNELS
from echo1d.cross_sections.outline.steps import Plan, Planner, Slabs
from echo1d.cross_sections.outline.store import Store
from echo1d.kernels.runtime import calls
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.beam import Beam
from echo1d.model.chamber import Chamber, Wall
from echo1d.model.plane import clearance
from echo1d.numerics.bisection import Indices
from echo1d.walls.rough import ripple

_FAINT = 30.0  # A slow beam's impedance is judged against exp(−30) of what it would be without the decay.
_DEAD = 100.0  # e-folds of a slow beam's field, past which the impedance is taken as 0
_WORST_SHARE = 10.0  # of the local admittance; a bound on its error beyond this tells nothing more
_JUTTING = 6.0  # With this weight, all that the depth changes at a corner that juts in counts as an error.
_CONTRAST = 1e6  # No edge conducts better than this many times the worst one.
_BLOCK = 250_000  # numbers in one matrix of a block of k
_TRACED_BLOCK = 1_000_000  # the same, over all the faces of a march
_LEAST_SHARE = 0.3  # of a block; threads with less spend their time waiting for each other's Python

Outcome = TypeVar("Outcome")
Vacuums = dict[Parity, Vacuum]
Cuts = tuple[Planner, Plan, int]  # What makes a row of slabs. The number is the fineness.


class Points:
    """Some of the k of a block, with each wall's plane stack there. `index` is their place in the block."""

    def __init__(
        self, index: Indices, k: ComplexArray, surfaces: list[Surface], places: Indices | None = None
    ) -> None:
        """The `surfaces` may hold more k, of which these are at the `places`. Most points never need them."""
        self.index, self.k, self._surfaces = index, k, surfaces
        self._places = np.arange(len(k)) if places is None else places

    def __len__(self) -> int:
        return len(self.k)

    def __getitem__(self, which: Indices | NDArray[np.bool_] | slice) -> "Points":
        return Points(self.index[which], self.k[which], self._surfaces, self._places[which])

    @cached_property
    def surfaces(self) -> list[Surface]:
        return [Surface(*(a.take(self._places, axis=-1) for a in vars(s).values())) for s in self._surfaces]

    @property
    def admittance(self) -> ComplexArray:
        """The y of the first wall."""
        return self._surfaces[0].y[self._places]


class Problem:
    def __init__(self, chamber: Chamber, beam: Beam, tolerance: float, workers: Workers) -> None:
        assert chamber.outline
        self.workers = workers
        self.unit, self.xi, self.tolerance = chamber.wall.distance, beam.slowness**2, tolerance
        self.walls = (chamber.wall, *(strip.wall for strip in chamber.strips))
        self.beam = np.array([complex(point.x, point.y) for point in (beam.source, beam.witness)]) / self.unit
        self.curve = with_short_pieces(curve_of(chamber.outline, self.unit), self.beam)
        self.gaps = clearance(self.curve.outline, self.beam)
        self.can_march = self.curve.is_convex and not chamber.strips and bool(chamber.wall.layers)
        self.is_empty = all(layer.material.is_vacuum for wall in self.walls for layer in wall.layers)
        # A table that is not fitted has a kink at each row, so nothing may be interpolated in k.
        axes = [axis for wall in self.walls for layer in wall.layers for axis in layer.material.axes]
        self.is_analytic = not any(axis.has_raw_table for axis in axes)
        self.has_joints = chamber.has_joints
        self.has_wedges = any(not piece.length and piece.turn > SHARP for piece in self.curve.pieces)
        self.level = cache(
            lambda number: Level(self.curve, self.beam, self.xi, number, self.can_march, tolerance, workers)
        )
        self.functions = cache(lambda number: Elements(self.curve, self.beam, number).size)  # along the wall
        self._ways = Store(self._way_of, workers)

    @cached_property
    def planner(self) -> Planner:
        first = self.curve.pieces[0]
        if isinstance(first, QuarterEllipse):
            radius = min(first.a, first.b) ** 2 / max(first.a, first.b)
        else:
            radius = min(piece.length / piece.turn for piece in self.curve.pieces if piece.turn)
        size = float(np.abs(self.level(0).nodes.z).max())
        stretches = stretches_of(self.walls[0], self.unit)
        return Planner(stretches, radius, size, self.tolerance)

    def surface(self, wall: Wall, k: ComplexArray) -> Surface:
        return plane_surface(wall, k, self.xi, self.unit, 1.5 / self.gaps.min())

    def points(self, index: Indices, k: ComplexArray) -> Points:
        surfaces = [self.surface(wall, k) for wall in self.walls]
        if len(surfaces) > 1 or not self.walls[0].layers:
            least = np.abs([surface.y for surface in surfaces]).min(axis=0)
            most = _CONTRAST * np.where(least < 1e50, least, 1e3 * (1 + np.abs(k) ** 2))
            surfaces = [surface.limited(most) for surface in surfaces]
        return Points(index, k, surfaces)

    def plans(self, points: Points, tolerance: float, in_slabs: bool = False) -> list[Plan | None]:
        shares = points.surfaces[0].coarseness * (self.tolerance / tolerance)
        return self.planner.plans(points.k, self.xi, self.unit, shares, in_slabs)

    def in_blocks(
        self,
        work: Callable[[Vacuums, Points], Outcome],
        level: int,
        points: Points,
        parities: list[Parity],
        cuts: Cuts | None,
        is_traced: bool = False,
    ) -> list[Outcome]:
        """Do the work on the threads, for blocks of the points whose matrices take little memory."""
        at = self.level(level)
        at.prepare(points.k, parities)
        size = _BLOCK // (len(at.poles.z) * (4 if self.xi else 2)) ** 2
        if cuts:
            assert at.elements
            self.set_up([level], parities, cuts)
            faces = len(_slabs(*cuts).depth)
            size = min(_BLOCK, _TRACED_BLOCK // faces if is_traced else _BLOCK) // (2 * at.elements.size) ** 2
        count = ceil(len(points) / max(size, 1))
        count += count % 2 * (len(points) > max(size * _LEAST_SHARE, 1))  # An even number is shared better.
        edges = [len(points) * part // count for part in range(count + 1)]
        blocks = [points[start:stop] for start, stop in pairwise(edges) if stop > start]

        def solve(block: Points) -> Outcome:
            with np.errstate(all="ignore"):
                return work(at.vacuums(block.k, parities), block)

        return self.workers.map(solve, blocks)

    def set_up(self, levels: list[int], parities: list[Parity], cuts: Cuts) -> None:
        """Find the modes of the shells and slabs on all threads, the largest first."""
        if any(panel.shell for panel in cuts[1]):
            calls.load(self.workers.monitor, KERNELS)
        families = [self.level(level).family(parity) for level in sorted(levels)[::-1] for parity in parities]
        self._ways.get([(family, way) for family in families for _, way in _legs(*cuts)])

    def marches(
        self, level: int, parities: list[Parity], k: ComplexArray, cuts: Cuts, is_traced: bool = False
    ) -> Iterator[tuple[Family, March]]:
        """March each parity. Only a march that `is_traced` can give the field within the layers."""
        media: list[Medium] = []
        for parity in parities:
            family = self.level(level).family(parity)
            route = self._route(family, *cuts)
            media = media or self._media(cuts[0], [slabs for slabs, _ in route.legs], k)
            march = March(route, media, is_traced)
            if roughness := self.walls[0].roughness:
                march.relation = family.roughened(march.relation, 1j * ripple(roughness, k / self.unit) / k)
            yield family, march

    def decay(self, k: ComplexArray) -> RealArray:
        """By how many e-folds a slow beam's field falls on its way to the wall and back."""
        return k.real * np.sqrt(self.xi) * self.gaps.sum()

    def is_alive(self, k: ComplexArray) -> NDArray[np.bool_]:
        """Whether enough of the beam's field reaches the wall to be worth solving."""
        return self.decay(k) < _DEAD

    def importance(self, k: ComplexArray) -> RealArray:
        """The factor of a relative error: 1, unless a slow beam's field has all but died on the way."""
        return np.exp(np.minimum(_FAINT - self.decay(k), 0)) if self.xi else np.ones(len(k))

    def doubt(self, level: int, surfaces: list[Surface], is_corrected: bool) -> RealArray:
        """The error of the local admittance times dl, as [k, node]."""
        nodes, walls = self.level(level).nodes, self.level(level).walls
        shares = np.array([(s.second_order if is_corrected else s.first_order).sum(axis=0) for s in surfaces])
        shares = shares.T[:, walls].clip(max=_WORST_SHARE)
        corners, weights = self._corners
        if len(corners):
            # Within the field's depth of a corner the wall is not local, the less so the more it turns.
            distance = np.abs(nodes.z[:, None] - corners)
            depths = np.array([surface.depth for surface in surfaces]).T[:, walls]
            depths = depths * self.gaps.min() + 1e-300
            shares = shares + weights[distance.argmin(axis=1)] * np.exp(-distance.min(axis=1) / depths)
        return shares * np.abs([surface.y for surface in surfaces]).T[:, walls] * nodes.dl

    @cached_property
    def _corners(self) -> tuple[ComplexArray, RealArray]:
        """Where they are, and how much each spoils the local surface."""
        found = [joint for joint in joints(self.curve) if joint.turn]
        turns = np.array([joint.turn for joint in found])
        weights = (turns / np.pi) ** 2 * np.where(turns < 0, _JUTTING, 1)
        return np.array([joint.z for joint in found], complex), weights

    def _media(self, planner: Planner, legs: list[Slabs], k: ComplexArray) -> list[Medium]:
        """The shells of one stretch share theirs."""
        known: dict[object, Medium] = {}
        media = []
        for slabs in legs:
            stretch = planner.stretches[slabs.stretch[0]]
            key = slabs.stretch[0], slabs.fraction.tobytes() if stretch.is_graded else len(slabs.fraction)
            if key not in known:
                known[key] = Medium.of(stretch.material, slabs.fraction, k, self.xi, self.unit)
            media.append(known[key])
        return media

    def _route(self, family: Family, planner: Planner, plan: Plan, fineness: int) -> Route:
        parts, slabs = _legs(planner, plan, fineness), _slabs(planner, plan, fineness)
        ways = self._ways.get([(family, way) for _, way in parts])
        far = None
        if planner.is_open(plan[-1]):
            (far,) = self._ways.get([(family, (slabs.thickness.sum(),))])
        assert not isinstance(far, Shell)
        legs = [Leg(own, way) for (own, _), way in zip(parts, ways, strict=True)]
        return Route(legs, slabs, family.nodes.dl.sum() / tau, far)

    @staticmethod
    def _way_of(key: tuple[Family, Extent | tuple[complex, ...]]) -> Shell | Modes:
        family, way = key
        if isinstance(way, Extent):
            return Shell(family.curves, way._replace(degree=way.degree_at(family.level.number)))
        return family.curves.modes(np.array(way))


_slabs = lru_cache(maxsize=256)(Planner.slabs)


@lru_cache(maxsize=256)
def _legs(planner: Planner, plan: Plan, fineness: int) -> list[tuple[Slabs, Extent | tuple[complex, ...]]]:
    """Each shell with its extent, and each run of slabs with their depths, from the outside in."""
    slabs, legs = _slabs(planner, plan, fineness), []
    for (_, shell), rows in groupby(
        range(len(slabs.depth)), lambda row: (slabs.stretch[row], plan[slabs.panel[row]].shell)
    ):
        which = list(rows)
        own = Slabs._make(column[which] for column in slabs)
        legs.append((own, shell or tuple(own.depth.tolist())))
    return legs
