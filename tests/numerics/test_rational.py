"""Rational interpolation against functions whose values and poles are known."""

import numpy as np
import pytest

from echo1d.numerics.rational import RationalMemory, strongest_terms


class Counted:
    """A memory of one function, which counts the samples that it takes."""

    def __init__(self, function, accuracy=1e-9):
        self.function, self.accuracy, self.solved, self.memory = function, accuracy, 0, RationalMemory()

    def __call__(self, x):
        def solve(which):
            self.solved += len(which)
            return self.function(x[which])

        def is_good(_, values, misfit):
            return (misfit <= self.accuracy * abs(values)).all(axis=1)

        return self.memory.at(x, solve, is_good)


def ringing(x):
    """Two columns with poles all along the real axis, one that is constant, and one that is 0."""
    return np.c_[np.tan(x) + 2j, np.exp(x / 9) / np.cos(1.3 * x - 1e-3j), 1 + 0 * x, 0 * x]


@pytest.mark.parametrize("depth", [0, 0.02])
def test_a_few_samples_serve_a_close_grid_among_many_poles(depth):
    x, table = np.linspace(0.1, 30, 2000) - 1j * depth, Counted(ringing)
    np.testing.assert_allclose(table(x), ringing(x), rtol=1e-7)
    assert table.solved < 300


def test_the_samples_of_one_line_serve_the_next():
    x, table = np.linspace(0.1, 30, 1000) - 0.02j, Counted(ringing)
    table(x)
    first = table.solved
    np.testing.assert_allclose(table(x[::-1] - 0.03j), ringing(x[::-1] - 0.03j), rtol=1e-7)
    assert table.solved < 1.3 * first


def test_a_point_beside_a_lone_sample_is_not_taken_from_it():
    """Every interpolant passes through that sample, although none follows the function between them."""
    x, table = np.arange(40) + 0j, Counted(lambda x: 2 + np.sin(x * x)[:, None], 1e-4)
    table(x)
    np.testing.assert_allclose(table(x + 1e-5), table.function(x + 1e-5), rtol=1e-4)


def test_noise_is_solved_at_every_point_and_twins_get_one_value():
    x = np.tile(np.linspace(1, 2, 100), 2) + 0j
    table = Counted(lambda x: np.sin(1e7 * x * x)[:, None])
    np.testing.assert_array_equal(table(x), table.function(x))


def test_a_fit_finds_the_poles_and_their_residues():
    poles, residues = np.array([1 + 0.01j, 2.2 + 0.001j, 3.1]), np.array([1, 0.1j, -2])
    x = np.geomspace(0.5, 4, 72) * np.exp(-0.03j)
    found, sizes = strongest_terms(x, (residues / (x[:, None] - poles)).sum(axis=1) + np.sqrt(x), 1e-10, 24)
    nearest = abs(found[:, None] - poles).argmin(axis=0)
    np.testing.assert_allclose(found[nearest], poles, rtol=1e-7)
    np.testing.assert_allclose(sizes[nearest], residues, rtol=1e-5)
