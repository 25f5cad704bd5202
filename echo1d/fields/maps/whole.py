"""The whole field on a grid: the shape's part, the source's free field, and the force of the walls."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from echo1d.cross_sections.base import CrossSection
from echo1d.cross_sections.inside.base import VACUUM
from echo1d.fields.maps.free_field import FreeField
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.errors import Echo1dError

COMPONENTS = ("ex", "ey", "ez", "hx", "hy", "hz", "force_x", "force_y", "force_z")  # H is held as Z₀H
FAINTEST_FORCE = 1e-6  # of E: a weaker force is judged against this
AMPLITUDES = 1_500_000  # that are solved at a time
_VALUES = 400_000  # of the maps, that are expanded at a time
_PROBES = 36
_FEW = 256  # values of k, which are not worth a second thread


@dataclass(frozen=True)
class Mapping:
    """What to map, for |k| from `lowest` to `highest`."""

    section: CrossSection
    x: RealArray
    y: RealArray
    lowest: float
    highest: float
    accuracy: float


class WholeField:
    """The `COMPONENTS`, in the two steps of a `FieldMap`: amplitudes at each k, and their expansion."""

    def __init__(self, mapping: Mapping) -> None:
        self.mapping, section = mapping, mapping.section
        self._walls = section.field_map(mapping.x, mapping.y, mapping.highest, mapping.accuracy)
        self._free = FreeField(section, mapping.x, mapping.y, mapping.lowest, mapping.highest)
        self.regions = self._walls.regions
        self.work = self._walls.columns + self._free.columns  # numbers at each k
        # A small map has fewer values than amplitudes, and then takes the values for its amplitudes.
        self.columns = min(self.work, len(COMPONENTS) * self.regions.size)

    def amplitudes(self, k: ComplexArray) -> ComplexArray:
        """The amplitudes [k, column], which are analytic in k."""
        if self.columns < self.work:
            return np.concatenate([self.at(k[part]) for part in self.parts(len(k))]).reshape(len(k), -1)
        return self._solve(k)

    def expand(self, amplitudes: RealArray) -> RealArray:
        """Turn real amplitudes [n, column] into fields [n, component, y, x]."""
        if self.columns < self.work:
            return amplitudes.reshape(len(amplitudes), -1, *self.regions.shape)
        return self._expand(amplitudes)

    def at(self, k: ComplexArray) -> ComplexArray:
        """The field of 1 A, as [k, component, y, x]."""
        amplitudes = self._solve(k)
        return self._expand(amplitudes.real) + 1j * self._expand(amplitudes.imag)

    def parts(self, count: int) -> Iterator[slice]:
        """Split so many maps into groups that take little memory."""
        step = max(min(AMPLITUDES // self.work, _VALUES // (len(COMPONENTS) * self.regions.size)), 1)
        return (slice(start, start + step) for start in range(0, count, step))

    def probe(self, finer: float = 1.0) -> tuple["WholeField", tuple[Any, ...]]:
        """The same field on a few rows and columns that meet every region, and their index into a map."""
        _, firsts = np.unique(self.regions, return_index=True)
        met = np.unravel_index(firsts[:: 1 + len(firsts) // 8], self.regions.shape)
        counts = [max(int(_PROBES**0.5), _PROBES // 2 // other) for other in self.regions.shape[::-1]]
        rows, columns = (
            np.union1d(np.linspace(0, size - 1, count).round().astype(int), own)
            for size, count, own in zip(self.regions.shape, counts, met, strict=True)
        )
        x, y, accuracy = self.mapping.x[columns], self.mapping.y[rows], self.mapping.accuracy / finer
        return WholeField(replace(self.mapping, x=x, y=y, accuracy=accuracy)), (..., *np.ix_(rows, columns))

    def _solve(self, k: ComplexArray) -> ComplexArray:
        section, amplitudes = self.mapping.section, np.empty((len(k), self.work), complex)

        def solve(some: NDArray[np.intp]) -> None:
            with np.errstate(all="ignore"):
                amplitudes[some, : self._walls.columns] = self._walls.amplitudes(k[some])
                amplitudes[some, self._walls.columns :] = self._free.amplitudes(k[some])

        is_shared = len(k) >= _FEW and not section.own_block()
        section.workers.each(solve, np.array_split(np.arange(len(k)), 1 + is_shared))
        if not np.isfinite(amplitudes.sum()):
            raise Echo1dError(
                "The field is beyond the range of double precision. Look for a slip of units in [fields], or "
                "move a frequency that lies exactly on a resonance with no loss."
            )
        return amplitudes

    def _expand(self, amplitudes: RealArray) -> RealArray:
        of_walls, free = np.hsplit(amplitudes, [self._walls.columns])
        fields = np.empty((len(amplitudes), len(COMPONENTS), *self.regions.shape))
        beta, in_vacuum = self.mapping.section.beam.beta, self.regions == VACUUM
        fields[:, :6] = self._walls.expand(np.ascontiguousarray(of_walls))
        fields[:, :6] += self._free.images(free) * in_vacuum
        fields[:, 6] = (fields[:, 0] - beta * fields[:, 4]) * in_vacuum
        fields[:, 7] = (fields[:, 1] + beta * fields[:, 3]) * in_vacuum
        fields[:, 8] = fields[:, 2] * in_vacuum
        fields[:, :6] += self._free.direct(free) * in_vacuum
        return fields


def relative_error(maps: NDArray[Any], index: tuple[Any, ...], other: NDArray[Any]) -> float:
    """The largest difference of `maps[index]` from `other`, over the largest E, H or force in `maps`."""
    sizes = np.array([max(abs(each).max() for each in maps[start : start + 3]) for start in (0, 3, 6)])
    sizes[2] = max(sizes[2], FAINTEST_FORCE * sizes[0])
    errors = abs(maps[index] - other).reshape(3, -1).max(axis=1)
    return float((errors / (sizes + 1e-300)).max())
