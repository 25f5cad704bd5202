"""Diagonal complex permittivity and permeability."""

from dataclasses import dataclass, replace
from math import inf


@dataclass(frozen=True)
class Profile:
    """A graded value: linear between `values`, placed `at` rising fractions 0…1 of the thickness."""

    values: tuple[float, ...]
    at: tuple[float, ...]


Value = float | Profile


def largest(value: Value) -> float:
    return max(value.values) if isinstance(value, Profile) else value


@dataclass(frozen=True)
class Dispersion:
    """One susceptibility term, (strength + lead·s) / (1 + damping·s + inertia·s²) with s = iω.

    Debye has only `strength` and `damping`; Lorentz adds `inertia`; a fitted pole pair needs `lead` too.
    """

    strength: float
    damping: float
    inertia: float = 0.0
    lead: float = 0.0


@dataclass(frozen=True)
class Response:
    """A material along one axis. The defaults are vacuum.

    ε = eps·(1 − i·eps_loss_tangent) + Z₀σ / (ik(1 + iω·relaxation_time)) + Σ eps_terms
    μ = (1 + (mu − 1)/(1 + if/mu_relaxation_frequency))·(1 − i·mu_loss_tangent) + Σ mu_terms

    σ is conductivity + 1/resistivity. Both exist because a profile is linear in the one that was given.
    The four fields from mean_free_path on replace σ, or add to it, as docs/surfaces.md describes.
    """

    eps: Value = 1.0
    mu: Value = 1.0
    conductivity: Value = 0.0
    resistivity: Value = inf
    relaxation_time: Value = 0.0
    eps_loss_tangent: Value = 0.0
    mu_loss_tangent: Value = 0.0
    mu_relaxation_frequency: Value = inf
    eps_terms: tuple[Dispersion, ...] = ()
    mu_terms: tuple[Dispersion, ...] = ()
    mean_free_path: float | None = None  # 0 states that the conductivity is local
    specularity: float = 0.0
    london_depth: float = inf
    surface_impedance: tuple[Dispersion, ...] = ()  # the terms add up to Z_s in ohms
    # Tables that are used as they are, as rows of (f, real part, imaginary part). They hold at real k only.
    eps_samples: tuple[tuple[float, float, float], ...] = ()  # takes the place of eps
    conductivity_samples: tuple[tuple[float, float, float], ...] = ()  # adds to σ

    @property
    def is_sampled(self) -> bool:
        """Whether NumPy evaluates a part of ε for the kernels."""
        return self.has_surface_model or self.has_raw_table

    @property
    def has_raw_table(self) -> bool:
        """Whether a table is used as it is, so that ε is known at real k only."""
        return bool(self.eps_samples or self.conductivity_samples)

    @property
    def has_surface_model(self) -> bool:
        """Whether the conduction is other than Drude's."""
        return bool(self.mean_free_path or self.london_depth < inf or self.surface_impedance)

    @property
    def is_vacuum(self) -> bool:
        """A relaxation time or frequency means nothing without something to relax."""
        # This test settles most materials without a copy.
        if self.eps != 1 or self.conductivity != 0 or self.resistivity != inf:
            return False
        return replace(self, relaxation_time=0.0, mu_relaxation_frequency=inf) == Response()

    @property
    def highest_conductivity(self) -> float:
        lowest = min(self.resistivity.values) if isinstance(self.resistivity, Profile) else self.resistivity
        return largest(self.conductivity) + 1 / lowest

    @property
    def profiles(self) -> tuple[Profile, ...]:
        return tuple(value for value in vars(self).values() if type(value) is Profile)


@dataclass(frozen=True)
class Material:
    """The responses normal to the wall (r or y), along it (φ or x) and along the beam."""

    normal: Response = Response()
    tangent: Response = Response()
    z: Response = Response()

    @property
    def axes(self) -> tuple[Response, Response, Response]:
        return self.normal, self.tangent, self.z

    @property
    def is_graded(self) -> bool:
        return any(axis.profiles for axis in self.axes)

    @property
    def knots(self) -> list[float]:
        """The fractions of the thickness, from 0 to 1, between which every property is linear."""
        return sorted({0.0, 1.0, *(at for axis in self.axes for p in axis.profiles for at in p.at)})

    @property
    def is_uniaxial(self) -> bool:
        """Whether the two axes across the beam are alike."""
        return self.normal == self.tangent

    @property
    def separates(self) -> bool:
        """Whether e_z and h_z each obey a wave equation of their own, with constant coefficients."""
        return self.is_uniaxial and not self.is_graded

    @property
    def is_vacuum(self) -> bool:
        return self.normal.is_vacuum and all(axis == self.normal or axis.is_vacuum for axis in self.axes[1:])
