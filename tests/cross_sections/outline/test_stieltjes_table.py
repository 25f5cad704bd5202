"""The table against SciPy's Bessel functions."""

import numpy as np
from scipy.special import ive

from echo1d.cross_sections.outline.stieltjes_table import StieltjesTable


def disc(nu):
    """The mean over a disc of the field that is 1 on its rim. Its first pole is at ν² = −5.78."""
    return 2 * ive(1, nu) / (nu * ive(0, nu))


def test_a_few_solutions_serve_the_whole_sector():
    asked = []

    def solve(nus):
        asked.extend(nus)
        return {"mean": disc(nus)[:, None]}

    nu = np.outer(np.geomspace(1e-6, 30, 200), np.exp(1j * np.linspace(-np.pi / 6, 0.2, 5))).ravel()
    values = StieltjesTable(solve, 5.78, 1e-9, {}).at(nu)("mean")[:, 0]
    np.testing.assert_allclose(values, disc(nu), rtol=1e-8)
    assert len(asked) < 50


def test_a_point_outside_the_sector_is_solved_by_itself():
    table = StieltjesTable(lambda nus: {"mean": disc(nus)[:, None]}, 5.78, 1e-3, {})
    nu = np.array([20 * np.exp(-1.2j), 0.01])
    values = table.at(nu)("mean")[:, 0]
    np.testing.assert_allclose(values, disc(nu), rtol=1e-10)
