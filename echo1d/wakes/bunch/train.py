"""The potential of a train as the sum of its bunches'.

A sum over every pair of a point and a bunch is slow for a long train. If the bunches sit in even buckets, it
is a convolution for all points that lie alike in their buckets. And far from a bunch its potential is often
so smooth that a few places in a bucket stand for all others.
"""

from collections.abc import Callable
from math import ceil

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray

from echo1d.model.arrays import RealArray
from echo1d.numerics.panels import NODES, ORDER, TO_LEGENDRE
from echo1d.wakes.transform.stages import Wake

_PAIRS = 1 << 17  # of a point and a bunch, at a time
_FEW = 16  # bunches, for which a convolution is not worth while
_SMOOTH_TURN = 6.0  # radians over a bucket, up to which a wave and a cutoff's edge above it are a polynomial
_TRAIN_LENGTHS = 4  # how far behind a train, or ahead of it, the buckets are continued


class Superposition:
    """Copies of the wake `one`, moved back by `positions` and scaled by `weights`.

    `smooth_beyond` gives the |s| past which `one` holds no wavenumber above its argument.
    """

    def __init__(
        self, one: Wake, positions: RealArray, weights: RealArray, smooth_beyond: Callable[[float], float]
    ) -> None:
        self._one, self._positions, self._weights = one, positions, weights
        self._smooth_beyond = smooth_beyond
        self._spacing, self._filling = _buckets(positions, weights) or (0.0, np.zeros(0))

    @property
    def peak(self) -> RealArray:
        return self._one.peak

    @property
    def error(self) -> RealArray:
        return self._one.error

    def __call__(self, s: RealArray) -> RealArray:
        potential = np.zeros((len(s), len(self.peak)))
        if not len(s):
            return potential
        # The extremes come first, so that one contour serves all that follows.
        first, last = self._positions.min(), self._positions.max()
        self._one(
            np.array([min(s.min(), first) - last - self._spacing, max(s.max(), last) - first + self._spacing])
        )
        is_left = np.ones(len(s), bool)
        if self._spacing:
            bucket = np.round((s - first) / self._spacing)
            is_left = np.abs(bucket - len(self._filling) / 2) > (_TRAIN_LENGTHS + 0.5) * len(self._filling)
            offset = (s - first - bucket * self._spacing)[~is_left]
            if len(offset):
                potential[~is_left] = self._in_buckets(bucket[~is_left].astype(int), offset)
        left = np.flatnonzero(is_left)
        for part in _parts(len(left), len(self._positions)):
            potential[left[part]] = self._weights @ self._at(s[left[part]], -self._positions)
        return potential

    def _at(self, offsets: RealArray, shifts: RealArray) -> RealArray:
        """One bunch's wake at each offset plus each shift, as [offset, shift, column]."""
        return self._one(np.add.outer(offsets, shifts).ravel()).reshape(len(offsets), len(shifts), -1)

    def _in_buckets(self, bucket: NDArray[np.int_], offset: RealArray) -> RealArray:
        """The potential at `offset` from the middle of each `bucket`. A lag is a number of buckets."""
        lags = np.arange(bucket.min() - len(self._filling) + 1, bucket.max() + 1)
        rough = self._smooth_beyond(_SMOOTH_TURN / self._spacing) / self._spacing + 1
        is_far = np.abs(lags) > rough
        if np.count_nonzero(is_far) < _FEW or len(bucket) * len(self._filling) < ORDER * len(lags):
            return self._from_near(bucket, offset, lags)
        single = np.zeros((ORDER, len(lags), len(self.peak)))
        single[:, is_far] = self._at(self._spacing / 2 * NODES, self._spacing * lags[is_far])
        coefficients = np.tensordot(TO_LEGENDRE, self._convolved(single), 1).swapaxes(0, 1).copy()
        potential = self._from_near(bucket, offset, lags[~is_far])
        for part in _parts(len(bucket), ORDER * len(self.peak)):
            polynomials = legvander(2 * offset[part] / self._spacing, ORDER - 1)
            potential[part] += (polynomials[:, None] @ coefficients[bucket[part] - lags[0]])[:, 0]
        return potential

    def _from_near(self, bucket: NDArray[np.int_], offset: RealArray, lags: NDArray[np.int_]) -> RealArray:
        """The part of the potential that comes from the bunches at these consecutive lags."""
        potential, count = np.zeros((len(bucket), len(self.peak))), len(self._filling)
        if not len(lags):
            return potential
        # Points that lie alike in their buckets share their distances.
        order = np.argsort(offset)
        rounding = 32 * np.spacing(np.abs(self._positions).max())
        is_first = np.append(True, np.diff(offset[order]) > rounding)
        kind = np.empty(len(offset), int)
        kind[order] = np.cumsum(is_first) - 1
        common = np.flatnonzero(np.bincount(kind) * min(count, len(lags)) > 2 * len(lags))
        for part in _parts(len(common), len(lags) + count):
            kinds = common[part]
            sums = self._convolved(
                self._at(offset[order][is_first][kinds], self._spacing * lags.astype(float))
            )
            points = np.flatnonzero(np.isin(kind, kinds) & (bucket >= lags[0]) & (bucket < lags[-1] + count))
            potential[points] = sums[np.searchsorted(kinds, kind[points]), bucket[points] - lags[0]]

        rest = np.flatnonzero(~np.isin(kind, common))
        for part in _parts(len(rest), min(count, len(lags))):
            points = rest[part]
            lag = np.maximum(bucket[points] - count + 1, lags[0])[:, None] + np.arange(min(count, len(lags)))
            source = bucket[points, None] - lag
            weights = self._filling[source.clip(0)] * (source >= 0) * (lag <= lags[-1])
            single, is_felt = np.zeros((*lag.shape, len(self.peak))), weights != 0
            if is_felt.any():
                single[is_felt] = self._one((offset[points, None] + self._spacing * lag)[is_felt])
            potential[points] = (weights[:, None] @ single)[:, 0]
        return potential

    def _convolved(self, single: RealArray) -> RealArray:
        """Turn one bunch's wake [offset, lag, column] into the train's, from the first lag's bucket on."""
        size = 1 << (single.shape[1] + len(self._filling)).bit_length()
        spectrum = np.fft.rfft(single, size, axis=1) * np.fft.rfft(self._filling, size)[:, None]
        return np.fft.irfft(spectrum, size, axis=1)


def _parts(count: int, pairs_each: int) -> list[slice]:
    size = ceil(_PAIRS / pairs_each)
    return [slice(start, start + size) for start in range(0, count, size)]


def _buckets(positions: RealArray, weights: RealArray) -> tuple[float, RealArray] | None:
    """The spacing of even buckets that hold the bunches, and the weight in each; None if there are none."""
    behind_first = np.unique(positions) - positions.min()
    if len(behind_first) <= _FEW or behind_first[-1] > 30 * len(positions) * np.diff(behind_first).min():
        return None
    spacing = behind_first[-1] / round(behind_first[-1] / np.diff(behind_first).min())
    bucket = np.round((positions - positions.min()) / spacing)
    if np.abs(positions - positions.min() - bucket * spacing).max() > 8 * np.spacing(np.abs(positions).max()):
        return None
    return spacing, np.bincount(bucket.astype(int), weights).astype(float)
