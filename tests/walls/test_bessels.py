"""The kernels' Bessel functions against SciPy's."""

from math import lgamma

import numpy as np
import pytest
from scipy.special import ive, kve

from echo1d.model.monitor import Monitor
from echo1d.walls.bessels import bessels, screened


@pytest.mark.parametrize("m", [0, 1, 2, 11])
def test_every_member_agrees_with_scipy(m):
    z = np.outer(np.geomspace(1e-6, 1e4, 53), np.exp(1j * np.array([-1.4, -0.3, 0, 0.8, 1.5])))
    values = bessels(m, z)
    np.testing.assert_allclose(values.growing, ive(m + 1, z) / (z * ive(m, z)), rtol=1e-11)
    np.testing.assert_allclose(values.decaying, kve(m - 1, z) / (z * kve(m, z)), rtol=1e-12)
    np.testing.assert_allclose(values.product, ive(m, z) * kve(m, z) * np.exp(-1j * z.imag), rtol=1e-11)
    scale = np.exp(values.log_scale - m * np.log(z / 2) + lgamma(m + 1))
    np.testing.assert_allclose(values.k * scale, kve(m, z), rtol=1e-12)


def test_an_argument_of_zero_gives_the_limits():
    values = bessels(1, np.zeros(1, complex))
    assert (values.growing[0], values.product[0]) == pytest.approx((1 / 4, 1 / 2))


@pytest.mark.parametrize("degrees", [0, -30, -85])
def test_the_screened_fields_match_scipy(degrees):
    nu = np.array([1e-9, 0.3, 7, 90]) * np.exp(1j * np.radians(degrees))
    rho, m = np.geomspace(1e-3, 3, 21), np.arange(4)[:, None, None]
    z = np.outer(nu, rho)
    expected = (nu[:, None] / rho) ** m * kve(m, z) * np.exp(0.5 * nu[:, None] - z)
    np.testing.assert_allclose(screened(nu, rho, 0.5, 4, Monitor()), expected, rtol=2e-13)
