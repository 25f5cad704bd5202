"""The functions along the wall in which the layers' fields are expanded.

e_z is continuous, and g·e_t lies in the space of its derivatives. Sines and cosines serve an ellipse, and
polynomials on elements serve the rest. A sharp corner is an element without length, which opens into a wedge.
"""

from dataclasses import dataclass, replace
from math import ceil, pi, radians, sqrt

import numpy as np

from echo1d.cross_sections.outline.analytic import has_constant, opposite
from echo1d.cross_sections.outline.curve import Arc, Curve, Parity, Piece, QuarterEllipse
from echo1d.cross_sections.outline.nodes import Nodes
from echo1d.model.arrays import ComplexArray, RealArray

SHARP = radians(12)  # A corner that turns less lies inside an element, as a point that carries its turn.
_LONGEST = 2.5  # an element's length over its distance from the beam


@dataclass(frozen=True)
class WallBasis:
    """Functions at the nodes, as [node, function]. The first is a constant, or 0 if the parity has none."""

    values: RealArray  # for e_z
    slopes: RealArray  # for g·e_t; apart from the first, the derivatives of `values` by τ
    dtau: RealArray


def with_short_pieces(curve: Curve, beam: ComplexArray) -> Curve:
    """The same curve, with the pieces halved that are too long for one element."""

    def split(piece: Piece) -> list[Piece]:
        if isinstance(piece, Arc) and piece.length > _LONGEST * _distance(curve, piece, beam):
            return [part for half in piece.halves() for part in split(half)]
        return [piece]

    return replace(curve, pieces=tuple(part for piece in curve.pieces for part in split(piece)))


class Elements:
    """The expansion at one level of refinement."""

    def __init__(self, curve: Curve, beam: ComplexArray, level: int) -> None:
        self.curve = curve
        self._groups = _grouped(curve, beam)
        self._degrees = [
            _degree(curve, [curve.pieces[i] for i in group], beam, level) for group in self._groups
        ]
        self.size = sum(self._degrees) + 1

    def piece_degrees(self) -> list[float]:
        """For each piece, the degree of the polynomials that resolve the functions on it."""
        if isinstance(self.curve.pieces[0], QuarterEllipse):
            return [2.0 * self.size + 4]
        return [
            degree * sqrt(share)
            for group, degree in zip(self._groups, self._degrees, strict=True)
            for share in self._shares(group)
        ]

    def basis(self, nodes: Nodes, parity: Parity) -> WallBasis:
        is_smooth = isinstance(self.curve.pieces[0], QuarterEllipse)
        values, slopes, dtau = self._waves(nodes, parity) if is_smooth else self._polynomials(nodes, parity)
        first = [np.full((len(dtau), 1), float(has_constant(of))) for of in (parity, opposite(parity))]
        return WallBasis(np.hstack([first[0], values]), np.hstack([first[1], slopes]), dtau)

    def _waves(self, nodes: Nodes, parity: Parity) -> tuple[RealArray, RealArray, RealArray]:
        rates = pi / 2 * (2 * np.arange(1, self.size) - (parity[0] != parity[1]))
        phases = np.outer(nodes.t, rates) - pi / 2 * (parity[1] < 0)
        return np.cos(phases) / rates, -np.sin(phases), nodes.dt

    def _polynomials(self, nodes: Nodes, parity: Parity) -> tuple[RealArray, RealArray, RealArray]:
        """Hats at the ends of the elements, and integrated Legendre polynomials within them."""
        count = len(self._groups)
        values, slopes = np.zeros((2, len(nodes.t), self.size))
        dtau, column = np.zeros(len(nodes.t)), count + 1
        for index, (group, degree) in enumerate(zip(self._groups, self._degrees, strict=True)):
            (rows,) = np.nonzero((nodes.piece >= group[0]) & (nodes.piece <= group[-1]))
            shares, within = self._shares(group), nodes.piece[rows] - group[0]
            tau = (np.cumsum(shares) - shares)[within] + shares[within] * nodes.t[rows]
            dtau[rows] = shares[within] * nodes.dt[rows]
            values[rows, index], values[rows, index + 1] = 1 - tau, tau
            slopes[rows, index], slopes[rows, index + 1] = -1, 1
            inner = slice(column, column + degree - 1)
            values[rows, inner], slopes[rows, inner] = bubbles(tau, degree)
            column += degree - 1
        # An odd function vanishes at that end. Where none does, the constant replaces the first hat.
        start, end = self.curve.end_parities(parity)
        dropped = [0] * (start < 0 or has_constant(parity)) + [count] * (end <= 0)
        return np.delete(values, dropped, axis=1), np.delete(slopes, dropped, axis=1), dtau

    def _shares(self, group: range) -> RealArray:
        """How much of its element's range of τ each piece takes."""
        lengths = np.array([self.curve.pieces[index].length for index in group])
        return lengths / lengths.sum() if lengths.any() else np.ones(1)


def bubbles(t: RealArray, degree: int) -> tuple[RealArray, RealArray]:
    """The integrals [t, n] of Legendre's polynomials that vanish at t = 0 and 1, and their slopes."""
    legendre: np.ndarray = np.polynomial.legendre.legvander(2 * t - 1, degree)
    return (legendre[:, 2:] - legendre[:, :-2]) / (4 * np.arange(1, degree) + 2), legendre[:, 1:-1]


def _grouped(curve: Curve, beam: ComplexArray) -> list[range]:
    """The pieces of each element. Short edges that meet at blunt corners share one."""
    pieces, starts, length, turn = curve.pieces, [0], 0.0, 0.0
    for index, piece in enumerate(pieces):
        is_alone = piece.turn > SHARP or (index and pieces[index - 1].turn > SHARP)
        is_full = piece.length and (
            length + piece.length > _LONGEST * _distance(curve, piece, beam) or turn > 1
        )
        if index and (is_alone or (is_full and length)):
            starts.append(index)
            length = turn = 0.0
        length, turn = length + piece.length, turn + piece.turn
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(pieces)], strict=True)]


def _degree(curve: Curve, pieces: list[Piece], beam: ComplexArray, level: int) -> int:
    length, turn = sum(piece.length for piece in pieces), sum(abs(piece.turn) for piece in pieces)
    extent = length / min(_distance(curve, piece, beam) for piece in pieces)
    if isinstance(pieces[0], QuarterEllipse):
        return ceil(extent * 1.3**level) + level + 1
    if not length:
        return ceil((1 + level) * (0.3 + 0.4 * turn))
    return ceil((0.8 + 0.8 * extent + 0.6 * turn) * (1.5 + 0.8 * level))


def _distance(curve: Curve, piece: Piece, beam: ComplexArray) -> float:
    return float(curve.distance(piece.at(np.linspace(0, 1, 33)).z, beam).min())
