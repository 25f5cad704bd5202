"""Tables of ε(f) or σ(f) that are used as they are, with straight lines between the rows.

Such a table need not be causal, and has no value at complex frequencies. It gives impedances only.
"""

from typing import Any

import numpy as np

from echo1d.deck.place import Place
from echo1d.deck.schema.common import ConductivityTable, MaterialTable
from echo1d.model import limits
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.chamber import Validity
from echo1d.model.deck import Deck

Samples = tuple[tuple[float, float, float], ...]  # rows of f in Hz, the real part and the imaginary part


def sample_permittivity(keys: MaterialTable, quantity: str, place: Place) -> tuple[Samples, Validity]:
    """The rows of a table with `fit = false`, and the band that they cover."""
    from echo1d.deck.sections.measured import read_values

    if quantity != "eps":
        raise (place / "fit").error("a table of mu is always fitted; remove this key.")
    f, values = read_values(keys, quantity, place)
    if values.imag.max() > 0 or not values.all():
        row = values.imag.argmax() if values.all() else np.abs(values).argmin()
        raise place.error(f"the value at {f[row]:g} Hz is zero or means gain; correct it, or fit the table.")
    return _samples(f, values, "eps_table")


def sample_conductivity(keys: str | ConductivityTable, place: Place) -> tuple[Samples, Validity]:
    """The rows of a table of σ in S/m, which may be complex, and the band that they cover."""
    from echo1d.deck.tables.material import read_conductivity

    if isinstance(keys, str):
        keys = ConductivityTable(file=keys)
    if place.exactly_one(keys, ("file", "rows")) == "file":
        f, values = read_conductivity(keys, place)
    else:
        place.forbid(keys, ("unit", "columns"), "this key is for a file; rows are in Hz and S/m.")
        rows = sorted(keys.rows or [])
        place.check(limits.TABLE_ROWS, len(rows))
        if len(rows) < 2 or any(len(row) not in (2, 3) for row in rows):
            raise (place / "rows").error("give two or more rows of [frequency in Hz, conductivity in S/m].")
        f, values = np.array([row[0] for row in rows]), np.array([complex(*row[1:]) for row in rows])
        if f[0] < 0 or not np.all(np.diff(f) > 0):
            raise (place / "rows").error("a frequency is negative, or repeats; give each once.")
    if values.real.min() < 0 or np.abs(values).max() > 1e30:
        raise place.error("a conductivity is negative, which means gain, or out of range; correct it.")
    return _samples(f, values, "conductivity_table")


def dump_samples(by_axis: dict[str, Samples], **keys: Any) -> list[dict[str, Any]] | None:
    """One table for each set of rows, with the axes that have it."""
    return [
        {"rows": rows, "axes": [axis for axis in by_axis if by_axis[axis] == rows], **keys}
        for rows in dict.fromkeys(by_axis.values())
        if rows
    ] or None


def check_samples(deck: Deck, place: Place) -> None:
    """Refuses what needs ε at complex frequencies. `place` is the top of the deck."""
    if not (deck.wake or deck.resonances_up_to or deck.frequencies is None):
        return
    for name, layer in deck.chamber.named_layers():
        if any(axis.has_raw_table for axis in layer.material.axes):
            raise place.error(
                f"{name} uses a table as it is, which gives only impedances, on the grid in "
                "[frequency]. Add that grid and remove any bunch, [wake] and [resonances]; or have a causal "
                "model fitted, by giving eps' and the loss as an eps_table."
            )


def _samples(f: RealArray, values: ComplexArray, key: str) -> tuple[Samples, Validity]:
    rows = tuple(zip(f.tolist(), values.real.tolist(), values.imag.tolist(), strict=True))
    return rows, Validity(f"{key}, as it is,", float(f[0]), float(f[-1]))
