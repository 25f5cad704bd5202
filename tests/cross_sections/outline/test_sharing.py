"""What an outline saves by sharing its work among many frequencies must not show in the results."""

from math import inf
from types import SimpleNamespace

import numpy as np
import pytest

import echo1d
from echo1d.cross_sections.outline import store
from echo1d.impedance import Impedance
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.constants import C
from tests.chambers import deck_of, impedance_of, pipe
from tests.cross_sections.outline.shapes import RADIUS, ellipse, worst

LINING = {"thickness": 3e-3, "eps": 4, "eps_loss_tangent": 1e-4}
COPPER = {"thickness": inf, "conductivity": 5.8e7}


@pytest.mark.parametrize("layers", [[LINING], [LINING, COPPER]], ids=["on a conductor", "on copper"])
def test_a_close_grid_across_narrow_resonances_has_the_round_pipes_values(layers):
    k = np.linspace(10, 1500, 1000)
    expected = impedance_of(pipe(RADIUS), layers, 30)(k).terms
    spectrum = impedance_of(ellipse(), layers, 30)(k)
    assert worst(spectrum, expected).max() < 1e-6 and spectrum.error.max() < 1e-6


def test_a_close_grid_has_the_values_that_its_points_have_alone():
    k, shape = np.linspace(100, 700, 600), ellipse(width=0.03)
    together, alone = (impedance_of(shape, [LINING])(each) for each in (k, k[7::75]))
    together.terms = {name: values[7::75] for name, values in together.terms.items()}
    assert (worst(together, alone.terms) < together.error[7::75] + alone.error).all()


def test_copper_behind_a_lining_gives_the_round_pipes_peak():
    """The peak's height is set by the skin, and its curvature moves that by 1e-4."""
    layers = [{"thickness": 3e-3, "eps": 4}, COPPER]
    exact, k = impedance_of(pipe(RADIUS), layers), np.linspace(100, 400, 300_001)
    peak = k[[exact(k).terms["longitudinal"].real.argmax()]]
    circle = impedance_of(ellipse(), layers)(peak)
    assert worst(circle, exact(peak).terms).max() < 1e-7
    assert circle.cells[-1, "layer 1"] == 1 and (-1, "layer 2") not in circle.cells


def test_the_result_does_not_depend_on_the_number_of_threads():
    deck, k = deck_of(ellipse(width=0.03), [LINING], beam={"gamma": 20}), np.linspace(100, 700, 200)
    one, two = (Impedance(deck.chamber, deck.beam, workers=Workers(threads))(k).terms for threads in (1, 2))
    assert all(np.array_equal(one[name], two[name]) for name in one)


@pytest.mark.filterwarnings("ignore:The wake", "ignore:The heat is that")
def test_the_heat_of_a_lined_circle_is_the_round_pipes():
    layers = [{"thickness": 2e-3, "eps": 4, "eps_loss_tangent": 0.01}, COPPER]
    tables = {"beam": {"sigma_z": 2e-3}, "frequency": {"k": [1]}, "heat": {}}
    circle, expected = (echo1d.run(deck_of(shape, layers, **tables)) for shape in (ellipse(), pipe(RADIUS)))
    np.testing.assert_allclose(circle["heat/loss_factor"], expected["heat/loss_factor"], rtol=1e-5)
    assert circle.summary["heat_error"] < 1e-5


def test_a_store_gives_up_what_has_gone_unused_for_longest(monkeypatch):
    monkeypatch.setattr(store, "_MOST_BYTES", 25)
    made = []
    kept = store.Store(lambda key: made.append(key) or SimpleNamespace(nbytes=10, key=key), Workers(1))
    for keys in ("ab", "a", "c", "a", "b", "abcd", "abcd"):
        assert [value.key for value in kept.get(keys)] == list(keys)
    assert "".join(made) == "abcbcd"


@pytest.mark.parametrize("scale", [0.01, 1e4], ids=["a lining", "a poor metal"])
def test_a_narrow_peak_of_a_table_is_not_interpolated_away(scale):
    rows = [
        [f, scale * factor] for f, factor in ((1e8, 1), (1.42e9, 1), (1.435e9, 10), (1.45e9, 1), (1e10, 1))
    ]
    layers = [{"thickness": 2e-3, "eps": 9, "conductivity_table": {"rows": rows}}]
    k = np.linspace(1e9, 2e9, 201) * (2 * np.pi / C)
    circle, expected = (
        impedance_of(shape, layers, frequency={"k": [1]})(k) for shape in (ellipse(), pipe(RADIUS))
    )
    assert worst(circle, expected.terms).max() < 1e-6
