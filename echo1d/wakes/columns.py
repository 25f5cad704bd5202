"""An impedance's terms or modes, as the columns that the wake transforms take."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from math import pi

import numpy as np

from echo1d.cross_sections.base import CrossSection
from echo1d.cross_sections.modal import Modal
from echo1d.impedance import Impedance, Spectrum
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import C
from echo1d.model.terms import is_per_offset
from echo1d.wakes.transform.integrand import RAY, Integrand, Samples
from echo1d.wakes.transform.smooth_table import SmoothTable

_SMALL = 1e-3  # a term below this share of its largest relative is held to that share's accuracy, not its own
_ROUNDING = 1e-13
_MEMORY = 2_000_000  # complex samples of one contour, over all its columns
# Solutions for one harmonic at one k that take a few seconds. They are counted, not timed, so results repeat.
_AFFORDABLE = 8_000_000
_MESH_COST = 6
_MANY_MESHES = 16
_FEWEST = 5_000  # samples, however costly


@dataclass(frozen=True)
class Columns:
    """Only distinct wakes are transformed. `place` has each name's column, or None if it is zero throughout.

    error_scale_matrix[i, j] makes column j comparable with column i, or is 0. A term may be a small
    difference of parts as large as its relatives, so errors are measured against those.
    """

    impedance: Impedance
    integrand: Integrand
    place: dict[str, int | None]
    error_scale_matrix: RealArray
    # All the columns, in groups that cost less to sample by themselves, with the integrand of each.
    groups: tuple[tuple[list[int], Integrand], ...] = ()

    def by_name(self, values: RealArray) -> dict[str, RealArray]:
        """Name the last axis of `values`."""
        return {
            name: np.zeros(values.shape[:-1]) if column is None else values[..., column].copy()
            for name, column in self.place.items()
        }

    def resampled(self, group: list[int], impedance: Impedance) -> Integrand:
        """Some columns of terms, taken from another impedance of the same chamber."""
        names = [next(name for name, place in self.place.items() if place == column) for column in group]
        return _term_integrand(impedance, tuple(names), self.error_scale_matrix[np.ix_(group, group)])

    def relative_error(self, error: RealArray, peak: RealArray) -> float:
        scale = (self.error_scale_matrix * peak).max(axis=1)
        return float(np.divide(error, scale, out=np.zeros_like(error), where=scale > 0).max())


def wake_units(term: str) -> str:
    return "V/C/m" if is_per_offset(term) else "V/C"


def term_columns(impedance: Impedance) -> Columns:
    """The first column is the longitudinal term, unless the deck's list of harmonics excludes that."""
    section, aperture = impedance.section, impedance.section.aperture
    # In a costly shape two terms agree to the bit only by symmetry, and one sample shows that.
    sizes = np.logspace(-4, 1, 1 if section.eases_wakes else 11)
    probe = impedance.for_wakes(np.zeros_like, 0.0)(RAY * sizes / aperture).terms
    names: list[str] = []
    place: dict[str, int | None] = {}
    for term in impedance.terms:
        twins = [column for column, name in enumerate(names) if np.array_equal(probe[name], probe[term])]
        if names and not probe[term].any():
            place[term] = None
        elif twins:
            place[term] = twins[0]
        else:
            place[term] = len(names)
            names.append(term)
    transverse = np.array([name != "longitudinal" for name in names])
    length = np.array([aperture if is_per_offset(name) else 1.0 for name in names])
    error_scale_matrix = np.maximum(np.outer(transverse / length, transverse * length), np.eye(len(names)))

    def integrand(columns: list[int]) -> Integrand:
        terms = tuple(names[column] for column in columns)
        return _term_integrand(impedance, terms, error_scale_matrix[np.ix_(columns, columns)])

    every = list(range(len(names)))
    whole = integrand(every)
    groups = [[names.index(name) for name in group] for group in section.term_groups(tuple(names))]
    parts = tuple((group, whole if group == every else integrand(group)) for group in groups)
    return Columns(impedance, whole, place, error_scale_matrix, parts)


def mode_columns(section: Modal, impedance: Impedance, modes: tuple[int, ...]) -> Columns:
    """The columns are named like "cc 3", and are multiplied by `mode_scale`. All count as longitudinal."""
    kinds = section.mode_names
    scale = np.tile(section.mode_scale(modes), len(kinds))
    names = [f"{kind} {mode}" for kind in kinds for mode in modes]
    is_mixed = np.repeat([kind in ("cs", "sc") for kind in kinds], len(modes))
    same_mode = np.tile(np.eye(len(modes)), (len(kinds), len(kinds)))
    error_scale_matrix = np.maximum(same_mode * is_mixed[:, None], np.eye(len(names)))

    def solve(k: ComplexArray) -> tuple[ComplexArray, Spectrum]:
        spectrum = impedance(k, tuple(modes), terms=())
        return np.concatenate([spectrum.modes[kind] for kind in kinds]).T * scale, spectrum

    integrand = _integrand(
        section, solve, section.is_meshed(modes, ()), np.zeros(len(names), bool), error_scale_matrix
    )
    if section.faint_mode:
        integrand = replace(integrand, floors=np.full_like(error_scale_matrix, section.faint_mode))
    place: dict[str, int | None] = {name: column for column, name in enumerate(names)}
    return Columns(impedance, _tabulated(integrand, section), place, error_scale_matrix)


def _term_integrand(impedance: Impedance, terms: tuple[str, ...], error_scale_matrix: RealArray) -> Integrand:
    def solve(k: ComplexArray) -> tuple[ComplexArray, Spectrum]:
        spectrum = impedance(k, terms=terms)
        return np.stack([spectrum.terms[term] for term in terms], axis=1), spectrum

    section, transverse = impedance.section, np.array([term != "longitudinal" for term in terms])
    whole = _integrand(section, solve, section.is_meshed((), terms), transverse, error_scale_matrix)
    # The source's field goes to the wall and back as exp(−2q·aperture/γ).
    return _tabulated(replace(whole, vanishes_above=20 * section.beam.gamma / section.aperture), section)


def _tabulated(integrand: Integrand, section: CrossSection) -> Integrand:
    """The same, but from a table where it is smooth, if each sample takes many meshes."""
    if integrand.cells is None or integrand.echoes or section.solves_per_sample() < _MANY_MESHES:
        return integrand
    beta, cells = section.beam.beta, integrand.cells
    table = SmoothTable(
        integrand.sample, len(integrand.transverse), lambda q: section.is_worth_tabulating(beta * q)
    )
    return replace(integrand, evaluate=table, cells=lambda q: 1.0 if table.covers(abs(q)) else cells(q))


def _integrand(
    section: CrossSection,
    solve: Callable[[ComplexArray], tuple[ComplexArray, Spectrum]],
    is_meshed: bool,
    transverse: np.ndarray,
    error_scale_matrix: RealArray,
) -> Integrand:
    """`solve` gives Z [k, column] and the spectrum that holds it."""
    beta = section.beam.beta
    factor = beta * C / pi * np.where(transverse, -1j, 1)

    def evaluate(q: ComplexArray) -> Samples:
        z, spectrum = solve(beta * q)
        values = z * factor
        return Samples(
            values, (spectrum.error[:, None] + _ROUNDING) * (np.abs(values) @ error_scale_matrix.T)
        )

    @cache
    def cells(q: complex) -> float:
        return section.cells_at(beta * q, lambda: solve(np.array([beta * q]))[1])

    affordable = _AFFORDABLE // section.solves_per_sample() // (_MESH_COST if is_meshed else 1)
    budget = min(max(affordable, _FEWEST), _MEMORY // max(len(transverse), 2))
    return Integrand(
        evaluate,
        tuple(transverse),
        section.aperture,
        floors=_SMALL * error_scale_matrix,
        cells=cells if is_meshed else None,
        budget=section.echoes.budget if section.echoes else budget,
        echoes=section.echoes,
        rings=section.is_known_to_ring,
    )
