"""One wall's part of the matching matrix: sums of admittances times transforms (docs/corrugations.md).

The unknowns of a wall come in this order:

1. e_z alone, as function 0 of the electric family;
2. e_t alone, as the potentials of the magnetic family. Order 0 of a round pipe has none;
3. the gradients of the electric family's potentials.

A gradient has no curl, so its rows and columns are of order k, while the others are of order 1/k. Coming
last, the gradients are eliminated last, and the solution keeps its digits down to k = 0.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from echo1d.harmonics.grooves import far_sums
from echo1d.harmonics.grooves.admittance import Admittance
from echo1d.harmonics.grooves.basis import Family
from echo1d.harmonics.grooves.packing import triangle
from echo1d.harmonics.grooves.resolution import Grooves, Resolution, Ruler
from echo1d.kernels.records import LANES
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.matrices import combination

_SHARED = 6  # matrices of one k, from which on it pays to tabulate the products of the transforms
_lock_of = lru_cache(maxsize=1024)(lambda *table: Lock())  # so that threads do not each work out the same one
_FIRST, _REST = slice(0, 1), slice(1, None)

# Sums weights [point, family, wave] times the products of some functions of one family with all of another.
Summation = Callable[[ComplexArray, Family, slice, Family], ComplexArray]


class Lattice(NamedTuple):
    """The axial waves of the vacuum that are summed one by one, for points that are sorted by k."""

    kz: ComplexArray  # of the beam, at each distinct k
    offsets: ComplexArray  # the same, less a multiple of 2π over the period
    sites: NDArray[np.float64]  # the multiples that are added to the offsets
    is_beam: NDArray[np.bool_]  # [k, site]: which wave is the synchronous one
    owner: NDArray[np.intp]  # the index of each point's k

    @property
    def wavenumbers(self) -> ComplexArray:
        return self.offsets[:, None] + self.sites

    @property
    def edges(self) -> NDArray[np.intp]:
        """The first point of each k, and then the number of points."""
        return np.searchsorted(self.owner, np.arange(len(self.kz) + 1))


class Opening:
    """The functions on one wall's openings, for one block of points."""

    def __init__(
        self,
        wall: Grooves,
        ruler: Ruler,
        resolution: Resolution,
        lattice: Lattice,
        k: ComplexArray,
        q: ComplexArray,
    ) -> None:
        self.wall, self.lattice, self._q = wall, lattice, q[:, None, None]
        self.electric, self.magnetic = wall.families(resolution)
        self._has_e_t, degree, h = ruler.around.order != 0, self.electric.degree, wall.half_width
        self.size = 1 + degree * (1 + self._has_e_t)
        self.across, self.gradients = slice(1, self.size - degree), slice(self.size - degree, self.size)

        self._nodes, self._window = ruler.nodes(wall, resolution, k), ruler.window(wall, resolution)
        self._e_folds = ruler.e_folds(resolution)
        self.far = self._nodes.places / h  # the wavenumbers that stand for all short waves
        self.standing = far_sums.standing_waves(self._nodes) / h
        families = {self.electric, self.magnetic} if self._has_e_t else {self.electric}
        self.transforms = {f: f.on_lattice(lattice.offsets * h, lattice.sites * h) for f in families}

    def beam_wave(self) -> ComplexArray:
        """(e_z, i·e_t) that each function has in the synchronous wave, as [point, function, port]."""
        kz, owner = self.lattice.kz, self.lattice.owner
        at_beam = {f: f.on_lattice(kz * self.wall.half_width, np.zeros(1))[:, 0] for f in self.transforms}
        potentials = {f: (values[:, 1:] / kz[:, None])[owner] for f, values in at_beam.items()}
        wave = np.zeros((len(owner), self.size, 2), complex)
        wave[:, 0, 0], wave[:, self.gradients, 0] = (
            at_beam[self.electric][owner, 0],
            at_beam[self.electric][owner, 1:],
        )
        if self._has_e_t:
            wave[:, self.across, 1] = potentials[self.magnetic]
            wave[:, self.gradients, 1] = self._q[:, 0] * potentials[self.electric]
        return wave

    def fill_own(self, matrix: ComplexArray, near: Admittance, far: Admittance, groove: Admittance) -> None:
        """Fill the block that joins this wall to itself.

        The vacuum's admittance is given on the lattice and at `far`, and the groove's at `standing` and
        `far`.
        """
        weights, inverse_xi = self.own_weights(near, far, groove)
        self._fill(matrix, self, Admittance(*weights), inverse_xi[self.lattice.owner, None], self._own_sum)

    def own_weights(self, *parts: Sequence[ComplexArray]) -> tuple[list[ComplexArray], ComplexArray]:
        """For some parts of `fill_own`'s admittances each wave's weights, and its 1/ξ as [k, wave]."""
        (near, far, groove), lattice, h = parts, self.lattice, self.wall.half_width
        xi = lattice.wavenumbers
        share = (self._window(xi * h) * ~lattice.is_beam / self.wall.period)[lattice.owner, None]
        angle = (lattice.offsets * self.wall.period)[lattice.owner, None, None]
        kinds: list[Any] = [1 / h, np.cos(angle) / h, np.sin(angle) / h] if self._window.overlaps else [1 / h]
        rows = near[0].shape[:2]
        weights = []
        for n, f, g in zip(near, far, groove, strict=True):
            inside = np.broadcast_to(g[:, None] / -h, (*rows, g.shape[1]))
            weights.append(np.concatenate([n * share, *(f * kind for kind in kinds), inside], axis=2))
        fixed = np.concatenate([*[self.far] * len(kinds), [np.inf], self.standing[1:], self.far])
        return weights, np.hstack([1 / xi, np.tile(1 / fixed, (len(xi), 1))])

    def lower_triangles(self) -> RealArray:
        """The `far_sums.weights` of the electric family with itself, as [entry, wave]."""
        with _lock_of(self._nodes, self._window):
            return far_sums.lower_triangles(self.electric, self._nodes, self._window, self._e_folds)

    @property
    def odd_waves(self) -> tuple[int, int]:
        """Where among all waves those begin and end that join functions of unlike parity."""
        first = len(self.lattice.sites) + 2 * len(self.far) * self._window.overlaps
        return first, first + len(self.far) * self._window.overlaps

    def fill_across(self, matrix: ComplexArray, other: "Opening", near: Admittance) -> None:
        """Fill the block that joins this wall to the `other`. Only long waves cross the gap."""
        lattice = self.lattice
        share = (~lattice.is_beam / self.wall.period)[lattice.owner, None]

        def summation(weights: ComplexArray, left: Family, rows: slice, right: Family) -> ComplexArray:
            return self._lattice_sum(weights, left, rows, other.transforms[right])

        weights = Admittance(*(part * share for part in near))
        self._fill(matrix, other, weights, 1 / lattice.wavenumbers[lattice.owner, None], summation)

    def _fill(
        self,
        matrix: ComplexArray,
        other: "Opening",
        y: Admittance,
        inverse_xi: ComplexArray,
        total: Summation,
    ) -> None:
        """Write the sum of (test function)·Y·(function) for each pair of kinds.

        With U and V the electric and the magnetic transforms, the kinds are (U₀, 0), (0, V/ξ) and (U, q·U/ξ).
        """
        q, t, g, t2, g2 = self._q, self.across, self.gradients, other.across, other.gradients
        u, v, u2, v2 = self.electric, self.magnetic, other.electric, other.magnetic
        if not self._has_e_t:
            matrix[:] = total(y.axial, u, slice(None), u2)
            return
        across = y.across * inverse_xi**2
        matrix[..., t, t2] = total(y.curl + across, v, _REST, v2)[..., 1:]
        matrix[..., t, g2] = total(q * across, v, _REST, u2)[..., 1:]
        matrix[..., g, g2] = total(y.axial + q * q * across, u, _REST, u2)[..., 1:]
        matrix[..., :1, :1] = total(y.axial + q * q * y.curl, u, _FIRST, u2)[..., :1]
        matrix[..., :1, t2] = total(-q * y.curl, u, _FIRST, v2)[..., 1:]
        matrix[..., :1, g2] = total(y.axial, u, _FIRST, u2)[..., 1:]
        if other is self:
            matrix[..., g, t] = matrix[..., t, g].swapaxes(-1, -2)
            matrix[..., 1:, 0] = matrix[..., 0, 1:]
        else:
            matrix[..., g, t2] = total(q * across, u, _REST, v2)[..., 1:]
            matrix[..., t, :1] = total(-q * y.curl, v, _REST, u2)[..., :1]
            matrix[..., g, :1] = total(y.axial, u, _REST, u2)[..., :1]

    def _own_sum(self, weights: ComplexArray, left: Family, rows: slice, right: Family) -> ComplexArray:
        if left == right and rows != _FIRST and self._is_shared(weights):
            return self._symmetric_sum(weights, left)[..., rows, :]
        with _lock_of(self._nodes, self._window):
            table = far_sums.weights(left, right, self._nodes, self._window, self._e_folds)[:, rows]
        sites = len(self.lattice.sites)
        total = self._lattice_sum(weights[..., :sites], left, rows, self.transforms[right])
        total += combination(weights[..., sites:].reshape(-1, len(table)), table).reshape(total.shape)
        return total

    def _is_shared(self, weights: ComplexArray) -> bool:
        return bool(weights.shape[0] * weights.shape[1] >= _SHARED * len(self.lattice.kz))

    def _symmetric_sum(self, weights: ComplexArray, family: Family) -> ComplexArray:
        """Over all waves, for a family with itself."""
        upper, transforms = triangle(family.degree + 1), self.transforms[family]
        total = np.empty((*weights.shape[:2], len(upper.rows) + LANES), complex)
        total[..., -LANES:] = 0
        sites, weights = transforms.shape[1], weights.reshape(-1, weights.shape[2])
        flat, edges = total.reshape(len(weights), -1), total.shape[1] * self.lattice.edges
        for each, own in zip(transforms.mT.copy(), map(slice, edges[:-1], edges[1:]), strict=True):
            np.matmul(
                weights[own, :sites], (each[upper.rows] * each[upper.columns]).T, out=flat[own, :-LANES]
            )
        with _lock_of(self._nodes, self._window):
            table = far_sums.packed_weights(family, self._nodes, self._window, self._e_folds)
        table.add(weights[:, sites:], flat)
        return upper.whole(total)

    def _lattice_sum(
        self, weights: ComplexArray, left: Family, rows: slice, second: ComplexArray
    ) -> ComplexArray:
        first, owner = self.transforms[left][..., rows], self.lattice.owner
        if not self._is_shared(weights):
            return (first.swapaxes(1, 2)[owner, None] * weights[:, :, None]) @ second[owner, None]
        total = np.empty((*weights.shape[:2], first.shape[2], second.shape[2]), complex)
        for i, (start, stop) in enumerate(pairwise(self.lattice.edges)):
            products = (first[i, :, :, None] * second[i, :, None, :]).reshape(first.shape[1], -1)
            into = total[start:stop].reshape(-1, products.shape[1])
            np.matmul(weights[start:stop].reshape(len(into), -1), products, out=into)
        return total


def error_weights(diagonal: ComplexArray, opening: Opening) -> RealArray:
    """The factors on the amplitudes of the highest functions, which have these entries in the matrix.

    The terms fall as a power of the degree, so those that are left out add up to several times the last.
    """
    return np.sqrt(np.abs(diagonal) * (0.5 + opening.electric.degree / 10) / opening.wall.period)
