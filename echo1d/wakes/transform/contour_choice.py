"""The choice of a contour for a range of distances.

A shallow contour serves a chamber that hardly rings, a deep one serves separate resonances, and a line of
even samples serves very many. A short trial tells which is needed, and then checks the one that was chosen.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.corrugation import Echoes
from echo1d.numerics.panels import ORDER
from echo1d.numerics.windows import CLEAN, Cutoff
from echo1d.wakes.transform.contour import Contour, Demand, Path, trace
from echo1d.wakes.transform.line import EvenGrid, sample_line, sampled_already
from echo1d.wakes.transform.line_choice import Lines
from echo1d.wakes.transform.ray import Survey
from echo1d.wakes.transform.source import Source
from echo1d.wakes.transform.summation import integrate

RETRY = 4.0  # when the budget runs out, distances at least this much shorter get a contour of their own
_SHALLOW_BUDGET = 2_000  # samples of the first trial
_SHORTEST_TRIAL = 500
_GLANCE = 750  # samples of a trial where each takes milliseconds
_TRIAL_SHARE = 12  # the deep trial takes one in so many of the samples of a line
_ECHO_DAMPING = 3.2  # η times the range for grooves, whose samples have only the accuracy of the deck
_FEW_RADIANS = 300  # of exp(iqs), up to which panels take fewer samples than a line
_PROBES = np.array([0.27, 0.38, 0.46, 0.59, 0.66, 0.74, 0.83, 0.9, 0.96, 1.0])  # of the range
_MOST_CELLS = 8e6  # of meshes, over all the samples of a contour: a second or two of work
_SAMPLES_PER_CELL = 160  # that the resonances of a meshed layer can take, however long the range


@dataclass(frozen=True)
class Grade:
    """How accurate a kind of wake is made, and the contour that does so with the fewest samples.

    A deeper contour needs fewer samples where the chamber rings, but magnifies their noise by exp(damping).
    """

    tolerance: float  # of the peak, for the ringing that is left out
    damping: float  # η times the range
    cell: float  # over η; Gauss quadrature over it errs by 7e-9 of a resonance at 5, and 7e-6 at 8
    fewest: int  # the samples that a contour may take, however costly they are
    on_panels: float  # the share of the budget up to which cheap samples are spent on panels, not on a line

    @property
    def rate(self) -> float:
        """The samples for each radian of exp(iqs) where all panels are split, with those that are wasted."""
        return 1.3 * ORDER / (self.cell * self.damping)


POTENTIAL = Grade(2e-6, damping=3.0, cell=5.0, fewest=2_000, on_panels=0.02)
FUNCTION = Grade(8e-4, damping=4.5, cell=8.0, fewest=500, on_panels=1.0)


def choose_contour(
    survey: Survey, grade: Grade, demand: Demand, source: Source, farthest: float, effort: float = 1.0
) -> tuple[Contour, RealArray]:
    """A contour for the wake of `source` out to |s| = `farthest`, and the error of each wake on it.

    The contour ends early if the budget does not last. The error leaves out what it has not resolved.
    `effort` is the share of the budget that a line or a mesh may take.
    """
    choice = _Choice(survey, grade, demand, source, source.span(farthest), effort)
    if echoes := survey.integrand.echoes:
        # A ladder of ranges lets all the wakes of a deck share their samples. Short ones cost much alike.
        short = _FEW_RADIANS / 3 / echoes.smooth_above
        ratio = 2.0 if choice.span < short else 1.26
        span = short * ratio ** np.ceil(np.log(choice.span / short) / np.log(ratio))
        return replace(choice, span=span).without_trial(echoes)
    cells = survey.integrand.cells
    return choice.by_trial() if cells is None else choice.on_a_mesh(cells)


def retry_distance(survey: Survey, grade: Grade, demand: Demand, contour: Contour, farthest: float) -> float:
    """After `contour` has run out of budget at `farthest`: the range for which a new one stands a chance."""
    if contour.line is not None and not survey.integrand.is_meshed:
        return farthest * min(1 / RETRY, 0.4 * contour.top / demand.top)
    all_cells = survey.integrand.budget / ORDER * grade.cell * grade.damping / demand.top
    return min(farthest / RETRY, RETRY * all_cells)


@dataclass(frozen=True)
class _Choice:
    survey: Survey
    grade: Grade
    demand: Demand
    source: Source
    span: float  # the longest distance from a part of the charge
    effort: float

    def by_trial(self) -> tuple[Contour, RealArray]:
        budget, is_cheap, top = self.survey.integrand.budget, self.survey.integrand.is_cheap, self.demand.top
        if is_cheap and top * self.span * self.grade.rate < budget * self.grade.on_panels:
            return self._shallow_or_deep(budget)
        trial = _SHALLOW_BUDGET if is_cheap else self._lines.cost(self._lines.cheapest(top), top) / 4
        shallow = self._panels(self._shallow, int(np.clip(trial, _SHORTEST_TRIAL, _SHALLOW_BUDGET)))
        if shallow.holds_to == top:
            return self._checked(shallow, self._panels(1.6 * self._shallow, 2 * _SHALLOW_BUDGET))
        grid = self._lines.cheapest(top)
        needed = self._lines.cost(grid, top)
        if grid is None:
            return self._checked(self._panels(self.grade.damping, budget), shallow)

        # A line that gets to the top may take more, as it spares a second one for the shorter distances.
        samples = budget * max(self.effort, 0.5)
        if needed < 1.5 * samples:
            samples, reach = needed, top
        else:
            reach = grid.top_for(sampled_already(self.survey.integrand, grid) + int(samples))
        if samples > _TRIAL_SHARE * _SHALLOW_BUDGET / 3:
            deep = self._panels(self.grade.damping, int(samples / _TRIAL_SHARE))
            if deep.top == top:
                is_whole = deep.holds_to == top or not deep.unresolved.any()
                return self._checked(deep if is_whole else self._panels(self.grade.damping, budget), shallow)
            # Ringing thins out rather than thickens with q, so panels get at least this far.
            if deep.top * _TRIAL_SHARE > reach / 2 or reach < 4 * grid.handed_over:
                return self._checked(self._panels(self.grade.damping, budget), shallow)
        contour = self._line(grid, reach)
        if contour.top == top and (calmer := self._lines.shallower(contour, self._scatter(contour))):
            contour = self._line(calmer, top)
        if contour.top < top and contour.line and self._is_calm_above(contour.top):
            below = np.maximum(contour.unresolved - self._ringing_beyond(contour.top), 0)
            contour = replace(contour, unresolved=below + self.demand.allowed)
        return self._checked(contour, shallow)

    def _is_calm_above(self, top: float) -> bool:
        """Whether panels find nothing that a cutoff at `top` would lose. The survey cannot tell that."""
        demand, start = self.demand, Cutoff(top).start / 2  # A panel is judged by its lower end.
        above = replace(demand, envelope=lambda q: demand.envelope(q) * (q > start))
        trial = replace(self, demand=above)._panels(self.grade.damping, _SHALLOW_BUDGET)
        return trial.top == demand.top and bool((trial.unresolved <= demand.allowed).all())

    def without_trial(self, echoes: Echoes) -> tuple[Contour, RealArray]:
        """Corrugated walls always ring, and a trial would cost more than the contour that it chooses."""
        # Close to a point charge the smooth tail will do, so only a bunch's contour must stay shallow.
        deepest = echoes.deepest if self.source.spectrum else np.inf
        damping, top = min(_ECHO_DAMPING, deepest * self.span), self.demand.top
        if min(top, echoes.smooth_above) * self.span < _FEW_RADIANS:
            contour = self._panels(min(self.grade.damping, damping), echoes.budget)
        else:
            e_folds = np.log(3 / min(echoes.accuracy, 1e-4))
            grid = EvenGrid(self.span, damping / self.span, self.span * e_folds / damping)
            # Nothing rings above the last echo, so the line may end there. Short distances are then retried.
            enough = max(1.5 * echoes.smooth_above, 1.5 * CLEAN.top_resolving(self.span / RETRY))
            contour = self._line(grid, min(top if top < 3 * enough else enough, grid.top_for(echoes.budget)))
        # The shortest panels are rough from the resonances, which they integrate well, and not from noise.
        is_noise = contour.panels.is_noise & (contour.panels.level > 0)[:, None]
        return contour, self._scatter(replace(contour, panels=replace(contour.panels, is_noise=is_noise)))

    def on_a_mesh(self, cells: Callable[[complex], float]) -> tuple[Contour, RealArray]:
        """Samples are costly, and mostly more so at higher q. The work is therefore reckoned beforehand."""
        integrand, demand, share = self.survey.integrand, self.demand, max(self.effort, 1 / 8)
        depth = self.grade.damping / self.span

        def cost(top: float) -> float:
            """The mean cells of a sample below `top`. Rounded wavenumbers let contours share the probes."""
            octave, below = np.log2(min(top, integrand.vanishes_above) / 2), 4.0 ** round(np.log2(depth) / 2)
            probes = 2.0 ** (np.floor(octave) + np.array([-1, 0, 1]))
            low, middle, high = (cells(complex(q, -min(below, q / 2))) for q in probes)
            return max(low / 2 + np.interp(octave % 1, (0, 1), (0.75 * middle, 0.75 * high)), 1)

        def affordable(top: float) -> int:
            return int(min(share * max(_MOST_CELLS / cost(top), self.grade.fewest), integrand.budget))

        def on_panels(top: float) -> float:
            return min(self.grade.rate * top * self.span, _SAMPLES_PER_CELL * cost(top))

        def samples(top: float) -> float:
            return min(on_panels(top), self._lines.cost(self._lines.cheapest(top), top))

        edge = self.source.cutoff.edge if self.source.cutoff else CLEAN
        top = min(1.5 * edge.top_resolving(self.span / RETRY), demand.top)
        while top < demand.top and samples(higher := min(1.4 * top, demand.top)) < affordable(higher):
            top = higher
        all_panels = max(self.grade.rate * top * self.span, _SHALLOW_BUDGET)
        if top == demand.top and all_panels < affordable(top) / 4:
            return self._shallow_or_deep(affordable(top))
        if top == demand.top and cost(top) * max(on_panels(top), _SHALLOW_BUDGET) < _MOST_CELLS / 8:
            survey = replace(self.survey, integrand=replace(integrand, budget=affordable(top)))
            return replace(self, survey=survey).by_trial()
        if not integrand.rings:  # If it does not ring at all, few samples reach the top.
            few = int(min(affordable(demand.top) / 2, _SHALLOW_BUDGET, samples(demand.top) / 3))
            is_cut = top < demand.top
            glances = self.effort == 1 and (is_cut or (few <= _GLANCE and samples(top) > 2 * _GLANCE))
            tries = few > (_GLANCE if glances else _SHORTEST_TRIAL)
            if tries and (shallow := self._panels(self._shallow, few)).holds_to == demand.top:
                return self._checked(shallow, self._panels(1.6 * self._shallow, 2 * few))
            if glances and (glance := self._glance()).top == demand.top:
                lost = self._ringing_beyond(top) / 3 if is_cut else 0
                if (glance.unresolved <= np.maximum(lost, demand.allowed)).all():
                    return glance, self._scatter(glance)

        grid = self._lines.cheapest(top, self.grade.damping * integrand.rings)
        if grid is not None and max(self._lines.cost(grid, top), _SHORTEST_TRIAL) < on_panels(top):
            contour = self._line(grid, top)
        else:
            path = Path(depth, self.grade.cell * depth).ending_at(top)
            budget = max(2 * affordable(top), _SHALLOW_BUDGET)
            contour = trace(self.survey, path, replace(demand, top=top), budget)
        if top < demand.top:
            contour = replace(contour, unresolved=self._ringing_beyond(contour.top))
        return contour, self._scatter(contour)

    def _glance(self) -> Contour:
        """A shallow contour to the top with few samples. What it leaves rough counts as unresolved."""
        lenient = replace(self.demand, allowed=np.full_like(self.demand.allowed, np.inf))
        contour = replace(self, demand=lenient)._panels(1.0, _GLANCE)
        return replace(contour, allowed=self.demand.allowed, unresolved=2 * contour.unresolved)

    def _shallow_or_deep(self, budget: int) -> tuple[Contour, RealArray]:
        """Panels, where even the most that they can take is affordable."""
        shallow = self._panels(self._shallow, _SHALLOW_BUDGET)
        if shallow.holds_to == self.demand.top:
            return self._checked(shallow, self._panels(1.6 * self._shallow, 2 * _SHALLOW_BUDGET))
        return self._checked(self._panels(self.grade.damping, budget), shallow)

    @property
    def _shallow(self) -> float:
        """A long tail needs the little noise of a shallow contour. Close to the source there is no tail."""
        is_close = self.demand.top > 2 * self.demand.ringing and self.survey.integrand.is_meshed
        return 0.6 * self.grade.damping if is_close else 1.0

    def _panels(self, damping: float, most: int) -> Contour:
        depth = damping / self.span
        budget = min(most, self.survey.integrand.budget)
        return trace(self.survey, Path(depth, self.grade.cell * depth), self.demand, budget)

    @cached_property
    def _lines(self) -> Lines:
        return Lines(self.survey, self.demand, self.source, self.span, self.grade.rate)

    def _line(self, grid: EvenGrid, top: float) -> Contour:
        integrand, depth = self.survey.integrand, self.grade.damping / grid.low_span
        low = replace(self.demand, top=grid.handed_over)
        contour = trace(self.survey, Path(depth, self.grade.cell * depth), low, integrand.budget)
        if contour.top < low.top:
            return contour
        # What lies above the source's cutoff is left to the corners of the bunch, on a contour of their own.
        end = min(self.source.top, self._lines.faded(grid))
        top = self.demand.top if top >= end else top
        return replace(
            contour,
            line=sample_line(integrand, grid, min(top, end)),
            top=top,
            holds_to=top,
            unresolved=contour.unresolved + (top < self.demand.top) * self._ringing_beyond(top),
        )

    def _ringing_beyond(self, top: float) -> RealArray:
        """The amplitude of what is lost to a cutoff at `top`."""
        middle = Cutoff(top, self.source.cutoff.edge if self.source.cutoff else CLEAN).middle
        return self.survey.ringing_above(middle) * self.demand.envelope(np.array([middle]))

    def _scatter(self, contour: Contour) -> RealArray:
        line = contour.line
        return contour.scatter(self.span) + (
            line.error(self.demand.envelope, self._lines.peak) if line else 0
        )

    def _checked(self, chosen: Contour, other: Contour) -> tuple[Contour, RealArray]:
        return chosen, np.maximum(_disagreement(chosen, other, self.source, self.span), self._scatter(chosen))


def _disagreement(one: Contour, other: Contour, source: Source, span: float) -> RealArray:
    """Two contours give one wake unless F is noisy, or has a pole or a cut between them."""
    shared = min(one.holds_to, other.holds_to, source.cutoff.top if source.cutoff else np.inf)

    def spectrum(q: ComplexArray) -> ComplexArray:
        # A Cutoff is not analytic, and would blur differently at the two depths.
        return np.exp(-24 * (q / shared) ** 4) * (source.spectrum(q) if source.spectrum else 1)

    blur = 70 / shared
    room = span - (source.tail - source.head) / 2 - blur
    if room < 0:
        return np.zeros(one.lead_in.shape[1])  # one of them is too short to tell anything
    probe = Source(spectrum, source.head - blur, source.tail + blur)
    s = (source.head + source.tail) / 2 + room * _PROBES
    return np.abs(integrate(one.up_to(shared), probe, s) - integrate(other.up_to(shared), probe, s)).max(
        axis=0
    )
