"""The choice of a line of even samples: how deep it may lie, where it may end, and what it costs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from echo1d.model.arrays import RealArray
from echo1d.numerics.windows import CLEAN
from echo1d.wakes.transform.contour import Contour, Demand
from echo1d.wakes.transform.line import EvenGrid, possible_grids, sampled_already
from echo1d.wakes.transform.ray import Survey
from echo1d.wakes.transform.source import Source

_NOISIER = 5  # Resonances magnify the error of a mesh on a line, compared with the ray.
_FAINT = 1e-4  # of its own peak, to which a line holds even a harmonic that is too faint to count
_LONG_LINE = 3e4  # radians of exp(iqs)
_MOST_DAMPING = 14.0  # η times the range of a line; it magnifies rounding errors a million times


@dataclass(frozen=True)
class Lines:
    survey: Survey
    demand: Demand
    source: Source
    span: float  # the longest distance from a part of the charge
    panel_rate: float  # the samples that panels take for each radian of exp(iqs)

    @cached_property
    def peak(self) -> RealArray:
        return self.survey.peak(self.demand.envelope) + 1e-300

    @cached_property
    def _grids(self) -> list[EvenGrid]:
        """The lines that are as deep as the noise of the samples and the source allow."""
        survey, demand, q = self.survey, self.demand, self.survey.size
        share = 2 / (q * self.span) * (q * self.span > 60) * (q < demand.top)  # of one step in ∫ noise² dq
        noise = np.linalg.norm(survey.noise * (demand.envelope(q) * np.sqrt(share))[:, None], axis=0)
        if survey.integrand.is_meshed:
            noise *= _NOISIER
        allowed = demand.allowed + 1e-300
        return self._grids_for(min(np.log(allowed / (noise + 1e-15 * allowed)).min(), _MOST_DAMPING), allowed)

    def _noisy_grids(self, damping: float) -> list[EvenGrid]:
        """The lines at this damping whose copies stay far below the samples' own errors."""
        errors = self.survey.noise * self.demand.envelope(self.survey.size)[:, None]
        allowed = np.maximum(self.demand.allowed, np.pi * errors.max(axis=0) / 3) + 1e-300
        return self._grids_for(damping, allowed)

    def _grids_for(self, damping: float, allowed: RealArray) -> list[EvenGrid]:
        survey, demand, source = self.survey, self.demand, self.source
        if source.cutoff:
            # The cutoff's own ripple is magnified too, and a long profile's spectrum is known near the axis.
            length = max(source.tail - source.head, 1e-300)
            damping = min(damping, source.cutoff.edge.sharpness - 5, 3 * self.span / length)
        # The copies are made far fainter than they need be, unless the line is long.
        margin = 2 if demand.top * self.span > _LONG_LINE else 10
        e_folds = max(np.log(margin * self.peak / allowed).max(), 5 if source.cutoff else -np.log(_FAINT))
        return possible_grids(survey.integrand, self.span, damping, e_folds) if damping > 2 else []

    def cheapest(self, top: float, noisy_damping: float = 0.0) -> EvenGrid | None:
        """The cheapest line up to `top`. The handover must end below the cutoff, which is not analytic.

        A line may also lie at `noisy_damping`, where panels would magnify the samples' errors just as much.
        """
        others = self._noisy_grids(noisy_damping) if noisy_damping else []
        cutoff = self.source.cutoff
        clear = min(top, self.source.top) * (1 - (cutoff.edge if cutoff else CLEAN).share)
        grids = [grid for grid in (*self._grids, *others) if grid.handed_over < clear]
        return min(grids, key=lambda grid: self.cost(grid, top), default=None)

    def cost(self, grid: EvenGrid | None, top: float) -> float:
        """The number of new samples."""
        if grid is None:
            return np.inf
        top = min(top, self.faded(grid))
        known = min(sampled_already(self.survey.integrand, grid), grid.count(top))
        return grid.cost(top, self.panel_rate) - known

    def faded(self, grid: EvenGrid) -> float:
        """The q from which F is so faint beside the allowed error that a line may simply end there."""
        q = self.survey.size
        gain = np.maximum(np.exp(grid.depth * self.span) / (q * self.span), 1) * self.demand.envelope(q)
        sizes = np.abs(self.survey.moments)
        own = _FAINT * np.pi * (sizes * self.demand.envelope(q)[:, None]).max(axis=0)
        counts = (sizes * gain[:, None] > 0.3 * np.minimum(self.demand.allowed, own)).any(axis=1)
        if self.source.cutoff or counts[-1]:
            return np.inf
        return max(q[np.flatnonzero(counts).max(initial=0) + 1], grid.handed_over)

    def shallower(self, contour: Contour, scatter: RealArray) -> EvenGrid | None:
        """The grid to try next if a line's samples are noisier than the survey foretold, and one will do."""
        excess = (scatter / (self.demand.allowed + 1e-300)).max()
        if contour.line is None or excess < 3:
            return None
        old = contour.line.grid
        damping = old.depth * self.span - np.log(2 * excess)
        if damping < 4:
            return None
        return EvenGrid(self.span, damping / self.span, max(self.span * old.e_folds / damping, old.period))
