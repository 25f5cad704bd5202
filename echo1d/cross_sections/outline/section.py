"""The cross-section of a chamber whose wall follows an outline."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property, partial
from math import inf

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.base import NO_MODE, Cells, CrossSection, Modes, Terms
from echo1d.cross_sections.inside.base import Absorber, FieldMap
from echo1d.cross_sections.modal import Modal
from echo1d.cross_sections.outline.aims import Aim, WakeAims
from echo1d.cross_sections.outline.foresight import Foresight
from echo1d.cross_sections.outline.form_factors import form_factors
from echo1d.cross_sections.outline.problem import Problem
from echo1d.cross_sections.outline.results import grouped
from echo1d.cross_sections.outline.smooth import solve_smoothly
from echo1d.cross_sections.outline.terms import Derivatives
from echo1d.cross_sections.round import Round
from echo1d.cross_sections.spectrum import Spectrum
from echo1d.kernels.runtime.blas import one_blas_thread
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.beam import Point
from echo1d.model.chamber import Chamber, Oval
from echo1d.model.errors import InputError
from echo1d.model.result import Figure, LayerWork
from echo1d.model.settings import SolverSettings
from echo1d.model.terms import ON_AXIS, TERMS

_CLOSE = 0.06  # the beam's distance from the wall over the outline's reach
_MAIN_TERMS = ("longitudinal", "dipolar_y")
_FEW = 3  # A wall counts as lined, or as ringing, only if more of the foresight's frequencies say so.
_GRID_RADIANS = 20.0  # across the layers, by the plan, which rounds them up


class Outline(CrossSection):
    estimates_rounding = eases_wakes = True
    _wake: WakeAims | None = None
    why_no_resonances = (
        "the field of this shape does not separate into modes. "
        "Its resonances are the peaks of the impedance on a fine grid of frequencies."
    )

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.chamber, self.beam, self.settings.tolerance, self.workers)

    @cached_property
    def _derivatives(self) -> Callable[[Terms], Derivatives]:
        """Each keeps the marches that it has solved."""
        return cache(partial(Derivatives, self.problem))

    def evaluate(self, k: ComplexArray, modes: Modes, terms: Terms) -> Spectrum:
        problem = self.problem
        derivatives = self._derivatives(terms if terms == ("longitudinal",) else self.terms)
        values, error = np.empty((len(k), *derivatives.shape), complex), np.empty(len(k))
        solutions = []
        for aim, places in grouped(self._aims(k)):
            with one_blas_thread():
                solutions.append(solution := solve_smoothly(derivatives, k[places] * problem.unit, aim))
            values[places], error[places] = solution.values, solution.error
        spectrum = Spectrum(derivatives.in_si(k, values), error)
        names = [name for name, _ in self.chamber.named_layers()]
        for plan, fineness in (pair for each in solutions for pair in each.finenesses.items()):
            steps: Counter[str] = Counter()
            for panel in (panel for panel in plan if fineness and not panel.is_faint):
                steps[names[problem.planner.stretches[panel.stretch].layer]] += 1 if panel.shell else fineness
            for name, count in steps.items():
                spectrum.count_cells(NO_MODE, name, count)
        return spectrum

    def for_wakes(self, envelope: Callable[[RealArray], RealArray], farthest: float) -> "Outline":
        eased = self.with_settings(self.settings)
        is_lined = bool(self._foresight.is_lined().sum() > _FEW)
        eased._wake = WakeAims(envelope, farthest, is_lined, *self._weights)
        return eased

    @cached_property
    def _weights(self) -> tuple[RealArray, RealArray]:
        """Some k_z, and |k·Z| of the round pipe's main terms well below the real axis there."""
        k_z = np.geomspace(1e-14, 1e4, 73) / self.problem.unit
        pipe = self.stand_in().with_settings(replace(self.settings, tolerance=1e-3))
        with np.errstate(all="ignore"):
            terms = pipe.evaluate(k_z * self.beam.beta * np.exp(-0.5j), (), _MAIN_TERMS).terms
        return k_z, np.nan_to_num([k_z * np.abs(terms.get(name, 0)) for name in _MAIN_TERMS])

    def with_settings(self, settings: SolverSettings) -> "Outline":
        """It shares the levels and shells. The marches are its own, so that no other stage can move them."""
        eased = Outline(self.chamber, self.beam, settings, self.workers)
        eased.problem = self.problem
        return eased

    def _aims(self, k: ComplexArray) -> list[Aim]:
        problem = self.problem
        if self._wake is None:
            return [Aim(self.settings.tolerance)] * len(k)
        return self._wake.at(np.abs(k) * self.kz_over_k, problem.decay(k * problem.unit), problem.tolerance)

    @cached_property
    def is_known_to_ring(self) -> bool:
        return bool(self._foresight.rings_sharply().sum() > _FEW)

    @cached_property
    def _foresight(self) -> Foresight:
        return Foresight(self.problem, np.geomspace(0.1, 100, 16))

    def affordable_k(self, highest: float) -> float:
        """The grid ends where a lining's poles become a forest, or too many for the functions on the wall."""
        unit = self.problem.unit
        k = np.geomspace(0.1, max(highest * unit, 0.1), 100)
        foresight = Foresight(self.problem, k)
        radians = foresight.radians()
        is_thick = (radians > _GRID_RADIANS) | ((radians > 0) & foresight.outruns_functions())
        return float(min(highest, k[:-1][is_thick[1:]].min(initial=inf) / unit))

    def is_worth_tabulating(self, k: RealArray) -> NDArray[np.bool_]:
        return ~Foresight(self.problem, k * self.problem.unit).may_ring()

    @property
    def terms(self) -> Terms:
        return ON_AXIS if self.beam.is_on_axis and self.problem.curve.mirrors[0] else TERMS

    @property
    def aperture(self) -> float:
        return float(self.problem.gaps.mean() * self.problem.unit)

    @property
    def sums_modes(self) -> bool:
        return False

    def face(self, side: int, depth: float) -> RealArray:
        z = self.problem.curve.parallel(depth / self.problem.unit) * self.problem.unit
        return np.c_[z.real, z.imag]

    def sizes(self) -> list[str]:
        outline = self.chamber.outline
        assert outline
        if isinstance(outline, Oval):
            return [f"half gap {outline.half_gap:.9g} m", f"width {2 * outline.half_width:.9g} m"]
        width, height = np.ptp(outline.points, axis=0)
        return [f"{len(outline.points)} lined edges", f"width {width:.9g} m", f"height {height:.9g} m"]

    def stand_in(self) -> Modal:
        chamber = Chamber("round", self.chamber.wall, length=self.chamber.length)
        beam = replace(self.beam, source=Point(), witness=Point())
        return Round(chamber, beam, self.settings, self.workers)

    def own_block(self) -> int:
        """The threads share the levels, so they work within one block and not on one each."""
        return 1024

    def solves_per_sample(self) -> int:
        return 1000

    def is_meshed(self, modes: Modes, terms: Terms) -> bool:
        return True

    def cells_at(self, k: complex, solve: Callable[[], Spectrum]) -> float:
        """The cost is foreseen, as the first solution of a plan costs as much as hundreds."""
        (aim,), parities = self._aims(np.array([k])), Derivatives(self.problem, self.terms).parities
        return Foresight(self.problem, np.array([k * self.problem.unit]), aim.tolerance).cells(
            aim, len(parities)
        )

    def layer_work(self, modes: Modes, points: int, cells: Cells) -> Iterator[LayerWork]:
        for name, _ in self.chamber.named_layers():
            slabs = cells.get((NO_MODE, name), 0)
            method = "marching or local surface" if self.problem.can_march else "local surface"
            yield LayerWork(NO_MODE, name, method, slabs, points)

    def figures(self) -> dict[str, Figure]:
        assert self.chamber.outline
        factors = form_factors(self.chamber.outline, self.chamber.wall.distance)
        return {f"form_factor_{term}": Figure(factor) for term, factor in factors.items()}

    def why_inaccurate(self) -> str:
        problem = self.problem
        if not problem.can_march and any(wall.layers for wall in problem.walls):
            kind = "has strips" if self.chamber.strips else "is not convex"
            return (
                f"An outline that {kind} is solved with a local surface, which holds only where the field's "
                "depth in the wall is small beside the chamber and its corners. Raise the lowest frequency "
                "or solver.tolerance, or take a convex outline with the same layers all around."
            )
        if problem.gaps.min() < _CLOSE * np.abs(problem.level(0).nodes.z).max():
            return (
                "The beam is so close to the wall, beside the outline's width, that its field there needs "
                'more functions than are affordable. Raise solver.tolerance, or use the shape "flat".'
            )
        if problem.has_wedges:
            return (
                "The field converges slowly at a sharp corner, most of all in a dielectric or a ferrite and "
                "on a resonance. Raise solver.tolerance to what was reached, or round the corners."
            )
        return super().why_inaccurate()

    def warnings(self) -> Iterator[str]:
        """What holds for a round pipe with these layers holds here too."""
        return self.stand_in().warnings()

    def field_map(self, x: RealArray, y: RealArray, highest: float, accuracy: float) -> FieldMap:
        from echo1d.cross_sections.outline.field_map import OutlineMap  # Most runs need not import it.

        return OutlineMap(self._at_source, x, y, accuracy)

    def absorber(self, accuracy: float) -> Absorber:
        from echo1d.cross_sections.outline.heat import OutlineAbsorber  # Most runs need not import it.

        return OutlineAbsorber(self._at_source, self._aims)

    @cached_property
    def _at_source(self) -> Problem:
        """Fields and heat know no witness."""
        if self.beam.witness == self.beam.source:
            return self.problem
        return Problem(
            self.chamber, replace(self.beam, witness=self.beam.source), self.settings.tolerance, self.workers
        )

    def check(self) -> None:
        if self.settings.method != "auto":
            raise InputError(
                'solver.method: this shape is solved by one method; remove the key, or give "auto".'
            )
        for name, layer in self.chamber.named_layers():
            if layer.method != "auto":
                raise InputError(f"{name}, method: this shape is solved by one method; remove the key.")
            if layer.corrugation:
                raise InputError(
                    f"{name}, corrugation: only a round or a planar wall can have grooves; change the shape."
                )
