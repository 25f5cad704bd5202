"""The path of a bunch's Fourier integral over q = k_z, and the weights that carry it out.

As for wakes, the path leaves q = 0 along a ray and then runs level below the real axis, where even a lossless
resonance is broad. The level part is cut into cells, over which a Gauss rule holds whatever lies on the axis.
Where the field is smooth, a panel spans many cells, and Filon's weights take care of exp(iqs).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import ceil, pi

import numpy as np

from echo1d.fields.maps.whole import FAINTEST_FORCE, WholeField
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.errors import Echo1dError
from echo1d.numerics.bisection import Panels, Sampled, refine
from echo1d.numerics.panels import NODES, ORDER, TO_LEGENDRE, WEIGHTS, composite_rule, interpolation

RAY = np.exp(-1j * pi / 6)
CELL = 5.0  # the length of a cell over its depth
TURN = 16.0  # q times the length of the charge, over which its spectrum is a polynomial
_FEW_CELLS = 24  # cost less than a search for longer panels
_PIECES = 32  # of a panel, that are summed at a time
_LEAD_IN = np.r_[0, 4.0 ** np.arange(-7, 0), 0.55, 1]  # edges along the ray


@dataclass(frozen=True)
class Charge:
    """A bunch or a train, with s counted from its middle.

    `spectrum` takes q as [row, node], with rows that differ by a shift. `envelope` bounds its size.
    """

    spectrum: Callable[[ComplexArray], ComplexArray]
    envelope: Callable[[RealArray], RealArray]
    length: float
    top: float  # the q at which the spectrum has ended


class Path:
    """A path at this `depth`, with panels on which the field of the `probe` is a polynomial."""

    def __init__(self, probe: WholeField, charge: Charge, depth: float, most: int) -> None:
        self._charge, self._corner, self._cell = charge, 2 * depth * RAY, CELL * depth
        cells = max(ceil((charge.top - self._corner.real) / self._cell), 1)
        if cells <= _FEW_CELLS:
            self.panels = Panels.between(np.arange(cells + 1.0))
            return
        # Every panel is 2ⁿ cells long, so that many share their weights.
        powers = 2 ** np.arange(cells.bit_length())
        edges = np.unique(np.r_[0, powers, cells // powers * powers]).astype(float)
        found = refine(
            self._sampler(probe), Panels.between(edges), probe.mapping.accuracy / 10, np.ones_like, most
        )
        if (found.is_rough & (found.panels.width > 1)).any():
            raise Echo1dError(
                "The chamber rings too often for a map over this range of s. Shorten fields.s, or map a "
                "longer bunch."
            )
        self.panels = found.panels

    def stretches(self, panels_at_once: int) -> Iterator[tuple[ComplexArray, Callable[..., ComplexArray]]]:
        """Parts of the path: the q at which F is needed, and a function that gives its weights [s, q]."""
        fractions, weights = composite_rule(_LEAD_IN, 16)
        q = self._corner * fractions
        factors = self._corner * weights * self._charge.spectrum(q[None])[0]
        for part in np.array_split(np.arange(len(q)), ceil(len(q) / (ORDER * panels_at_once))):
            yield q[part], lambda s, part=part: np.exp(1j * np.outer(s, q[part])) * factors[part]
        for width in np.unique(self.panels.width):
            alike = self.panels.select(self.panels.width == width)
            for start in range(0, len(alike.left), panels_at_once):
                some = alike.select(slice(start, start + panels_at_once))
                yield self._at(some.nodes).ravel(), lambda s, some=some: self._weights(some, s)

    def _at(self, cells: RealArray) -> ComplexArray:
        return self._corner + self._cell * cells

    def _weights(self, panels: Panels, s: RealArray) -> ComplexArray:
        """∫ L(q)·spectrum(q)·exp(iqs) dq for the Lagrange polynomial L of each node. The panels are alike."""
        width = panels.width[0] * self._cell
        if panels.width[0] == 1:
            phases = np.exp(1j * np.outer(s, self._at(panels.left + 0.5)))[..., None]
            factors = self._charge.spectrum(self._at(panels.nodes))
            return (phases * factors * _filon(width, s)[:, None]).reshape(len(s), -1)
        pieces = max(ceil(width * self._charge.length / TURN), 2)
        rule, weights = _filon(width / pieces, s), np.zeros((len(s), len(panels.left), ORDER), complex)
        for start in range(0, pieces, _PIECES):
            middles = (np.arange(start, min(start + _PIECES, pieces)) + 0.5) / pieces
            fractions = middles[:, None] + NODES / (2 * pieces)
            lagrange = interpolation(2 * fractions - 1)
            within = (np.exp(1j * np.outer(s, width * middles))[..., None] * rule[:, None]).reshape(
                len(s), -1
            )
            for index, left in enumerate(self._at(panels.left)):
                factors = self._charge.spectrum(left + width * fractions)[..., None] * lagrange
                weights[:, index] += within @ factors.reshape(-1, ORDER)
        return (weights * np.exp(1j * np.outer(s, self._at(panels.left)))[..., None]).reshape(len(s), -1)

    def _sampler(self, probe: WholeField) -> Callable[[Panels], Sampled]:
        """Watches two fixed mixtures of all the probe's points, for each of E, H and the force."""
        values_of_a_kind, beta = 3 * probe.regions.size, probe.mapping.section.beam.beta
        mixtures = np.cos(np.outer(np.arange(values_of_a_kind) ** 2 + 1, [1.0, 2.3]))

        def solve(q: ComplexArray) -> tuple[ComplexArray, RealArray]:
            mixed, sizes = np.empty((q.size, 3, 2), complex), np.empty((q.size, 3))
            for part in probe.parts(q.size):
                fields = probe.at(beta * q.ravel()[part]).reshape(-1, 3, values_of_a_kind)
                mixed[part], sizes[part] = fields @ mixtures, abs(fields).max(axis=2)
            sizes[:, 2] = np.maximum(sizes[:, 2], FAINTEST_FORCE * sizes[:, 0])
            return mixed.transpose(1, 2, 0).reshape(3, 2, *q.shape), sizes.T.reshape(3, *q.shape)

        known: dict[float, RealArray] = {}  # the mean sizes on the panels so far, by their middles

        def sample(panels: Panels) -> Sampled:
            q, middles = self._at(panels.nodes), (panels.left + panels.right) / 2
            # A single cell is never split, so only its size counts. The panels before it have shown that.
            is_solved = (panels.width > 1) | (not known)
            values, sizes = np.zeros((3, 2, *q.shape), complex), np.empty((3, *q.shape))
            values[:, :, is_solved], sizes[:, is_solved] = solve(q[is_solved])
            known.update(zip(middles[is_solved].tolist(), sizes[:, is_solved].mean(axis=2).T, strict=True))
            places = sorted(known)
            for size, means in zip(sizes, np.transpose([known[place] for place in places]), strict=True):
                size[~is_solved] = np.interp(middles[~is_solved], places, means)[:, None]
            importance, noise = self._charge.envelope(q.real), probe.mapping.accuracy / 100
            return Sampled(values.reshape(6, *q.shape), np.repeat(sizes, 2, axis=0), importance, noise)

        return sample


def _filon(width: float, s: RealArray) -> ComplexArray:
    """The weights [s, node] for ∫ f(q)·exp(iqs) dq over a panel of this width around q = 0."""
    turns = s * (width / 2)
    weights = np.exp(1j * np.outer(turns, NODES)) * WEIGHTS
    if (is_fast := abs(turns) > 10.5).any():
        from scipy.special import spherical_jn

        orders, fast = np.arange(ORDER), turns[is_fast, None]
        weights[is_fast] = (
            2 * (1j * np.sign(fast)) ** orders * spherical_jn(orders, abs(fast))
        ) @ TO_LEGENDRE
    return weights * (width / 2)
