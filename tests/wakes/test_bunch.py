import numpy as np
import pytest

from echo1d.model.beam import Gaussian, Polyline, Train
from echo1d.wakes.bunch.density import centroid_and_rms, line_density, thinned
from echo1d.wakes.bunch.spectra import GaussianSpectrum


def test_a_ramp_has_its_centroid_at_two_thirds():
    assert centroid_and_rms(Polyline((0, 1), (0, 2))) == pytest.approx((2 / 3, 18**-0.5))


def test_a_train_shares_the_charge_by_its_weights():
    s = np.linspace(20, -10, 3001)
    density = line_density(Train(Gaussian(0.5), (0, 10), (0.25, 0.75)), s)
    assert [density[s < 5].sum() * 0.01, density[s > 5].sum() * 0.01] == pytest.approx([0.25, 0.75])


def test_thinning_keeps_the_charge_and_tells_how_much_it_moves():
    s = np.linspace(0, 1, 10_001)
    rough = 1 + 0.5 * np.cos(2 * np.pi * 500 * s)
    fit, moved = thinned(Polyline(tuple(s), tuple(rough)), 101)
    assert len(fit.s) == 101
    assert np.trapezoid(fit.density, fit.s) == pytest.approx(1, rel=1e-12)
    assert moved == pytest.approx(0.5 / (2 * np.pi * 500), rel=0.02)


def test_an_even_train_has_the_spectrum_of_a_geometric_series():
    q, count = np.linspace(1, 300, 50)[:, None] + np.arange(3) - 0.01j, 99
    spectrum = GaussianSpectrum(0.0, 0.7 * np.arange(count), np.ones(count))(q)
    np.testing.assert_allclose(spectrum, np.sin(0.35 * count * q) / np.sin(0.35 * q), atol=1e-9)
