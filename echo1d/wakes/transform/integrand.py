"""What the wake transforms take and give.

Every wake is written as w(s) = Re ∫₀^∞ F(q) exp(iqs) dq over q = k_z (docs/physics.md, section 8), so that
F = (βc/π)·Z for a longitudinal term and −i(βc/π)·Z for a transverse one. Several wakes travel together as the
columns of one array and share their samples.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.corrugation import Echoes

RAY_ANGLE = np.pi / 6  # below the real axis: well clear of the resonances and of the imaginary axis' poles
RAY = complex(np.cos(RAY_ANGLE), -np.sin(RAY_ANGLE))
_JITTER = 1e-3  # of a sample: the most of its error that is taken for noise, in a wall that is known to ring
_CHEAP = 200_000  # samples in the budget of one contour

Factor = Callable[[ComplexArray], ComplexArray]
Envelope = Callable[[RealArray], RealArray]  # a bound on the size of a factor, which falls with q


class Samples(NamedTuple):
    """F and the size of its errors, both [q, column]."""

    values: ComplexArray
    noise: RealArray

    def first(self, count: int) -> "Samples":
        return Samples(self.values[:count], self.noise[:count])

    @property
    def jitter(self) -> RealArray:
        """In a wall that rings, a larger error than this comes from misplaced resonances, and is smooth."""
        return np.minimum(self.noise, _JITTER * np.abs(self.values))


@dataclass(frozen=True)
class Integrand:
    """F(q), analytic between the positive real axis and `RAY`, and a little beyond that."""

    evaluate: Callable[[ComplexArray], Samples]
    transverse: tuple[bool, ...]  # for each column
    aperture: float  # the beam's distance from the wall; it only seeds searches
    vanishes_above: float = inf  # a q past which F has died away, if one is known
    floors: RealArray | None = None  # [i, j]: column i's accuracy is judged by at least this much of j's peak
    least_peak: float = 0.0  # a column with a smaller peak has its accuracy judged by this one
    cells: Callable[[complex], float] | None = None  # the mesh cells that one sample takes, if any
    budget: int = 1_000_000  # the most samples that one contour may take
    echoes: Echoes | None = None  # of corrugated walls, which always ring and are costly to sample
    rings: bool = False  # whether it is known to, so that no samples need be spent on finding out
    factor: Factor | None = None  # it multiplies what `evaluate` gives
    # The samples that `line.py` keeps, for each `evaluate`. Copies of an integrand share them.
    lines: dict[Any, dict[Any, Samples]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def is_meshed(self) -> bool:
        return self.cells is not None

    @property
    def is_cheap(self) -> bool:
        """Whether the samples cost little beside the sums that follow."""
        return self.budget > _CHEAP

    def sample(self, q: ComplexArray) -> Samples:
        alive = np.abs(q) < self.vanishes_above
        if alive.all():
            return self.scaled(q, self.evaluate(q))
        shape = len(q), len(self.transverse)
        values, noise = np.zeros(shape, complex), np.zeros(shape)
        if alive.any():
            values[alive], noise[alive] = self.evaluate(q[alive])
        return self.scaled(q, Samples(values, noise))

    def scaled(self, q: ComplexArray, samples: Samples) -> Samples:
        """Apply `factor` to what `evaluate` gave at q."""
        if self.factor is None:
            return samples
        scale = self.factor(q)[:, None]
        return Samples(samples.values * scale, samples.noise * np.abs(scale))

    def times(self, factor: Factor) -> "Integrand":
        old = self.factor
        return replace(self, factor=factor if old is None else lambda q: old(q) * factor(q))
