"""The corners of an outline, from a table as a CAD program or a spreadsheet saves it."""

import re

import numpy as np

from echo1d.deck.place import Place
from echo1d.deck.schema.common import DataFile
from echo1d.deck.tables.cells import is_value
from echo1d.deck.tables.datafile import located, read_data
from echo1d.deck.tables.quantities import X, Y, Z
from echo1d.deck.tables.sheet import Sheet, read_sheet
from echo1d.deck.text.wording import show
from echo1d.model.arrays import RealArray

_ARC = re.compile(r"bulge|radius|\barc|fillet", re.IGNORECASE)


def read_points(keys: DataFile, place: Place) -> RealArray:
    """An array [row, (x, y)] in metres, in the order of the file."""
    path = (place / "file").file(keys.file or "")
    with located(place):
        sheet = read_sheet(path, (X, Y, Z))
        if keys.columns is None:
            _check_plane(sheet)
            keys = DataFile(keys.file, keys.unit, None if sheet.headings else _coordinates(sheet))
    for heading in filter(_ARC.search, sheet.unknown):
        place.warn(
            f"the column {show(heading)} is left out, and the edges are straight; add points along arcs."
        )
    first, rest = [cell.strip() for cell in sheet.body.rows[0].cells], len(sheet.body.rows) - 1
    if first == [str(rest), "2"]:
        place.warn(
            f"the first row, {rest} and 2, is read as a point. If it counts the rows and columns, remove it."
        )
    return read_data(keys, ((X,), (Y,)), place, unit_for_all=True).values()


def _check_plane(sheet: Sheet) -> None:
    """Refuse a drawing whose z varies. Its x and y are then not the cross-section, but a view of it."""
    if (z := sheet.find(Z)) and len(sheet.columns) == 3:
        sizes = np.ptp(sheet.values(*sheet.columns), axis=0)
        if sizes[sheet.columns.index(z)] > 1e-6 * sizes.max():
            raise sheet.error(
                f"{show(z.heading)} varies, so the points are not in a plane of x and y; choose the "
                "horizontal and the vertical coordinate with the key columns."
            )


def _coordinates(sheet: Sheet) -> list[int] | None:
    """The columns of x and y, counted from 1, in a table that may also have a counter and a constant z."""
    body = sheet.body
    places = [place for place, cell in enumerate(body.rows[0].cells) if is_value(cell)]
    if len(places) > 2 and np.ptp(sheet.values(sheet.unheaded(places[-1], Z))) == 0:
        places.pop()
    if len(places) > 2 and body.counts_rows(places[0]):
        places.pop(0)
    return [place + 1 for place in places] if len(places) == 2 else None
