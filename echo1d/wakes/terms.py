"""The wakes of a deck's terms on any grid, for those that need a grid of their own."""

from dataclasses import dataclass

import numpy as np

from echo1d.impedance import Impedance
from echo1d.kernels.runtime.blas import one_blas_thread
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import RealArray
from echo1d.model.beam import Bunch
from echo1d.model.deck import Deck
from echo1d.model.monitor import Monitor
from echo1d.wakes.columns import Columns, term_columns
from echo1d.wakes.economy import economical
from echo1d.wakes.function import WakeFunction
from echo1d.wakes.potential import envelope_of, farthest_distance, highest_wavenumber, wake_potential
from echo1d.wakes.transform.contour_choice import FUNCTION, POTENTIAL
from echo1d.wakes.transform.ray import Survey, survey
from echo1d.wakes.transform.stages import Wake
from echo1d.wakes.warnings import FUNCTION_AIM, accuracy_warnings

# It takes hundreds of resonances to sharpen the cusps of a longitudinal wake; between them it is far better.
# The cusps may be this much rounder than the aim without a warning, and on a mesh no more is tried.
_CUSP_SLACK = 5
_TRAIL = 30  # apertures, about as far as a default grid reaches behind the bunch


@dataclass(frozen=True)
class Wakes:
    terms: dict[str, RealArray]
    error: float  # estimated, as a share of the peak
    warnings: tuple[str, ...]


def surveyed(
    impedance: Impedance, s: RealArray, bunch: Bunch | None, top: float | None = None
) -> tuple[Columns, Survey]:
    """The terms and their survey, for the wake functions and this bunch's potentials as far as s."""
    farthest = farthest_distance(s, bunch)
    envelope = envelope_of(bunch) if bunch else np.zeros_like
    columns = term_columns(impedance.for_wakes(envelope, max(farthest, _TRAIL * impedance.section.aperture)))
    return columns, survey(columns.integrand, farthest, top)


@one_blas_thread()
def compute_wakes(
    deck: Deck, s: RealArray, bunch: Bunch | None = None, monitor: Monitor | None = None
) -> Wakes:
    """The potentials of `bunch` at `s`, or else the wake functions, with the value from behind at s = 0."""
    s = np.asarray(s, dtype=float)
    impedance = Impedance(deck.chamber, deck.beam, deck.solver, Workers(monitor=monitor or Monitor()))
    columns, ray = surveyed(impedance, s, bunch, highest_wavenumber(bunch))
    if bunch is None:
        return functions(deck, columns, ray, s)
    return potentials(deck, columns, ray, bunch, s)


def functions(deck: Deck, columns: Columns, ray: Survey, s: RealArray) -> Wakes:
    peak = ray.peak()
    values, errors = np.empty((len(s), len(peak))), np.empty_like(peak)
    slack = np.where(columns.integrand.transverse, 1, _CUSP_SLACK)
    # If the wall does not ring, all the samples cost less than a second set of contours would.
    is_apart = len(columns.groups) == 1 or columns.integrand.is_meshed or ray.may_ring()
    for group, integrand in columns.groups if is_apart else [(list(range(len(peak))), columns.integrand)]:
        tolerance = FUNCTION.tolerance * (slack[group] if integrand.is_meshed else 1)
        part, added = economical(columns, group, ray.select(group, integrand), tolerance, s.max(initial=0))
        function = WakeFunction(part, FUNCTION, tolerance * peak[group])
        values[:, group] = function(s)
        errors[group] = np.hypot(function.error, added)
    error = columns.relative_error(errors, peak)
    aim = FUNCTION_AIM * error / max(columns.relative_error(errors / slack, peak), 1e-300)
    omitted = columns.relative_error(ray.omitted(), peak)  # The study tells of this part in its own words.
    warnings = accuracy_warnings(deck, "functions", error, max(aim, omitted))
    return Wakes(columns.by_name(values), error + omitted, warnings)


def potentials(
    deck: Deck,
    columns: Columns,
    ray: Survey,
    bunch: Bunch,
    s: RealArray,
    known: Wake | None = None,
    known_to: float = 0.0,
) -> Wakes:
    """`known` is the potential of this bunch, if it has been made already for distances up to `known_to`."""
    every, farthest = list(range(len(ray.step))), farthest_distance(s, bunch)
    cheaper, added = ray, np.zeros(len(every))
    if farthest > 2 * known_to:
        cheaper, added = economical(columns, every, ray, POTENTIAL.tolerance, farthest, envelope_of(bunch))
    potential = known if known is not None and cheaper is ray else wake_potential(cheaper, bunch)
    terms = columns.by_name(potential(s))
    errors = np.maximum(potential.error + added, 0 if known is None else known.error)
    error = columns.relative_error(errors, potential.peak)
    return Wakes(terms, error, accuracy_warnings(deck, "potentials", error))
