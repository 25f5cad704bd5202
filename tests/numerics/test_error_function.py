"""The error function against SciPy's."""

import numpy as np
from scipy import special

from echo1d.numerics.error_function import erfc


def test_it_keeps_its_digits_in_a_wide_strip():
    z = np.r_[-1e9, np.linspace(-30, 30, 2001), 1e9][:, None] + 1j * np.linspace(-3, 3, 31)
    np.testing.assert_allclose(erfc(z), special.erfc(z), rtol=2e-14, atol=2e-15)
