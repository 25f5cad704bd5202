"""Corrugated walls against a plain solution, closed forms, their own limits and a time-domain code."""

from math import inf, pi, sqrt
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

from echo1d.cross_sections import cross_section
from echo1d.cross_sections.planar import Planar
from echo1d.deck import load_deck
from echo1d.harmonics.grooves import many_harmonics, surroundings
from echo1d.impedance import Impedance
from echo1d.model.constants import Z0, C
from echo1d.model.monitor import Monitor
from echo1d.study.resonance import resonance_findings
from echo1d.study.run import run_study
from echo1d.wakes.terms import compute_wakes
from tests.chambers import COPPER, VACUUM, deck_of, distance, impedance_of, pipe, plates, rectangle
from tests.harmonics.plain_grooves import Wall, planar_harmonic, plate_face, round_mode

PERIOD = 5e-4
EMPTY = Wall(7e-4, 5e-4, 2.5e-4)
FILLED = EMPTY._replace(eps=3 - 0.03j)
K = np.array([300.0, 5000.0, 17000.0])
ECHO2D = Path(__file__).parents[3] / "shared" / "original" / "dechirper" / "WakeL_Tm_Tq_Td.txt"


def layers(wall=EMPTY, period=PERIOD):
    if wall is None:
        return [VACUUM]
    eps = complex(wall.eps)
    layer = {
        "thickness": wall.depth,
        "eps": eps.real,
        "eps_loss_tangent": -eps.imag / eps.real,
        "mu": wall.mu,
    }
    if wall.eps_z:
        layer["eps"] = {"n": eps.real, "t": eps.real, "z": wall.eps_z}
    return [layer | ({"corrugation": {"period": period, "gap": wall.gap}} if wall.gap else {})]


def run(geometry, layers, **tables):
    return run_study(load_deck({"geometry": geometry, "layers": layers, "frequency": {"k": [100]}} | tables))


@pytest.mark.parametrize("wall", [EMPTY, FILLED], ids=["empty", "filled"])
def test_round_orders_agree_with_the_plain_solution(wall):
    spectrum = impedance_of(pipe(wall.distance), layers(wall), 8)(K[::2], (0, 1, 3), ())
    coarse, fine = (
        np.array([[round_mode(wall, PERIOD, k, m, 8, functions, 1500) for k in K[::2]] for m in (0, 1, 3)])
        for functions in (20, 30)
    )
    # The plain solution has one exponent for both fields, so with a filling it errs as functions^(−8/3).
    expected = fine + (fine - coarse) / ((30 / 20) ** (8 / 3) - 1)
    assert distance(spectrum.modes["z"], expected) < 1e-5
    assert spectrum.error.max() < 1e-5


@pytest.mark.parametrize(
    ("upper", "lower", "gamma"),
    [
        pytest.param(EMPTY, EMPTY, 50, id="equal"),
        pytest.param(EMPTY, None, 5, id="one plate"),
        pytest.param(EMPTY, Wall(5e-4, 3e-4, 4e-4), 3, id="unequal"),
        pytest.param(EMPTY, Wall(6e-4, 2e-4, eps=4 - 0.1j), 10, id="facing a slab"),
        pytest.param(FILLED._replace(mu=2), Wall(6e-4, 2e-4, eps=2), 50, id="magnetic"),
        pytest.param(EMPTY._replace(eps=3, eps_z=5), None, 50, id="uniaxial"),
        pytest.param(EMPTY._replace(gap=PERIOD), None, 50, id="knife edges"),
        pytest.param(EMPTY._replace(gap=2e-5), None, 50, id="slits"),
    ],
)
def test_planar_harmonics_agree_with_the_plain_solution_either_way_up(upper, lower, gamma):
    def harmonic(walls, heights, is_bare=False):
        sizes = [wall.distance if wall else 1e-3 for wall in walls]
        first, second = ([] if is_bare and wall else layers(wall) for wall in walls)
        deck = deck_of(rectangle(sizes[0], 0.01, lower_half_gap=sizes[1]), first, gamma, lower_layers=second)
        section = cross_section(deck.chamber, deck.beam, deck.solver)
        return section.solver.planar(K + 0j, np.full(3, 900 + 0j), section.xi, heights).z

    expected = [planar_harmonic(upper, lower, PERIOD, k, 900.0, gamma, (2e-4, -1e-4)) for k in K]
    for walls, heights in (((upper, lower), (2e-4, -1e-4)), ((lower, upper), (-2e-4, 1e-4))):
        assert distance(harmonic(walls, heights) - harmonic(walls, heights, True), expected) < 1e-5


@pytest.mark.parametrize("lower", [{}, {"lower_layers": [VACUUM]}], ids=["equal", "one plate"])
def test_two_polarisations_give_what_one_matrix_gives_also_where_they_merge(lower, monkeypatch):
    def field():
        deck = deck_of(rectangle(7e-4, 0.01), layers(), 20, **lower)
        section = cross_section(deck.chamber, deck.beam, deck.solver)
        k = np.array([1e-20, 1, 900, 900.001, 5000, 3e4 - 900j])
        return section.solver.planar(k, np.full(6, 900 + 0j), section.xi, (2e-4, -1e-4))

    apart = field()
    for kind in (surroundings.EqualWalls, surroundings.OpenSpace):
        monkeypatch.setattr(kind, "keeps_polarisations", False)
    whole = field()
    assert 0 < distance([apart.z, apart.dy_dy0], [whole.z, whole.dy_dy0]) < 1e-6
    assert distance(apart.error, whole.error) < 0.01


def test_interpolated_harmonics_equal_those_that_are_solved(monkeypatch):
    def modes():
        impedance = impedance_of(rectangle(7e-4, 0.012), layers(), solver={"tolerance": 1e-4})
        return impedance(np.array([4e4 - 1.5e4j]), tuple(range(1, 41)), ()).modes["cc"]

    interpolated = modes()
    monkeypatch.setattr(many_harmonics, "_SAVING", inf)
    assert 0 < distance(interpolated, modes()) < 1e-4


@pytest.mark.parametrize("k", [K, K - 200j], ids=["real", "as in a wake"])
def test_flat_plates_keep_their_error_where_harmonics_are_interpolated_along_the_ray(k, monkeypatch):
    interpolated = impedance_of(plates(7e-4), layers(), 800, solver={"tolerance": 1e-4})(k)
    monkeypatch.setattr(many_harmonics, "_SAVING", inf)
    solved = impedance_of(plates(7e-4), layers(), 800, solver={"tolerance": 1e-6})(k)
    for term in ("longitudinal", "dipolar_x", "dipolar_y"):
        assert (abs(interpolated.terms[term] / solved.terms[term] - 1) < interpolated.error).all()
    assert interpolated.error.max() < 1e-4


def test_no_harmonic_is_interpolated_across_the_cut_of_a_wave_that_outruns_a_slow_beam(monkeypatch):
    def longitudinal():
        wall, more = layers(Wall(1e-3, 3.05e-4, 1.87e-3), 2.07e-3), {"solver": {"tolerance": 1e-4}}
        impedance = impedance_of(plates(1e-3), wall, 1.3, lower_layers=[VACUUM], **more)
        return impedance(np.array([3500 - 400j])).terms["longitudinal"]

    chosen = longitudinal()
    monkeypatch.setattr(many_harmonics, "_SAVING", inf)
    assert distance(chosen, longitudinal()) < 1e-5


def test_fine_grooves_ring_at_the_wavenumber_of_an_inductive_wall():
    a, depth, period, gap = 1e-2, 2e-5, 2e-7, 1e-7
    k = sqrt(2 * period / (a * depth * gap))
    tables = {"resonances": {"up_to": 1.5 * k * C / (2 * pi)}, "solver": {"modes": [0]}}
    result = run(pipe(a), layers(Wall(a, depth, gap), period), **tables)
    # The corrections are of the order of period/depth and depth/radius.
    assert result["resonances/frequency"] * 2 * pi / C == pytest.approx([k], rel=5e-3)
    assert result["resonances/amplitude"] == pytest.approx([Z0 * C / (pi * a * a)], rel=1e-2)


def test_a_resonance_and_its_group_velocity_follow_the_plain_solution():
    def pole(gamma, near):
        def admittance(k):
            return (1 / round_mode(EMPTY, PERIOD, k, 0, gamma)).imag

        return optimize.brentq(admittance, 0.99 * near, 1.01 * near, xtol=1e-6)

    tables = {"beam": {"gamma": 4}, "resonances": {"up_to": 2e11}, "solver": {"modes": [0]}}
    result = run(pipe(EMPTY.distance), layers(), **tables)
    (k,), gammas = result["resonances/frequency"] * 2 * pi / C, np.array([3.95, 4.05])
    poles = np.array([pole(gamma, k) for gamma in gammas])
    assert k == pytest.approx(pole(4, k), rel=1e-7)
    slope = np.diff(poles) / np.diff(poles / np.sqrt(1 - gammas**-2))
    assert result["resonances/group_velocity"] == pytest.approx(slope, abs=1e-5)


@pytest.mark.parametrize(
    ("geometry", "tables"),
    [(pipe(1e-3), {}), (rectangle(1e-3, 3e-3), {"lower_layers": [COPPER]}), (plates(1e-3), {})],
    ids=["round", "facing copper", "flat"],
)
def test_vanishing_depth_gives_the_smooth_wall(geometry, tables):
    def terms(layers):
        spectrum = impedance_of(geometry, layers, 3, solver={"tolerance": 1e-3}, **tables)(K[:1])
        return [spectrum.terms[name] for name in ("longitudinal", "dipolar_x", "dipolar_y")]

    smooth = terms([])
    deeper, shallower = (distance(terms(layers(EMPTY._replace(depth=d))), smooth) for d in (1e-7, 1e-8))
    assert shallower < 2e-4
    assert deeper / shallower == pytest.approx(10, rel=0.05)


def test_a_far_second_plate_tends_to_none():
    def modes(lower_half_gap, lower):
        impedance = impedance_of(
            rectangle(5e-4, 0.012, lower_half_gap=lower_half_gap), layers(), lower_layers=lower
        )
        return impedance(K - 200j, (1, 5), ()).modes["cc"]

    alone = modes(1e-3, [VACUUM])
    near, far = (distance(modes(gap, layers()), alone) for gap in (2e-3, 0.06))
    assert far < 1e-5 < 1e-2 < near


def test_a_flat_chamber_is_the_limit_of_a_wide_one():
    def terms(geometry):
        found = impedance_of(geometry, layers(), solver={"tolerance": 1e-4})(K[:2] - 300j).terms
        return [found[name] for name in ("longitudinal", "dipolar_x", "dipolar_y")]

    assert distance(terms(plates(7e-4)), terms(rectangle(7e-4, 0.06))) < 1e-4


def test_a_flat_chamber_gives_the_same_along_the_real_axis_of_k_x_as_above_its_poles(monkeypatch):
    def terms():
        spectrum = impedance_of(plates(7e-4), layers(), lower_layers=[COPPER], solver={"tolerance": 1e-4})(
            K[:2]
        )
        return [spectrum.terms[name] for name in ("longitudinal", "dipolar_y")]

    above = terms()
    monkeypatch.setattr(Planar, "has_only_forward_waves", False)
    assert 0 < distance(terms(), above) < 1e-4


def test_the_wake_of_a_point_charge_starts_at_the_value_of_any_round_pipe_and_says_what_it_holds():
    tables = {"wake": {"s": [0, 1e-12, 1e-4]}, "solver": {"tolerance": 1e-3}}
    result = run(pipe(1e-3), layers(), **tables)
    wake = result["wake/function/longitudinal"] / (Z0 * C / (pi * 1e-6))
    assert wake[:2] == pytest.approx([1, 1], rel=2e-4)
    assert 0.2 < wake[2] < 0.8
    (warning,) = result.warnings
    assert f"echoes up to {result.summary['echoes_held_up_to'].value:.2g} Hz" in warning


def test_the_long_range_wake_of_a_long_bunch_is_the_sum_of_its_resonances():
    s, sigma = np.linspace(4e-3, 0.03, 27), 5e-4
    deck = load_deck(
        {
            "geometry": pipe(7e-4),
            "layers": layers(),
            "beam": {"sigma_z": sigma},
            "frequency": {"k": [100]},
            "resonances": {"up_to": 5e11},
            "solver": {"modes": [0]},
        }
    )
    table = resonance_findings(deck, Impedance(deck.chamber, deck.beam, deck.solver), Monitor()).datasets
    k = table["resonances/frequency"].values * 2 * pi / C
    expected = np.cos(np.outer(s, k)) @ (
        table["resonances/amplitude"].values * np.exp(-((k * sigma) ** 2) / 2)
    )
    wakes = compute_wakes(deck, s, deck.beam.bunch)
    assert np.abs(wakes.terms["longitudinal"] - expected).max() < 1e-5 * np.abs(expected).max()


def test_the_map_on_the_face_has_the_tangential_field_of_the_plain_solution():
    width, k, x = 1.5e-3, 2000.0, 3e-4
    tables = {"beam": {"gamma": 5}, "lower_layers": [VACUUM]}
    fields = {"x": [x], "y": [EMPTY.distance], "frequency": [k * C / (2 * pi)]}
    result = run(rectangle(EMPTY.distance, width), layers(), fields=fields, **tables)
    kx = pi / width * np.arange(1, 13, 2)
    e_z, e_t = (
        np.transpose([plate_face(EMPTY, PERIOD, k, q, 5) for q in kx]) * np.sin(kx * width / 2) * 2 / width
    )
    assert result["fields/spectrum/ez"].item() == pytest.approx(e_z @ np.sin(kx * (x + width / 2)), rel=1e-5)
    assert result["fields/spectrum/ex"].item() == pytest.approx(-e_t @ np.cos(kx * (x + width / 2)), rel=1e-5)


def test_the_map_of_a_bunch_gives_its_wake_potential_on_the_path():
    s = [-2e-4, 0, 2e-4, 6e-4]
    tables = {"beam": {"sigma_z": 2e-4}, "wake": {"s": s}, "fields": {"x": [0], "y": [0], "s": s}}
    result = run(pipe(1e-3), layers(), solver={"tolerance": 1e-4}, **tables)
    wake = result["wake/potential/longitudinal"]
    assert np.abs(result["fields/bunch/ez"].ravel() + wake).max() < 1e-4 * wake.max()


@pytest.mark.skipif(not ECHO2D.exists(), reason="ECHO2D's wakes are in ../shared, which is not here")
def test_the_wakes_of_a_beam_near_one_plate_are_those_of_echo2d():
    table, beam = np.loadtxt(ECHO2D, comments="%"), {"source": {"y": 1.5e-3}, "witness": {"y": 1.5e-3}}
    deck = load_deck(
        {
            "geometry": rectangle(2e-3, 0.012),
            "layers": layers(),
            "beam": {"sigma_z": 5e-5, **beam},
            "solver": {"tolerance": 1e-3},
        }
    )
    terms = compute_wakes(deck, (table[:, 0] - 0.245) * 1e-3, deck.beam.bunch).terms
    units = {"longitudinal": -1e12, "constant_y": 1e12, "quadrupolar_y": 1e15, "dipolar_y": 1e15}
    for (name, unit), expected in zip(units.items(), table[:, 1:].T, strict=True):
        assert np.abs(terms[name] / unit - expected).max() < 0.02 * np.abs(expected).max()
