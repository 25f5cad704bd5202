"""The fields stage of a study: maps at given frequencies and of the bunch, with their peaks and errors."""

from collections.abc import Iterator
from math import tau
from typing import Any

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.base import CrossSection
from echo1d.cross_sections.inside.base import UNMAPPED
from echo1d.fields import aimed_accuracy, figure_name, is_doubtful, named_layers
from echo1d.fields.maps.bunch import BunchMapper
from echo1d.fields.maps.faces import with_faces
from echo1d.fields.maps.peaks import layer_peaks
from echo1d.fields.maps.spectrum import spectrum_maps
from echo1d.fields.maps.whole import COMPONENTS, Mapping, WholeField
from echo1d.kernels.runtime.blas import one_blas_thread
from echo1d.model.constants import Z0, C
from echo1d.model.deck import Deck, MapRequest
from echo1d.model.result import Dataset, Figure, Findings

_KINDS = {"spectrum": ("frequency", "Hz", "A"), "bunch": ("s", "m", "C")}  # the axis, its unit, the source's


class MapJob:
    """The maps that a deck asks for. Making it solves nothing, but refuses those that are out of reach."""

    def __init__(self, request: MapRequest, section: CrossSection) -> None:
        self.axes = {name: grid.values() for name, grid in vars(request).items() if grid}
        # These rows and columns are solved. The peaks are sought among them, and the deck's own are kept.
        self.x, self.y = x, y = with_faces(section, self.axes["x"], self.axes["y"])
        self.kept = np.ix_(np.searchsorted(y, self.axes["y"]), np.searchsorted(x, self.axes["x"]))
        accuracy = aimed_accuracy(section)
        self.spectrum, self.bunch = None, None
        if request.frequency:
            self.k = self.axes["frequency"] * (tau / C)
            self.spectrum = WholeField(Mapping(section, x, y, self.k[0], self.k[-1], accuracy))
            self.regions = self.spectrum.regions
        if request.s and section.beam.bunch:
            self.bunch = BunchMapper(section, section.beam.bunch, x, y, self.axes["s"], accuracy)
            self.regions = self.bunch.field.regions


@one_blas_thread()
def map_findings(deck: Deck, section: CrossSection) -> Findings:
    """Everything under fields/."""
    assert deck.fields is not None
    job, errors, blur = MapJob(deck.fields, section), {}, 0.0
    maps: dict[str, NDArray[Any]] = {}
    if job.spectrum:
        maps["spectrum"], errors["spectrum"] = spectrum_maps(job.spectrum, job.k)
    if job.bunch:
        found = job.bunch.solve()
        maps["bunch"], errors["bunch"], blur = found.maps, found.error, found.blur
    if section.chamber.is_corrugated:  # The field on the grooves' face is itself only this accurate.
        errors = {kind: error + deck.solver.tolerance for kind, error in errors.items()}
    datasets = {
        f"fields/{name}": Dataset(grid, "Hz" if name == "frequency" else "m")
        for name, grid in job.axes.items()
    }
    # Layers count from 1 here, so that 0 is the beam's vacuum.
    datasets["fields/region"] = Dataset(job.regions[job.kept] + 1, "1", ("fields/y", "fields/x"))
    summary: dict[str, Figure] = {}
    for kind, values in maps.items():
        summary |= _peaks(job, section, kind, values[:3])
        values[3:6] /= Z0
        axis, _, source = _KINDS[kind]
        for name, each in zip(COMPONENTS, _shrunk(values, job.kept), strict=True):
            units = f"{'A' if name[0] == 'h' else 'V'}/m/{source}"
            datasets[f"fields/{kind}/{name}"] = Dataset(
                each, units, (f"fields/{axis}", "fields/y", "fields/x")
            )
    summary |= {f"{kind}_map_error": Figure(error) for kind, error in errors.items()}
    return Findings(datasets, summary, tuple(_warnings(deck, job, errors, blur)))


def _shrunk(maps: NDArray[Any], kept: tuple[Any, ...]) -> NDArray[Any]:
    """`maps[..., rows, columns]`, moved to the start of their own memory: a copy would double it."""
    every, shape = maps.reshape(-1, *maps.shape[-2:]), (kept[0].size, kept[1].size)
    if shape == maps.shape[-2:]:
        return maps
    shrunk = every.ravel()[: len(every) * shape[0] * shape[1]].reshape(-1, *shape)
    step = 100_000 // every[0].size + 1
    for start in range(0, len(every), step):
        shrunk[start : start + step] = every[start : start + step][(..., *kept)]
    return shrunk.reshape(*maps.shape[:-2], *shape)


def _peaks(
    job: MapJob, section: CrossSection, kind: str, electric: NDArray[Any]
) -> Iterator[tuple[str, Figure]]:
    """A bunch's peaks are for its charge, if the deck gives that."""
    (axis, axis_units, source), names = _KINDS[kind], list(named_layers(section))
    charge = section.beam.charge if kind == "bunch" else None
    for layer, strength, (when, row, column) in layer_peaks(electric, job.regions):
        key = f"{kind}_peak_field_{figure_name(names[layer])}"
        yield key, Figure(strength * charge, "V/m") if charge else Figure(strength, f"V/m/{source}")
        yield f"{key}_x", Figure(float(job.x[column]), "m")
        yield f"{key}_y", Figure(float(job.y[row]), "m")
        yield f"{key}_{axis}", Figure(float(job.axes[axis][when]), axis_units)


def _warnings(deck: Deck, job: MapJob, errors: dict[str, float], blur: float) -> Iterator[str]:
    if (job.regions[job.kept] == UNMAPPED).any():
        yield (
            "The field inside this kind of wall is not mapped. The maps hold 0 there, and fields/region is "
            f"{UNMAPPED + 1}."
        )
    causes = {
        "spectrum": "A frequency lies on a resonance with hardly any loss; move it, or give the wall loss.",
        "bunch": "The bunch's corners send sharp fronts through the chamber, which are blurred over about "
        f"{blur:.1e} m. Away from those the map is far better. A shorter range of s, or fewer points, "
        "sharpens them."
        if blur
        else "The points lie where the field is very weak, or the range of s is very long.",
    }
    for kind, error in errors.items():
        if is_doubtful(error, deck.solver):
            doubt = f"The maps under fields/{kind} may be off by {error:.0e} of their largest value."
            yield f"{doubt} {causes[kind]}"
