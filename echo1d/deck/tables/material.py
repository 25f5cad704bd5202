"""Turns the columns of a material table, whichever they are, into complex ε or μ against frequency."""

import re
from dataclasses import replace
from math import tau

import numpy as np

from echo1d.deck.place import Place
from echo1d.deck.schema.common import DataFile, MaterialTable
from echo1d.deck.tables import quantities as q
from echo1d.deck.tables.datafile import Data, located, read_data
from echo1d.deck.tables.heading import Quantity, understand
from echo1d.deck.tables.sheet import Column, read_sheet
from echo1d.deck.text.wording import series, show
from echo1d.model.arrays import ComplexArray, RealArray
from echo1d.model.constants import ELEMENTARY_CHARGE, Z0, C

_VACUUM = {q.ABSOLUTE["eps"]: 1 / (Z0 * C), q.ABSOLUTE["mu"]: Z0 / C}  # ε₀ and μ₀
_HERTZ_PER_EV = ELEMENTARY_CHARGE / 6.62607015e-34  # e/h
ABSCISSAS = (q.FREQUENCY, q.OMEGA, q.WAVELENGTH, q.PHOTON_ENERGY, q.SPECTROSCOPIC)
_WORDS = {"eps": "permittivity", "mu": "permeability"}
_DISAGREEMENT = 0.1  # Two columns of loss may differ by this much, since data sheets round to two digits.


def read_material(keys: MaterialTable, quantity: str, place: Place) -> tuple[RealArray, ComplexArray]:
    """Rising frequencies in Hz, and the relative "eps" or "mu" at each, in which loss has Im < 0."""
    parts = q.parts_of(quantity)
    reals: tuple[Quantity, ...] = (parts.real, q.REAL)
    losses: tuple[Quantity, ...] = (parts.imaginary, parts.tangent, q.QUALITY, q.IMAGINARY, q.LOSS)
    if quantity == "eps":
        electric = (q.CONDUCTIVITY, q.EXTINCTION, q.ABSORPTION, q.QUALITY_TIMES_F, q.RESISTIVITY)
        reals, losses = (*reals, q.INDEX), (*losses[:2], *electric, *losses[2:])
    data = read_data(keys, (ABSCISSAS, reals, losses), place, is_described=keys.loss is not None)
    with located(place):
        others = [column for each in losses[:3] if (column := data.sheet.find(each))]
        data = replace(data, columns=_consistent(data, keys))
        _check_rival(data, quantity)
    extra = [each for each in others if each != data.columns[2] and data.columns[1].quantity != q.INDEX]
    rows = replace(data, columns=data.columns + extra).values(rising=True)
    f = to_hertz(rows[:, 0], data.columns[0], place)
    real, third = rows[:, 1] / _vacuum(data.columns[1]), rows[:, 2]
    if _vacuum(data.columns[1]) != 1 and np.median(np.abs(rows[:, 1])) > 0.5:
        raise place.error(
            f"{show(data.columns[1].heading)} has an absolute unit, but numbers like relative ones; "
            "if they are relative to vacuum, remove the unit."
        )
    with np.errstate(over="ignore", invalid="ignore"):
        if data.columns[1].quantity == q.INDEX:
            values = (real - 1j * _extinction(f, real, third, data.columns[2], place)) ** 2
        else:
            values = real + 1j * _imaginary(f, real, third, data.columns[2], keys.loss, place)
        rivals = [
            _imaginary(f, real, row, each, None, place) for each, row in zip(extra, rows.T[3:], strict=True)
        ]
    if not (is_finite := np.isfinite([values, *rivals]).all(axis=0)).all():
        raise place.error(
            f"the row at {f[is_finite.argmin()]:.3g} Hz gives no finite value; check or remove it."
        )
    for column, other in zip(extra, rivals, strict=True):
        _check_agreement(values.imag, other, data.columns[2], column, place)
    if keys.loss and data.columns[2].heading:
        _check_key(keys.loss, data.columns[2], place)
    order = np.argsort(f)
    return f[order], values[order]


def read_conductivity(keys: DataFile, place: Place) -> tuple[RealArray, ComplexArray]:
    """Rising frequencies in Hz, and σ in S/m at each. A third column may hold its imaginary part."""
    roles = (ABSCISSAS, (q.CONDUCTIVITY, q.REAL), (q.IMAGINARY_CONDUCTIVITY, q.IMAGINARY))
    with located(place):
        sheet = read_sheet((place / "file").file(keys.file or ""), sum(roles, ()))
        is_complex = len(keys.columns) > 2 if keys.columns else bool(sheet.find(*roles[2]))
    is_complex |= not keys.columns and sheet.body.width == 3 and not sheet.headings
    data = read_data(keys, roles[: 2 + is_complex], place)
    if sheet.unknown and not (is_complex or keys.columns):
        place.warn(f"the column {show(sheet.unknown[0])} is not understood, and is left out.")
    rows = data.values(rising=True)
    f = to_hertz(rows[:, 0], data.columns[0], place)
    order = np.argsort(f)
    return f[order], (rows[:, 1] + 1j * rows[:, 2:].sum(axis=1))[order]


def imaginary_by_key(
    f: RealArray, real: RealArray, third: RealArray, loss: str | None, place: Place, heading: str = ""
) -> RealArray:
    """Im ε or Im μ from a third column of which only the key `loss` tells what it holds."""
    imaginary = {"negative": third, "positive": -third, "tangent": -third * real}[loss or "negative"]
    if np.median(imaginary) > 0:  # The fit tells a few rows of gain from noise.
        row = imaginary.argmax()
        if loss == "tangent":
            remedy = "check its sign"
        elif heading or third[row] < 0:
            other = "positive" if third[row] > 0 else "negative"
            remedy = f'if it is loss, say so, as in {{ file = "eps.csv", loss = "{other}" }}'
        else:
            remedy = (
                'if it is loss, say which kind: loss = "tangent" for tan δ (Df) itself, with no scale, or '
                'loss = "positive" for ε″ or μ″. Anything else, such as σ, k or a percentage, needs a heading'
            )
        raise place.error(f"{third[row]:g} in the third column, at {f[row]:g} Hz, means gain; {remedy}.")
    return imaginary


def _consistent(data: Data, keys: MaterialTable) -> list[Column]:
    """The three columns, after refusing a combination that does not fix ε or μ."""
    sheet, (abscissa, real, loss) = data.sheet, data.columns
    if real.quantity == q.INDEX or loss.quantity in (q.EXTINCTION, q.ABSORPTION):
        index = sheet.find(q.INDEX)
        partner = sheet.find(q.EXTINCTION, q.ABSORPTION, q.parts_of("eps").tangent)
        if not (index and partner):
            raise sheet.error(
                f"{show(real.heading or 'column 2')} and {show(loss.heading or 'column 3')} do not belong "
                """together; give "n" with "k", or "eps'" with "eps''", "tan delta" or "sigma [S/m]"."""
            )
        return [abscissa, index, partner]
    if loss.quantity == q.LOSS and keys.loss is None:
        raise sheet.error(
            f"the heading {show(loss.heading)} is used both for the imaginary part and for the loss tangent; "
            'say which, with loss = "positive" or loss = "tangent". If it is neither, convert it first.'
        )
    if re.fullmatch(r"\D+[2₂]", loss.heading) and sheet.unknown:
        raise sheet.error(
            f"beside {series(map(show, sheet.unknown[:3]), 'and')}, {show(loss.heading)} may be a second "
            "sample as well as an imaginary part; write an imaginary part with two primes, as in eps''."
        )
    return data.columns


def _check_rival(data: Data, quantity: str) -> None:
    """Guard against reading a column of μ as one of ε, or the reverse."""
    sheet, (_, real, loss) = data.sheet, data.columns
    name = "mu" if quantity == "eps" else "eps"
    rival = q.parts_of(name)
    heading = next((each for each in sheet.unknown if understand(each, (rival.real,))), None)
    if heading and understand(loss.heading, (rival.tangent,)):
        raise sheet.error(
            f"{show(loss.heading)} may belong to {show(heading)} as well as to {show(real.heading)}; "
            'head it "tan delta e" or "tan delta m", or choose with the key columns.'
        )
    words = " ".join(sheet.remarks).lower()
    is_unnamed = real.quantity == q.REAL or not real.heading
    if is_unnamed and _WORDS[name] in words and _WORDS[quantity] not in words:
        data.place.warn(f"{sheet.body.origin} mentions {_WORDS[name]}, but is read as {_WORDS[quantity]}.")


def to_hertz(numbers: RealArray, column: Column, place: Place) -> RealArray:
    """The frequencies in Hz, from the rising numbers of a column of frequency, wavelength or the like."""
    quantity, heading = column.quantity, show(column.heading)
    if quantity != q.FREQUENCY:
        _require_unit(column, place)
    if quantity == q.SPECTROSCOPIC and (column.scale != 100 or "rad" in column.unit):
        raise place.error(f"{heading} may be 1/λ or 2π/λ; give frequencies, or 1/λ in 1/cm.")
    if numbers[0] < 0 or (numbers[0] == 0 and quantity == q.WAVELENGTH):
        raise place.error(f"the table begins at {numbers[0]:g}; give positive frequencies or wavelengths.")
    if quantity == q.WAVELENGTH:
        return C / numbers
    if (
        numbers[-1] < 1e4
        and quantity == q.FREQUENCY
        and not column.is_in_cells
        and column.unit in ("", "mHz")
    ):
        place.warn(
            f"the table ends at {numbers[-1]:g} Hz, which may be a slip of units; "
            'state the unit in the heading, as in "f [MHz]", or with unit = "MHz".'
        )
    return numbers * {q.OMEGA: 1 / tau, q.PHOTON_ENERGY: _HERTZ_PER_EV, q.SPECTROSCOPIC: C}.get(quantity, 1)


def _imaginary(
    f: RealArray, real: RealArray, numbers: RealArray, column: Column, loss: str | None, place: Place
) -> RealArray:
    """Im ε or Im μ from any column of loss. `loss` is the deck's key, for a heading that leaves a doubt."""
    quantity = column.quantity
    if not column.heading or quantity == q.LOSS:
        return imaginary_by_key(f, real, numbers, loss, place)
    if quantity == q.IMAGINARY:
        return imaginary_by_key(f, real, numbers, None if loss == "tangent" else loss, place, column.heading)
    if quantity.name.endswith("''"):  # The sign depends on a convention, and no passive material has gain.
        return -_as_loss(numbers) / _vacuum(column)
    if quantity in (q.QUALITY, q.QUALITY_TIMES_F, q.RESISTIVITY) and not numbers.all():
        raise place.error(f"{show(column.heading)} is 0 in a row; remove that row.")
    if quantity in (q.CONDUCTIVITY, q.RESISTIVITY):
        if f.min() == 0:
            raise place.error(f"{show(column.heading)} gives no finite ε at 0 Hz; remove that row.")
        imaginary = -(numbers if quantity == q.CONDUCTIVITY else 1 / numbers) * Z0 * C / (tau * f)
    elif quantity == q.QUALITY:
        imaginary = -real / numbers
    elif quantity == q.QUALITY_TIMES_F:
        _require_unit(column, place)
        imaginary = -real * f / numbers
    else:
        imaginary = -numbers * real
    if np.median(imaginary) > 0:
        raise place.error(f"the column {show(column.heading)} means gain; check its sign.")
    return imaginary


def _extinction(f: RealArray, n: RealArray, numbers: RealArray, column: Column, place: Place) -> RealArray:
    """The k of the complex index n − ik, from a column of k, of the power's absorption, or of tan δ."""
    if column.quantity == q.EXTINCTION:
        return _as_loss(numbers)
    if column.quantity != q.ABSORPTION:
        return n * np.tan(np.arctan(numbers) / 2)
    _require_unit(column, place)
    if f.min() == 0:
        raise place.error(f"{show(column.heading)} gives no k at 0 Hz; remove that row.")
    return numbers * C / (2 * tau * f)


def _require_unit(column: Column, place: Place) -> None:
    if column.kind is None:
        raise place.error(
            f"the heading {show(column.heading)} has no unit; add it, as in {show(column.quantity.name)}."
        )


def _as_loss(numbers: RealArray) -> RealArray:
    """The numbers with the sign that makes most of them positive."""
    return numbers * (np.sign(np.median(numbers)) or np.sign(numbers.sum()))


def _vacuum(column: Column) -> float:
    """The number that makes an absolute ε or μ a relative one."""
    return _VACUUM.get(column.kind, 1.0) if column.kind else 1.0


def _check_agreement(one: RealArray, other: RealArray, first: Column, second: Column, place: Place) -> None:
    size = np.maximum(np.abs(one), np.abs(other))
    if np.median(np.abs(one - other) / np.where(size > 0, size, 1)) > _DISAGREEMENT:
        raise place.error(
            f"the columns {show(first.heading)} and {show(second.heading)} give different losses; check "
            "their scales, or choose one with the key columns. A conductivity that adds to the table's loss "
            "belongs in the layer's key conductivity."
        )


def _check_key(loss: str, column: Column, place: Place) -> None:
    """Warn if the key `loss` contradicts the heading."""
    if column.quantity.name == "tan delta":
        agrees = loss == "tangent"
    elif column.quantity == q.IMAGINARY or column.quantity.name.endswith("''"):
        agrees = loss != "tangent"
    else:
        agrees = column.quantity == q.LOSS
    if not agrees:
        place.warn(
            f"loss = {show(loss)} contradicts the heading {show(column.heading)}. The heading is followed; "
            "remove the key, or correct the heading."
        )
