"""One harmonic throughout a wall: a pass inwards for the relation e = Z·h, then one outwards for h."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf, log2

import numpy as np

from echo1d.kernels.records import Fineness, Slab
from echo1d.kernels.runtime.workers import Workers
from echo1d.materials.response import permeability, permittivity
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.chamber import Layer, Wall
from echo1d.model.settings import SolverSettings
from echo1d.walls.batch import Batch
from echo1d.walls.interior.closed_forms import TwoPort, planar_slice, round_slices
from echo1d.walls.interior.marching import Slice, march, survey
from echo1d.walls.interior.matrices import apply, symmetric
from echo1d.walls.interior.system import Medium, Waves
from echo1d.walls.layered import LayeredWall
from echo1d.walls.methods import solid_part
from echo1d.walls.rough import ripple
from echo1d.walls.slabs import slabs_of

# For an endless layer that has no closed form.
_OPEN_MESH = Fineness(cell=0.7, min_cells=2, accuracy=1e-13, extra_stages=1, max_radians=3e4, slices=128)
_MARGIN = 1e-4  # of the accuracy, for one marching step: there are many, and a resonance magnifies them


def is_lossy(layer: Layer) -> bool:
    """Whether the layer, or the roughness of its face, turns any field into heat."""
    k, knots = np.geomspace(1e-9, 1e9, 7)[:, None], np.array(layer.material.knots)
    responses = (
        part(axis, k, knots) for axis in layer.material.axes for part in (permittivity, permeability)
    )
    return layer.roughness is not None or any(np.any(np.imag(values)) for values in responses)


def takes_power(layer: Layer) -> bool:
    """An endless layer takes power even without loss, as Cherenkov radiation, unless it is vacuum."""
    return is_lossy(layer) or (layer.thickness == inf and not layer.material.is_vacuum)


@dataclass(frozen=True)
class Part:
    """A layer with the depths at which it is cut, and the places among those of the points asked for."""

    index: int
    layer: Layer
    face: float
    cuts: RealArray
    slabs: list[Slab]  # in which each slice lies
    points: list[int]

    def has_closed_form(self, waves: Waves) -> bool:
        material = self.layer.material
        return not material.is_graded and (not waves.is_round or not waves.q or material.is_uniaxial)

    def survey(self, waves: Waves, shielding: RealArray) -> list[Slice]:
        return survey(self.layer, self.face, self.cuts, self.slabs, waves, shielding)


class Stack:
    """The layers of a wall, from `distance`, where the beam's vacuum ends.

    `depths` has, for each layer of the wall, the depths below its inner face at which fields are wanted.
    """

    def __init__(
        self, wall: Wall, accuracy: float, workers: Workers, depths: Sequence[RealArray] | None = None
    ) -> None:
        self.wall, self._accuracy, self._workers = wall, max(_MARGIN * accuracy, 1e-14), workers
        self.distance, kept = solid_part(wall)
        self.parts, face = [], self.distance
        for index, layer in list(enumerate(wall.layers))[kept.start :]:
            self.parts.append(_cut(index, layer, face, np.zeros(0) if depths is None else depths[index]))
            face += layer.thickness
        self.takes_power = [takes_power(layer) for layer in wall.layers]

    @property
    def size(self) -> int:
        """The number of slices, which the work and the memory for each k follow."""
        return 1 + sum(len(part.cuts) for part in self.parts)

    def solve(self, waves: Waves) -> "Interior":
        """The pass inwards."""
        z = self._outermost(waves)
        relations, carriers, surveys = [z], [], self._surveys(waves)
        for part in reversed(self.parts):
            for z, outwards in self._cross(part, waves, relations[-1], surveys.get(part.index)):
                relations.append(z)
                carriers.append(outwards)
        if self.wall.roughness:
            ripples = 1j * ripple(self.wall.roughness, waves.k) / waves.metric(self.distance)
            z = z + symmetric(ripples, 0, 0)
        return Interior(self, waves, z, relations[::-1], carriers[::-1])

    def _outermost(self, waves: Waves) -> ComplexArray:
        """The relation of a perfect conductor, or of what is left of an endless layer behind its last cut."""
        if not self.wall.is_open:
            return symmetric(0, 0 * waves.k, 0)
        last = self.parts[-1]
        rest = Wall(last.face + last.cuts[-1], (replace(last.layer, roughness=None, method="auto"),))
        batch = Batch(waves.k, waves.q, waves.xi, self._workers)
        rows = LayeredWall(rest, "layer", SolverSettings()).relation(batch, _OPEN_MESH)
        return symmetric(*rows[:3, : batch.size])

    def _surveys(self, waves: Waves) -> dict[int, list[Slice]]:
        """The slices of each layer, as far as the last one that has no closed form."""
        last = max((part.index for part in self.parts if not part.has_closed_form(waves)), default=-1)
        surveys, shielding = {}, np.zeros(len(waves.k))
        for part in self.parts:
            if part.index <= last and len(part.cuts) > 1:
                surveys[part.index] = *_, outermost = part.survey(waves, shielding)
                shielding = outermost.shielding + outermost.fading * outermost.thickness
        return surveys

    def _cross(
        self, part: Part, waves: Waves, z: ComplexArray, slices: list[Slice] | None
    ) -> Iterator[tuple[ComplexArray, ...]]:
        """For each slice inwards: the relation at its inner face, and the matrix that carries h outwards."""
        material, widths = part.layer.material, np.diff(part.cuts)
        if not len(widths):
            return
        medium = Medium(material, waves)
        has_closed_form = part.has_closed_form(waves)
        if has_closed_form and waves.is_round:
            ports, is_accurate = round_slices(medium, part.face, part.cuts)
        for index in reversed(range(len(widths))):
            if not has_closed_form:
                assert slices is not None
                inner, outwards = march(slices[index], waves, z, self._accuracy, self._workers)
            elif waves.is_round:
                inner, outwards = TwoPort(*(each[:, :, index] for each in ports)).terminated(z)
                if (rest := ~is_accurate[index]).any():
                    slices = slices or part.survey(waves, np.zeros(len(waves.k)))
                    marched = march(
                        slices[index].select(rest), waves[rest], z[..., rest], self._accuracy, self._workers
                    )
                    inner[..., rest], outwards[..., rest] = marched
            else:
                inner, outwards = planar_slice(medium, widths[index]).terminated(z)
            z = inner
            yield z, outwards


@dataclass(frozen=True)
class Interior:
    """A wall solved at some waves. Given h at its face, it tells the fields and the power behind that."""

    stack: Stack
    waves: Waves
    z: ComplexArray  # the relation that the beam sees, with any roughness
    relations: list[ComplexArray]  # at each cut, outwards
    carriers: list[ComplexArray]  # of h across each slice

    def absorbed(self, h: ComplexArray) -> RealArray:
        """g·Re(e_t h_z* − e_z h_t*) at each layer's inner face, less that at its outer one: [layer, k]."""
        taken = np.zeros((len(self.stack.wall.layers), len(self.waves.k)))
        entering = _flux(self.z, h)
        for part, relations, states in self._outwards(h):
            if self.stack.takes_power[part.index]:
                leaving = _flux(relations[-1], states[-1]) * any(self.stack.takes_power[part.index + 1 :])
                taken[part.index], entering = np.maximum(entering - leaving, 0), leaving
        return taken

    def fields(self, h: ComplexArray) -> Iterator[list[ComplexArray]]:
        """`Medium.components` at each of the stack's depths, layer by layer."""
        for part, relations, states in self._outwards(h):
            material, medium = part.layer.material, None
            is_graded = material.is_graded
            for cut in part.points:
                if medium is None or is_graded:
                    medium = Medium(material, self.waves, part.cuts[cut] / part.layer.thickness)
                g = self.waves.metric(part.face + part.cuts[cut])
                yield medium.components(apply(relations[cut], states[cut]), states[cut], g)

    def _outwards(self, h: ComplexArray) -> Iterator[tuple[Part, list[ComplexArray], list[ComplexArray]]]:
        """Each layer, with the relation and h at each of its cuts."""
        first = 0
        for part in self.stack.parts:
            last, states = first + len(part.cuts) - 1, [h]
            for carrier in self.carriers[first:last]:
                states.append(h := apply(carrier, h))
            yield part, self.relations[first : last + 1], states
            first = last


def _flux(z: ComplexArray, h: ComplexArray) -> RealArray:
    """Im(h†·Z·h). Only the imaginary part of the symmetric Z enters, so stored energy cannot swamp it."""
    return (apply(z.imag, h) * h.conj()).real.sum(axis=0)


def _cut(index: int, layer: Layer, face: float, depths: RealArray) -> Part:
    """Cut a layer at the points, where its grading changes, and wherever the distance has doubled."""
    end = layer.thickness if layer.thickness < inf else depths.max(initial=0)
    slabs = slabs_of(layer.material, face, end)
    starts = np.array([slab.start for slab in slabs])
    doublings = face * (2.0 ** np.arange(ceil(log2(1 + end / face))) - 1)
    depths = depths.clip(0, end)
    cuts = np.unique(np.r_[starts, doublings, depths, end].clip(0, end))
    within = np.searchsorted(starts, cuts[:-1], side="right") - 1
    return Part(
        index, layer, face, cuts, [slabs[each] for each in within], np.searchsorted(cuts, depths).tolist()
    )
