"""A chamber's impedance at any number of k, solved block by block on threads."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from math import pi
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from echo1d.cross_sections import cross_section
from echo1d.cross_sections.base import CrossSection, Modes, Terms
from echo1d.cross_sections.modal import Modal
from echo1d.cross_sections.spectrum import Spectrum
from echo1d.impedance.rounding import keep_passive, probe_rounding
from echo1d.impedance.space_charge import space_charge
from echo1d.impedance.static_limit import with_static_limit
from echo1d.kernels.records import LANES
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.beam import Beam
from echo1d.model.chamber import Chamber
from echo1d.model.constants import C
from echo1d.model.errors import Echo1dError
from echo1d.model.settings import SolverSettings

_POINTS = 16_384  # that the solver gets in a usual block
_FINER = 1e-2  # of the tolerance, for a second try


class Impedance:
    """The wall impedance of a chamber for one beam, times the chamber's length.

    k may be real and not negative, or complex with −60° ≤ arg k ≤ 15°.
    """

    def __init__(
        self,
        chamber: Chamber,
        beam: Beam,
        solver: SolverSettings | None = None,
        workers: Workers | None = None,
        section: CrossSection | None = None,
    ) -> None:
        """The `section` that belongs to the other arguments is built here, unless it is given."""
        self.chamber, self.beam, self.solver = chamber, beam, solver or SolverSettings()
        self.workers = workers or Workers()
        self.section = section or cross_section(chamber, beam, self.solver, self.workers)
        self.terms = self.section.terms

    @classmethod
    def of(cls, section: CrossSection) -> "Impedance":
        """The impedance of a shape that exists already, and keeps what it has set up."""
        return cls(section.chamber, section.beam, section.settings, section.workers, section)

    def for_wakes(self, envelope: Callable[[RealArray], RealArray], farthest: float) -> "Impedance":
        """See `CrossSection.for_wakes`."""
        return self.of(self.section.for_wakes(envelope, farthest)) if self.section.eases_wakes else self

    def roughly(self, tolerance: float) -> "Impedance":
        """The same at this tolerance, unless the deck's is looser."""
        settings = replace(self.solver, tolerance=max(self.solver.tolerance, tolerance))
        return self.of(self.section.with_settings(settings))

    def modes_for(self, k: RealArray) -> tuple[int, ...]:
        """The orders or harmonics that belong in a result over these k."""
        return self.section.modes_for(k)

    def __call__(
        self,
        k: ArrayLike,
        modes: tuple[int, ...] = (),
        terms: tuple[str, ...] | None = None,
        stage: str | None = None,
    ) -> Spectrum:
        """The `terms` (by default all) and the `modes` at each k. Progress is reported as `stage`."""
        k, modes, terms = np.atleast_1d(k), tuple(modes), self.terms if terms is None else tuple(terms)
        spectrum = self._evaluate(k, modes, terms, stage)
        if not self.section.estimates_rounding and len(k) and _is_real(k):
            probe_rounding(k, spectrum, partial(self._evaluate, modes=modes, terms=terms))
        if self.beam.source != self.beam.witness:
            spectrum.space_charge = self.chamber.length * space_charge(self.beam, k)
        return spectrum

    def _evaluate(self, k: NDArray[Any], modes: Modes, terms: Terms, stage: str | None = None) -> Spectrum:
        # Zeros cost nothing until they are written, and some terms never are. One array gets large pages.
        names = self.section.mode_names if modes and isinstance(self.section, Modal) else ()
        rows = np.zeros((len(terms) + len(names) * len(modes), len(k)), complex)
        whole = Spectrum(dict(zip(terms, rows, strict=False)), np.empty(len(k)))
        whole.modes = dict(
            zip(names, rows[len(terms) :].reshape(len(names), len(modes), len(k)), strict=True)
        )
        size, lock, length = self._block_size(len(k), modes, terms), threading.Lock(), self.chamber.length
        is_real, solve_block = _is_real(k), partial(self._refined, modes=modes, terms=terms)

        def solve(start: int) -> None:
            here = slice(start, start + size)
            with np.errstate(all="ignore"):
                part = with_static_limit(solve_block, k[here].astype(complex), self.chamber.wall.distance)
                if is_real:
                    keep_passive(part, self.beam, self.solver.tolerance)
                for into, values in ((whole.terms, part.terms), (whole.modes, part.modes)):
                    for name in into.keys() & values.keys():
                        _require_finite(k[here], np.multiply(values[name], length, out=into[name][..., here]))
            whole.error[here] = part.error
            with lock:
                for (mode, layer), cells in part.cells.items():
                    whole.count_cells(mode, layer, cells)

        self.section.block_workers.each(solve, range(0, len(k), size), stage)
        return whole

    def _block_size(self, count: int, modes: Modes, terms: Terms) -> int:
        if own := self.section.own_block():
            return own
        is_meshed = self.section.is_meshed((1,), self.terms)
        solves = self.section.solves_per_call()
        if modes and not terms:  # Modes that are asked for alone need none of the others.
            solves = min(solves, len(modes))
        usual = _POINTS / solves
        if is_meshed:  # The cost of a mesh varies with k, so the threads need more blocks to share evenly.
            usual = float(np.clip(count / 64, usual / 8, usual))
        # On a long grid, larger blocks let the threads wait less for each other's Python.
        most = usual if is_meshed else max(usual, min(count / 16, 2 * usual))
        return LANES * max(int(np.clip(count / 8, usual / 6, most) / LANES), 1)

    def _refined(self, k: ComplexArray, modes: Modes, terms: Terms) -> Spectrum:
        """Solve one block, and again more finely where the modes cancel to a sum that is too rough."""
        spectrum, tolerance = self.section.evaluate(k, modes, terms), self.solver.tolerance
        can_refine = spectrum.cells or (self.chamber.is_corrugated and _is_real(k))
        if can_refine and self.section.sums_modes and not self.solver.has_fixed_mesh:
            (missed,) = np.nonzero((spectrum.error > tolerance) & (spectrum.error < tolerance / _FINER))
            if len(missed):
                spectrum.improve(missed, self._finer.evaluate(k[missed], modes, terms))
        return spectrum

    @cached_property
    def _finer(self) -> CrossSection:
        settings = replace(self.solver, tolerance=self.solver.tolerance * _FINER)
        return cross_section(self.chamber, self.beam, settings, self.workers)


def _is_real(k: NDArray[Any]) -> bool:
    return not (np.iscomplexobj(k) and k.imag.any())


def _require_finite(k: NDArray[Any], values: ComplexArray) -> None:
    if not np.isfinite(values.sum()) and not np.isfinite(values).all():
        frequency = abs(k[np.nonzero(~np.isfinite(values))[-1][0]]) * C / (2 * pi)
        raise Echo1dError(
            f"The impedance at {frequency:.6g} Hz is beyond the range of double precision. "
            "Leave out that frequency or the highest modes, and look for a slip of units in the layers."
        )
