"""A chamber's wakes on one grid after another, for the price of little more than one."""

from functools import cached_property

import numpy as np

from echo1d.impedance import Impedance
from echo1d.kernels.runtime.blas import one_blas_thread
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import RealArray
from echo1d.model.beam import Bunch
from echo1d.model.deck import Deck
from echo1d.model.monitor import Monitor
from echo1d.wakes.columns import Columns, term_columns
from echo1d.wakes.potential import farthest_distance
from echo1d.wakes.terms import Wakes, functions, potentials
from echo1d.wakes.transform.ray import Survey, survey


class WakeSolver:
    """Keeps the survey of the impedance, which is most of the work for a wall that does not ring.

    `reach` is the largest distance that is expected. A call that goes well beyond it makes a new survey.
    """

    def __init__(self, deck: Deck, monitor: Monitor, reach: float = 0.0) -> None:
        self._deck, self._workers, self._reach = deck, Workers(monitor=monitor), reach
        self._survey: Survey | None = None

    @cached_property
    def _columns(self) -> Columns:
        return term_columns(Impedance(self._deck.chamber, self._deck.beam, self._deck.solver, self._workers))

    @one_blas_thread()
    def __call__(self, s: RealArray, bunch: Bunch | None = None) -> Wakes:
        """The potentials of `bunch` at `s`, or else the wake functions, with the value from behind at 0."""
        s = np.asarray(s, dtype=float)
        farthest = farthest_distance(s, bunch)
        if self._survey is None or farthest > self._reach:
            self._reach = 3 * max(farthest, self._reach)
            self._survey = survey(self._columns.integrand, self._reach)
        if bunch is None:
            return functions(self._deck, self._columns, self._survey, s)
        return potentials(self._deck, self._columns, self._survey, bunch, s)
