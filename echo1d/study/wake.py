"""The wake stage of a study: functions, potentials, the potentials mode by mode, and their figures."""

from dataclasses import replace

import numpy as np

from echo1d.impedance import Impedance
from echo1d.kernels.runtime.blas import one_blas_thread
from echo1d.model.arrays import RealArray
from echo1d.model.beam import Bunch, Polyline, Train
from echo1d.model.deck import Deck
from echo1d.model.monitor import Monitor
from echo1d.model.result import Dataset, Figure, Findings
from echo1d.study.echoes import echo_findings
from echo1d.study.grids.distances import bunch_grid, point_grid, requested_distances, typical_wavenumber
from echo1d.wakes.bunch.density import bandwidth, line_density, single, thinned
from echo1d.wakes.columns import Columns, wake_units
from echo1d.wakes.figures import quoted_figures
from echo1d.wakes.modes import mode_potentials
from echo1d.wakes.potential import farthest_distance, wake_potential
from echo1d.wakes.terms import Wakes, functions, potentials, surveyed
from echo1d.wakes.transform.ray import Survey
from echo1d.wakes.transform.stages import Wake
from echo1d.wakes.warnings import accuracy_warnings, validity_warnings

_AXIS = "wake/s"
_MOST_ROWS = 4_000


@one_blas_thread()
def wake_findings(deck: Deck, impedance: Impedance, monitor: Monitor) -> Findings:
    """Everything under wake/, for a deck that asks for it."""
    bunch, warnings = _workable(deck.beam.bunch)
    monitor.progress("wake", 0, 3)
    s = requested_distances(deck.wake.s) if deck.wake and deck.wake.s else None
    columns, ray = surveyed(impedance, np.zeros(1) if s is None else s, bunch)

    if bunch is None:
        s = point_grid(impedance.section, typical_wavenumber(ray, None)) if s is None else s
        of_bunch, highest = Findings(), ray.ringing_limit(0.1 * ray.peak())
    else:
        s, of_bunch = _of_bunch(deck, bunch, impedance, columns, ray, s, monitor)
        highest = bandwidth(bunch)
    monitor.progress("wake", 2, 3)
    point = functions(deck, columns, ray, s)
    monitor.progress("wake", 3, 3)

    outside = validity_warnings(deck, 1 / max(farthest_distance(s, bunch), 1 / highest), highest)
    echoes = echo_findings(deck, impedance.section.echoes, point.error)
    return Findings(
        {_AXIS: Dataset(s, "m"), **_datasets("function", point), **of_bunch.datasets},
        {
            **(of_bunch.summary or {"wake_error": Figure(point.error)}),
            "wake_function_error": Figure(point.error),
            **echoes.summary,
        },
        (*warnings, *of_bunch.warnings, *point.warnings, *echoes.warnings, *outside),
    )


@one_blas_thread()
def bunch_figures(deck: Deck, impedance: Impedance, peaks: bool = True) -> Findings:
    """The summary's figures of the deck's bunch, with `wake_error`, and without any dataset.

    Without `peaks` the peak fields and the transformer ratio are left out, which spares the default grid.
    """
    bunch, warnings = _workable(deck.beam.bunch)
    if bunch is None:
        return Findings()
    columns, ray = surveyed(impedance, np.zeros(1), bunch)
    potential, _, figures = _figures(deck, bunch, columns, ray, peaks)
    error = columns.relative_error(potential.error, potential.peak)
    return Findings(
        summary={**figures.summary, "wake_error": Figure(error)},
        warnings=(*warnings, *accuracy_warnings(deck, "potentials", error), *figures.warnings),
    )


def _figures(
    deck: Deck, bunch: Bunch, columns: Columns, ray: Survey, peaks: bool
) -> tuple[Wake, RealArray, Findings]:
    """The potential, its default grid, and its figures. Without `peaks` the grid is empty."""
    potential, wavenumber = wake_potential(ray, bunch), typical_wavenumber(ray, bunch)
    grid = bunch_grid(columns.impedance.section, bunch, wavenumber, potential) if peaks else np.zeros(0)
    return potential, grid, quoted_figures(deck, bunch, columns, potential, grid, wavenumber or 0.0)


def _of_bunch(
    deck: Deck,
    bunch: Bunch,
    impedance: Impedance,
    columns: Columns,
    ray: Survey,
    s: RealArray | None,
    monitor: Monitor,
) -> tuple[RealArray, Findings]:
    """The grid, which is the default one if `s` is None, and all that depends on the bunch."""
    # The figures come first, on the default grid and its contours, so that the user's grid cannot move them.
    is_spared = impedance.section.echoes and s is not None and deck.beam.charge is None  # It would be costly.
    potential, default, figures = _figures(deck, bunch, columns, ray, peaks=not is_spared)
    s = default if s is None else s
    terms = potentials(deck, columns, ray, bunch, s, potential, farthest_distance(default, bunch))
    monitor.progress("wake", 1, 3)
    modes = mode_potentials(deck, bunch, impedance, s, terms.error if terms.warnings else 0.0)
    profile = Dataset(line_density(bunch, s), "1/m", (_AXIS,))
    return s, Findings(
        {"wake/profile": profile, **_datasets("potential", terms), **modes.datasets},
        {**figures.summary, "wake_error": Figure(max(terms.error, modes.summary["wake_error"].value))},
        terms.warnings + modes.warnings + figures.warnings,
    )


def _workable(bunch: Bunch | None) -> tuple[Bunch | None, tuple[str, ...]]:
    """The cost of a table grows as the square of its rows, so a very long one is thinned."""
    one = bunch and single(bunch)
    if not isinstance(one, Polyline) or len(one.s) <= _MOST_ROWS:
        return bunch, ()
    fit, moved = thinned(one, _MOST_ROWS)
    warning = (
        f"The profile's {len(one.s):,} rows are fitted by {_MOST_ROWS:,} for the wake, which moves up to "
        f"{moved:.0e} of the charge. To keep finer structure, drop rows where the profile is smooth."
    )
    return replace(bunch, bunch=fit) if isinstance(bunch, Train) else fit, (warning,) if moved > 1e-6 else ()


def _datasets(group: str, wakes: Wakes) -> dict[str, Dataset]:
    return {
        f"wake/{group}/{term}": Dataset(values, wake_units(term), (_AXIS,))
        for term, values in wakes.terms.items()
    }
