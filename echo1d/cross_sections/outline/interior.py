"""The source's field on the wall's face and within its layers, for the heat and for maps.

Fields are in the units of level.py: times −Z₀ over the unit of length, they are those of 1 A. Their six
`PARTS` are continuous across the layers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.outline.curve import Parity
from echo1d.cross_sections.outline.level import Family, Matched, survives
from echo1d.cross_sections.outline.march import March
from echo1d.cross_sections.outline.nodes import Nodes
from echo1d.cross_sections.outline.problem import Cuts, Points, Problem, Vacuums
from echo1d.model.arrays import ComplexArray, RealArray

PARTS = ("e_z", "ik·h_t", "D·h_z", "h_z", "ik·e_t", "D·e_z")


def driven_parities(problem: Problem) -> list[Parity]:
    """The parities of the source's own field."""
    return [parity for parity in problem.curve.parities if survives(problem.beam, parity)[0, 0]]


def interiors(
    problem: Problem, level: int, vacuums: Vacuums, points: Points, cuts: Cuts | None
) -> Iterator["Interior"]:
    """Solve each parity. Without `cuts` the wall is a local surface."""
    if cuts:
        for family, march in problem.marches(level, list(vacuums), points.k, cuts, is_traced=True):
            vacuum = vacuums[family.parity]
            matched = family.solve_marched(vacuum, march.relation, vacuum.at_beam[:, 0, :1])
            yield Interior(family, points, matched.amplitudes[:, 0].T, Marched(march, matched))
        return
    for parity, vacuum in vacuums.items():
        family = problem.level(level).family(parity)
        amplitudes = family.solve_local(vacuum, points.surfaces, vacuum.at_beam[:, 0, :1], False)
        yield Interior(family, points, amplitudes[:, 0].T, None)


class Marched(NamedTuple):
    march: March
    matched: Matched


@dataclass(frozen=True)
class Interior:
    """The field of one parity at a block of k."""

    family: Family
    points: Points
    amplitudes: ComplexArray  # [pair, k]
    marched: Marched | None

    @cached_property
    def faces(self) -> ComplexArray:
        """The fields of `March.faces`. The first is on the vacuum's side of any roughness."""
        assert self.marched
        mix = self.marched.matched.mix[..., 0]
        faces = self.marched.march.faces(mix)
        return np.concatenate([self.marched.march.relation.field(mix)[None], faces])

    def on_face(self, nodes: Nodes) -> ComplexArray:
        """The `PARTS` on the vacuum's side of the wall's face, as [part, node, k]."""
        family, c, surfaces = self.family, self.amplitudes, self.points.surfaces
        if self.marched:
            assert family.level.elements
            basis = family.level.elements.basis(nodes, family.parity)
            kinds = family.curves.coefficients(np.zeros(1), self.faces[:1])[:, 0].swapaxes(1, 2)
            parts = np.concatenate([basis.values @ kinds[0], basis.slopes @ kinds[1]])
            missed = family.aperture.missed_at(nodes, basis) @ self.marched.matched.h_t[..., 0].T
            e_z = missed * family.aperture.softness(surfaces[0].y)
            parts[:2] += [e_z, e_z * surfaces[0].y]
            return parts
        values = family.basis.at(nodes.z)[:, family.pairs]
        along = (1j * nodes.normal[:, None] * family.basis.at(nodes.z, 1))[:, family.pairs]
        (e_z, of_e_z), (h_z, of_h_z) = (
            (values.real @ c, along.real @ c),
            ((-family.signs * values.imag) @ c, (-family.signs * along.imag) @ c),
        )
        walls = np.array([piece.wall for piece in family.level.curve.pieces])[nodes.piece]
        h_t = np.array([surface.y for surface in surfaces])[walls] * e_z
        e_t = np.array([surface.z for surface in surfaces])[walls] * h_z
        return np.array([e_z, h_t, of_h_z, h_z, e_t, of_e_z])

    def entering(self) -> list[RealArray]:
        """For each wall, k times the power that enters each of its stretches, as [stretch, k]."""
        family, c, surfaces = self.family, self.amplitudes, self.points.surfaces
        if self.marched is None:
            squares = np.abs([family.e_z @ c, family.h_z @ c]) ** 2
            sums = (
                (family.nodes.dl * (family.level.walls == wall)) @ squares for wall in range(len(surfaces))
            )
            return [(s.flux * each[:, None]).sum(axis=0) for s, each in zip(surfaces, sums, strict=True)]
        stretches = self.marched.march.slabs.stretch[::-1]
        firsts = np.flatnonzero(np.diff(stretches, prepend=-1))
        e, h = np.split(self.faces[firsts + (firsts > 0)], 2, axis=1)
        # What the wall's functions miss goes through the plane stack.
        _, _, h_t, missed = self.marched.matched
        missed = (h_t.conj() * missed).real.sum(axis=(1, 2)) * np.abs(
            family.aperture.softness(surfaces[0].y) / surfaces[0].y
        )
        return [(e * h.conj()).imag.sum(axis=(1, 2)) + surfaces[0].flux[0] * missed]
