"""Each layer's part of Re Z∥, with the witness at the source."""

from dataclasses import replace
from functools import cached_property
from math import pi

import numpy as np

from echo1d.cross_sections.base import CrossSection
from echo1d.fields import aimed_accuracy, named_layers
from echo1d.impedance import Impedance
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.errors import Echo1dError
from echo1d.numerics.panels import composite_rule
from echo1d.walls.interior.stack import is_lossy, takes_power

_BLOCK = 4096
_SHARED = 4096  # solutions of one harmonic, which are worth a thread
_ARC_EDGES = pi * np.array([0, 0.02, 0.15, 0.85, 0.98, 1])  # closer at the ends, where poles can be near


class Resistances:
    """The layers' resistances, for the chamber's whole length.

    Making this object solves nothing, but raises InputError if the shape cannot share its heat.
    """

    def __init__(self, section: CrossSection) -> None:
        self.section, self.accuracy = section, aimed_accuracy(section)
        self.absorber = section.absorber(self.accuracy)
        layers = named_layers(section).values()
        self._takers = np.array([takes_power(layer) for layer in layers], bool)
        self.takes_power = bool(self._takers.any())
        self.has_loss = any(map(is_lossy, layers))
        # Between plates with no side walls, guided waves spread sideways and have no separate modes.
        self.is_enclosed = len(section.sides) == 1 or bool(section.side_walls)
        is_mirrored = len(section.sides) == 2 and section.chamber.lower is None and not section.beam.source.y
        # One lossy layer takes all, and two that mirror each other take half each.
        self._needs_fields = self._takers.sum() > (1 + is_mirrored if self.has_loss else 0)

    @cached_property
    def impedance(self) -> Impedance:
        """A fixed mesh is for the impedance alone; the fields always follow the tolerance."""
        section = self.section
        beam, settings = (
            replace(section.beam, witness=section.beam.source),
            replace(section.settings, method="auto"),
        )
        if (beam, settings) == (section.beam, section.settings):
            return Impedance.of(section)
        return Impedance(section.chamber, beam, settings, section.workers)

    def total(self, k: RealArray | ComplexArray) -> tuple[ComplexArray, RealArray]:
        """Z∥ and its relative error, in the shape of k."""
        spectrum = self.impedance(k.ravel(), terms=("longitudinal",))
        return spectrum.terms["longitudinal"].reshape(k.shape), spectrum.error.reshape(k.shape)

    def by_layer(self, k: RealArray, total: ComplexArray, stage: str | None = None) -> RealArray:
        """The parts [layer, k] of the `total` at these k."""
        if not self._needs_fields:
            return np.outer(self._takers / max(self._takers.sum(), 1), np.maximum(total.real, 0))
        parts, (moving,) = np.zeros((len(self._takers), len(k))), np.nonzero(k)
        size = int(np.clip(len(moving) // 4 + 1, _SHARED / self.section.solves_per_sample(), _BLOCK))
        size = _BLOCK if self.section.own_block() else size

        def solve(start: int) -> None:
            some = moving[start : start + size]
            with np.errstate(all="ignore"):
                parts[:, some] = self.absorber.resistance(k[some]) * self.section.chamber.length

        self.section.block_workers.each(solve, range(0, len(moving), size), stage)
        if not np.isfinite(parts).all():
            raise Echo1dError("The heat is beyond the range of double precision. Look for a slip of units.")
        return parts

    def mismatch(self, parts: RealArray, total: ComplexArray, error: RealArray) -> RealArray:
        """The relative error of the parts at each k. Their sum and Re Z∥ are solved apart."""
        if not self._needs_fields:
            return error * self.takes_power
        gap = parts.sum(axis=0) - total.real
        gap = abs(gap) if self.has_loss else np.maximum(gap, 0)  # Without loss, guided waves keep the rest.
        # Re Z∥ is no check where it drowns in the error of Im Z∥.
        doubt = (error + 1e-13) * abs(total)
        return np.maximum(gap - doubt, 0) / np.maximum(np.maximum(abs(total.real), gap), 1e-300) + error

    def area(self, left: RealArray, right: RealArray) -> RealArray:
        """∫ Re Z∥ dk between these limits. Along a half circle below the axis, no resonance is sharp."""
        angles, weights = composite_rule(_ARC_EDGES, 12)
        radii = np.outer((right - left) / 2, np.exp(1j * angles))
        # The solvers follow Z down to 60° below the axis, which a flattened arc respects.
        k = (left + right)[:, None] / 2 - radii.real - 0.5j * radii.imag
        return (self.total(k)[0] * (radii.imag - 0.5j * radii.real) @ weights).real
