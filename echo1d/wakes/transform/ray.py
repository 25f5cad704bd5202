"""F along a ray into the fourth quadrant, where it is smooth in log q however sharply the chamber rings.

A few hundred samples there give the wake ahead of the source, its value at s = 0, and the way in which the
spectrum's weight is spread along the real axis.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, factorial, floor, inf, log

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.wakes.transform.integrand import RAY, RAY_ANGLE, Envelope, Factor, Integrand, Samples
from echo1d.wakes.transform.sparse_ray import interpolated, sample_sparsely

_STEP = 0.125  # in ln q; the trapezoid rule's error is exp(−2π·RAY_ANGLE/_STEP) = 4e-12
_STRIDE = 16  # the samples over which q·F must have settled
_SETTLED = 1e-6
_LOWEST, _FIRST_TOP, _LAST_TOP = 1e-9, 1e5, 1e14  # times 1/aperture
_DIED = 80.0  # |qs| at which exp(iqs) has fallen to 4e-18 along the ray
_SERIES, _TERMS = 0.3, 14  # |qs|, up to which so many terms give exp(iqs) to rounding
_FACTORIALS = np.array([factorial(n) for n in range(_TERMS)], float)
_ORDER = 12  # samples from which a value between them is interpolated
_CHUNK = 512  # distances at a time


@dataclass(frozen=True)
class Survey:
    """`moments` is q·F at q = size·RAY: the integrand over ln q. `noise` is its error."""

    integrand: Integrand
    size: RealArray
    moments: ComplexArray
    noise: RealArray

    @property
    def q(self) -> ComplexArray:
        return self.size.astype(complex) * RAY

    @property
    def step(self) -> RealArray:
        """The jump of the wake at s = 0, which is π·lim iqF."""
        return -np.pi * self.moments[-1].imag

    @property
    def resolution(self) -> float:
        """A distance so short that the wake has its value at s = 0."""
        return 10 / self.size[-1]

    def peak(self, envelope: Envelope = np.ones_like) -> RealArray:
        """Roughly, the largest value of the wake of a source whose spectrum has this envelope."""
        peak = np.pi * (np.abs(self.moments) * envelope(self.size)[:, None]).max(axis=0)
        peak, floors = np.maximum(peak, self.integrand.least_peak), self.integrand.floors
        return peak if floors is None else np.maximum(peak, (floors * peak).max(axis=1))

    @property
    def error(self) -> RealArray:
        """Of the wake at and ahead of the source."""
        return np.pi * (self.noise.max(axis=0) + np.abs(self.moments[-1] - self.moments[-2]) / _STEP)

    @cached_property
    def terms(self) -> ComplexArray:
        """Of the trapezoid rule for ∫ F dq. The first also stands for all below it, taken as a power law."""
        terms = _STEP * self.moments
        first, second = np.abs(terms[:2])
        terms[0] /= 1 - np.minimum(first / np.maximum(second, 1e-300), 0.96)
        return terms

    def times(self, factor: Factor) -> "Survey":
        scale = factor(self.q)[:, None]
        return Survey(
            self.integrand.times(factor), self.size, self.moments * scale, self.noise * np.abs(scale)
        )

    def select(self, columns: list[int], integrand: Integrand) -> "Survey":
        """Of some columns, which `integrand` gives by themselves."""
        return Survey(integrand, self.size, self.moments[:, columns], self.noise[:, columns])

    def of(self, integrand: Integrand) -> "Survey":
        """The survey of another integrand at the same points."""
        return _sample(integrand, self.size)

    def between(self, size: RealArray) -> ComplexArray:
        """F at other points of the ray. Costly ones are interpolated, if that adds less than their noise."""
        integrand, q = self.integrand, size.astype(complex) * RAY
        if not integrand.is_meshed:
            return integrand.sample(q).values
        places = np.log(size / self.size[0]) / _STEP
        with np.errstate(all="ignore"):
            scale = (self.q * (integrand.factor(self.q) if integrand.factor else 1))[:, None]
            values, rougher = (interpolated(self.moments / scale, places, n) for n in (_ORDER, _ORDER - 2))
            noise = (self.noise / np.abs(scale))[places.astype(int).clip(0, len(self.size) - 1)]
            is_good = (np.abs(values - rougher) <= noise / 3).all(axis=1)
            values = integrand.scaled(q, Samples(values, noise)).values
        is_good &= (places > _ORDER / 2) & (places < len(self.size) - _ORDER / 2)
        if not is_good.all():
            values[~is_good] = integrand.sample(q[~is_good]).values
        return values

    def ahead(self, s: RealArray) -> RealArray:
        """The wake [s, column] at s ≤ 0, with the limit from ahead at 0."""
        wake = np.empty((len(s), len(self.step)))
        close = -s * self.size[-1] < _DIED
        wake[~close] = self._sum(self.terms, s[~close])
        # Here exp(iqs) does not end the integral. Take away step·exp(−κs), which is 0 ahead of the source.
        kappa = self.size[len(self.size) // 2]
        tail = np.outer(self.q / (1j * self.q + kappa), _STEP * self.step / np.pi)
        wake[close] = self._sum(self.terms - tail, s[close])
        return wake

    def _sum(self, terms: ComplexArray, s: RealArray) -> RealArray:
        wake, q = np.empty((len(s), terms.shape[1])), self.q
        for start in range(0, len(s), _CHUNK):
            part = s[start : start + _CHUNK]
            # exp(iqs) is a short series below the first index, and nothing above the second.
            farthest = max(-part.min(), 1e-300)
            low = np.count_nonzero(self.size * farthest < _SERIES)
            high = np.count_nonzero(self.size * -part.max() < _DIED)
            moments = np.vander(1j * q[:low] * farthest, _TERMS, True).T @ terms[:low]
            flat = np.vander(part / farthest, _TERMS, True) @ (moments.real / _FACTORIALS[:, None])
            wake[start : start + _CHUNK] = (
                flat + np.exp(1j * np.outer(part, q[low:high])) @ terms[low:high]
            ).real
        return wake

    @cached_property
    def weight_above(self) -> RealArray:
        """[size, column]: the summed amplitude of all that can ring above each wavenumber: 2∫ Re Z dk.

        The filter that picks the high wavenumbers is analytic, so the integral may be taken along the ray.
        """
        count = len(self.size)
        ratio = np.exp(_STEP * np.arange(1 - count, count).clip(-60, 30)) * RAY
        high_pass = (1 - np.exp(-1.84 * ratio**2)) ** 4
        filters = high_pass[count - 1 + np.arange(count) - np.arange(count)[:, None]]
        weight = 2 * np.abs(_STEP * (filters @ self._impedance).real + self._arc)
        weight[-_STRIDE:] = 0  # the filter no longer fits
        if echoes := self.integrand.echoes:
            weight[self.size > echoes.smooth_above] = 0
        weight -= 6 * _largest_from_here_on(self.noise)
        return _largest_from_here_on(weight.clip(0))

    def omitted(self, envelope: Envelope = np.ones_like) -> RealArray:
        """The error of each wake from the echoes that a corrugated wall leaves out at high frequency."""
        if not (echoes := self.integrand.echoes):
            return np.zeros_like(self.step)
        # They fade out between the two wavenumbers. Higher ones are weaker, and seldom arrive together.
        share = np.interp(self.size, (echoes.exact_to, echoes.smooth_above), (0, 1)) * envelope(self.size)
        share *= (echoes.smooth_above / self.size) ** 1.5
        return echoes.omitted * np.pi * _STEP * (share @ np.abs(self.moments))

    def ringing_limit(self, allowed: RealArray, envelope: Envelope = np.ones_like) -> float:
        """The wavenumber above which all ringing, weakened by `envelope`, is within `allowed`."""
        too_much = (self.weight_above * envelope(self.size)[:, None] > allowed).any(axis=1)
        return float(self.size[np.count_nonzero(too_much)])

    def ringing_above(self, q: float) -> RealArray:
        return self.weight_above[np.count_nonzero(self.size[1:] < 1.001 * q)]

    def may_ring(self) -> bool:
        """Whether F is jagged along the real axis, as it is among many resonances. This takes new samples."""
        moments = self.integrand.sample(self.size.astype(complex) * (1 - 1e-6j)).values * self.size[:, None]
        # Tenth differences magnify a ripple several hundred times, and leave little of a broad peak.
        bends, sizes = np.abs(np.diff(moments, 10, axis=0)), np.abs(moments[5:-5])
        counts = sizes > 1e-4 * np.abs(moments).max(axis=0)
        return bool(np.count_nonzero((counts & (bends > sizes)).any(axis=1)) > _STRIDE / 2)

    def typical_wavenumber(self, column: int) -> float | None:
        """The geometric mean of q over Re Z, in one column. None if nothing is lost or rings."""
        moments, arc, logarithm = self._impedance[:, column], self._arc[column], np.log(self.q)
        total = _STEP * moments.real.sum() + arc
        # On the ray a tail C/(iq) adds a constant for each step in ln q, which the arc cancels.
        moment = _STEP * (moments * logarithm).real.sum() + arc * (logarithm[-1].real + _STEP / 2)
        if total <= max(1e-6 * self.peak()[column], 30 * self.noise[:, column].max()):
            return None
        return float(np.exp(np.clip(moment / total, *np.log(self.size[[0, -1]]))))

    @property
    def _impedance(self) -> ComplexArray:
        """The moments without the factor −i of transverse wakes."""
        return self.moments * np.where(self.integrand.transverse, 1j, 1)

    @property
    def _arc(self) -> RealArray:
        """What ∫ Re Z dk gains on the way from the end of the ray back to the real axis."""
        return np.where(self.integrand.transverse, 0, self.step * RAY_ANGLE / np.pi)


def survey(integrand: Integrand, farthest: float = 0.0, top: float | None = None) -> Survey:
    """Sample the ray for wakes out to |s| = `farthest`: up to `top`, or else until q·F has a limit."""
    # Samples where F vanishes cost nothing, and take `resolution` far below the wake's finest detail.
    known = integrand.vanishes_above < inf
    enough = top or (integrand.vanishes_above / _SETTLED if known else _FIRST_TOP / integrand.aperture)
    first = floor(log(_LOWEST / max(integrand.aperture, 1e-2 * farthest)) / _STEP)
    last = ceil(log(min(enough, _LAST_TOP / integrand.aperture)) / _STEP)
    size = np.exp(_STEP * np.arange(first, max(last, first + 2 * _STRIDE)))
    found = _sample(integrand, size, 1 / max(farthest, integrand.aperture))
    return found if top else settled(found)


def settled(found: Survey) -> Survey:
    """The survey, continued until q·F has reached its limit."""
    while not _has_settled(found) and found.size[-1] < _LAST_TOP / found.integrand.aperture:
        more = _sample(found.integrand, found.size[-1] * np.exp(_STEP * np.arange(1, 2 * _STRIDE + 1)))
        found = Survey(
            found.integrand,
            np.concatenate([found.size, more.size]),
            np.concatenate([found.moments, more.moments]),
            np.concatenate([found.noise, more.noise]),
        )
    return found


def _sample(integrand: Integrand, size: RealArray, lowest: float = 0.0) -> Survey:
    """`lowest` is the least q at which the wake has features. Costly samples far below it are thinned out."""
    q = size.astype(complex) * RAY
    low = np.count_nonzero(size[:-1] < 0.01 * lowest) if integrand.is_meshed else 0
    values, noise = integrand.sample(q[low:])
    if low:
        allowed = (noise * size[low:, None])[size[low:] <= max(lowest, size[low])].max(axis=0)
        below = sample_sparsely(integrand, q[:low], allowed)
        values, noise = np.vstack([below.values, values]), np.vstack([below.noise, noise])
    return Survey(integrand, size, values * q[:, None], noise * size[:, None])


def _has_settled(found: Survey) -> bool:
    change = np.abs(found.moments[-_STRIDE:] - found.moments[-1]).max(axis=0)
    return bool((change <= _SETTLED * found.peak() / np.pi + 3 * found.noise[-_STRIDE:].max(axis=0)).all())


def _largest_from_here_on(values: RealArray) -> RealArray:
    return np.maximum.accumulate(values[::-1], axis=0)[::-1]
