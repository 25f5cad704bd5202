"""The wake of a point charge."""

import numpy as np

from echo1d.model.arrays import RealArray
from echo1d.numerics.windows import CLEAN, QUICK, Cutoff
from echo1d.wakes.transform.contour import Demand
from echo1d.wakes.transform.contour_choice import FUNCTION, RETRY, Grade, choose_contour, retry_distance
from echo1d.wakes.transform.ray import Survey
from echo1d.wakes.transform.source import Source
from echo1d.wakes.transform.stages import Stage, StagedWake
from echo1d.wakes.transform.summation import Integral

# The ratio of distances that one contour is made to serve. A longer one saves contours, but runs on to more
# wavelengths in each damping length, and a mesh has to follow every one of them.
_RANGE, _MESHED_RANGE = 64.0, 4.0


class WakeFunction(StagedWake):
    """Call it with distances to get the wake [s, column]; at s = 0, the value from behind.

    F decays too slowly to be integrated to its end. But above the highest resonance that counts it is smooth,
    and matters only very close to the source. So it is cut off, and the distances which the cutoff would blur
    get a deeper and longer contour, on which the chamber does not ring; and so on inwards.
    """

    def __init__(
        self, survey: Survey, grade: Grade = FUNCTION, allowed: RealArray | None = None, effort: float = 1.0
    ) -> None:
        """`allowed` is the error of each column, by default the grade's share of its peak."""
        super().__init__(survey.peak(), effort)
        self._survey, self._grade = survey, grade
        self._allowed = grade.tolerance * self.peak if allowed is None else allowed

    def __call__(self, s: RealArray) -> RealArray:
        wake = np.empty((len(s), len(self.peak)))
        behind = s > self._survey.resolution
        wake[behind] = self._evaluate(s[behind])
        if not behind.all():
            rest = s[~behind]
            wake[~behind] = self._survey.ahead(np.minimum(rest, 0)) + np.outer(rest >= 0, self._survey.step)
            self._admit(self._survey.error)
        return wake

    def _new_stage(self, nearest: float, farthest: float) -> Stage:
        ringing = self._survey.ringing_limit(self._allowed)
        ratio, edge = (_MESHED_RANGE, QUICK) if self._survey.integrand.is_meshed else (_RANGE, CLEAN)
        resolved = 0.99 * np.clip(nearest, farthest / ratio, farthest / 2)
        cutoff = Cutoff(max(edge.top_passing(ringing), edge.top_resolving(resolved)), edge)
        demand = Demand(cutoff.top, self._allowed, ringing, cutoff)
        source = Source(cutoff=cutoff)
        contour, error = choose_contour(self._survey, self._grade, demand, source, farthest, self._effort)
        if contour.top == cutoff.top:
            # Where F has died away below the cutoff, as it does for a slow beam, nothing is blurred.
            nearest = cutoff.blur if cutoff.start < self._survey.integrand.vanishes_above else 0.0
            error += np.hypot(
                contour.unresolved, contour.rings_at_top * self._survey.ringing_above(cutoff.middle)
            )
        else:
            cutoff, self._effort = Cutoff(contour.top, edge), self._effort / 2
            nearest = retry_distance(self._survey, self._grade, demand, contour, farthest)
            nearest = max(nearest, min(cutoff.blur, farthest / RETRY))
            error += np.minimum(contour.unresolved, self._survey.ringing_above(cutoff.middle))
            if cutoff.blur > nearest:
                self._admit(np.full_like(error, np.inf))
                return Stage(nearest, farthest, lambda s: np.zeros((len(s), len(error))))
        self._admit(error)
        return Stage(nearest, farthest, Integral(contour, Source(cutoff=cutoff), farthest))
