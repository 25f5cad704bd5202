"""The vacuum at a finite γ, where e_z and h_z obey ∇²f = ν²f.

Each u and v of the analytic basis is continued inwards from its values on the wall, by a fit of line dipoles
∇K₀(ν·distance) that stand at the basis' poles. The continued function is called U.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from math import pi
from typing import Any, NamedTuple

import numpy as np

from echo1d.cross_sections.outline.analytic import DERIVATIVES, AnalyticBasis, opposite
from echo1d.cross_sections.outline.curve import Curve, Parity
from echo1d.cross_sections.outline.nodes import Nodes
from echo1d.model.arrays import ComplexArray, RealArray

_DAMPING = 1e-11  # of the fit, relative to each dipole's size on the wall
_CELL, _DEGREE = 0.125, 8  # The table of Bessel functions has so many nodes in each such step of ln x.
_POINTS = 500  # of a map at a time


class Continued(NamedTuple):
    u_mass: ComplexArray  # ∫ u_a·U_b dA
    v_mass: ComplexArray  # the same for v
    at_beam: ComplexArray  # the `DERIVATIVES` of U, as [point, derivative, function]


def radial(
    nu: ComplexArray, distance: RealArray, count: int, shift: RealArray | float = 0.0
) -> list[ComplexArray]:
    """g_m = (ν/ρ)^m·K_m(νρ)·exp(ν·shift) for m below `count`, as [ν, ...]. They obey ∇g_m = −r·g_(m+1)."""
    nu = nu.reshape(-1, *[1] * distance.ndim)
    if nu.any():
        k0, k1 = _scaled_bessels(nu, distance) * np.exp(nu * (shift - distance))
        g = [k0, k1 * (nu / distance)]
    else:  # K₀ has no limit, and nothing needs it there.
        g = [nu * distance, nu + distance**-2]
    for m in range(1, count - 1):
        g.append((nu**2 * g[m - 1] + 2 * m * g[m]) / distance**2)
    return g


def _scaled_bessels(nu: ComplexArray, distance: RealArray) -> ComplexArray:
    """exp(x)·K₀(x) and exp(x)·K₁(x) at x = ν·distance. Both are smooth in ln x, so a short table serves."""
    from scipy.special import kve  # Most runs need not import it.

    place = np.log(distance.ravel())
    low, cell = place.min(), ((place - place.min()) / _CELL).astype(int)
    nodes = np.cos(pi * (np.arange(_DEGREE) + 0.5) / _DEGREE) / 2
    x = nu.reshape(-1, 1, 1) * np.exp(low + _CELL * (np.arange(cell.max() + 1)[:, None] + 0.5 + nodes))
    table = np.array([kve(0, x), kve(1, x)]) @ np.linalg.inv(np.vander(nodes)).T
    within = (place - low) / _CELL - cell - 0.5
    values = table[..., 0].take(cell, axis=-1)
    for power in range(1, _DEGREE):
        values *= within
        values += table[..., power].take(cell, axis=-1)
    return values.reshape(2, -1, *distance.shape)


class SlowVacuum:
    def __init__(
        self,
        curve: Curve,
        nodes: Nodes,
        poles: ComplexArray,
        beam: ComplexArray,
        bases: Mapping[Parity, AnalyticBasis],
    ) -> None:
        self.curve, self.nodes, self.beam, self.bases = curve, nodes, beam, bases
        self._poles = curve.mirrored(poles)[:, None, :]
        self._gaps = curve.distance(poles, nodes.z)
        self._directions = curve.mirrored(np.array([1, 1j])).T[..., None, None]  # [direction, image, 1, 1]

    def free_fields(self, nu: ComplexArray, parities: Sequence[Parity]) -> dict[Parity, np.ndarray]:
        """K₀(ν·distance from the source) and its gradient at the source, on the wall in the basis u.

        Each parity's part is [ν, derivative, function].
        """
        curve = self.curve
        apart = curve.mirrored(self.nodes.z) - self.beam[0]
        g0, g1 = radial(nu, np.abs(apart), 2)
        values = np.stack([g0, apart.real * g1, apart.imag * g1], axis=1) / len(curve.images)
        return {
            parity: np.tensordot(_product(curve.signs(parity), values), self._fitters[parity], 1)
            for parity in parities
        }

    def continuation(self, nu: complex, z: ComplexArray) -> Callable[[ComplexArray], ComplexArray]:
        """What continues functions from the whole wall, [function, image, node], to the points z inside."""
        curve = self.curve

        def fields(points: ComplexArray) -> ComplexArray:
            """As [parity, point, dipole]."""
            dipoles = self.dipoles(np.array([nu]), points, DERIVATIVES[:1])[0]
            return np.array([self.of_parity(dipoles, parity)[0] for parity in curve.parities])

        on_wall = fields(self.nodes.z)
        inside = np.concatenate([fields(z[at : at + _POINTS]) for at in range(0, len(z), _POINTS)], axis=1)

        def continued(values: ComplexArray) -> ComplexArray:
            parts = [(curve.signs(parity) @ values).T / len(curve.images) for parity in curve.parities]
            return (inside @ np.array(list(map(self.strengths, on_wall, parts)))).sum(axis=0).T

        return continued

    def dipoles(
        self, nu: ComplexArray, z: ComplexArray, derivatives: Sequence[tuple[int, int]]
    ) -> ComplexArray:
        """Derivatives of the dipoles' fields at z, as [ν, derivative, direction, image, point, pole]."""
        apart = z[:, None] - self._poles
        g = radial(nu, np.abs(apart), 2 + max(map(sum, derivatives)), self._gaps)
        g = [one[:, None] for one in g]
        along = (apart * self._directions.conj()).real
        rows = []
        for x, y in derivatives:
            axes = [1] * x + [1j] * y
            d, p = ([(vector / axis).real for axis in axes] for vector in (apart, self._directions))
            if not axes:
                rows.append(along * g[1])
            elif len(axes) == 1:
                rows.append(p[0] * g[1] - along * d[0] * g[2])
            else:
                mixed = p[0] * d[1] + p[1] * d[0] + along * (axes[0] == axes[1])
                rows.append(along * d[0] * d[1] * g[3] - mixed * g[2])
        return np.stack(rows, axis=1)

    def of_parity(self, dipoles: ComplexArray, parity: Parity) -> ComplexArray:
        """Add the images of [row, direction, image, point, pole], to give [row, point, dipole]."""
        summed = _product(self.curve.signs(parity), dipoles.reshape(*dipoles.shape[:3], -1))
        return np.concatenate(summed.reshape(*dipoles.shape[:2], *dipoles.shape[3:]).swapaxes(0, 1), axis=-1)

    def strengths(self, on_wall: ComplexArray, data: np.ndarray) -> ComplexArray:
        """The dipoles whose fields `on_wall`, [node, dipole], come closest to each column of `data`."""
        from scipy.linalg import qr_multiply, solve_triangular  # Most runs need not import it.

        root = np.sqrt(self.nodes.dl)[:, None]
        weighted = root * on_wall
        sizes = np.tile(np.linalg.norm(weighted, axis=0).reshape(2, -1).max(axis=0), 2)
        matrix = np.vstack([weighted / sizes, _DAMPING * np.eye(len(sizes))])
        padded = np.vstack([root * data, np.zeros((len(sizes), data.shape[1]), complex)])
        projected, triangle = qr_multiply(matrix, padded.T, conjugate=True, overwrite_a=True)
        return solve_triangular(triangle, projected.T, check_finite=False) / sizes[:, None]

    @cached_property
    def _fitters(self) -> dict[Parity, RealArray]:
        root = np.sqrt(self.nodes.dl)
        return {
            p: (np.linalg.pinv(root[:, None] * b.values.real, 1e-7) * root).T for p, b in self.bases.items()
        }

    def continued(self, nu: complex) -> dict[Parity, Continued]:
        nodes, nus, parities = self.nodes, np.array([nu]), list(self.bases)
        apart, normal = nodes.z[:, None] - self._poles, nodes.normal[:, None]
        _, g1, g2 = (g[0] for g in radial(nus, np.abs(apart), 3, self._gaps))
        along, slant = ((vector * self._directions.conj()).real for vector in (apart, normal))
        on_wall = np.array([along * g1, slant * g1 - along * ((apart * normal.conj()).real * g2)])
        at_beam = self.dipoles(nus, self.beam, DERIVATIVES)[0]
        # The u of one parity and the v of the opposite one are fitted by the same dipoles.
        wanted: dict[Parity, list[tuple[Parity, Callable[..., Any]]]] = defaultdict(list)
        for parity in parities:
            wanted[parity].append((parity, np.real))
            wanted[opposite(parity)].append((parity, np.imag))
        masses, beams = {}, {}
        for own, parts in wanted.items():
            field, outwards = self.of_parity(on_wall, own)
            data = [part(self.bases[parity].values) for parity, part in parts]
            fitted = np.hsplit(self.strengths(field, np.hstack(data)), np.cumsum([d.shape[1] for d in data]))
            for (parity, part), values, strengths in zip(parts, data, fitted, strict=False):
                # By Green's identity, ν²·∫ u·U dA = ∮ (u·∂U/∂n − U·∂u/∂n) dl.
                green = _product(values.T * nodes.dl, outwards)
                green -= _product(part(self.bases[parity].slopes).T * nodes.dl, field)
                mass = green @ strengths
                masses[parity, part] = (mass + mass.T) / (2 * nu**2)
                if part is np.real:
                    beams[parity] = self.of_parity(at_beam, own).swapaxes(0, 1) @ strengths
        return {p: Continued(masses[p, np.real], masses[p, np.imag], beams[p]) for p in parities}


def _product(real: RealArray, other: np.ndarray) -> ComplexArray:
    return (real @ np.ascontiguousarray(other).view(float)).view(complex)
