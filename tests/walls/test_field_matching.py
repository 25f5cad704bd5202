from math import inf, pi

import mpmath
import numpy as np
import pytest

from echo1d.harmonics.free_space import log_regular
from echo1d.kernels.runtime.workers import Workers
from tests import oracle
from tests.chambers import COPPER, PITZ, SAPPHIRE, VACUUM, distance, impedance_of, pipe, rectangle

K = np.geomspace(2e-10, 2e7, 18)  # 0.01 Hz to 1 PHz
FILM_AND_GAP = [
    {"thickness": 2e-8, "conductivity": 2e6},
    {"thickness": 5e-3, "eps": 9, "eps_loss_tangent": 1e-2},
    {"thickness": 1e-2},
    {"thickness": 2e-2, "eps": 12, "mu": 500, "mu_relaxation_frequency": 2e7, "conductivity": 1e-3},
]
UNIAXIAL = {"eps": {"r": 5, "phi": 5, "z": 8}, "mu": {"r": 2, "phi": 2, "z": 1.3}, "mu_loss_tangent": 0.02}
BIAXIAL = {"conductivity": {"x": 1e6, "y": 2e5, "z": 5e5}, "mu": {"x": 1, "y": 3, "z": 2}}


@pytest.mark.parametrize("m", [0, 1, 2, 30])
@pytest.mark.parametrize(
    ("layers", "gamma"),
    [
        ([{"thickness": 2e-6, "conductivity": 1.1e6}, {**COPPER, "thickness": 1e-3}, VACUUM], 7000),
        (FILM_AND_GAP, inf),
        ([{"thickness": 4e-3, **UNIAXIAL}, {**COPPER, "relaxation_time": 2.7e-14}], 3e4),
        ([{"thickness": inf, **UNIAXIAL}], 1e5),
    ],
    ids=["coated copper", "film and gap", "uniaxial", "open"],
)
def test_round_modes_hold_eleven_digits_from_a_centihertz_to_a_petahertz(layers, gamma, m):
    z = impedance_of(pipe(0.02), layers, gamma)
    expected = [oracle.round_mode(z.chamber, z.beam, k, m) for k in K]
    assert distance(z(K, (m,)).modes["z"][0], expected) < 1e-11


@pytest.mark.parametrize("lower", [None, [], [COPPER], [VACUUM]], ids=["equal", "PEC", "copper", "one plate"])
@pytest.mark.parametrize("width", [0.015, 1.0])
def test_planar_modes_hold_ten_digits_from_a_centihertz_to_a_petahertz(lower, width):
    tables = {} if lower is None else {"lower_layers": lower}
    layers = [{"thickness": 1e-6, **BIAXIAL}, SAPPHIRE, {"thickness": inf, **BIAXIAL}]
    z = impedance_of(rectangle(2.5e-3, width), layers, 1e4, **tables)
    expected = [oracle.planar_mode(z.chamber, z.beam, k, 2 * pi / width) for k in K]
    modes = z(K, (2,), terms=()).modes
    assert distance(modes["cc"][0], [mode.cc for mode in expected]) < 1e-10
    assert distance(modes["ss"][0], [mode.ss for mode in expected]) < 1e-10


def test_order_zero_of_a_biaxial_pipe_needs_no_mesh():
    layer = {**PITZ, "eps": {"r": 6, "phi": 2, "z": 4.41}, "mu": {"r": 1.5, "phi": 1.2, "z": 3}}
    z, k = impedance_of(pipe(0.45e-3), [layer], 20), np.geomspace(1, 1e5, 6)
    spectrum = z(k, (0,), terms=())
    assert not spectrum.cells
    assert distance(spectrum.modes["z"][0], [oracle.round_mode(z.chamber, z.beam, x, 0) for x in k]) < 1e-11


@pytest.mark.parametrize("degrees", [-60, -5, 15])
@pytest.mark.parametrize("m", [0, 1])
def test_complex_wavenumbers_continue_the_impedance(degrees, m):
    z, k = impedance_of(pipe(0.45e-3), [PITZ], 30), np.geomspace(1, 3e5, 7) * np.exp(1j * np.radians(degrees))
    assert distance(z(k, (m,)).modes["z"][0], [oracle.round_mode(z.chamber, z.beam, x, m) for x in k]) < 1e-11


def test_a_lossless_quarter_wave_layer_keeps_its_digits():
    thickness, eps, kx, gamma = 1e-3, 5.0, pi / 0.01, 2
    quarter_wave = np.sqrt(((pi / 2 / thickness) ** 2 + kx**2) / (eps - 1 / (1 - gamma**-2)))
    k = quarter_wave * (1 + np.array([0, 1e-15, 1e-12, 1e-8, 1e-4]))
    z = impedance_of(rectangle(1e-3, 0.01), [{"thickness": thickness, "eps": eps}], gamma)
    expected = [oracle.planar_mode(z.chamber, z.beam, x, kx).cc for x in k]
    assert distance(z(k, (1,)).modes["cc"][0], expected) < 1e-11


@pytest.mark.parametrize("m", [0, 1, 7, 100])
@pytest.mark.parametrize("degrees", [0, -45, -89])
def test_bessel_functions_match_mpmath_across_their_three_methods(m, degrees):
    z = np.geomspace(1e-8, 1e5, 53) * np.exp(1j * np.radians(degrees))
    with mpmath.workdps(30):
        expected = [complex(mpmath.log(mpmath.hyp0f1(m + 1, mpmath.mpc(x) ** 2 / 4))) for x in z]
    ratio = np.exp(log_regular(z, m, 1.0, 1.0, Workers()) - expected)
    assert np.all(np.abs(ratio - 1) < 3e-15 * (20 + 20 * m + np.abs(z)))


@pytest.mark.parametrize("geometry", [pipe(0.45e-3), rectangle(0.45e-3, 3e-3)], ids=["round", "rectangular"])
def test_splitting_a_layer_changes_nothing(geometry):
    k, parts = np.geomspace(1e-3, 1e5, 40), [{**PITZ, "thickness": share * 1e-4} for share in (0.3, 0.7)]
    whole, split = (impedance_of(geometry, layers, 100)(k).terms for layers in ([PITZ], parts))
    for term in ("longitudinal", "dipolar_x", "dipolar_y"):
        assert distance(split[term], whole[term]) < 1e-11


def test_a_vacuum_first_layer_only_moves_the_wall():
    k = np.geomspace(1, 1e6, 13)  # the field falls by exp(−120) across the vacuum at the last
    lined = impedance_of(pipe(0.25e-3), [{"thickness": 0.2e-3}, PITZ], 2)(k, (0, 3))
    assert distance(lined.modes["z"], impedance_of(pipe(0.45e-3), [PITZ], 2)(k, (0, 3)).modes["z"]) < 1e-12


@pytest.mark.parametrize("layers", [FILM_AND_GAP, [PITZ, COPPER], [{"thickness": 4e-3, **UNIAXIAL}]])
@pytest.mark.parametrize("turn", [1, np.exp(-0.5j)])
def test_order_one_is_the_same_alone_and_after_order_zero(layers, turn):
    """Eight neighbouring k share their way through the kernels, so the grid is close."""
    impedance, k = impedance_of(pipe(5e-3), layers, 300), np.geomspace(1e-3, 1e6, 400) * turn
    alone, after = (impedance(k, modes, ()).modes["z"][-1] for modes in [(1,), (0, 1)])
    assert alone.tobytes() == after.tobytes()
