"""The laws hold for real surfaces, outlines, corrugations, fields and heat. ECHO1D_STRESS draws many more."""

import os
from dataclasses import replace
from math import tau
from random import Random

import numpy as np
import pytest

from echo1d.deck import dump_deck
from echo1d.model.beam import Point
from echo1d.model.chamber import Oval
from echo1d.model.constants import Z0, C
from echo1d.model.deck import Deck, Frequencies, HeatRequest, MapRequest
from echo1d.model.grid import Grid
from echo1d.model.settings import SolverSettings
from echo1d.study.run import run_study
from tests.properties import features, laws
from tests.properties.changes import split

IS_STRESS = bool(os.environ.get("ECHO1D_STRESS"))
KINDS = {
    "layered": features.layered_case,
    "surface": features.surface_case,
    "outline": features.outline_case,
    "corrugated": features.corrugated_case,
}


def seeds(quick, stress):
    return range(stress if IS_STRESS else quick)


def cases(*rare, **counts):
    """Each kind of chamber has one count for `make test` and one for `make stress`. The `rare` always run."""
    drawn = [(kind, seed) for kind, count in counts.items() for seed in seeds(*count)]
    return pytest.mark.parametrize(("kind", "seed"), list(dict.fromkeys([*drawn, *rare])))


def drawn(kind, seed):
    case = KINDS[kind](seed)
    print(dump_deck(Deck(case.chamber, case.beam)), case.k)  # shown if the test fails
    return case


def study(case, **requests):
    grid, solver = Frequencies("k", Grid(case.k)), SolverSettings(tolerance=case.tolerance)
    return run_study(Deck(case.chamber, case.beam, frequencies=grid, solver=solver, **requests))


# The rare case has filled grooves, whose functions converge slowly.
@cases(("corrugated", 84), surface=(12, 600), outline=(1, 60), corrugated=(1, 100))
def test_the_impedance_obeys_the_exact_laws_within_its_reported_error(kind, seed):
    solution = laws.Solution(drawn(kind, seed))
    for law in (*laws.EXACT_LAWS, laws.survives_a_tighter_tolerance):
        law(solution)


# The rare case has a shell whose modes span twenty decades.
@cases(("outline", 8), surface=(6, 300), outline=(0, 30), corrugated=(1, 60))
def test_the_impedance_is_analytic_below_the_real_axis(kind, seed):
    """The wakes rest on this. An analytic function's mean on a circle is its value at the centre."""
    case = drawn(kind, seed)
    centre = case.k[seed % len(case.k)] * np.exp(-0.5j)
    rim = centre * (1 + 0.01 * np.exp(1j * tau * np.arange(6) / 6))
    solution = laws.Solution(replace(case, k=(centre, *rim)))
    for name, values in solution.values.items():
        allowed = 2 * solution.allowance(name).max() + 1e-8 * np.abs(values).max()
        assert abs(values[1:].mean() - values[0]) <= allowed, name


@pytest.mark.parametrize("seed", seeds(2, 60))
def test_an_ellipse_with_equal_axes_is_the_round_pipe(seed):
    case = drawn("outline", seed)
    a = case.chamber.wall.distance
    circle = replace(case.chamber, shape="elliptical", outline=Oval(a, a, is_elliptical=True))
    pipe = replace(circle, shape="round", outline=None)
    laws.agrees_with(laws.Solution(replace(case, chamber=circle)), replace(case, chamber=pipe), "circle")


@cases(layered=(4, 300), surface=(3, 150), outline=(1, 30))
def test_the_layers_share_the_resistance_and_two_halves_take_their_layers_part(kind, seed):
    case = drawn(kind, seed)
    whole, halved = (
        study(each, heat=HeatRequest()) for each in (case, replace(case, chamber=split(case.chamber)))
    )
    z, parts = whole["impedance/longitudinal"], whole["heat/resistance"]
    error = max(
        each.summary[name].value
        for each in (whole, halved)
        for name in ("heat_resistance_error", "impedance_error")
    )
    allowed = 10 * max(error, case.tolerance) * z.real + 1e-12 * np.abs(z) + laws.UNDERFLOW
    assert error < 100 * case.tolerance or whole.warnings or halved.warnings
    assert (parts >= -allowed).all()
    assert (np.abs(parts.sum(axis=0) - z.real) <= allowed).all()
    assert (np.abs(halved["heat/resistance"].reshape(len(parts), 2, -1).sum(axis=1) - parts) <= allowed).all()


def maps(case, x, y):
    """E and Z₀H at the case's k, as [field, component, k, y, x], and the error allowed in each map."""
    frequency = Grid(tuple(k * C / tau for k in case.k))
    record = study(case, fields=MapRequest(Grid(tuple(x)), Grid(tuple(y)), frequency))
    fields = np.array(
        [
            [unit * record[f"fields/spectrum/{name}{axis}"] for axis in "xyz"]
            for name, unit in (("e", 1), ("h", Z0))
        ]
    )
    error = max(record.summary["spectrum_map_error"].value, case.tolerance)
    return fields, 10 * error * np.abs(fields).max(axis=(1, 3, 4), keepdims=True) + laws.UNDERFLOW


@cases(layered=(4, 300), surface=(2, 100), outline=(1, 30))
def test_a_map_does_not_change_when_the_layers_are_split(kind, seed):
    case, random = drawn(kind, seed), Random(seed)
    wall = case.chamber.wall
    depths = [random.random() * (wall.outer_distance - wall.distance) for _ in range(2)]
    y = sorted({-0.8 * wall.distance * 0.7, *(wall.distance + depth for depth in depths)})
    x = [0.0, 0.5 * wall.distance]
    (whole, allowed), (halved, more) = (
        maps(each, x, y) for each in (case, replace(case, chamber=split(case.chamber)))
    )
    assert (np.abs(whole - halved) <= allowed + more).all()


# The rare case has guided waves between corrugated plates.
@cases(("corrugated", 15), layered=(4, 300), surface=(2, 100), outline=(1, 30), corrugated=(1, 50))
def test_the_mapped_field_at_a_witness_is_its_impedance(kind, seed):
    case = drawn(kind, seed)
    witness = Point(0.4 * case.chamber.wall.distance, -0.45 * case.chamber.wall.distance)
    fields, allowed = maps(case, [witness.x], [witness.y])
    record = study(replace(case, beam=replace(case.beam, witness=witness)))
    wall, direct = (
        record[f"impedance/{name}"] / case.chamber.length for name in ("longitudinal", "space_charge")
    )
    own = 10 * max(record.summary["impedance_error"].value, case.tolerance) * np.abs(wall)
    assert (np.abs(fields[0, 2].ravel() + wall + direct) <= allowed[0].ravel() + own).all()
