"""The layers' resistances along the real k axis, as polynomials on panels that close in on every peak.

A resistance is not analytic in k, so its integral cannot leave the axis as a wake's does. Z∥ guides the
search all the same: the flanks of Im Z∥ betray a resonance from afar, however narrow it is.
"""

from dataclasses import dataclass

import numpy as np

from echo1d.fields.heat.resistance import Resistances
from echo1d.fields.heat.weights import BunchWeights, FillWeights
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.bisection import Panels, Refined, Sampled, refine
from echo1d.numerics.panels import ORDER, TO_LEGENDRE

_NARROW = 1e-6  # of k: a resonance within so narrow a panel is shared among the layers as at its peak
_FINEST = 1e-12  # of k, around a line of a fill
_FAINT_LAYER = 1e-3  # A layer with less of the heat is held to the accuracy of one with this share.
# A sample's larger error comes from misplaced resonances. Those move the lines of a fill, but no loss factor.
_JITTER = 1e-3
_AFFORDABLE = 6e6  # solutions of one harmonic at one k


@dataclass(frozen=True)
class Heating:
    """A loss factor or a power, as a sum over nodes in k."""

    k: RealArray
    by_node: RealArray  # [layer, node]
    resistance: RealArray  # of all layers at each node
    error: float  # estimated, as a share of the whole
    carried: float = 0.0  # by modes that no layer damps

    @property
    def by_layer(self) -> RealArray:
        return np.maximum(self.by_node.sum(axis=1), 0)


class Curve:
    """The panels are first refined for Z∥, which the kernels give cheaply, and then for the layers' parts."""

    def __init__(self, resistances: Resistances, bunch: BunchWeights) -> None:
        self._resistances, self._bunch, section = resistances, bunch, resistances.section
        cost = section.solves_per_sample() * (6 if section.is_meshed((), ("longitudinal",)) else 1)
        self._most = int(np.clip(_AFFORDABLE / (ORDER * cost), 400, 20_000))
        self._totals: dict[tuple[float, float], tuple[ComplexArray, float]] = {}
        self._parts: dict[tuple[float, float], RealArray] = {}
        edges, expected = self._first_edges()
        panels = Panels.between(edges)
        # A resistance that would give a tenth of the loss if it held at every k.
        self._floor = 0.1 * expected / (panels.weights * bunch.envelope(panels.nodes)).sum()
        guide = self._refined(panels, with_parts=False)
        self._found = self._refined(guide.panels, with_parts=True)
        self.k, self.impedance = self._found.panels.nodes.ravel(), self._found.values[0].ravel()

    def loss_factor(self) -> Heating:
        """The layers' loss factors, in V/C.

        A run of panels that stayed rough holds a peak too narrow to resolve. Its area comes from a path below
        the axis, and is shared among the layers as the samples in the run are.
        """
        panels, values, is_rough = self._found
        parts, weights, carried, doubt = values[1:].real.copy(), self._bunch(panels), 0.0, 0.0
        resistance = parts.sum(axis=0)
        if not self._resistances.has_loss:  # What does not radiate away stays in guided waves.
            carried = max(((values[0].real - resistance) * weights)[~is_rough].sum(), 0.0)
        first, last = (np.flatnonzero(np.diff(is_rough, prepend=0, append=0) == step) for step in (1, -1))
        areas = (
            self._resistances.area(panels.left[first], panels.right[last - 1]) if len(first) else np.zeros(0)
        )
        for run, area in zip(map(slice, first, last), areas, strict=True):
            measure = panels.weights[run]
            sampled, mean_weight = (resistance[run] * measure).sum(), weights[run].sum() / measure.sum()
            if not (self._resistances.has_loss and sampled > 0):
                carried += max(area - sampled, 0) * mean_weight
                continue
            parts[:, run] *= max(area, 0) / sampled
            # The samples fall on the peaks by chance, so they tell only as much as they agree.
            mix = values[1:, run].real * measure / sampled
            scatter = abs(mix - mix.sum(axis=(1, 2), keepdims=True) * mix.sum(axis=0)).sum() / 2
            scatter += abs((weights[run] / measure / mean_weight - 1) * mix.sum(axis=0)).sum()
            doubt += abs(area) * mean_weight * min(scatter, 1)
        return self._heating(panels, parts, resistance, weights, ~is_rough, doubt, carried, _JITTER)

    def power(self, fill: FillWeights) -> Heating:
        """The layers' power, in W. The panels are refined further wherever a line of the fill needs it."""

        def sample(panels: Panels) -> Sampled:
            parts, (_, noise) = self._by_layer(panels), self._total(panels)
            importance = (abs(fill(panels).sum(axis=1)) / panels.width)[:, None]
            return Sampled(
                parts, parts + _FAINT_LAYER * parts.sum(axis=0), importance, noise.clip(max=_JITTER)
            )

        accuracy, most = self._resistances.accuracy, 2 * self._most
        panels, parts, _ = refine(sample, self._found.panels, accuracy, lambda k: _FINEST * k, most)
        return self._heating(panels, parts, parts.sum(axis=0), fill(panels), np.ones(len(panels.left), bool))

    def _heating(
        self,
        panels: Panels,
        parts: RealArray,
        resistance: RealArray,
        weights: RealArray,
        is_trusted: np.ndarray,
        doubt: float = 0.0,
        carried: float = 0.0,
        most_noise: float = 1.0,
    ) -> Heating:
        """The error is that of the trusted panels, plus the `doubt` about the others."""
        by_node, (total, noise) = parts * weights, self._total(panels)
        tails = abs(parts @ TO_LEGENDRE[-2:].T).sum(axis=(0, 2)) * abs(weights.sum(axis=1))
        mismatch = self._resistances.mismatch(
            resistance[None], total, noise.clip(max=most_noise)[:, None]
        ) * abs(by_node.sum(axis=0))
        doubt += np.linalg.norm(tails[is_trusted]) + mismatch[is_trusted].sum()
        error = float(doubt / (abs(by_node.sum()) + carried + 1e-300))
        return Heating(
            panels.nodes.ravel(),
            by_node.reshape(len(parts), resistance.size),
            resistance.ravel(),
            error,
            carried,
        )

    def _first_edges(self) -> tuple[RealArray, float]:
        """Edges that grow fourfold up to where the loss has ended, and a rough ∫ Re Z∥·|λ̃|² dk."""
        bunch, section = self._bunch, self._resistances.section
        broad = min(10 / section.aperture, 1e6 * bunch.first)
        edges = (bunch.top or max(100 * bunch.first, broad)) * 4.0 ** np.arange(-12, 1)

        def losses(edges: RealArray) -> RealArray:
            return abs(self._resistances.area(edges[:-1], edges[1:])) * bunch.envelope(2 * edges[:-1])

        found = losses(edges)
        # The spectrum of a bunch with corners has no end.
        while not bunch.top and found[-1] > self._resistances.accuracy * found.sum() and len(edges) < 26:
            edges = np.append(edges, 4 * edges[-1])
            found = np.append(found, losses(edges[-2:]))
        return np.append(0, edges), float(found.sum())

    def _refined(self, panels: Panels, with_parts: bool) -> Refined:
        def sample(panels: Panels) -> Sampled:
            total, noise = self._total(panels)
            parts = self._by_layer(panels) if with_parts else np.zeros((0, *total.shape))
            size = abs(total.real) + self._floor
            sizes = np.array([size, *(parts + _FAINT_LAYER * size)])
            return Sampled(
                np.array([total, *parts]), sizes, self._bunch.envelope(panels.nodes), noise.clip(max=_JITTER)
            )

        return refine(sample, panels, self._resistances.accuracy, lambda k: _NARROW * k, self._most)

    def _total(self, panels: Panels) -> tuple[ComplexArray, RealArray]:
        """Z∥ [panel, node] and its relative noise on each panel. Each panel is solved once."""
        keys = list(zip(panels.left.tolist(), panels.right.tolist(), strict=True))
        if new := [index for index, key in enumerate(keys) if key not in self._totals]:
            values, errors = self._resistances.total(panels.nodes[new])
            # A sample next to a pole has a large error of its own, which must not excuse the whole panel.
            noises = np.maximum(np.median(errors, axis=1), 1e-12)
            self._totals |= {keys[index]: pair for index, *pair in zip(new, values, noises, strict=True)}
        return np.array([self._totals[key][0] for key in keys]), np.array(
            [self._totals[key][1] for key in keys]
        )

    def _by_layer(self, panels: Panels) -> RealArray:
        """The resistances [layer, panel, node]. Each panel is solved once."""
        keys = list(zip(panels.left.tolist(), panels.right.tolist(), strict=True))
        if new := [index for index, key in enumerate(keys) if key not in self._parts]:
            some = panels.select(new)
            parts = self._resistances.by_layer(some.nodes.ravel(), self._total(some)[0].ravel())
            by_panel = parts.reshape(len(parts), len(new), ORDER).swapaxes(0, 1)
            self._parts |= {keys[index]: each for index, each in zip(new, by_panel, strict=True)}
        return np.stack([self._parts[key] for key in keys], axis=1)
