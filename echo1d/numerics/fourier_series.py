"""Long sums of waves at arbitrary places, by the non-uniform fast Fourier transform."""

from functools import cache
from math import ceil

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.matrices import apply
from echo1d.numerics.panels import rising_powers

_REACH = 8  # grid points on each side of a phase; the error is about 1e-14
_SHAPE = 1.5 * np.pi  # of the Kaiser–Bessel kernel, for a grid twice as fine as the series needs
_NEIGHBOURS = np.arange(1 - _REACH, _REACH + 1)
_TERMS = 15  # of the polynomials that hold the kernel to rounding
_CHUNK = 1 << 16  # complex numbers in a working array
_SINC_REACH = 30  # grid points on each side of a wavenumber; the error is about 1e-14
SINC_BAND = 2 * np.pi / 3  # the largest phase per grid step for which `sinc_weights` holds


class FourierSeries:
    """The sum Σ_j coefficients[j, column]·exp(i·j·phase). Call it with phases to get [phase, column]."""

    def __init__(self, coefficients: ComplexArray) -> None:
        self._centre = len(coefficients) // 2
        size = _fast_size(2 * max(len(coefficients), _REACH))
        centre, rest = self._centre, len(coefficients) - self._centre
        orders = np.arange(centre + 1)
        gain = 1 / np.i0(_REACH * np.sqrt(_SHAPE**2 - (2 * np.pi / size * orders) ** 2))[:, None]
        # The series, divided by the kernel's spectrum, is tabulated over one period and a few points more.
        table = np.zeros((size + 2 * _REACH - 1, coefficients.shape[1]), complex)
        period = table[_REACH - 1 : -_REACH]
        np.multiply(coefficients[centre:], gain[:rest], out=period[:rest])
        np.multiply(coefficients[:centre], gain[:0:-1], out=period[size - centre :])
        np.fft.ifft(period, axis=0, norm="forward", out=period)
        table[: _REACH - 1], table[-_REACH:] = period[1 - _REACH :], period[:_REACH]
        self._around = sliding_window_view(table, 2 * _REACH, axis=0).swapaxes(1, 2)

    def __call__(self, phase: RealArray) -> ComplexArray:
        size, _, columns = self._around.shape
        sums = np.empty((len(phase), columns), complex)
        step = max(_CHUNK // (2 * _REACH * columns), 1)
        for start in range(0, len(phase), step):
            position = phase[start : start + step] * (size / (2 * np.pi))
            left = np.floor(position)
            kernel = rising_powers(2 * (position - left) - 1, _TERMS) @ _kernel_powers()
            sums[start : start + step] = apply(kernel[:, None], self._around[left.astype(int) % size])[:, 0]
        return sums * np.exp(1j * self._centre * phase)[:, None]


@cache
def _kernel_powers() -> RealArray:
    """The kernel at each neighbour, as a polynomial [power, neighbour] in the place within a step."""
    x = np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS)
    root = np.sqrt(_REACH**2 - ((1 + x[:, None]) / 2 - _NEIGHBOURS) ** 2)
    return np.linalg.solve(np.vander(x, increasing=True), np.sinh(_SHAPE * root) / (np.pi * root))


def sinc_weights(places: RealArray, period: int) -> tuple[int, RealArray]:
    """The weights [j, place] with exp(i·place·x) = Σ_j weights·exp(i·(first + j)·x) for |x| ≤ SINC_BAND.

    They move waves at `places` between 0 and `period` to whole numbers. Returns `first` and the weights;
    `first` and the number of rows are multiples of `period`.
    """
    margin = period * ceil(_SINC_REACH / period)
    distance = np.arange(-margin, period + margin)[:, None] - places
    inside = np.maximum(1 - (distance / _SINC_REACH) ** 2, 0)
    sharpness = _SINC_REACH * (np.pi - SINC_BAND)
    return -margin, np.sinc(distance) * (inside > 0) * np.i0(sharpness * np.sqrt(inside)) / np.i0(sharpness)


def _fast_size(least: int) -> int:
    """A length of at least `least` with only small prime factors."""
    unit = 1 << max(least.bit_length() - 5, 0)
    return next(unit * size for size in (16, 18, 20, 24, 25, 27, 30, 32) if unit * size >= least)
