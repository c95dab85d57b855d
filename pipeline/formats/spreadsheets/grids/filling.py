"""What the readers of all kinds of workbook share: a value as a cell, and a sheet's rows as a grid."""

import datetime
import re
from collections.abc import Iterable
from typing import IO, Any, NamedTuple

from pipeline.formats import limits
from pipeline.formats.spreadsheets.grids.grid import (
    DATE,
    HOURS_AND_MINUTES,
    NUMBER,
    PERCENT,
    SECONDS,
    UNUSABLE,
    WITH_HOURS,
    Cell,
    Grid,
    indent_of,
    tidy,
)
from pipeline.line import InputError

NOT_CALCULATED = Cell("holds a formula with no stored value; open the file in Excel and save it", UNUSABLE)
_LITERAL = r'"([^"]*)"|\\(.)'  # text in a number format


class Merge(NamedTuple):
    row: int
    column: int
    last_row: int


def cell_of(value: Any, number_format: str = "") -> Cell:
    """`number_format` is as Excel writes it, such as `mm:ss` or `0.0 "min"`."""
    if value is None:
        return Cell()
    if isinstance(value, datetime.time):
        value = datetime.timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond
        )
    if isinstance(value, datetime.timedelta):
        codes, seconds = re.sub(_LITERAL, "", number_format).lower(), f"{value.total_seconds():.10g}"
        if "s" not in codes:
            return Cell(seconds, HOURS_AND_MINUTES)
        return Cell(seconds, SECONDS, unit=WITH_HOURS if "h" in codes else "")
    if isinstance(value, datetime.date):
        return Cell(f"{value:%Y-%m-%d}", DATE)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(repr(value).removesuffix(".0"), NUMBER, unit=_unit_in(number_format))
    text = re.sub("_x000([9AD])_", lambda code: chr(int(code[1], 16)), str(value))  # as Excel stores line breaks
    return Cell(tidy(text.replace("\r\n", "\n")), indent=indent_of(text))


def _unit_in(number_format: str) -> str:
    positive = number_format.partition(";")[0]
    if "%" in re.sub(_LITERAL, "", positive):
        return PERCENT
    text = "".join(quoted or sign for quoted, sign in re.findall(_LITERAL, positive)).strip()
    return text if re.search(r"[^\W\d]", text) else ""


def filled_rows(xml: IO[bytes], row_end: bytes, value: bytes) -> int:
    """About how many rows hold a value, counted without parsing, and only until they are too many."""
    count = 0
    with xml:
        while count <= limits.ROWS and (chunk := xml.read(2**20)):
            count += sum(1 for row in chunk.split(row_end) if re.search(value, row))
    return count


def too_many_cells(sheet: str | None) -> InputError:
    return InputError(f"sheet {sheet!r}: has more than {limits.CELLS:,} cells")


def fill(grid: Grid, rows: Iterable[list[Cell]]) -> None:
    cells = 0
    for row in rows:
        cells += len(row) + 1
        if cells > limits.CELLS:
            raise too_many_cells(grid.sheet)
        grid.rows.append(row)


def continue_merged(grid: Grid, merges: list[Merge]) -> None:
    """A merged cell holds for all its rows. Across columns it stays in the first, as a title does."""
    left = limits.CELLS
    for row, column, last_row in merges:
        if row < len(grid.rows) and (first := grid.cell(row, column)).text:
            for below in range(row + 1, min(last_row + 1, len(grid.rows))):
                grid.put(below, column, first._replace(is_continued=True))
                if (left := left - column - 1) < 0:
                    raise too_many_cells(grid.sheet)
