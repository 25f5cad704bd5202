"""F along the path of the wake integral, as polynomials on panels that it chooses itself.

The path leaves q = 0 along `RAY` and then runs level, a depth η below the real axis, where every resonance is
at least η wide. The level part is cut into cells a few η long. A panel of level n is 2ⁿ cells long and starts
at a multiple of its length. Panels are split until their polynomials hold, or until they are one cell long:
Gauss quadrature over a cell is accurate whatever lies on the real axis.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import ceil, log2

import numpy as np
from numpy.typing import NDArray

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics import panels
from echo1d.numerics.matrices import apply
from echo1d.numerics.panels import NODES, ORDER, WEIGHTS
from echo1d.wakes.transform.integrand import RAY, RAY_ANGLE, Envelope, Integrand
from echo1d.wakes.transform.line import Line
from echo1d.wakes.transform.ray import Survey

FADED = 2.0 * ORDER  # radians of exp(iqs) over a panel, past which it adds nothing
_DIED_AWAY = 1e-3  # of the allowed error: ringing this faint need not be summed
_SMOOTH = 1e-8  # a panel holds when its roughness is this small beside what reaches as far in s
_FAINT_BUDGET = 12_000  # samples, after which roughness is left if it is too faint to matter
_LEAST_BATCH, _BATCH = 768, 16_384  # samples asked for at a time
_FEW_CELLS = 32
_NARROWEST = 1e-12  # of q: rounding hides anything finer
_LOG_FRACTIONS, _LOG_WEIGHTS = panels.composite_rule(np.array([-4.0, -2.0, 0.0]))  # of the ray, near its end


@dataclass(frozen=True)
class Path:
    depth: float
    cell: float  # the length of one

    @property
    def corner(self) -> complex:
        return RAY * self.depth / np.sin(RAY_ANGLE)

    def ending_at(self, top: float) -> "Path":
        """A short path with smaller cells, so that its last and costliest panel ends at `top`."""
        cells = (top - self.corner.real) / self.cell
        is_short = 1 < cells < _FEW_CELLS
        return (
            replace(self, cell=self.cell * cells / 2 ** ceil(log2(cells)) * (1 + 1e-12)) if is_short else self
        )

    def at(self, cells: RealArray) -> ComplexArray:
        """The points that lie so many cells past the corner."""
        return self.corner + self.cell * cells.astype(complex)


@dataclass(frozen=True)
class Demand:
    """F is wanted up to `top`, for wakes that weaken it by `envelope` and may each err by `allowed`."""

    top: float
    allowed: RealArray
    ringing: float  # all that rings above this wavenumber is known to be within `allowed`
    envelope: Envelope = np.ones_like

    def is_strong(self, q: RealArray, amplitude: RealArray) -> NDArray[np.bool_]:
        """Whether each of many errors [q, column] is too large to be left."""
        share = np.where(q < self.ringing, 0.01, 0.1)
        return np.count_nonzero(amplitude > np.outer(share, self.allowed), axis=1) > 0


@dataclass(frozen=True)
class Panels:
    """`start` is in cells. `size` and `roughness` are what a panel, and its error, could add to each wake."""

    level: NDArray[np.int64]
    start: RealArray
    values: ComplexArray  # [panel, node, column]
    size: RealArray  # [panel, column]
    roughness: RealArray
    is_noise: NDArray[np.bool_]  # whether the roughness is no more than the samples' errors
    drift: RealArray  # what the samples' smooth errors could add to each wake

    @property
    def length(self) -> RealArray:
        return np.ldexp(1.0, self.level)

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, which: NDArray[np.bool_] | NDArray[np.intp]) -> "Panels":
        return Panels(*(getattr(self, field.name)[which] for field in fields(self)))

    @staticmethod
    def join(parts: "list[Panels]") -> "Panels":
        return Panels(
            *(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Panels))
        )


@dataclass(frozen=True)
class Contour:
    """F from 0 to `top`: on the ray as one polynomial with F's moments, then on `panels` in rising order.

    If there is a `line`, it takes over from the panels.
    """

    path: Path
    lead_in: ComplexArray  # [node, column]
    panels: Panels
    top: float
    holds_to: float  # where the first panel starts that was left rough; `top` if the budget lasted
    unresolved: RealArray  # by column: what might ring on the panels that do not hold, or above `top`
    allowed: RealArray  # the error that each wake may have
    line: Line | None = None

    @property
    def panels_top(self) -> float:
        return self.top if self.line is None else min(self.top, self.line.grid.handed_over)

    @cached_property
    def felt_to(self) -> RealArray:
        """The distance past which the ringing under each panel has died away.

        Its amplitude falls from the panel's size to its roughness, exponentially, while the panel fades.
        """
        size = self.panels.size + 1e-300
        needed = np.log(np.maximum(size / (_DIED_AWAY * self.allowed + 1e-300), 1))
        gained = np.log(size) - np.log(self.panels.roughness + 1e-300)
        share = np.minimum(needed / np.maximum(gained, 1e-9), 1).max(axis=1)
        return np.where(self.panels.level == 0, 1, share) * FADED / self.widths

    @cached_property
    def widths(self) -> RealArray:
        return self.panels.length * self.path.cell

    @cached_property
    def edges(self) -> RealArray:
        """Re q where each panel starts."""
        return self.path.at(self.panels.start).real

    @property
    def rings_at_top(self) -> bool:
        return self.line is not None or bool((self.widths[self.edges > self.top / 2] < self.top / 30).any())

    def reach_above(self, wavenumber: float) -> float:
        """The distance past which nothing above this wavenumber is felt."""
        if self.line is not None:
            return np.inf
        return float((FADED / self.widths[self.edges + self.widths > wavenumber]).max(initial=0))

    def up_to(self, top: float) -> "Contour":
        """For a source that has died away at `top`. A line magnifies what is left, so it goes on a little."""
        return replace(self, top=min(top, self.top), line=self.line and self.line.up_to(1.3 * top))

    def scatter(self, farthest: float) -> RealArray:
        """The error of each wake out to s = `farthest` that comes from noise and from rounding."""
        growth = np.exp(self.path.depth * np.minimum(farthest, 2 * ORDER / self.widths))
        rounding = 2e-16 * (self.panels.start / self.panels.length)[:, None] * self.panels.size
        noise = np.where(self.panels.is_noise, self.panels.roughness, 0)
        return np.linalg.norm((noise + rounding) * growth[:, None] + self.panels.drift, axis=0)


def trace(survey: Survey, path: Path, demand: Demand, budget: int) -> Contour:
    """Sample F along `path`.

    Low wavenumbers come first, so that when the `budget` of samples runs out the contour is only shorter.
    """
    end = max((demand.top - path.corner.real) / path.cell, 1.0)
    lead_in = _lead_in(survey, path.corner)
    # By level, the largest size among panels no longer than that: the scale of the wake as far as they reach.
    scale = np.tile(np.abs(path.corner * WEIGHTS @ lead_in) / 2, (ceil(log2(end)) + 1, 1))
    level = np.maximum(np.arange(-1, ceil(log2(end))), 0)
    start = np.append(0, 2.0 ** level[1:])
    held: list[Panels] = []
    rough: list[Panels] = []
    spent = 0
    while True:
        new = _sample(survey.integrand, path, level, start, demand.envelope)
        spent += ORDER * len(new)
        np.maximum.at(scale, new.level, new.size)
        scale = np.maximum.accumulate(scale, axis=0)
        holds = ((new.roughness <= _SMOOTH * scale[new.level]) | new.is_noise).all(axis=1) | (new.level == 0)
        held.append(new[holds])
        waiting = Panels.join([*rough, new[~holds]])
        is_strong = demand.is_strong(path.at(waiting.start).real, waiting.roughness)
        limit = budget if is_strong.any() else min(budget, _FAINT_BUDGET)
        wanted = (is_strong | (spent < _FAINT_BUDGET)) & (waiting.length > _NARROWEST * waiting.start)
        # A share of what is left, so that enough rounds remain to get to the bottom of the lowest resonances.
        batch = min(max((budget - spent) // 12, _LEAST_BATCH), _BATCH, limit - spent)
        chosen = _next_to_split(waiting, wanted, batch // ORDER)
        if not chosen.any():
            break
        rough = [waiting[~chosen]]
        level, start = _split(waiting[chosen], end)

    every = Panels.join([*held, waiting])
    reached = min(waiting.start[is_strong].min(initial=end), end)
    lost = every[(every.start >= reached) & (every.length < every.start / 100)]
    unresolved = 10 * waiting.roughness[is_strong].sum(axis=0) + lost.size.sum(axis=0)
    unresolved += 1.5 * np.linalg.norm(waiting.roughness[~is_strong], axis=0)
    kept = np.flatnonzero(every.start < max(reached, 1))
    return Contour(
        path,
        lead_in,
        every[kept[np.argsort(every.start[kept])]],
        demand.top if reached == end else path.corner.real + max(reached, 1) * path.cell,
        path.at(waiting.start).real.min(initial=demand.top),
        unresolved,
        demand.allowed,
    )


def _lead_in(survey: Survey, corner: complex) -> ComplexArray:
    """The polynomial [node, column] that has F's moments on the ray from 0 to `corner`.

    F may have features over many decades of q. The survey has those, and hands over smoothly to a Gauss rule.
    """
    surveyed = survey.size < abs(corner)
    old, new = survey.size[surveyed] / abs(corner), np.exp(_LOG_FRACTIONS)
    values = survey.between(abs(corner) * new)
    terms = np.concatenate([survey.terms[surveyed] / corner, values * (new * _LOG_WEIGHTS)[:, None]])
    fraction = np.concatenate([old, new])
    share = (-np.expm1(-((5.5 * fraction) ** 2))) ** 6
    share[: len(old)] = 1 - share[: len(old)]
    return apply(panels.projection(2 * fraction - 1, 2 * share), terms)


def _sample(
    integrand: Integrand, path: Path, level: NDArray[np.int64], start: RealArray, envelope: Envelope
) -> Panels:
    length = 2.0 ** level[:, None]
    q = path.at(start[:, None] + length * (1 + NODES) / 2)
    samples = integrand.sample(q.ravel())
    values, noise = samples.values.reshape(*q.shape, -1), samples.noise.reshape(*q.shape, -1)
    weight = envelope(q.real) * length * path.cell / 2
    magnitude = np.abs(values)
    roughness, drift = panels.roughness(values), 2 * np.median(noise * weight[..., None], axis=1)
    if integrand.rings:  # A smooth error excuses no roughness.
        noise = samples.jitter.reshape(noise.shape)
    rounding = 1e-15 * (1 + start[:, None] / length) * magnitude.max(axis=1)
    is_noise = roughness <= 4 * (noise.max(axis=1) + rounding)  # white noise is as large in every coefficient
    # A panel of one cell may be rough from a resonance, which its quadrature does not mind.
    is_noise &= (level > 0)[:, None] | (roughness <= noise.max(axis=1) + rounding)
    size = (magnitude * weight[..., None]).max(axis=1)
    return Panels(level, start, values, size, roughness * weight[:, :1], is_noise, drift)


def _generations(level: NDArray[np.int64]) -> NDArray[np.int64]:
    """By how many levels to split: several at once, as each panel that fails is wasted."""
    return np.where(level <= 3, level, 2)


def _next_to_split(waiting: Panels, wanted: NDArray[np.bool_], room: int) -> NDArray[np.bool_]:
    """The lowest of the wanted panels whose parts number no more than `room`."""
    order = np.flatnonzero(wanted)
    order = order[np.argsort(waiting.start[order])]
    chosen = np.zeros(len(waiting), bool)
    chosen[order[np.cumsum(2 ** _generations(waiting.level[order])) <= room]] = True
    return chosen


def _split(parents: Panels, end: float) -> tuple[NDArray[np.int64], RealArray]:
    """The levels and starts of the parts that begin before `end`."""
    generations = _generations(parents.level)
    parent, part = np.nonzero(np.arange(8) < 2 ** generations[:, None])
    level = (parents.level - generations)[parent]
    start = parents.start[parent] + part * 2.0**level
    return level[start < end], start[start < end]
