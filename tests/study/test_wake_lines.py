from math import inf

import numpy as np

from echo1d import load_example
from echo1d.impedance import Impedance
from echo1d.study.wake import bunch_figures
from echo1d.wakes.terms import compute_wakes
from tests.chambers import deck_of, pipe


def test_a_line_that_is_noisier_than_its_survey_is_sampled_again_nearer_the_axis():
    deck = load_example("dechirper")
    found = bunch_figures(deck, Impedance(deck.chamber, deck.beam, deck.solver))
    assert found.summary["wake_error"].value < 1e-5
    assert not found.warnings


def test_a_line_that_ends_above_all_ringing_loses_nothing():
    """The coating damps the ceramic's high modes, which hold nearly all of the wake function."""
    layers = [
        {"material": "titanium", "thickness": 1.91e-6},
        {"material": "alumina", "thickness": 3.76e-3},
        {"thickness": inf},
    ]
    deck = deck_of(pipe(5.01e-3), layers, beam={"gamma": 890, "source": {"y": 3.09e-3}})
    s = np.array([0, 0.05, 0.3, 1, 7])
    near, far = (compute_wakes(deck, each) for each in (s[:3], s))
    assert far.error < 1e-3 and not far.warnings
    for name, values in near.terms.items():
        assert abs(far.terms[name][:3] - values).max() <= 1e-3 * abs(values).max()
