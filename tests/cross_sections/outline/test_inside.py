"""Heat and field maps of outlines."""

from math import inf, pi

import numpy as np
import pytest

import echo1d
from echo1d.cross_sections.inside.base import UNMAPPED, VACUUM
from echo1d.model.constants import Z0
from tests.chambers import COPPER, deck_of, impedance_of, pipe
from tests.cross_sections.outline.shapes import KICKER, RADIUS, STEEL, ellipse, polygon

# The solvers work out both branches of a choice, and their callers silence the one that is not taken.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:The impedance misses")

LINING = [{"thickness": 3e-3, "eps": {"n": 6, "t": 4, "z": 3}, "conductivity": 0.5}]
HEXAGON = polygon([1.6 - 0.6j, 1.6 + 0.6j, 1.2j, -1.6 + 0.6j, -1.6 - 0.6j, -1.2j])


def mapped(section, x, y, k):
    field_map = section.field_map(np.asarray(x, float), np.asarray(y, float), abs(k), 1e-7)
    amplitudes = field_map.amplitudes(np.array([k], complex))
    return (field_map.expand(amplitudes.real) + 1j * field_map.expand(amplitudes.imag))[0], field_map.regions


@pytest.mark.parametrize(
    ("layers", "gamma", "source"),
    [(KICKER, inf, None), ([*LINING, {"thickness": inf, "eps": 2}], 3, (0, 2e-3))],
)
def test_a_circle_has_the_fields_and_the_heat_of_the_round_pipe(layers, gamma, source):
    x, y = RADIUS * np.array([-1.4, -0.6, 0, 1, 1.0001, 1.2, 1.7]), RADIUS * np.array([-0.5, 0, 1.1])
    sections = [impedance_of(shape, layers, gamma, source).section for shape in (pipe(RADIUS), ellipse())]
    (expected, regions), (fields, own_regions) = (mapped(each, x, y, 60 - 5j) for each in sections)
    assert (regions == own_regions).all()
    np.testing.assert_allclose(fields, expected, atol=2e-6 * abs(expected).max())

    k, (round_pipe, circle) = np.array([0.01, 60]), (each.absorber(1e-8) for each in sections)
    np.testing.assert_allclose(circle.resistance(k), round_pipe.resistance(k), rtol=1e-5, atol=1e-12)
    np.testing.assert_allclose(circle.density(k)[:, ::2], round_pipe.density(k), rtol=1e-3)


@pytest.mark.parametrize(("geometry", "rtol"), [(ellipse(width=0.035), 1e-5), (HEXAGON, 2e-3)])
def test_the_layers_and_the_places_around_the_wall_both_add_up_to_the_resistance(geometry, rtol):
    impedance, k = impedance_of(geometry, KICKER, inf, (0, 2e-3), (0, 2e-3)), np.array([0.05, 40])
    absorber, expected = impedance.section.absorber(1e-7), impedance(k).terms["longitudinal"].real
    np.testing.assert_allclose(absorber.resistance(k).sum(axis=0), expected, rtol=rtol / 5)
    np.testing.assert_allclose(
        np.trapezoid(absorber.density(k)[0].T, absorber.positions), expected, rtol=rtol
    )


@pytest.mark.parametrize(("x", "y", "eps"), [(4e-3, 3e-3, 1), (-9e-3, 10.5e-3, 4 - 2j)])
def test_the_map_of_an_ellipse_obeys_maxwells_equations(x, y, eps):
    k, step = 150, 1e-5
    lining = [{"thickness": 4e-3, "eps": 4, "eps_loss_tangent": 0.5}]
    section = impedance_of(ellipse(width=0.035), lining).section
    fields, _ = mapped(section, x + step * np.arange(-1, 2), y + step * np.arange(-1, 2), k)
    by_x, by_y = (
        (fields[:, 1, 2] - fields[:, 1, 0]) / (2 * step),
        (fields[:, 2, 1] - fields[:, 0, 1]) / (2 * step),
    )
    at = fields[:, 1, 1]
    for own, expected in ((0, -1j * k * at[3:]), (3, 1j * k * eps * at[:3])):
        curl = [
            by_y[own + 2] + 1j * k * at[own + 1],
            -1j * k * at[own] - by_x[own + 2],
            by_x[own + 1] - by_y[own],
        ]
        np.testing.assert_allclose(curl, expected, atol=1e-4 * k * abs(at).max())


def test_a_strip_takes_its_own_heat_and_its_layers_are_not_mapped():
    """Between wide plates the current is 1/(4b·cosh(πx/2b))."""
    corners = [9 - 1j, 9 + 1j, 0.5 + 1j, -0.5 + 1j, -9 + 1j, -9 - 1j]
    geometry, k = polygon(corners, strips=[{"edges": [3], "layers": [STEEL]}]), 100.0
    result = echo1d.run(deck_of(geometry, [COPPER], frequency={"k": [k]}, heat={}))
    share, surface = np.tanh(pi / 4) / 2, np.sqrt(k * Z0 / 2 / np.array([5.8e7, 1.4e6]))
    expected = np.array([1 - share, share]) * surface / (2 * pi * RADIUS)
    np.testing.assert_allclose(result["heat/resistance"][:, 0], expected, rtol=5e-3)

    section = impedance_of(geometry, [COPPER]).section
    fields, regions = mapped(section, [0], [0, 1.1 * RADIUS], k)
    assert regions.ravel().tolist() == [VACUUM, UNMAPPED]
    assert -fields[2, 0, 0].real == pytest.approx(expected.sum(), rel=5e-3)


def test_a_map_of_mere_vacuum_layers_at_the_speed_of_light_is_refused():
    with pytest.raises(echo1d.InputError, match="state the beam's energy"):
        mapped(impedance_of(ellipse(), [{"thickness": 1e-3}]).section, [0], [0], 1.0)


@pytest.mark.filterwarnings("ignore:The heat is that of an endless", "ignore:The wake functions")
def test_a_lined_circle_lets_as_much_heat_out_through_its_end_as_the_round_pipe():
    lining, tables = (
        {"thickness": 3e-3, "eps": 4, "eps_loss_tangent": 2e-3},
        {"heat": {}, "frequency": {"k": [1]}},
    )
    tables |= {"beam": {"sigma_z": 6e-3}, "wake": {"s": [0.0]}}
    circle, expected = (
        echo1d.run(deck_of(shape, [lining], **tables)).summary for shape in (ellipse(), pipe(RADIUS))
    )
    assert 0.1 < expected["heat_leaving_the_end"] / expected["heat_loss_factor"] < 0.9
    assert circle["heat_leaving_the_end"] == pytest.approx(expected["heat_leaving_the_end"], rel=1e-3)


@pytest.mark.parametrize("depths", [0, 5, 40], ids=["the vacuum alone", "on faces", "between faces"])
@pytest.mark.parametrize(
    ("layers", "gamma", "k"),
    [
        ([{"thickness": 4e-3, "eps": 4}], 30, 3000 - 20j),
        ([{"thickness": 2e-3, "eps": 4}, {"thickness": inf, "conductivity": 5.8e7}], inf, 700),
        ([{"thickness": 1e-3, "conductivity": 1.4e6}, {"thickness": inf}], 5, 0.01),
        ([{"thickness": 1e-3, "eps": 3, "mu": 2}, {"thickness": inf, "eps": 2}], 3, 200 - 5j),
    ],
    ids=["a thick lining", "on copper", "a thin pipe", "an endless dielectric"],
)
def test_a_circle_has_the_round_pipes_field_at_any_number_of_depths(layers, gamma, k, depths):
    y = np.r_[-0.5 * RADIUS, 0.9 * RADIUS, RADIUS + np.geomspace(1e-6, 3.9e-3, depths)]
    sections = [impedance_of(shape, layers, gamma, (0, 2e-3)).section for shape in (pipe(RADIUS), ellipse())]
    expected, fields = (mapped(each, [0], y, k)[0] for each in sections)
    for kind in (slice(0, 3), slice(3, 6)):
        np.testing.assert_allclose(fields[kind], expected[kind], atol=5e-6 * abs(expected[kind]).max())
