"""Tables of the best known values of a set of problems, such as a benchmark's `reference.csv`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pipeline.formats.files import printable, read_text
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.grids.text import text_grid
from pipeline.line import LAYOUTS, InputError

_REQUIRED = ("name", "best")
_YES, _NO = ("yes", "true", "1", "y"), ("no", "false", "0", "n", "")
_MOST_TITLE_ROWS = 20


@dataclass(frozen=True)
class Reference:
    """One problem's best known value: its cost or, with a number of `stations`, its cycle time."""

    name: str
    layout: str
    stations: int | None
    best: float
    is_proven: bool
    classes: dict[str, str]


def read_references(file: Path, classes: Sequence[str] = ()) -> list[Reference]:
    """The rows that have a value. `classes` are further columns to read."""
    try:
        grid = text_grid(read_text(file, None, lambda _: None), lambda grid: _header_row(grid) is not None)
        return _references(grid, classes)
    except InputError as error:
        raise InputError(printable(f"{file}: {error}")) from None


def _headings(grid: Grid, row: int) -> list[str]:
    return [cell.text.casefold() for cell in grid.rows[row]]


def _header_row(grid: Grid) -> int | None:
    return next(
        (row for row in grid.filled_rows(_MOST_TITLE_ROWS) if set(_REQUIRED) <= set(_headings(grid, row))), None
    )


def _references(grid: Grid, classes: Sequence[str]) -> list[Reference]:
    header = _header_row(grid)
    if header is None:
        raise InputError("no row has the headings name and best; the others are layout, proven and stations")
    columns = {heading: column for column, heading in enumerate(_headings(grid, header))}
    if missing := [name for name in classes if name.casefold() not in columns]:
        raise InputError(f"{grid.place(header)}: no column is headed {missing[0]!r}; there are {', '.join(columns)}")
    found: dict[tuple[str, str, int | None], Reference] = {}
    for row in grid.filled_rows():
        if row > header and grid.cell(row, columns["best"]).text:
            new = _reference(grid, row, columns, classes)
            if found.setdefault((new.name, new.layout, new.stations), new) != new:
                raise InputError(f"{grid.place(row)}: an earlier row says something else of {new.name} {new.layout}")
    return list(found.values())


def _reference(grid: Grid, row: int, columns: dict[str, int], classes: Sequence[str]) -> Reference:
    def text(heading: str) -> str:
        return grid.cell(row, columns.get(heading.casefold())).text

    def wrong(heading: str, wanted: str) -> InputError:
        return InputError(f"{grid.place(row, columns[heading])}: {heading} must be {wanted}, not {text(heading)!r}")

    if any(cell.text for cell in grid.rows[row][max(columns.values()) + 1 :]):
        raise InputError(f"{grid.place(row)}: it has more cells than there are headings; is a comma out of place?")
    layout, proven = text("layout").casefold() or "straight", text("proven").casefold()
    best, stations = _number(text("best"), grid.delimiter), _number(text("stations") or "1", grid.delimiter)
    if not text("name"):
        raise wrong("name", "the name of a file")
    if layout not in LAYOUTS:
        raise wrong("layout", " or ".join(LAYOUTS))
    if proven not in (*_YES, *_NO):
        raise wrong("proven", "yes or no")
    if not 0 <= best < math.inf:
        raise wrong("best", "a number from 0, with no mark between its thousands")
    if not (stations >= 1 and stations.is_integer()):
        raise wrong("stations", "a whole number from 1")
    count = int(stations) if text("stations") else None
    return Reference(text("name"), layout, count, best, proven in _YES, {name: text(name) for name in classes})


def _number(text: str, delimiter: str) -> float:
    """The number in a text, with a decimal point or comma.

    NaN for anything else, also for 1,234, and for 1.234 between semicolons.
    """
    reads_two_ways = re.fullmatch(r"[1-9]\d{0,2}[,.]\d{3}", text) and ("," in text or delimiter == ";")
    try:
        return math.nan if reads_two_ways else float(text.replace(",", "."))
    except ValueError:
        return math.nan
