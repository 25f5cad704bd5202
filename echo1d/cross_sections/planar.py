"""What rectangular and flat chambers share: harmonics in x → terms (docs/physics.md, sections 5 and 6)."""

from math import log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.base import CrossSection
from echo1d.harmonics.solutions import PlanarField
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.chamber import Wall

UNDERFLOW = 700.0  # e-folds


class Weights(NamedTuple):
    """The factor of each harmonic that depends on x₀ and x, and its derivatives; None where they vanish."""

    plain: NDArray[Any]
    dx_dx0: NDArray[Any]
    dx: NDArray[Any] | None = None
    dx0: NDArray[Any] | None = None


class Planar(CrossSection):
    axes = ("y", "x", "z")

    @property
    def sides(self) -> tuple[Wall, ...]:
        return self.chamber.walls[0], self.chamber.walls[-1]

    @property
    def aperture(self) -> float:
        (upper, lower), source, witness = self.sides, self.beam.source, self.beam.witness
        x, y = (source.x + witness.x) / 2, (source.y + witness.y) / 2
        return min(upper.distance - y, lower.distance + y, self.chamber.width / 2 - abs(x))

    def face(self, side: int, depth: float) -> RealArray:
        """Endless plates are drawn four times as wide as their gap."""
        x = self.side_walls or np.array([-2, 2]) * sum(wall.distance for wall in self.sides)
        return np.c_[x, np.full(2, (-1) ** side * (self.sides[side].distance + depth))]

    def sizes(self) -> list[str]:
        upper, lower = (wall.distance for wall in self.sides)
        sizes = [f"half gap {upper:.9g} m"] + [f"lower half gap {lower:.9g} m"] * (lower != upper)
        sizes += [f"width {self.chamber.width:.9g} m"] * bool(self.side_walls)
        return sizes + ["mirror-symmetric"] * (self.chamber.lower is None)

    @property
    def has_only_forward_waves(self) -> bool:
        """Whether every guided wave carries its energy along x the way that its phase runs.

        That holds for walls that are isotropic in their plane, and for empty grooves that face no dielectric.
        """
        if self.chamber.is_corrugated:
            return not self.chamber.has_dielectric
        return all(layer.material.tangent == layer.material.z for _, layer in self.chamber.named_layers())

    @property
    def heights(self) -> tuple[float, float]:
        return self.beam.source.y, self.beam.witness.y

    @property
    def path(self) -> float:
        """The shortest way from the source by a wall to the witness, over which a harmonic decays."""
        upper, lower, both = self.solver.upper, self.solver.lower, sum(self.heights)
        ways = [
            2 * side.distance - sign * both for side, sign in ((upper, 1), (lower, -1)) if not side.is_absent
        ]
        return min(ways, default=2 * upper.distance)

    def highest_kx(self, k: NDArray[Any], accuracy: float, lowest: float = 0.0) -> RealArray:
        """Where harmonics have fallen by `accuracy` from the `lowest` one, allowing for powers of k_x."""
        e_folds = -log(accuracy)
        rise = (e_folds + 2 * log(e_folds + 1)) / self.path
        nu = np.minimum(np.abs(k) * self.beam.slowness, UNDERFLOW / self.path)
        return np.sqrt(lowest**2 + rise * (rise + 2 * np.hypot(nu, lowest)))

    def solve(self, k: ComplexArray, kx: NDArray[Any], heights: tuple[float, float]) -> PlanarField:
        """On the grid [harmonic, point] to which `k` and `kx` broadcast."""
        shape = np.broadcast_shapes(k.shape, kx.shape)
        # Lanes wait for each other, and the cost of a mesh follows k.
        order: Any = "F" if self.solver.is_meshed() else "C"
        k, kx = (np.broadcast_to(values, shape).ravel(order) for values in (k, kx))
        return self.solver.planar(k, kx, self.xi, heights).reshaped(shape, order)

    def gradients(
        self, field: PlanarField, k: ComplexArray, kx: NDArray[Any], weights: Weights
    ) -> dict[str, ComplexArray]:
        """The derivatives of Z∥, summed over the first axis and named as the terms that they become."""
        along_x = weighted_sum(kx * kx * weights.plain, field.z)
        sums = {"longitudinal": weighted_sum(weights.plain, field.z), "quadrupolar_x": -along_x}
        sums["quadrupolar_y"] = along_x + self.xi * k * k * sums["longitudinal"]
        parts = {
            "dipolar_x": (weights.dx_dx0, field.z),
            "dipolar_y": (weights.plain, field.dy_dy0),
            "constant_x": (weights.dx, field.z),
        }
        if self.chamber.lower is not None or any(self.heights):
            parts["constant_y"] = weights.plain, field.dy
            parts["dipolar_xy"] = weights.dx, field.dy0
            parts["dipolar_yx"] = weights.dx0, field.dy
            parts["quadrupolar_xy"] = weights.dx, field.dy
        return sums | {
            name: weighted_sum(weight, z) for name, (weight, z) in parts.items() if weight is not None
        }

    def as_terms(self, gradients: dict[str, ComplexArray], k: ComplexArray) -> dict[str, ComplexArray]:
        """By Panofsky–Wenzel."""
        over_kz = 1 / (k * self.kz_over_k)
        return {
            name: value if name == "longitudinal" else value * over_kz for name, value in gradients.items()
        }


def weighted_sum(weights: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    """Over the first axis. A rectangle's weights are real and serve every point, which spares a product."""
    if weights.dtype != float or weights.shape[1] > 1 or not values.flags.c_contiguous:
        return np.asarray((weights * values).sum(axis=0))
    return np.asarray(np.einsum("h,hp->p", weights[:, 0], values.view(float)).view(values.dtype))


def watched(field: PlanarField, weights: Weights) -> list[ComplexArray]:
    """The summands whose convergence stands for that of all terms, in the order of `WATCHED`."""
    return [weights.plain * field.z, weights.dx_dx0 * field.z, weights.plain * field.dy_dy0]


WATCHED = ("longitudinal", "dipolar_x", "dipolar_y")


def scales(gradients: dict[str, ComplexArray]) -> RealArray:
    """What the errors of the `WATCHED` terms are measured against."""
    sizes = np.abs([gradients[name] for name in WATCHED])
    sizes[1:] = np.maximum(sizes[1:], 1e-2 * sizes[1:].max(axis=0))
    return sizes + 1e-280
