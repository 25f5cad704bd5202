"""Crossing a shell in one step. shell_form.py defines its form, and the fields x and x + Δ on its faces."""

from typing import NamedTuple

import numpy as np

from echo1d.cross_sections.outline.medium import Medium
from echo1d.cross_sections.outline.modes import ParallelCurves
from echo1d.cross_sections.outline.relation import Relation
from echo1d.cross_sections.outline.shell_cuts import Extent
from echo1d.cross_sections.outline.shell_form import Form
from echo1d.model.arrays import ComplexArray
from echo1d.walls import dense


class Crossed(NamedTuple):
    inner: Relation
    outer_mix: ComplexArray | None  # the columns on the outer face that belong to each of the inner ones


class Shell:
    def __init__(self, curves: ParallelCurves, extent: Extent) -> None:
        self._form = Form(curves, extent)
        self.nbytes = self._form.nbytes

    def cross(self, outer: Relation | None, medium: Medium, wants_mix: bool) -> Crossed:
        """Carry the fields on the `outer` face inwards. A backed shell has none there."""
        size = 2 * self._form.count
        if medium.is_plain and outer is None:
            return Crossed(Relation(None, self._form.at(medium)), None)
        if medium.is_plain and outer is not None and outer.e is None:
            solved = self._form.at(medium, outer.h, wants_mix)
        else:
            form = self._form.at(medium)
            if outer is not None:  # The first columns now belong to the mix of the outer ones.
                form[..., :size] = outer.times_e(form[..., :size])
                form[:, :size, :size] -= outer.h
                form[:, size:, :size] -= outer.h
            if not medium.is_plain:
                return self._by_loaded_field(form, outer, medium)
            solved = dense.solve(form[..., :size], form[..., size:])
        # Each new column is one coefficient of x.
        return Crossed(Relation(None, solved[:, -size:]), solved[:, :size] if wants_mix else None)

    def _by_loaded_field(self, form: ComplexArray, outer: Relation | None, medium: Medium) -> Crossed:
        """A vacuum may forbid some x, so each new column is one coefficient of h + load·x instead.

        The unknowns are minus the mix of the outer columns, x, and the TEM wave's charge.
        """
        k, eps, mu, s2 = medium.k, medium.eps[0, 0], medium.mu[0, 0], 1 + medium.xi
        size, count, last = 2 * self._form.count, self._form.count, form.shape[-1]
        charge = np.zeros((last // size, size))
        charge[:, :count] = self._form.charge.reshape(-1, count)
        system = np.zeros((len(k), last + 1, last + 1), complex)
        system[:, :last, :last], x = form, np.arange(last - size, last)
        system[:, x, last], system[:, last, x] = -charge[0], charge[0]
        if outer is not None:
            system[:, :size, last], system[:, last, :size] = -charge[1], -outer.times_e(charge[1:])[..., 0, :]
            system[:, last, x] -= charge[1]
        system[:, last, last] = -(eps * mu - 1 - medium.xi) * mu / s2
        rate = np.sqrt(self._form.rates + np.abs(k[:, None]) ** 2) * (k / np.abs(k))[:, None]
        load = -1j * np.c_[rate * self._form.sizes[0], self._form.sizes[1] / rate]
        system[:, x, x] += load
        solved = dense.solve(system, np.eye(last + 1, size, size - last))
        e = solved[:, last - size : last]
        relation = Relation(e, np.eye(size) - load[..., None] * e)
        return Crossed(relation, None if outer is None else -solved[:, :size])
