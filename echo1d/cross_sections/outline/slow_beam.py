"""The vacuum at a finite γ, where e_z and h_z obey ∇²f = ν²f.

Each u and v of the analytic basis is continued inwards from its values on the wall, by a fit of line dipoles
∇K₀(ν·distance) that stand at the basis' poles. The continued function is called U.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from echo1d.cross_sections.outline.analytic import DERIVATIVES, AnalyticBasis, opposite
from echo1d.cross_sections.outline.curve import Curve, Parity
from echo1d.cross_sections.outline.nodes import Nodes
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.monitor import Monitor
from echo1d.numerics.chebyshev import node_shares
from echo1d.numerics.matrices import apply
from echo1d.walls.bessels import screened
from echo1d.walls.dense import solve

_DAMPING = 1e-11  # of the fit, relative to each dipole's size on the wall
_DISTANCES = 56  # over two e-folds, at which the source's own field is taken
_POINTS = 500  # of a map at a time


class Continued(NamedTuple):
    """The first axis of each array runs over ν."""

    u_mass: ComplexArray  # ∫ u_a·U_b dA
    v_mass: ComplexArray  # the same for v
    at_beam: ComplexArray  # the `DERIVATIVES` of U, as [ν, point, derivative, function]


class SlowVacuum:
    def __init__(
        self,
        curve: Curve,
        nodes: Nodes,
        poles: ComplexArray,
        beam: ComplexArray,
        bases: Mapping[Parity, AnalyticBasis],
        monitor: Monitor,
    ) -> None:
        self.curve, self.nodes, self.beam, self.bases, self._monitor = curve, nodes, beam, bases, monitor
        self._poles = curve.mirrored(poles)[:, None, None, :]
        ends = np.cumsum([basis.size for basis in bases.values()]).tolist()
        self._columns = dict(zip(bases, map(slice, [0, *ends], ends), strict=False))
        self._gaps = curve.distance(poles, nodes.z)
        self._directions = curve.mirrored(np.array([1, 1j]))[:, None, :, None]  # [image, 1, direction, 1]

    def radial(
        self, nu: ComplexArray, distance: RealArray, count: int, shift: RealArray | float = 0.0
    ) -> ComplexArray:
        """The first `count` of the `screened` fields g_m, as [m, ν, ...]."""
        return screened(nu, distance, shift, count, self._monitor)

    def free_fields(self, nu: ComplexArray) -> dict[Parity, np.ndarray]:
        """K₀(ν·distance from the source) and its gradient at the source, on the wall in the basis u.

        Each parity's part is [ν, derivative, function].
        """
        distances, fitters = self._fitters
        g0, g1 = self.radial(nu, distances, 2).mT
        both = np.concatenate([apply(fitters[:1], g0), apply(fitters[1:], g1)]).transpose(2, 0, 1)
        return {parity: both[..., columns] for parity, columns in self._columns.items()}

    def continuation(self, nu: complex, z: ComplexArray) -> Callable[[ComplexArray], ComplexArray]:
        """What continues functions from the whole wall, [function, image, node], to the points z inside."""
        curve = self.curve

        def fields(points: ComplexArray) -> ComplexArray:
            """As [parity, point, dipole]."""
            dipoles = self.dipoles(np.array([nu]), points, DERIVATIVES[:1])[0, 0]
            return np.array([self.of_parity(dipoles, parity) for parity in curve.parities])

        on_wall = fields(self.nodes.z)
        inside = np.concatenate([fields(z[at : at + _POINTS]) for at in range(0, len(z), _POINTS)], axis=1)

        def continued(values: ComplexArray) -> ComplexArray:
            parts = [(curve.signs(parity) @ values).T / len(curve.images) for parity in curve.parities]
            return (inside @ self.strengths(on_wall, np.array(parts))).sum(axis=0).T

        return continued

    def dipoles(
        self, nu: ComplexArray, z: ComplexArray, derivatives: Sequence[tuple[int, int]]
    ) -> ComplexArray:
        """Derivatives of the dipoles' fields at z, as [ν, derivative, image, point, direction, pole]."""
        apart = z[:, None, None] - self._poles
        g = self.radial(nu, np.abs(apart), 2 + max(map(sum, derivatives)), self._gaps)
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
        """Add the images of [..., image, point, direction, pole], to give [..., point, dipole]."""
        summed = apply(self.curve.signs(parity), dipoles.reshape(*dipoles.shape[:-3], -1))
        return summed.reshape(*dipoles.shape[:-4], dipoles.shape[-3], -1)

    def strengths(self, on_wall: ComplexArray, data: np.ndarray) -> ComplexArray:
        """The dipoles whose fields `on_wall`, [fit, node, dipole], come closest to each column of `data`."""
        root, (fits, nodes, dipoles) = np.sqrt(self.nodes.dl)[:, None], on_wall.shape
        sizes = np.sqrt(self.nodes.dl @ (on_wall.real**2 + on_wall.imag**2))
        sizes = np.tile(sizes.reshape(fits, 2, -1).max(axis=1), 2)[:, None]
        # Complex data have few columns. They are reflected along with the matrix, which spares forming Q.
        along = 0 if np.isrealobj(data) else data.shape[-1]
        matrix = np.zeros((fits, nodes + dipoles, dipoles + along), complex)
        np.multiply(on_wall, root / sizes, out=matrix[:, :nodes, :dipoles])
        matrix[:, nodes:, :dipoles] = _DAMPING * np.eye(dipoles)
        if along:
            matrix[:, :nodes, dipoles:] = root * data
            both = np.asarray(np.linalg.qr(matrix, mode="r"))
            triangle, projected = np.split(both[:, :dipoles], [dipoles], axis=2)
        else:
            orthonormal, triangle = np.linalg.qr(matrix)
            projected = apply((root * data).mT, orthonormal[:, :nodes]).conj().mT
        return np.asarray(solve(triangle, projected) / sizes.mT)

    @cached_property
    def _fitters(self) -> tuple[RealArray, RealArray]:
        """Some distances from the source, and what takes g₀ and g₁ at those to the `free_fields`.

        Both are interpolated in the logarithm of the distance, as there are far more nodes than that needs.
        """
        curve, root, fitters = self.curve, np.sqrt(self.nodes.dl), []
        apart = curve.mirrored(self.nodes.z) - self.beam[0]
        logarithms = np.log(np.abs(apart))
        middle, half = (logarithms.max() + logarithms.min()) / 2, np.ptp(logarithms) / 2 + 1e-3
        known = chebpts1(ceil(_DISTANCES * np.sqrt(half)) + 6)
        spread = node_shares((logarithms - middle) / half, len(known))  # [image, node, distance]
        factors = np.array([np.ones(apart.shape), apart.real, apart.imag]) / len(curve.images)
        for parity, basis in self.bases.items():
            fit = np.linalg.pinv(root[:, None] * basis.values.real, 1e-7) * root
            fitters.append(fit @ np.einsum("i,din,inr->dnr", curve.signs(parity), factors, spread))
        return np.exp(middle + half * known), np.concatenate(fitters, axis=1)

    def continued(self, nu: ComplexArray) -> dict[Parity, Continued]:
        nodes, parities = self.nodes, list(self.bases)
        # The axes are [image, direction, pole, node], as the kernel and LAPACK both like the nodes last.
        apart, directions = nodes.z - self._poles[:, 0].mT[:, None], self._directions[:, 0, :, :, None]
        _, g1, g2 = self.radial(nu, np.abs(apart), 3, self._gaps[:, None])
        along, slant = ((vector * directions.conj()).real for vector in (apart, nodes.normal))
        on_wall, slopes = along * g1, slant * g1
        slopes -= (along * (apart * nodes.normal.conj()).real) * g2
        at_beam = self.dipoles(nu, self.beam, DERIVATIVES)
        # The u of one parity and the v of the opposite one are fitted by the same dipoles.
        wanted: dict[Parity, list[tuple[Parity, Callable[..., Any]]]] = defaultdict(list)
        for parity in parities:
            wanted[parity].append((parity, np.real))
            wanted[opposite(parity)].append((parity, np.imag))
        masses, beams = {}, {}
        for own, parts in wanted.items():
            signs, shape = self.curve.signs(own), (len(nu), -1, len(nodes.z))
            field, outwards = (
                apply(signs, each.reshape(len(nu), len(signs), -1)).reshape(shape).mT
                for each in (on_wall, slopes)
            )
            both = np.concatenate([outwards, field], axis=1)
            data = [part(self.bases[parity].values) for parity, part in parts]
            ends = np.cumsum([each.shape[1] for each in data])
            fitted = np.split(self.strengths(field, np.hstack(data)), ends, axis=-1)
            for (parity, part), values, strengths in zip(parts, data, fitted, strict=False):
                # By Green's identity, ν²·∫ u·U dA = ∮ (u·∂U/∂n − U·∂u/∂n) dl.
                weights = np.hstack([values.T * nodes.dl, -part(self.bases[parity].slopes).T * nodes.dl])
                green = apply(weights, both)
                mass = green @ strengths
                masses[parity, part] = (mass + mass.mT) / (2 * nu[:, None, None] ** 2)
                if part is np.real:
                    beams[parity] = self.of_parity(at_beam, own).swapaxes(1, 2) @ strengths[:, None]
        return {p: Continued(masses[p, np.real], masses[p, np.imag], beams[p]) for p in parities}
