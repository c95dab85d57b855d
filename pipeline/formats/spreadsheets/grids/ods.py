"""An .ods workbook as grids. Calamine gives the values, and the XML how they are shown."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple
from xml.etree import ElementTree

from pipeline.formats import limits
from pipeline.formats.spreadsheets.grids.filling import (
    NOT_CALCULATED,
    Merge,
    cell_of,
    continue_merged,
    fill,
    filled_rows,
    too_many_cells,
)
from pipeline.formats.spreadsheets.grids.grid import UNUSABLE, Cell, Grid, too_many_rows
from pipeline.line import InputError

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


class _Stored(NamedTuple):
    """An element that stands for the same cell in these rows and columns."""

    rows: range
    columns: range
    element: ElementTree.Element

    @property
    def types(self) -> list[str]:
        return [kind for name, kind in self.element.items() if name.endswith("value-type")]

    @property
    def shown(self) -> str:
        return "".join("".join(part.itertext()) for part in self.element if part.tag.endswith("}p"))


def ods_grids(data: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if filled_rows(archive.open("content.xml"), b":table-row>", rb"value-type=") > limits.ROWS:
        raise InputError(too_many_rows())
    with archive.open("content.xml") as content:
        tables = {table.get(f"{_TABLE}name"): table for table in ElementTree.parse(content).iter(f"{_TABLE}table")}
    stored = {name: _stored_cells(table) for name, table in tables.items()}  # first, as it refuses a huge sheet
    book, grids = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for sheet in book.sheets_metadata:
        grids.append(grid := Grid(sheet.name, [], is_hidden=sheet.visible != SheetVisibleEnum.Visible))
        values = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        fill(grid, ([cell_of(value) for value in row] for row in values))
        merges = []
        for own in stored.get(sheet.name, ()):
            for row, column in product(own.rows, own.columns):
                value = values[row][column] if row < len(values) and column < len(values[row]) else None
                grid.put(row, column, _cell(own, value))
                if (span := int(own.element.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    merges.append(Merge(row, column, row + span - 1))
        continue_merged(grid, merges)
        for rows, element in _rows(tables[sheet.name]) if sheet.name in tables else ():
            if element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                grid.hidden_rows.update(rows[: max(0, len(grid.rows) - rows.start)])
    return grids


def _rows(table: ElementTree.Element) -> Iterator[tuple[range, ElementTree.Element]]:
    row = 0
    for element in table.iter(f"{_TABLE}table-row"):
        yield range(row, row := row + int(element.get(f"{_TABLE}number-rows-repeated", 1))), element


def _stored_cells(table: ElementTree.Element) -> list[_Stored]:
    """The cells that have a value or a formula."""
    found = []
    for rows, element in _rows(table):
        column = 0
        for cell in element:
            columns = range(column, column := column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            if (own := _Stored(rows, columns, cell)).types or cell.get(f"{_TABLE}formula"):
                found.append(own)
    # A few bytes can stand for billions of cells.
    if found and found[-1].rows.stop * max(own.columns.stop for own in found) > limits.CELLS:
        raise too_many_cells(table.get(f"{_TABLE}name"))
    return found


def _cell(stored: _Stored, value: Any) -> Cell:
    if "error" in stored.types:
        return Cell(f"holds the error {stored.shown}", UNUSABLE)
    if not stored.types and not any(part.tag.endswith("}p") for part in stored.element):
        return NOT_CALCULATED
    if isinstance(value, datetime.time | datetime.timedelta):
        return cell_of(value, _clock_format(stored.shown, float(cell_of(value).text)))
    if "percentage" in stored.types:
        return cell_of(value, "0%")
    return cell_of(value, '"{}"'.format(re.sub(r'^[-\d.,\s]*|"', "", stored.shown)))


def _clock_format(shown: str, seconds: float) -> str:
    """45 minutes that are shown as 00:45 were typed as hours and minutes."""
    parts = [int(part) for part in re.findall(r"(?<![.,\d])\d+", shown)]
    if len(parts) > 2:
        return "h:mm:ss"
    is_hours_and_minutes = len(parts) != 2 or 3600 * parts[0] + 60 * parts[1] == seconds
    return "h:mm" if seconds and not seconds % 60 and is_hours_and_minutes else "mm:ss"
