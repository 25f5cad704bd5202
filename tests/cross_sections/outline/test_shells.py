"""Shells against slabs and round pipes, and the wakes that are made from them."""

from math import inf

import numpy as np
import pytest

import echo1d
from echo1d.cross_sections.outline.shell_cuts import Cut, shell_cuts
from echo1d.impedance import Impedance
from echo1d.model.beam import Gaussian
from echo1d.study.grids.frequencies import default_wavenumbers
from echo1d.wakes.terms import compute_wakes
from tests.chambers import deck_of, impedance_of, pipe
from tests.cross_sections.outline.shapes import KICKER, RADIUS, STEEL, ellipse, polygon, worst

HEXAGON = polygon([1.6 - 0.6j, 1.6 + 0.6j, 1.2j, -1.6 + 0.6j, -1.6 - 0.6j, -1.2j])


@pytest.mark.parametrize(("geometry", "gamma"), [(ellipse(width=0.03), 5), (HEXAGON, inf)])
def test_a_shell_agrees_with_the_slabs_of_a_nearly_isotropic_crystal(geometry, gamma):
    k, lining = np.array([1.0, 250 - 30j]), {"thickness": 2e-3, "conductivity": 1}
    shells, slabs = (
        impedance_of(geometry, [{**lining, "eps": {"n": n, "t": 4, "z": 3}}], gamma)(k) for n in (4, 4 + 1e-9)
    )
    assert max(shells.cells.values()) == 1 < max(slabs.cells.values())
    assert (worst(shells, slabs.terms) < shells.error + slabs.error).all()
    assert shells.error.max() < 1e-3


@pytest.mark.parametrize(
    ("layers", "gamma", "k"),
    [
        ([{"thickness": 5e-3, "eps": 9, "eps_loss_tangent": 1e-3}], inf, [30, 1e3, 5e3]),
        ([{"thickness": 1e-9, "conductivity": 6e7}, {"thickness": 1e-3, "eps": 3}], inf, [1e-7, 1, 100]),
        ([{**STEEL, "thickness": 1e-3}, {"thickness": inf}], 1e4, [1e-8, 1e-4, 1e-2]),
        ([{"thickness": 2e-3}, STEEL], 1e5, [1e-6, 1, 100]),
    ],
    ids=["many wavelengths", "a film of 1 nm", "open vacuum", "a gap near the speed of light"],
)
def test_a_circle_keeps_its_digits_in_extreme_layers(layers, gamma, k):
    expected = impedance_of(pipe(RADIUS), layers, gamma, solver={"tolerance": 1e-10})(k).terms
    spectrum = impedance_of(ellipse(), layers, gamma)(k)
    assert (worst(spectrum, expected) < 2 * spectrum.error).all() and spectrum.error.max() < 1e-6


@pytest.mark.filterwarnings("ignore:The wake functions")
def test_the_wakes_of_a_lined_circle_are_the_round_pipes_within_their_errors():
    tables = {"beam": {"sigma_z": 2e-3}, "frequency": {"k": [1]}}
    tables["wake"] = {"s": {"start": -5e-3, "stop": 0.1, "points": 200}}
    lining = [{"thickness": 3e-3, "eps": 4}]
    circle, expected = (echo1d.run(deck_of(shape, lining, **tables)) for shape in (ellipse(), pipe(RADIUS)))
    assert circle.summary["wake_error"] < 1e-5
    for kind, error in (("potential", "wake_error"), ("function", "wake_function_error")):
        for term in ("longitudinal", "dipolar_y"):
            own, exact = (result[f"wake/{kind}/{term}"] for result in (circle, expected))
            assert (
                abs(own - exact).max() < (circle.summary[error] + expected.summary[error]) * abs(exact).max()
            )


def test_the_default_grid_of_a_lining_ends_after_its_first_few_wavelengths():
    deck = deck_of(
        ellipse(), [{"thickness": 3e-3, "eps": 5, "eps_loss_tangent": 0.01}], beam={"sigma_z": 1e-5}
    )
    impedance = Impedance(deck.chamber, deck.beam)
    radians = default_wavenumbers(deck, impedance)[-1] * 3e-3 * 2
    assert 6 < radians < 13


def test_a_coated_ceramic_keeps_its_potential_far_behind_a_long_bunch():
    """The ceramic rings too faintly to matter, but too long for its resonances to be resolved."""
    layers = [
        {"thickness": 4e-6, "conductivity": 2e6},
        {"thickness": 3e-3, "eps": 9.8, "eps_loss_tangent": 1e-4},
    ]
    s, bunch = np.geomspace(0.01, 1e4, 20), Gaussian(0.1)
    circle, expected = (
        compute_wakes(deck_of(shape, layers), s, bunch) for shape in (ellipse(), pipe(RADIUS))
    )
    own, exact = (wakes.terms["dipolar_y"] for wakes in (circle, expected))
    assert abs(own - exact).max() < 1e-4 * abs(exact).max() and circle.error < 1e-3


def test_many_thin_layers_do_not_pass_for_many_wavelengths():
    one, many = (
        deck_of(ellipse(), [{"thickness": 3e-3 / count, "eps": 5, "eps_loss_tangent": 0.01}] * count)
        for count in (1, 20)
    )
    ends = [Impedance(deck.chamber, deck.beam).section.affordable_k(1e5) for deck in (one, many)]
    assert ends[0] <= ends[1]


@pytest.mark.parametrize("layers", [[STEEL], [{**STEEL, "thickness": 1e-3}, {"thickness": inf}], KICKER])
def test_a_circle_has_the_static_limit_of_the_round_pipe(layers):
    own, expected = (impedance_of(shape, layers, 20)([0.0]).terms for shape in (ellipse(), pipe(RADIUS)))
    assert own["dipolar_y"] == pytest.approx(expected["dipolar_y"], rel=1e-6)
    assert own["longitudinal"] == pytest.approx(expected["longitudinal"], rel=1e-6, abs=1e-12)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6])
@pytest.mark.parametrize("across", [1e-3, 1])
def test_a_laminate_that_hardly_conducts_across_has_the_error_that_it_reports(across, tolerance):
    layers, k = (
        [{"thickness": inf, "eps": 4, "conductivity": {"n": across, "t": 1e7, "z": 1e7}}],
        [2, 42, 420],
    )
    expected = impedance_of(pipe(RADIUS), layers, solver={"tolerance": 1e-9})(k).terms
    spectrum = impedance_of(ellipse(), layers, solver={"tolerance": tolerance})(k)
    assert (worst(spectrum, expected) < spectrum.error).all() and spectrum.error.max() < tolerance


def test_foils_in_vacuum_have_a_dipolar_impedance_at_the_speed_of_light():
    """They have no longitudinal one, so the plane stack looks like a perfect conductor."""
    layers = [{"thickness": 1e-3, "conductivity": {"n": 0, "t": 1e6, "z": 1e6}}]
    own, expected = (impedance_of(shape, layers)([2, 42]).terms for shape in (ellipse(), pipe(RADIUS)))
    np.testing.assert_allclose(own["dipolar_y"], expected["dipolar_y"], rtol=1e-2)


def test_an_opaque_layer_that_must_be_crossed_takes_a_few_growing_shells():
    """A map asks for the whole of each layer that has points behind it. This one is 500 skin depths thick."""
    cut = Cut(*shell_cuts(np.array([[5000 + 5000j]]), 0.1, np.array([inf]))[:, 0])
    assert len(list(cut.extents(0.0, 1.0, 1e-6))) <= 4
    assert 20 / 5000 <= cut.end < 0.1
