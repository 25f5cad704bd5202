"""Carrying the wall's relation inwards, shell by shell and slab by slab, and then its field outwards.

Within a run of slabs the relation is an array [field, mode, k, column], for the four fields of medium.py.
Every so often its columns are mixed anew, so that the waves which grow inwards do not swamp the rest.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.outline.medium import Medium, Symmetric
from echo1d.cross_sections.outline.modes import Modes
from echo1d.cross_sections.outline.relation import Relation
from echo1d.cross_sections.outline.shell import Shell
from echo1d.cross_sections.outline.steps import Slabs
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.numerics.matrices import apply
from echo1d.walls.bessels import bessels
from echo1d.walls.dense import solve
from echo1d.walls.interior.matrices import inverse, mul, symmetric

_MOST_GROWTH = 10.0  # e-folds of the fastest wave between two mixings


class Leg(NamedTuple):
    """One shell, or a run of slabs of one stretch."""

    slabs: Slabs
    way: Shell | Modes


class Route(NamedTuple):
    """The way through the wall, from the outermost leg to the innermost."""

    legs: list[Leg]
    slabs: Slabs  # of all legs
    radius: float  # the outline's perimeter over 2π
    far: Modes | None  # on the outermost face, if open vacuum lies beyond it


class March:
    """One march of a block of k. `media` holds the material of each leg's slabs.

    The fields on every slab's inner face are kept only if the march `is_traced`.
    """

    def __init__(self, route: Route, media: list[Medium], is_traced: bool) -> None:
        self.slabs, self._radius, self._is_traced = route.slabs, route.radius, is_traced
        self._trail: list[tuple[Relation, Callable[[ComplexArray], ComplexArray]]] = []
        # A perfect conductor has no e, and an endless layer ends in one where its field has died.
        relation = None
        if route.far:
            outermost = route.radius + route.slabs.thickness.real.sum()
            relation = Relation.of(_in_basis(route.far, _far_field(route.far.q[0], outermost, media[0])))
            self._note(relation)
        for (slabs, way), medium in zip(route.legs, media, strict=True):
            if isinstance(way, Shell):
                relation, outer_mix = way.cross(relation, medium, is_traced)
                self._note(relation, None if outer_mix is None else partial(np.matmul, outer_mix))
            elif relation is None and slabs.is_faint.tolist() == [True] and medium.is_plain and not is_traced:
                relation = _lone_slab(medium, slabs, way)
            else:
                relation = Relation.of(self._through(relation and relation.fields(), medium, slabs, way))
        assert relation
        self.relation = relation  # on the wall's face

    def faces(self, mix: np.ndarray) -> ComplexArray:
        """The field that is the `mix` [k, column] of `relation`, as [face, field, function, k].

        The faces run from the wall's own to the outer one of the last slab.
        """
        found, mix = [], mix[..., None]
        for relation, outwards in reversed(self._trail):
            found.append(relation.field(mix[..., 0]))
            mix = outwards(mix)
        return np.array(found)

    def _note(self, relation: Relation, outwards: Callable[..., np.ndarray] | None = None) -> None:
        """`outwards` takes a mix of this relation's columns to that of the columns on the face before."""
        if self._is_traced:
            self._trail.append((relation, outwards or np.asarray))

    def _through(
        self, outer: ComplexArray | None, medium: Medium, slabs: Slabs, modes: Modes
    ) -> ComplexArray:
        series, shunt, growth = medium.crossing(modes.q, slabs.thickness)
        if outer is None:
            own = _on_conductor(modes, medium)
            if len(growth) == 1 and slabs.is_faint[0] and not slabs.is_skin[0]:  # The modes stay apart.
                crossed = _crossed(own.copy(), series, shunt)
                sizes = np.abs(crossed).max(axis=0)
                fields = _in_basis(modes, crossed / sizes)
                if self._is_traced:
                    self._note(Relation.of(_in_basis(modes, own / sizes)))
                    self._note(Relation.of(fields))
                return fields
            outer = _in_basis(modes, own)
            self._note(Relation.of(outer))
        # The fields h are dual to e, so the inverse of each one's matrix is the other's transpose.
        fields = _changed(np.roll(modes.to_basis[0], 2, axis=0).mT, np.moveaxis(outer, 0, 2).copy())
        bending = medium.bending(slabs.thickness * ~slabs.is_faint)[:, :, None, :, None]
        if slabs.is_skin.any():
            bending[slabs.is_skin] = medium.face_bending[slabs.is_skin, :, None, :, None]
        grown = np.inf
        for j in range(len(growth)):
            if j:
                fields = _changed(modes.changes[j - 1], fields)
            e, h = fields[:2], fields[2:]
            h -= bending[j] * _changed(modes.curvature[j], e)
            _add(e, series, j, h)
            _add(h, shunt, j, e)
            grown, divisor = grown + growth[j], None
            if j == len(growth) - 1 or grown + growth[j + 1] > _MOST_GROWTH:
                grown, divisor = 0.0, _mix(fields, modes.q[j], abs(self._radius + slabs.depth[j]), medium.k)
            _add(e, series, j, h)
            h += bending[j] * _changed(modes.curvature[j], e)
            if self._is_traced:
                outwards = None if divisor is None else partial(solve, divisor)
                self._note(Relation.of(np.moveaxis(_changed(modes.to_basis[j], fields), 2, 0)), outwards)
        return np.moveaxis(_changed(modes.to_basis[-1], fields), 2, 0).copy()


def _on_conductor(modes: Modes, medium: Medium) -> ComplexArray:
    """The two columns of each mode, as [field, mode, k, 2]."""
    own = np.zeros((4, modes.q.shape[1], len(medium.k), 2), complex)
    own[2, ..., 0] = own[3, ..., 1] = 1
    return own


def _crossed(own: ComplexArray, series: Symmetric, shunt: Symmetric) -> ComplexArray:
    """Carry those columns across the first slab, in their place."""
    for into, matrix in ((0, series), (2, shunt), (0, series)):
        _add(own[into : into + 2], matrix, 0, own[2 - into : 4 - into])
    return own


def _lone_slab(medium: Medium, slabs: Slabs, modes: Modes) -> Relation:
    """The admittance of one flat slab on a conductor, or of a skin. A shell takes it far more quickly."""
    if medium.is_isotropic:
        y = symmetric(*(entry[0].T for entry in medium.on_conductor(modes.q, slabs.thickness)))
    else:
        series, shunt, _ = medium.crossing(modes.q, slabs.thickness)
        own = _crossed(_on_conductor(modes, medium), series, shunt).transpose(0, 3, 2, 1)
        own /= np.abs(own).max(axis=0)
        y = mul(own[2:], inverse(own[:2]))  # [h, e, k, mode]
    of_h, count = modes.to_basis[0, 2:], modes.q.shape[1]
    admittance = np.empty((len(medium.k), 2, count, 2, count), complex)
    for row, column in ((0, 0), (1, 0), (1, 1)):
        columns = np.multiply(y[row, column, ..., None], of_h[column].T, order="C")
        admittance[:, row, :, column] = (np.matmul if of_h.dtype == complex else apply)(of_h[row], columns)
    admittance[:, 0, :, 1] = admittance[:, 1, :, 0].mT
    if slabs.is_skin[0]:
        curvatures = of_h @ modes.curvature[0] @ of_h.mT
        for field, bending in enumerate(medium.face_bending[0]):
            admittance[:, field, :, field] += bending[:, None, None] * curvatures[field]
    return Relation(None, admittance.reshape(len(medium.k), 2 * count, -1))


def _in_basis(modes: Modes, own: ComplexArray) -> ComplexArray:
    """The fields in the wall's basis, from the two columns [field, mode, k, 2] of each outermost mode."""
    fields = modes.to_basis[0][:, :, None] * own.transpose(2, 0, 3, 1)[:, :, None]
    return np.ascontiguousarray(fields).reshape(*fields.shape[:3], -1)


def _far_field(q: RealArray, radius: float, vacuum: Medium) -> ComplexArray:
    """The columns [field, mode, k, 2] that open vacuum permits, so far out that the modes are round orders m.

    e_z and h_z fall as K_m(νr), at the rate q + ν²·`lag`. At γ = ∞ the orders 0 and 1 have neither.
    """
    q, k, xi = q[:, None], vacuum.k, vacuum.xi
    x, below = k * np.sqrt(xi) * radius, (q * radius - 1).clip(0.5)
    lag, is_low = radius / (below + np.sqrt(below**2 + x**2)), q[:, 0] * radius < 1.5
    if xi:
        ratio = 1 / (x * bessels(0, x).decaying)  # K₀/K₁
        lag[is_low] = radius / x * np.where(q[is_low] > 0, ratio, 1 / ratio)
    rate = q + xi * k * k * lag + 1e-200
    columns = np.zeros((4, *lag.shape, 2), complex)
    columns[0, ..., 0] = columns[1, ..., 1] = 1
    columns[2, ..., 0] = (k * k * lag * (q + rate) - q * q) / rate
    columns[3, ..., 0] = columns[2, ..., 1] = -np.sqrt(1 + xi) * q / rate
    columns[3, ..., 1] = -xi / rate
    if not xi:
        columns[..., 0][:, is_low] = np.array([0, 0, 1, 0])[:, None, None]
    return columns / np.abs(columns).max(axis=0)


def _mix(fields: ComplexArray, q: np.ndarray, radius: float, k: ComplexArray) -> ComplexArray:
    """Divide the columns by h + load·e, and return that matrix. No passive wall makes it singular.

    The load is a resistive h/e of the size that each mode has in a vacuum.
    """
    rate = np.sqrt(np.abs(q[:, None]) ** 2 + np.abs(k) ** 2 + radius**-2) * (k / np.abs(k))
    load = -1j * np.array([rate, 1 / rate])[..., None]
    e, h, size = fields[:2], fields[2:], fields.shape[-1]
    divisor = (h + load * e).reshape(size, len(k), size).swapaxes(0, 1)
    mixed = solve(divisor.mT, e.reshape(size, len(k), size).transpose(1, 2, 0))
    e[:] = mixed.transpose(2, 0, 1).reshape(e.shape)
    np.subtract(np.eye(size).reshape(2, -1, 1, size), load * e, out=h)
    return divisor


def _add(into: ComplexArray, matrix: Symmetric, slab: int, fields: ComplexArray) -> None:
    first, mixed, second = matrix
    into[0] += first[slab, :, :, None] * fields[0]
    into[1] += second[slab, :, :, None] * fields[1]
    into += mixed[slab, :, :, None] * fields[::-1]


def _changed(change: np.ndarray, fields: ComplexArray) -> ComplexArray:
    """Multiply each field's modes by its own matrix."""
    flat = fields.reshape(*fields.shape[:2], -1)
    product = change @ flat if change.dtype == complex else (change @ flat.view(float)).view(complex)
    return product.reshape(fields.shape)
