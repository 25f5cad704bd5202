import numpy as np
import pytest

from echo1d.wakes.transform.integrand import RAY, Integrand, Samples
from echo1d.wakes.transform.ray import survey
from echo1d.wakes.transform.smooth_table import SmoothTable

# Points all over the sector between the ray and the real axis.
Q = np.exp(np.linspace(-7.9, 7.9, 5000) - 1j * np.random.default_rng(1).uniform(1e-3, np.pi / 6, 5000))


def tabulated(function):
    """The table's samples at Q, and the number of points at which it called the function."""
    calls = []

    def evaluate(q):
        calls.append(len(q))
        return Samples(function(q)[:, None], np.zeros((len(q), 1)))

    values, noise = SmoothTable(evaluate, 1, lambda q: q > 0)(Q)
    return values[:, 0], noise[:, 0], sum(calls)


def skin_effect(q):
    return np.sqrt(1j * q) / (1 + 1e-3 * np.sqrt(1j * q))


def test_a_smooth_impedance_takes_few_samples_and_reports_its_misfit():
    values, noise, calls = tabulated(skin_effect)
    assert calls < 150
    assert np.abs(values / skin_effect(Q) - 1).max() < 1e-8
    assert (np.abs(values - skin_effect(Q)) <= noise + 1e-14 * np.abs(values)).all()


def test_a_weak_narrow_resonance_is_not_smoothed_away():
    def ringing(q):
        return skin_effect(q) + 1e-4 / (q - 3.3 - 1e-9j)

    values, _, calls = tabulated(ringing)
    assert np.abs(values / ringing(Q) - 1).max() < 1e-6
    assert calls < 1000


@pytest.mark.parametrize(("noise", "most"), [(1e-5, 10), (1e-13, 50)])
def test_a_survey_gives_costly_points_of_its_ray_only_within_their_noise(noise, most):
    def ringing(q):
        return skin_effect(q) + 1 / (q - 3.3 - 1e-9j)

    def evaluate(q):
        calls.append(len(q))
        return Samples(ringing(q)[:, None], noise * np.abs(ringing(q))[:, None])

    calls, size = [], np.geomspace(0.1, 30, 50)
    ray = survey(Integrand(evaluate, (False,), 1.0, cells=lambda q: 1e3), top=1e3).times(lambda q: 1 / q)
    calls.clear()
    expected = ringing(size * RAY) / (size * RAY)
    assert np.abs(ray.between(size)[:, 0] / expected - 1).max() < noise
    assert sum(calls) <= most
