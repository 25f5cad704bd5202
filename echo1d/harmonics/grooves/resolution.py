"""How many functions and waves a point needs. Points are sorted into a few classes that share their sums."""

from math import ceil, log, log2, tau
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from echo1d.harmonics.grooves.basis import KNIFE_EDGE, Family, edge_exponent
from echo1d.harmonics.grooves.far_sums import Nodes, Window
from echo1d.harmonics.grooves.surroundings import Surroundings
from echo1d.materials.filling import refractive_index, slowing
from echo1d.materials.response import permeability, permittivity
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.chamber import Wall

DEGREES = np.array([4, 6, 8, 10, 12, 15, 18, 22, 26, 31, 37, 44, 52, 62, 74, 88, 104, 124, 148, 176, 210])
_DEPTHS = np.array([1.5, 3.5])  # of a lattice below the real axis, times half the groove's width
_STARTS_PER_OCTAVE = 2

Classes = NDArray[np.int_]  # [point, ladder]: the `Resolution` of each point


class Resolution(NamedTuple):
    """The place of one class of points on three ladders."""

    degree: int  # an index into DEGREES
    start: int  # of the interpolated waves
    depth: int


class Grooves:
    """The grooves of one wall."""

    def __init__(self, wall: Wall) -> None:
        assert wall.corrugation is not None
        self.wall, self.material, self.depth = wall, wall.layers[0].material, wall.layers[0].thickness
        self.period, self.half_width = wall.corrugation.period, wall.corrugation.gap / 2
        self.is_empty = self.material.is_vacuum
        self._has_knife_edges = wall.corrugation.gap >= self.period
        self.exponents = tuple(round(float(nu), 12) for nu in self._edge_exponents(1 / wall.corrugation.gap))

    def has_other_edges(self, k: ComplexArray) -> NDArray[np.bool_]:
        """Where a dispersive filling gives the field other exponents at the edges than the functions have."""
        pairs = zip(self._edge_exponents(k), self.exponents, strict=True)
        return np.any([np.abs(true - used) + np.zeros(len(k)) > 0.01 for true, used in pairs], axis=0)

    def _edge_exponents(self, k: Any) -> tuple[Any, Any]:
        """Those of the electric field and of the magnetic one."""
        if self._has_knife_edges:
            return KNIFE_EDGE, KNIFE_EDGE
        normal, z = self.material.normal, self.material.z
        eps, mu = (np.abs(part(normal, k) * part(z, k)) ** 0.5 for part in (permittivity, permeability))
        return edge_exponent(eps), edge_exponent(1 / mu)

    def slowest_decay(self, k: ComplexArray) -> float:
        """A short wave's decay rate over its wavenumber. Only an anisotropic filling brings it below 1."""
        if self.material.z == self.material.tangent:
            return 1.0
        along, across = self.material.z, self.material.tangent
        ratios = (np.abs(part(along, k) / part(across, k)).min() for part in (permittivity, permeability))
        return float(min(1, *ratios) ** 0.5)

    def families(self, resolution: Resolution) -> tuple[Family, Family]:
        """The functions for the gradient of a potential, and those for the rest of e_t."""
        electric, magnetic = (Family(nu, int(DEGREES[resolution.degree])) for nu in self.exponents)
        return electric, magnetic


class Ruler:
    """Chooses the resolution for one chamber and one accuracy."""

    def __init__(self, walls: list[Grooves], around: Surroundings, accuracy: float) -> None:
        self.walls, self.around, self.accuracy = walls, around, accuracy
        self.period, self.half_width = walls[0].period, max(wall.half_width for wall in walls)

    def classes(self, k: ComplexArray, kz: ComplexArray, q: ComplexArray) -> Classes:
        """The first `Resolution` to try at each point, as [point, ladder]."""
        h = self.half_width
        fastest, below = (
            np.max([slowing(wall.material, k) for wall in self.walls], axis=0) * np.abs(k),
            np.abs(kz.imag),
        )
        # The degree is a rule of thumb. Where it falls short, the solution tells so and is refined.
        degree = 11 * (1e-6 / self.accuracy) ** 0.17 + h * (1.1 * np.maximum(fastest, np.abs(kz)) + 2 * below)
        degree += 1.7 * np.sqrt(h * np.abs(q))
        start = np.maximum(2 * np.maximum(fastest, np.abs(q)), 1.2 * np.abs(kz))
        if not self.around.is_smooth_far_out:
            start = np.maximum(start, np.hypot(fastest, -log(self.accuracy / 10) / self.around.size))
        rungs = (
            np.searchsorted(DEGREES[:-1], degree),
            np.ceil(_STARTS_PER_OCTAVE * np.log2(np.maximum(start * h, 4))),
            np.searchsorted(_DEPTHS[:-1], below * h),
        )
        return np.stack(rungs, axis=1).astype(int)

    def start(self, resolution: Resolution) -> float:
        """The axial wavenumber above which the admittances are interpolated."""
        return 2 ** (resolution.start / _STARTS_PER_OCTAVE) / self.half_width

    def e_folds(self, resolution: Resolution) -> float:
        """The accuracy of the sums. Below the real axis their terms cancel, which calls for more."""
        return ceil(-log(self.accuracy / 10) + 3 * _DEPTHS[resolution.depth])

    def nodes(self, wall: Grooves, resolution: Resolution, k: ComplexArray) -> Nodes:
        """Octaves run on until the floor, the opposite wall and the filling's skin depth no longer matter."""
        start, k = self.start(resolution), np.unique(k)
        e_folds = self.e_folds(resolution)
        settled = max(start, e_folds / 4 / min(wall.depth, self.around.size / 2)) / wall.slowest_decay(k)
        settled = max(settled, 1.99 * float(np.abs(k * refractive_index(wall.material, k)).max()))
        return Nodes(start * wall.half_width, ceil(log2(settled / start) - 1e-9), ceil(e_folds / 2))

    def window(self, wall: Grooves, resolution: Resolution) -> Window:
        scale = wall.half_width / self.half_width
        return Window.choose(
            self.start(resolution) * wall.half_width,
            self.period / wall.half_width,
            self.e_folds(resolution),
            _DEPTHS[resolution.depth] * scale,
        )

    def sites(self, resolution: Resolution, offset: float) -> RealArray:
        """The multiples of 2π over the period that some window holds, if they are moved by up to `offset`."""
        end = max(self.window(wall, resolution).end / wall.half_width for wall in self.walls)
        last = int((end + offset) * self.period / tau)
        return np.arange(-last, last + 1.0)
