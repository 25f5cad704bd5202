"""A stand-in for a costly F wherever it does not ring.

All contours lie between the ray and the real axis. In w = ln q that sector is a strip, and away from
resonances F is a polynomial on long pieces of it. A piece is fitted to samples on its boundary. If they fit,
F has no pole close by, and the polynomial then serves every contour that crosses the piece.
"""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.wakes.transform.integrand import RAY_ANGLE, Samples

_LENGTHS = (4.0, 2.0, 1.0)  # of a piece in ln q; one that does not fit is halved
_NODES, _TERMS, _FEWER_TERMS = 28, 20, 15
_SMOOTH = 1e-7  # a misfit this small beside F is accepted, however accurate the samples are
_RINGS = 0.05  # a piece with a larger misfit is not worth halving
_BELOW_AXIS = 1e-4  # radians

Piece = tuple[float, int]  # its length, and its number counted from q = 1


class _Fit(NamedTuple):
    coefficients: ComplexArray  # [term, column]
    places: RealArray  # of the samples along the piece, in rising order
    noise: RealArray  # [sample, column], with the misfit
    holds: bool
    rings: bool


class SmoothTable:
    """Call it as `evaluate`. A piece is fitted once it has been asked for as many samples as that takes."""

    def __init__(
        self,
        evaluate: Callable[[ComplexArray], Samples],
        columns: int,
        is_worth: Callable[[RealArray], np.ndarray],
    ) -> None:
        """No piece is tried unless `is_worth` holds for its real q."""
        self._evaluate, self._columns, self._is_worth = evaluate, columns, is_worth
        self._fits: dict[Piece, _Fit] = {}
        self._asked: Counter[Piece] = Counter()

    def __call__(self, q: ComplexArray) -> Samples:
        w, shape = np.log(q), (len(q), self._columns)
        values, noise = np.empty(shape, complex), np.empty(shape)
        is_left = np.ones(len(q), bool)
        points = np.flatnonzero(np.abs(w.imag + RAY_ANGLE / 2) < 0.5001 * RAY_ANGLE)
        for length in _LENGTHS:
            numbers = np.floor(w.real[points] / length).astype(int)
            pieces = {(length, n): points[numbers == n] for n in np.unique(numbers).tolist()}
            self._asked.update({piece: len(inside) for piece, inside in pieces.items()})
            self._fit([piece for piece in pieces if piece not in self._fits and self._asked[piece] >= _NODES])
            points = points[:0]
            for piece, inside in pieces.items():
                if (fit := self._fits.get(piece)) and fit.holds:
                    x = _within(piece, w[inside])
                    values[inside] = chebvander(x, _TERMS - 1) @ fit.coefficients
                    noise[inside] = fit.noise[np.searchsorted(fit.places[:-1], x.real)]
                    is_left[inside] = False
                elif fit and not fit.rings:
                    points = np.append(points, inside)
        if is_left.any():
            values[is_left], noise[is_left] = self._evaluate(q[is_left])
        return Samples(values, noise)

    def covers(self, q: float) -> bool:
        fits = (self._fits.get((length, int(np.log(q) // length))) for length in _LENGTHS)
        return any(fit and fit.holds for fit in fits)

    def _fit(self, pieces: list[Piece]) -> None:
        for length, number in pieces:
            if not (is_worth := self._is_worth(np.exp(length * (number + np.linspace(0, 1, 9))))).all():
                none = np.zeros(0)
                self._fits[length, number] = _Fit(none.astype(complex), none, none, False, not is_worth.any())
        if not (pieces := [piece for piece in pieces if piece not in self._fits]):
            return
        w = np.array([_boundary(piece) for piece in pieces])
        values, noise = (array.reshape(*w.shape, -1) for array in self._evaluate(np.exp(w).ravel()))
        for index, piece in enumerate(pieces):
            self._fits[piece] = _fitted(_within(piece, w[index]), values[index], noise[index])


def _boundary(piece: Piece) -> ComplexArray:
    """Points w around the piece, in the order of Re w. Like Chebyshev's, they crowd towards its ends."""
    length, number = piece
    angle, corner = (
        2 * np.pi * (np.arange(_NODES) + 0.25) / _NODES,
        0.7 * np.arctan(np.sqrt(RAY_ANGLE / length)),
    )
    x, y = (np.cos(angle) / np.cos(corner)).clip(-1, 1), (np.sin(angle) / np.sin(corner)).clip(-1, 1)
    return np.sort(length * (number + (1 + x) / 2) - 1j * (RAY_ANGLE * (1 + y) / 2 + _BELOW_AXIS))


def _within(piece: Piece, w: ComplexArray) -> ComplexArray:
    """The argument of the piece's polynomial, which runs from −1 to 1 along the middle of the strip."""
    length, number = piece
    return 2 * ((w + 0.5j * RAY_ANGLE) / length - number) - 1


def _fitted(x: ComplexArray, values: ComplexArray, noise: RealArray) -> _Fit:
    def with_terms(terms: int) -> tuple[ComplexArray, RealArray]:
        matrix = chebvander(x, terms - 1)
        coefficients = np.linalg.lstsq(matrix, values)[0].astype(complex)
        # Only the samples beyond the number of terms show the misfit.
        return coefficients, np.abs(matrix @ coefficients - values).max(axis=0) * _NODES / (_NODES - terms)

    (coefficients, misfit), rougher = with_terms(_TERMS), with_terms(_FEWER_TERMS)[1]
    size = np.abs(values).max(axis=0)
    # A misfit that more terms do not lessen is the samples' own error, if it is no larger than that.
    is_noise = (misfit <= noise.max(axis=0)) & (rougher < 3 * misfit)
    holds = (misfit <= _SMOOTH * size) | is_noise
    return _Fit(
        coefficients, x.real, noise + misfit, bool(holds.all()), bool((misfit > _RINGS * size)[~holds].any())
    )
