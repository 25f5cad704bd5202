"""The impedance on the deck's grid, with its error and the warnings that it deserves."""

from collections.abc import Iterator
from math import tau

import numpy as np

from echo1d.cross_sections.base import CrossSection
from echo1d.cross_sections.modal import Modal
from echo1d.impedance import Impedance, Spectrum
from echo1d.kernels.runtime.blas import one_blas_thread
from echo1d.model.arrays import RealArray
from echo1d.model.constants import C
from echo1d.model.deck import Deck
from echo1d.model.result import Dataset, Figure, Findings, LayerWork
from echo1d.model.terms import is_per_offset
from echo1d.study.missing_harmonics import missing_harmonics

_COARSE = 1e-2  # the error past which a fixed mesh, which does not aim at the tolerance, draws a warning


@one_blas_thread()
def impedance_findings(deck: Deck, impedance: Impedance) -> tuple[Findings, tuple[LayerWork, ...]]:
    k, frequency = _grid(deck, impedance)
    section, modes = impedance.section, impedance.modes_for(k)
    spectrum = impedance(k, modes, stage="impedance")

    along = ("impedance/k",)
    datasets = {"impedance/k": Dataset(k, "1/m"), "impedance/frequency": Dataset(frequency, "Hz", along)}
    for name, values in spectrum.terms.items():
        datasets[f"impedance/{name}"] = Dataset(values, "Ohm/m" if is_per_offset(name) else "Ohm", along)
    if spectrum.space_charge is not None:
        datasets["impedance/space_charge"] = Dataset(spectrum.space_charge, "Ohm", along)
    if isinstance(section, Modal) and modes:
        datasets["impedance/modes/m"] = Dataset(np.array(modes), "1")
        for name, values in spectrum.modes.items():
            axes = ("impedance/modes/m", *along)
            datasets[f"impedance/modes/{name}"] = Dataset(values, section.mode_units[0], axes)

    summary = {"impedance_error": Figure(float(spectrum.error.max())), **section.figures()}
    if isinstance(section, Modal) and section.lists_every_mode and deck.solver.modes is not None:
        summary |= missing_harmonics(deck, impedance, k, spectrum.terms)
    warnings = impedance_warnings(deck, section, frequency, spectrum)
    return Findings(datasets, summary, warnings), tuple(section.layer_work(modes, len(k), spectrum.cells))


def impedance_warnings(
    deck: Deck, section: CrossSection, frequency: RealArray, spectrum: Spectrum
) -> tuple[str, ...]:
    return (
        *_accuracy(deck, section, frequency, spectrum.error),
        *_validity(deck, frequency),
        *section.warnings(),
    )


def _grid(deck: Deck, impedance: Impedance) -> tuple[RealArray, RealArray]:
    if deck.frequencies is None:
        from echo1d.study.grids.frequencies import default_wavenumbers

        values = default_wavenumbers(deck, impedance)
    else:
        values = deck.frequencies.grid.values()
        if deck.frequencies.variable == "f":
            return values * (tau / C), values
    return values, values * (C / tau)


def _accuracy(deck: Deck, section: CrossSection, frequency: RealArray, error: RealArray) -> Iterator[str]:
    is_fixed, tolerance = deck.solver.has_fixed_mesh, deck.solver.tolerance
    missed = np.count_nonzero(~(error <= (max(tolerance, _COARSE) if is_fixed else tolerance)))
    if not missed:
        return
    worst = int(np.argmax(error))
    where = f"at {missed:,} of {len(error):,} frequencies"
    reached = f"its estimated error reaches {error[worst]:.2g} at {frequency[worst]:.9g} Hz"
    if is_fixed:
        yield (
            f"The mesh is too coarse for the impedance {where}: {reached}. "
            'Raise mesh.points_per_wavelength and mesh.min_cells, or use method = "auto".'
        )
    else:
        cause = section.why_inaccurate()
        yield f"The impedance misses the tolerance of {tolerance:g} {where}: {reached}. {cause}"


def _validity(deck: Deck, frequency: RealArray) -> Iterator[str]:
    lowest, highest = frequency.min(), frequency.max()
    for name, layer in deck.chamber.named_layers():
        for band in layer.validity:
            if lowest < band.lowest * (1 - 1e-9) or highest > band.highest * (1 + 1e-9):
                yield (
                    f"{name}: {band.source} holds from {band.lowest:.3g} to {band.highest:.3g} Hz, but "
                    f"the grid runs from {lowest:.3g} to {highest:.3g} Hz. Outside that band its model "
                    "is extrapolated."
                )
