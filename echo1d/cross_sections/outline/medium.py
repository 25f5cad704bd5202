"""Maxwell's equations in a slab of one material, for a wavenumber q along the wall.

The fields are e = (e_z/k, i·e_t) and h = (i·h_t, h_z/k), in which no coefficient grows as k → 0. They obey
e′ = A·h and h′ = B·e, with symmetric 2×2 matrices A and B. A matrix is kept as its entries (11, 12, 22).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from echo1d.materials.response import permeability, permittivity
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.material import Material

_OPAQUE = 15.0  # A wave is followed for this many decay lengths; what returns from beyond is exp(−30).
_NEARLY_VACUUM = 1e-3  # in εμ − 1/β²

Symmetric = tuple[ComplexArray, ComplexArray, ComplexArray]


@dataclass(frozen=True)
class Medium:
    """ε and μ as [axis, slab, k], with the axes n, t and z."""

    eps: ComplexArray
    mu: ComplexArray
    k: ComplexArray
    xi: float  # 1/(βγ)²

    @staticmethod
    def of(material: Material, fractions: RealArray, k: ComplexArray, xi: float, unit: float) -> "Medium":
        """The material at these fractions of its layer's thickness. k is in units of 1/`unit`."""
        shape, at = (len(fractions), len(k)), fractions[:, None] if material.is_graded else 0.0
        eps, mu = np.empty((2, 3, *shape), complex)
        for index, axis in enumerate(material.axes):
            if index and axis == material.normal:
                eps[index], mu[index] = eps[0], mu[0]
            else:
                eps[index], mu[index] = permittivity(axis, k / unit, at), permeability(axis, k / unit, at)
        return Medium(eps, mu, k, xi)

    @cached_property
    def is_plain(self) -> bool:
        """Whether the waves are far from those of a vacuum, so that such a wall has an admittance."""
        return bool(np.abs(self.eps[0] * self.mu[1] - 1 - self.xi).min() > _NEARLY_VACUUM)

    @cached_property
    def is_isotropic(self) -> bool:
        return bool((self.eps == self.eps[0]).all() and (self.mu == self.mu[0]).all())

    @cached_property
    def of_shells(self) -> ComplexArray:
        """ε, ε_z, μ and μ_z of the first slab, as [k, 4]."""
        return np.concatenate([self.eps[::2, 0], self.mu[::2, 0]]).T.copy()

    def coefficients(self, q: np.ndarray) -> tuple[Symmetric, Symmetric]:
        """A and B as [slab, mode, k], for q as [slab, mode]."""
        (eps_n, eps_t, eps_z), (mu_n, mu_t, mu_z) = self.eps[:, :, None], self.mu[:, :, None]
        q, k2, slowness = q[..., None], self.k**2, np.sqrt(1 + self.xi)
        a = (eps_n * mu_t - 1 - self.xi) / eps_n, slowness * q / eps_n, k2 * mu_z - q * q / eps_n
        b = q * q / mu_n - k2 * eps_z, slowness * q / mu_n, (1 - eps_t * mu_n + self.xi) / mu_n
        return a, b

    @cached_property
    def head_on(self) -> tuple[Symmetric, Symmetric]:
        """The `coefficients` at q = 0."""
        return self.coefficients(np.zeros((1, 1)))

    @cached_property
    def rates(self) -> ComplexArray:
        """The rates Γ of the waves with e_z and with h_z at q = 0, as [wave, slab, k]."""
        a, b = self.head_on
        return root(np.array([a[0] * b[0], a[2] * b[2]])[:, :, 0])

    def bending(self, thickness: np.ndarray) -> ComplexArray:
        """How the growth of g across each slab acts on the waves of q = 0, as [slab, wave, k].

        To first order it takes this times curvature·e from h on the outer face, and adds it on the inner one.
        It is B·d²·(x·coth x − 1)/2x², with x = Γd.
        """
        _, b = self.head_on
        x = self.rates * thickness[:, None]
        is_thin = np.abs(x) < 1e-2
        wide = np.where(is_thin, 1, x)
        shape = np.where(is_thin, 1 / 3 - x * x / 45, (wide / np.tanh(wide) - 1) / wide**2)
        return (np.array([b[0], b[2]])[:, :, 0] * shape * thickness[:, None] ** 2 / 2).swapaxes(0, 1)

    @cached_property
    def face_bending(self) -> ComplexArray:
        """The same for an opaque slab whose g is that of its inner face: −B/2Γ²."""
        _, b = self.head_on
        return (np.array([b[0], b[2]])[:, :, 0] / (-2 * self.rates**2)).swapaxes(0, 1)

    def on_conductor(self, q: np.ndarray, thickness: np.ndarray) -> Symmetric:
        """The admittance −B·coth(Γd)/Γ of isotropic slabs that each lie on a conductor."""
        a, b = self.coefficients(q)
        rate = np.sqrt(q[..., None] ** 2 - self.k**2 * self.eps[2, :, None] * a[0]) + 1e-140
        factor = -1 / (rate * np.tanh(rate * thickness[:, None, None]))
        return factor * b[0], factor * b[1], factor * b[2]

    def crossing(self, q: np.ndarray, thickness: np.ndarray) -> tuple[Symmetric, Symmetric, RealArray]:
        """R and S, such that e += R·h, h += S·e and e += R·h take the fields inwards across each slab.

        With Γ² = A·B, they are R = −tanh(Γd/2)/Γ·A and S = −B·sinh(Γd)/Γ. Both are exact for any thickness d.
        The third result is the most e-folds by which a wave grows in each slab.
        """
        a, b = self.coefficients(q)
        (eps_n, eps_t, eps_z), (mu_n, mu_t, mu_z) = self.eps[:, :, None], self.mu[:, :, None]
        q, k2, d = q[..., None], self.k**2, thickness[:, None, None]
        # The entries of A·B, with the terms that cancel left out.
        p11 = q * q * (mu_t / mu_n) - k2 * eps_z * a[0]
        if self.is_isotropic:
            rate = np.sqrt(p11) + 1e-140  # R and S are even in Γ, so either root will do.
            half, whole = slab_functions(rate, -d)
            series, shunt = (
                (half * a[0], half * a[1], half * a[2]),
                (whole * b[0], whole * b[1], whole * b[2]),
            )
            return series, shunt, np.abs((rate * d).real).max(axis=(1, 2))
        p22 = q * q * (eps_t / eps_n) + k2 * mu_z * b[2]
        p12 = np.sqrt(1 + self.xi) * q * (mu_t / mu_n - eps_t / eps_n)
        p21 = np.sqrt(1 + self.xi) * q * k2 * (mu_z / mu_n - eps_z / eps_n)
        mean, skew = (p11 + p22) / 2, (p11 - p22) / 2
        split = np.sqrt(skew * skew + p12 * p21)
        split = np.where((split * mean.conj()).real < 0, -split, split)
        # Eigenvalues that nearly coincide are moved apart, so that their divided difference keeps its digits.
        least = 1e-6 * (1 / np.abs(d) + np.sqrt(np.abs(mean))) / np.abs(d)
        is_close = np.abs(split) < least
        split = np.where(is_close, least, split)
        larger = mean + split
        smaller = np.where(is_close, mean - split, (p11 * p22 - p12 * p21) / larger)
        matrices, rates = [], np.sqrt([larger, smaller]) + 1e-140
        for one, other in slab_functions(rates, d):
            middle, slope = -(one + other) / 2, (other - one) / (2 * split)
            matrices.append((middle + slope * skew, slope * p12, slope * p21, middle - slope * skew))
        f, g = matrices
        series = f[0] * a[0] + f[1] * a[1], f[0] * a[1] + f[1] * a[2], f[2] * a[1] + f[3] * a[2]
        shunt = b[0] * g[0] + b[1] * g[2], b[0] * g[1] + b[1] * g[3], b[1] * g[1] + b[2] * g[3]
        return series, shunt, np.abs((rates * d).real).max(axis=(0, 2, 3))


def root(square: ComplexArray) -> ComplexArray:
    """The root that decays outwards or, without loss, travels outwards. It is never exactly 0."""
    rate = np.sqrt(square) + 1e-140
    return np.where((rate.imag < 0) & (rate.real < -1e-12 * rate.imag), -rate, rate)


def slab_functions(rate: np.ndarray, thickness: np.ndarray | float) -> tuple[ComplexArray, ComplexArray]:
    """tanh(Γd/2)/Γ and sinh(Γd)/Γ. An opaque slab is thinned, so that nothing overflows."""
    x = rate * thickness
    x *= _OPAQUE / np.maximum(np.abs(x.real), _OPAQUE)
    grown = np.expm1(x)
    return grown / ((grown + 2) * rate), grown * (grown + 2) / (2 * (grown + 1) * rate)
