"""The fields that a wall permits on one of its curves."""

from typing import NamedTuple

import numpy as np

from echo1d.model.arrays import ComplexArray


class Relation(NamedTuple):
    """With N functions, they span 2N of 4N dimensions. Both arrays are [k, 2N, column].

    They hold the coefficients of the fields e = (a, E) and h = (H, b) of medium.py. An `e` of None stands for
    the identity, so that `h` is then the wall's admittance.
    """

    e: ComplexArray | None
    h: ComplexArray

    @staticmethod
    def of(fields: ComplexArray) -> "Relation":
        """From an array [k, field, function, column]."""
        return Relation(*fields.reshape(len(fields), 2, -1, fields.shape[-1]).swapaxes(0, 1))

    def fields(self) -> ComplexArray:
        """As an array [k, field, function, column]."""
        e = (
            np.broadcast_to(np.eye(self.h.shape[1], dtype=complex), self.h.shape)
            if self.e is None
            else self.e
        )
        return np.stack([e, self.h], axis=1).reshape(len(e), 4, -1, e.shape[-1])

    def field(self, mix: ComplexArray) -> ComplexArray:
        """The one of a `mix` [k, column], as [field, function, k]."""
        both = np.concatenate([self.e_of(mix[..., None]), self.h @ mix[..., None]], axis=1)
        return both.reshape(len(mix), 4, -1).transpose(1, 2, 0)

    def times_e(self, matrix: ComplexArray) -> ComplexArray:
        return matrix if self.e is None else matrix @ self.e

    def e_of(self, mix: ComplexArray) -> ComplexArray:
        """The e of some mixes [k, column, mix] of the columns."""
        return mix if self.e is None else self.e @ mix
