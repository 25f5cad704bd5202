import numpy as np

from echo1d.wakes.transform.integrand import Samples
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
