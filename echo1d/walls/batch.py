"""A batch of points (k, q), and the kernels that carry a wall inwards at all of them."""

from ctypes import Structure, addressof
from dataclasses import dataclass
from itertools import pairwise
from math import inf

import numpy as np
from numpy.typing import NDArray

from echo1d.kernels.records import DETERMINANT_ROWS, KEPT_ROWS, WALL_ROWS, Block, Fineness, Gap, Slab, Trace
from echo1d.kernels.runtime.calls import run
from echo1d.kernels.runtime.memory import address, padded
from echo1d.kernels.runtime.workers import Workers
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.walls.methods import Step
from echo1d.walls.refinement import Grade, Solution
from echo1d.walls.short_waves import collocation, has_short_waves, traced_collocation

Kept = dict[tuple[int, int], ComplexArray]  # by the number of the slab, and that of the points


@dataclass(frozen=True)
class Crossing:
    """One layer, ready to be crossed."""

    name: str
    step: Step
    slabs: list[Slab]


class Batch:
    def __init__(
        self,
        k: ComplexArray,
        q: ComplexArray | int,
        xi: float,
        workers: Workers,
        determinant: bool = False,
        kept: Kept | None = None,
    ) -> None:
        """`q` is k_x at each point of a planar chamber, or the order of a round one.

        Order 0 leaves its Bessel functions in `kept`, where order 1 of the same wall and k finds them.
        """
        self._kept = kept
        self.size = len(k)
        self.cells: dict[str, RealArray] = {}  # by the name of each meshed layer
        self._grade = np.full(self.size, Grade.EXACT, np.int8)
        self._monitor = workers.monitor
        self.block = Block(count=padded(self.size), xi=xi, stop=addressof(workers.stop))
        self.block.wants_determinant = determinant
        self._arrays: list[ComplexArray] = []  # kernels know them only by address, so they must live on
        if isinstance(q, int):
            self.block.is_round, self.block.order = True, q
        self.k, self._q, self._way, self._shielding, cells = storage = self.rows(5)
        self._cells = cells.view(float)[: self.block.count]
        block, start = self.block, address(storage)
        block.k, block.q, block.way, block.shielding, block.cells = (
            start + n * cells.nbytes for n in range(5)
        )
        for row, values in ((self.k, k), (self._q, q)):
            row[: self.size] = values
            row[self.size :] = row[self.size - 1]

    def rows(self, count: int) -> ComplexArray:
        """Return an array for a kernel to write in, which lives as long as the batch."""
        self._arrays.append(np.empty((count, self.block.count), complex))
        return self._arrays[-1]

    def run(self, kernel: str, subject: Structure, meshes: str | None = None) -> None:
        """Run a kernel; if it `meshes` a layer, count its cells under that name."""
        run(kernel, self.block, subject, self._monitor)
        if meshes is not None:
            self.cells[meshes] = self.cells.get(meshes, 0) + self._cells[: self.size]

    def carry(self, layers: list[Crossing], fineness: Fineness) -> ComplexArray:
        """Carry the block's wall inwards through these layers, and return its rows at their inner face."""
        wall = self.rows(WALL_ROWS)
        slabs = [(layer, self.sampled(slab)) for layer in layers for slab in layer.slabs]
        self.block.wall = address(wall)
        if not (slabs and slabs[-1][0].step is Step.MATCH and slabs[-1][1].thickness == inf):
            wall[:] = 0  # a perfect conductor
        shields = self._shields(slabs)
        for index, (layer, slab) in reversed(list(enumerate(slabs))):
            if layer.step is Step.MATCH:
                self._match(slab, index)
                continue
            self._shielding[:], self.block.fineness = shields.pop(index), fineness
            if layer.step is Step.ADAPTIVE and has_short_waves(self.block, slab, self.k):
                self._by_short_waves(layer, slab, wall)
                continue
            self.run("depth.approach", slab, meshes=layer.name)
            self._grade[self._cells[: self.size] > 0] = Grade.SLICED
            if layer.step is Step.FIXED:
                self._mesh("mesh.cross_fixed", slab, layer.name)
            elif self.block.is_round and not slab.is_graded and slab.thickness < inf:
                self.run("series.cross", slab, meshes=layer.name)
            else:
                self._mesh("mesh.cross_extrapolated", slab, layer.name)
        return wall

    def trace(
        self, slab: Slab, depths: tuple[float, RealArray], z: ComplexArray, fineness: Fineness
    ) -> tuple[ComplexArray, ComplexArray]:
        """Carry the relation `z` inwards between two depths of a slab, the outer of which varies.

        Returns it with the matrix that carries h outwards. All three are [2, 2, point].
        """
        wall, outwards = self._start_from(z), self.rows(4)
        self._way[:] = 0
        self._way[: self.size], self.block.fineness = depths[1], fineness
        self.run("mesh.cross_traced", Trace(self.sampled(slab), depths[0], outwards.ctypes.data))
        return wall[[[0, 1], [1, 2]], : self.size], outwards[:, : self.size].reshape(2, 2, -1)

    def trace_short_waves(
        self, slab: Slab, depths: tuple[float, float], z: ComplexArray, accuracy: float
    ) -> tuple[ComplexArray, ComplexArray, NDArray[np.bool_]]:
        """The same by the WKB series, and the points at which that holds."""
        self._start_from(z)
        rows, self._cells[:] = self.rows(7), 0
        if has_short_waves(self.block, slab, self.k):
            self.run("short_waves.cross", traced_collocation(self.sampled(slab), depths, accuracy, rows))
        rows = rows[:, : self.size]
        return rows[[[0, 1], [1, 2]]], rows[3:].reshape(2, 2, -1), self._cells[: self.size] > 0

    def sampled(self, slab: Slab) -> Slab:
        """Return the slab with the ε of its surface models worked out at this batch's k."""
        if not slab.samplers:
            return slab
        copy = Slab.from_buffer_copy(slab)  # other threads use the original
        rows = {sampler: sampler(self.k) for sampler in set(slab.samplers.values())}
        self._arrays += rows.values()
        for name, sampler in slab.samplers.items():
            getattr(copy, name).sampled = rows[sampler].ctypes.data
        return copy

    def close(self, kernel: str, gap: Gap, rows: int) -> Solution:
        """Join the wall to the beam's vacuum."""
        field = self.rows(rows + DETERMINANT_ROWS * self.block.wants_determinant)
        field[rows:], gap.field = 0, address(field)
        self.run(kernel, gap)
        return Solution(field[:, : self.size], self.cells, self._grade)

    def _start_from(self, z: ComplexArray) -> ComplexArray:
        """Make the relation `z` [2, 2, point] the block's wall, and return its rows."""
        wall = self.rows(WALL_ROWS)
        wall[:], self.block.wall = 0, wall.ctypes.data
        wall[:3, : self.size] = z[0, 0], z[0, 1], z[1, 1]
        return wall

    def _shields(self, slabs: list[tuple[Crossing, Slab]]) -> dict[int, NDArray[np.float32]]:
        """Find the e-folds in front of each meshed slab. A determinant needs every slab, and gets 0."""
        meshed = [index for index, (layer, _) in enumerate(slabs) if layer.step is not Step.MATCH]
        shields = {}
        if meshed:
            self._shielding[:] = 0
        for start, stop in pairwise([0, *meshed]):
            for _, slab in slabs[start:stop] if not self.block.wants_determinant else ():
                self.run("depth.shield", slab)
            shields[stop] = np.minimum(self._shielding.real, 1e3).astype(np.float32)
        return shields

    def _by_short_waves(self, layer: Crossing, slab: Slab, wall: ComplexArray) -> None:
        """Cross a graded slab by the WKB series where that holds, and by a mesh at the other points."""
        crossed = np.empty_like(wall[:3])
        self._mesh("short_waves.cross", collocation(slab, self.block.fineness, crossed), layer.name)
        holds = self._cells > 0
        if not holds.all():
            self.run("depth.approach", slab)
            self._grade[((self._cells > 0) & ~holds)[: self.size]] = Grade.SLICED
            self._way[holds] = 0
            self._mesh("mesh.cross_extrapolated", slab, layer.name)
        np.copyto(wall[:3], crossed, where=holds)

    def _mesh(self, kernel: str, subject: Structure, name: str) -> None:
        self.run(kernel, subject, meshes=name)
        np.maximum(self._grade, Grade.MESHED, out=self._grade)

    def _match(self, slab: Slab, index: int) -> None:
        module = "round_layer" if self.block.is_round else "planar_layer"
        if slab.thickness == inf:
            self.run(f"{module}.open_out", slab)
            return
        if self._kept is not None:
            if self.block.order == 0:
                self._kept[index, self.size] = np.empty((KEPT_ROWS, self.block.count), complex)
            rows = self._kept.get((index, self.size))
            self.block.kept = 0 if rows is None else address(rows)
        self.run(f"{module}.cross", slab)
        if self.block.is_round:
            self.run("series.cross", slab)  # for the part in which the Bessel form would lose digits
