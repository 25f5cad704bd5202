from math import inf, pi

import numpy as np
import pytest

from echo1d.kernels.runtime.workers import Workers
from echo1d.walls.interior import marching
from echo1d.walls.interior.stack import Stack
from echo1d.walls.interior.system import Waves
from tests import oracle
from tests.chambers import impedance_of, pipe, rectangle

GRADED = {"thickness": 1e-3, "eps": {"profile": [4, 6]}, "mu": {"profile": [1.2, 1]}}
BACKING = {"thickness": 1e-4, "eps": {"n": 4, "t": 4, "z": 7}, "conductivity": 1}
FEW_CELLS = 100  # A mesh would take several hundred.


@pytest.mark.parametrize("k", [6e4, 6e4 - 300j])
@pytest.mark.parametrize("order", [0, 1, 3])
def test_a_thick_graded_pipe_matches_the_high_precision_solver_without_a_mesh(order, k):
    z = impedance_of(pipe(2e-3), [GRADED, BACKING], 300)
    spectrum = z(np.array([k]), (order,), terms=())
    error = abs(spectrum.modes["z"][0, 0] / oracle.round_mode(z.chamber, z.beam, k, order) - 1)
    assert error <= spectrum.error[0] < 1e-6
    assert 0 < spectrum.cells[order, "layer 1"] < FEW_CELLS


def test_a_thick_graded_slab_matches_the_high_precision_solver_without_a_mesh():
    z, k = impedance_of(rectangle(1e-3, 4e-3), [GRADED, BACKING], inf), 7e4 - 10j
    spectrum = z(np.array([k]), (5,), terms=())
    exact = oracle.planar_mode(z.chamber, z.beam, k, 5 * pi / 4e-3)
    errors = [abs(spectrum.modes[name][0, 0] / getattr(exact, name) - 1) for name in ("cc", "ss")]
    assert max(errors) <= spectrum.error[0] < 1e-6
    assert 0 < spectrum.cells[5, "layer 1"] < FEW_CELLS


def test_a_layer_with_a_turning_point_is_left_to_the_mesh():
    # At γ = 1.3 the wave runs only where ε > 2.45.
    layer = {"thickness": 1e-3, "eps": {"profile": [3.8, 2]}}
    z, k = impedance_of(pipe(1e-4), [layer], 1.3), 6e4 - 10j
    spectrum = z(np.array([k]), (0,), terms=())
    assert spectrum.modes["z"][0, 0] == pytest.approx(oracle.round_mode(z.chamber, z.beam, k, 0), rel=1e-6)
    assert spectrum.cells[0, "layer 1"] > FEW_CELLS


@pytest.mark.parametrize(
    ("geometry", "q"), [(pipe(2e-3), 0), (pipe(2e-3), 2), (rectangle(1e-3, 4e-3), [3e3])]
)
def test_short_waves_give_the_fields_within_a_graded_layer_as_a_fine_mesh_does(geometry, q, monkeypatch):
    wall, k = impedance_of(geometry, [GRADED, BACKING]).chamber.wall, np.geomspace(1e3, 1e6, 9) - 300j
    waves = Waves(k, q if isinstance(q, int) else q + 0 * k, 1e-4)
    h, depths = np.outer([1, 0.3 * bool(q)], np.ones_like(k)), [np.array([0, 3e-4, 9e-4]), np.array([5e-5])]

    def fields(accuracy):
        return np.array(list(Stack(wall, accuracy, Workers(1), depths).solve(waves).fields(h)))

    monkeypatch.setattr(marching, "_MOST_STEPS", 300)  # The mesh would take thousands.
    by_series = fields(1e-6)
    monkeypatch.undo()
    monkeypatch.setattr(marching, "_MANY_RADIANS", inf)
    meshed = fields(1e-9)
    assert (abs(by_series - meshed) < 1e-6 * abs(meshed).max(axis=(0, 1))).all()
