"""The heat stage of a study: each layer's resistance, loss factor and power."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import tau

import numpy as np

from echo1d.fields import figure_name, is_doubtful, named_layers
from echo1d.fields.heat.curve import Curve, Heating
from echo1d.fields.heat.density import wall_density
from echo1d.fields.heat.leaving import leaving_loss
from echo1d.fields.heat.resistance import Resistances
from echo1d.fields.heat.weights import BunchWeights, FillWeights
from echo1d.impedance import Impedance
from echo1d.kernels.runtime.blas import one_blas_thread
from echo1d.model.arrays import RealArray
from echo1d.model.beam import Bunch
from echo1d.model.constants import C
from echo1d.model.deck import Deck
from echo1d.model.result import Dataset, Figure, Findings
from echo1d.study.wake import bunch_figures

_LAYERS = "heat/layer"
_CARRIED = "heat_in_lossless_modes"
_MUCH = 0.1  # of the loss: modes that take more than this out of the chamber draw a warning
_ROUGH_DENSITY = 0.02  # of its peak: a larger error of the density along the wall draws a warning


@one_blas_thread()
def resistance_findings(impedance: Impedance, k: RealArray) -> Findings:
    """The layers' resistances on the impedance's grid."""
    resistances = Resistances(impedance.section)
    total, error = resistances.total(k)
    parts = resistances.by_layer(k, total, stage="heat")
    datasets = {
        _LAYERS: Dataset(np.array(list(named_layers(impedance.section)), str), "1"),
        "heat/k": Dataset(k, "1/m"),
        "heat/frequency": Dataset(k * (C / tau), "Hz", ("heat/k",)),
        "heat/resistance": Dataset(parts, "Ohm", (_LAYERS, "heat/k")),
    }
    error = resistances.mismatch(parts, total, error)
    return Findings(datasets, {"heat_resistance_error": Figure(float(error.max()))})


@one_blas_thread()
def absorbed_findings(deck: Deck, impedance: Impedance) -> Findings:
    """What the layers absorb of the deck's bunch. It is empty if none of them takes power."""
    assert deck.beam.bunch
    resistances = Resistances(impedance.section)
    return Findings.joined(_of_beam(deck, deck.beam.bunch, resistances) if resistances.takes_power else ())


@one_blas_thread()
def heat_findings(deck: Deck, impedance: Impedance, heat: Findings, wake: Findings) -> Findings:
    """Complete what was found of the `heat`. The `wake` gives a loss factor to check it against."""
    of_wake = {name: figure.value for name, figure in wake.summary.items()}
    if "heat_error" in heat.summary:
        lost = heat.summary["heat_loss_factor"].value + heat.summary.get(_CARRIED, Figure(0.0)).value
        error = max(heat.summary["heat_error"].value, _disagreement(deck, lost, of_wake))
        heat = Findings.joined([heat, Findings(summary={"heat_error": Figure(error)})])
    elif deck.beam.bunch:
        heat = Findings.joined(
            [heat, *_without_loss(deck, deck.beam.bunch, Resistances(impedance.section), of_wake)]
        )
    return replace(heat, warnings=tuple(_warnings(deck, heat.summary)))


def _of_beam(deck: Deck, bunch: Bunch, resistances: Resistances) -> Iterator[Findings]:
    """The loss factors, the watts of a fill, what the modes carry away, and the density along the wall."""
    weights, fill = BunchWeights(bunch, deck.beam.beta), deck.heat.fill if deck.heat else None
    if resistances.section.eases_wakes:
        resistances = Resistances(weights.eased(resistances.section))
    curve = Curve(resistances, weights)
    heating = loss = curve.loss_factor()
    absorbed = float(loss.by_layer.sum())
    yield _by_layer(resistances, "loss_factor", loss.by_layer, "V/C")
    figures = {}
    if loss.carried:
        figures[_CARRIED] = Figure(loss.carried, "V/C")
    if resistances.has_loss and resistances.is_enclosed:
        leaving = min(leaving_loss(resistances, curve, weights), absorbed)
        figures["heat_leaving_the_end"] = Figure(leaving, "V/C")
    if fill:
        lines = FillWeights(fill, deck.beam, weights)
        heating = curve.power(lines)
        yield _by_layer(resistances, "power", heating.by_layer, "W")
        yield _by_layer(resistances, "power_per_metre", heating.by_layer / deck.chamber.length, "W/m")
        if loss.carried:
            figures["heat_power_in_lossless_modes"] = Figure(loss.carried * lines.watts_per_loss, "W")
    yield Findings(summary=figures | {"heat_error": Figure(max(loss.error, heating.error))})
    yield _density(
        resistances, heating, *(("power_density", "W/m^2") if fill else ("loss_density", "V/C/m^2"))
    )


def _without_loss(
    deck: Deck, bunch: Bunch, resistances: Resistances, of_wake: dict[str, float]
) -> Iterator[Findings]:
    """No layer is heated, and the modes carry all that the bunch loses."""
    layers, fill = named_layers(resistances.section).values(), deck.heat.fill if deck.heat else None
    for name, units in [("loss_factor", "V/C"), ("power", "W"), ("power_per_metre", "W/m")][
        : 3 if fill else 1
    ]:
        yield _by_layer(resistances, name, np.zeros(len(layers)), units)
    if all(layer.material.is_vacuum for layer in layers):
        return
    if not _is_comparable(deck, of_wake):
        own = replace(deck, beam=resistances.impedance.beam, solver=resistances.impedance.solver)
        found = bunch_figures(own, resistances.impedance, peaks=False)
        of_wake = {name: figure.value for name, figure in found.summary.items()}
        yield Findings(summary={"heat_error": found.summary["wake_error"]})
    carried = max(of_wake["loss_factor"], 0.0)
    yield Findings(summary={_CARRIED: Figure(carried, "V/C")})
    if fill:
        watts = carried * FillWeights(fill, deck.beam, BunchWeights(bunch, deck.beam.beta)).watts_per_loss
        yield Findings(summary={"heat_power_in_lossless_modes": Figure(watts, "W")})


def _by_layer(resistances: Resistances, name: str, values: RealArray, units: str) -> Findings:
    """A dataset with a value for each layer; and as figures, their sum and each of them."""
    figures = {f"heat_{name}": Figure(float(values.sum()), units)}
    for layer, value in zip(named_layers(resistances.section), values.tolist(), strict=True):
        figures[f"heat_{name}_{figure_name(layer)}"] = Figure(value, units)
    return Findings({f"heat/{name}": Dataset(values, units, (_LAYERS,))}, figures)


def _density(resistances: Resistances, heating: Heating, name: str, units: str) -> Findings:
    density, error = wall_density(resistances, heating)
    datasets = {
        "heat/wall": Dataset(np.array(["wall"] if len(density) == 1 else ["upper", "lower"]), "1"),
        "heat/position": Dataset(resistances.absorber.positions, "m"),
        f"heat/{name}": Dataset(density, units, ("heat/wall", "heat/position")),
    }
    peak = Figure(float(density.max()), units)
    return Findings(datasets, {f"heat_peak_{name}": peak, "heat_density_error": Figure(error)})


def _is_comparable(deck: Deck, of_wake: dict[str, float]) -> bool:
    """Whether the wake stage has found the same loss factor. Its witness or its mesh may differ."""
    return (
        "loss_factor" in of_wake and deck.beam.witness == deck.beam.source and not deck.solver.has_fixed_mesh
    )


def _disagreement(deck: Deck, loss_factor: float, of_wake: dict[str, float]) -> float:
    """The wake stage integrates along another path, which makes it a check."""
    if not _is_comparable(deck, of_wake):
        return 0.0
    # A loss factor far below the wake's own size has few digits there.
    scale = max(abs(of_wake["loss_factor"]), of_wake["energy_spread"], 1e-300)
    return abs(loss_factor - of_wake["loss_factor"]) / scale


def _warnings(deck: Deck, summary: Mapping[str, Figure]) -> Iterator[str]:
    figures = {name: figure.value for name, figure in summary.items()}
    for name, what in (("heat_resistance_error", "resistances"), ("heat_error", "loss factors and powers")):
        if is_doubtful(figures.get(name, 0), deck.solver):
            yield (
                f"The layers' {what} may be off by {figures[name]:.0e} of their sum. The usual cause is a "
                "wall with many resonances and very little loss; give it its real loss, or take a smoother "
                "bunch."
            )
    if figures.get("heat_density_error", 0) > max(_ROUGH_DENSITY, figures.get("heat_error", 0)):
        yield (
            f"The heat's density along the wall may be off by {figures['heat_density_error']:.0%} of its "
            "peak, as it comes from a sample of very many resonances. The layers' totals are not affected."
        )
    if figures.get("heat_leaving_the_end", 0) > _MUCH * figures.get("heat_loss_factor", 0):
        share = figures["heat_leaving_the_end"] / figures["heat_loss_factor"]
        yield (
            f"The heat is that of an endless chamber. This one is {deck.chamber.length:.3g} m long, and "
            f"narrow modes carry about {share:.0%} of a bunch's loss out through its end before the layers "
            "absorb it."
        )
