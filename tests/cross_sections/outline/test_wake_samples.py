"""The samples that a wake takes of an outline, against round pipes and against points solved alone."""

import numpy as np

from echo1d.cross_sections.outline.scouts import Scouts
from echo1d.wakes.terms import compute_wakes
from tests.chambers import deck_of, impedance_of, pipe
from tests.cross_sections.outline.shapes import RADIUS, ellipse, worst

LINING = {"thickness": 3e-3, "eps": 4, "eps_loss_tangent": 1e-4}
RACETRACK = {"shape": "racetrack", "half_gap": RADIUS, "width": 3 * RADIUS}


def test_each_point_lies_between_its_two_scouts():
    k = np.random.default_rng(1).permutation(np.arange(1, 101)) * np.exp(-0.3j)
    scouts = Scouts(k)
    assert sorted([*scouts.ahead, *scouts.behind]) == list(range(100)) and len(scouts.ahead) < 20
    below, above = scouts.around(abs(k[scouts.ahead]))
    assert ((below < abs(k[scouts.behind])) & (abs(k[scouts.behind]) < above) & (above - below < 9)).all()


def test_the_scouts_tell_the_mean_error_of_a_wakes_samples():
    k = np.linspace(100, 700, 240) - 10j
    eased = impedance_of(RACETRACK, [LINING]).for_wakes(np.zeros_like, 0.3)(k)
    exact = impedance_of(RACETRACK, [LINING], solver={"tolerance": 1e-6})(k[3::12])
    eased.terms = {name: values[3::12] for name, values in eased.terms.items()}
    assert worst(eased, exact.terms).mean() < eased.error[3::12].mean() < 1e-3


def test_a_lined_circle_has_the_round_pipes_potential_far_behind_the_bunch():
    """The tolerance is so loose that only a line as shallow as panels can serve."""
    s, tables = np.linspace(0, 0.5, 500), {"beam": {"sigma_z": 2e-3}, "solver": {"tolerance": 1e-3}}
    decks = [deck_of(shape, [LINING], **tables) for shape in (ellipse(), pipe(RADIUS))]
    circle, exact = (compute_wakes(deck, s, deck.beam.bunch) for deck in decks)
    for name in ("longitudinal", "dipolar_y"):
        assert abs(circle.terms[name] - exact.terms[name]).max() < circle.error * abs(exact.terms[name]).max()
    assert circle.error < 2e-3


def test_a_lining_on_a_ferrite_is_followed_far_behind_the_bunch():
    """It hardly rings, so a few samples serve all distances."""
    layers = [{"material": "alumina", "thickness": 3e-3}, {"material": "ferrite", "thickness": 0.02}]
    s, tables = np.linspace(0, 10, 500), {"beam": {"sigma_z": 5e-3}, "solver": {"tolerance": 1e-4}}
    decks = [deck_of(shape, layers, **tables) for shape in (ellipse(), pipe(RADIUS))]
    circle, exact = (compute_wakes(deck, s, deck.beam.bunch) for deck in decks)
    for name in ("longitudinal", "dipolar_y"):
        assert abs(circle.terms[name] - exact.terms[name]).max() < 1e-3 * abs(exact.terms[name]).max()
    assert circle.error < 1e-3
