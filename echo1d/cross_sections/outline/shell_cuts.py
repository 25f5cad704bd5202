"""Where the shells of a layer lie, and their degrees.

A shell costs far more to set up than to cross. So its faces lie on a lattice that many k share.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil, hypot, inf, lgamma, log, log1p
from typing import NamedTuple

import numpy as np

from echo1d.model.arrays import ComplexArray, RealArray

LEAST_TURN, _MOST_TURN = 3.0, 12.0  # the |Γ| times its thickness for which a shell is made
_MOST_SHELLS = 64  # Slabs take a layer that would need more.
_WIDENING = 4.0  # the most that ln g grows over a shell
_WAVY_WIDENING = 1.8  # the same if waves need its points evenly spread
_CORNER = 0.1  # A smaller radius of curvature is a corner's, whose error no thinner shell would cure.
_DAMPED = 0.35  # the least Re Γ/|Γ| of a wave that dies within a few turns
_GROWTH = 4.0  # Such a wave has shells that end this many times deeper than the one before.
_MOST_DECAYS = 20.0


class Extent(NamedTuple):
    """Where a shell lies, and how finely it is resolved."""

    inner: float  # the depth of its inner face
    thickness: float
    base: float  # The polynomials are in ln(1 + the depth within the shell/`base`).
    degree: int
    rate: float  # the largest |Γ| that it will be asked for
    is_backed: bool = False  # by a perfect conductor

    def degree_at(self, level: int) -> int:
        """Neighbouring levels differ in their degree, so that they show its error too.

        The short functions of a high level die quickly across a shell, which a low degree feels first.
        """
        return self.degree + level % 2 + 2 * (level // (4 if self.degree < 9 else 6))


class Cut(NamedTuple):
    """Shells from a layer's face to the depth `end`. The first has this `width`.

    If `turn` is 0 the waves die, and the shells grow. Otherwise all are alike, and |Γ|·`width` is up to
    `turn`.
    """

    width: float
    end: float
    turn: float

    @property
    def waves(self) -> float:
        """The radians per depth of waves that turn within a shell and get through it, or else 0."""
        return self.turn / self.width if self.turn > LEAST_TURN else 0.0

    def extents(self, start: float, radius: float, tolerance: float) -> Iterator[Extent]:
        """The layer starts at the depth `start`, where the least radius of curvature is `radius`."""
        faces = [0.0]
        while faces[-1] < self.end:
            face = self.width * (len(faces) if self.turn else _GROWTH ** (len(faces) - 1))
            faces.append(face if face < self.end * (1 - 1e-9) else self.end)
        for first, last in pairwise(faces):
            widening = log1p((last - first) / (radius + first))
            is_wavy = self.turn > LEAST_TURN and radius + first > _CORNER
            count = ceil(widening / (_WAVY_WIDENING if is_wavy else _WIDENING))
            parts = first + (radius + first) * np.expm1(widening * np.arange(count) / count)
            rate = self.turn / self.width or (
                _MOST_DECAYS / _DAMPED / first if first else _GROWTH / self.width
            )
            for inner, outer in pairwise([*parts.tolist(), last]):
                thickness, base = outer - inner, radius + inner
                turn = rate * thickness if self.turn else 0.0
                if turn:  # The points must not thin out where the waves need them.
                    base, waves = (
                        max(base, thickness * (turn - LEAST_TURN) / 3),
                        _wave_degree(turn, tolerance),
                    )
                else:
                    base, waves = min(base, 2 * first or inf), ceil(-log(tolerance) / 2.3)
                degree = (round if self.turn > LEAST_TURN else ceil)(
                    hypot(waves, -log1p(thickness / base) * log(tolerance) / 7)
                )
                yield Extent(start + inner, thickness, base, max(degree, 3), rate)


def shell_cuts(rates: ComplexArray, thickness: float, decays: RealArray) -> RealArray:
    """The `Cut` [member, k] that follows the `rates` [wave, k] for so many `decays`, or zeros if none can."""
    size, slowest = np.abs(rates).max(axis=0), rates.real.min(axis=0).clip(1e-200)
    # Endless `decays` ask for the whole layer, but nothing gets through an opaque one.
    is_crossed = (decays == inf) & (slowest * thickness < 1.5 * _MOST_DECAYS)
    reach = np.where(is_crossed, inf, decays.clip(max=_MOST_DECAYS) / slowest).clip(1e-200, thickness)
    is_damped = (reach < thickness) & (slowest > _DAMPED * size)

    lattice = thickness if thickness < inf else 1.0
    width = lattice / 2 ** np.ceil(np.log2(np.maximum(size * lattice / _MOST_TURN, thickness < inf) + 1e-200))
    count = np.ceil(reach / width - 1e-9)
    turn = LEAST_TURN * 2 ** np.ceil(np.log2(np.maximum(size * width / LEAST_TURN, 1)))

    first = _GROWTH ** np.floor(np.log(_GROWTH / size.clip(1e-200)) / log(_GROWTH))
    last = np.maximum(_GROWTH ** np.ceil(np.log(reach) / log(_GROWTH)), first)
    columns = np.where(is_damped, [first, last, 0 * turn], [width, count * width, turn])
    columns[1] = np.minimum(columns[1], thickness)
    return np.where(is_damped | (count <= _MOST_SHELLS), columns, 0)


def _wave_degree(turn: float, tolerance: float) -> int:
    """The degree at which a shell keeps the phase of a wave. Its error is that of a Padé approximant."""

    def error(n: int) -> float:
        factorials = 2 * lgamma(n + 1) - lgamma(2 * n + 1) - lgamma(2 * n + 2)
        return factorials + (2 * n + 1) * log(turn) - turn**2 / (8 * n + 4)

    return next(n for n in range(max(ceil(turn / 2), 2), 999) if error(n) < log(tolerance / 3))
