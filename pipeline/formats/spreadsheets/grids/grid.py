"""Tables as grids of cells, which keep what Excel knows about each value."""

import re
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from pipeline.formats import limits

TEXT, NUMBER, DATE, SECONDS, HOURS_AND_MINUTES, UNUSABLE = range(6)
PERCENT, WITH_HOURS = "%", "h:mm:ss"  # formats of a cell, beside the units of time


class Cell(NamedTuple):
    """A cell of a sheet. For a time of day `text` is its seconds, and for an UNUSABLE cell it says why."""

    text: str = ""
    kind: int = TEXT
    is_continued: bool = False  # it is merged with the cell above, and repeats that
    indent: int = 0  # in spaces, which show a planner's outline
    unit: str = ""  # which its format shows beside the number
    is_typed: bool = False  # in the workbench


@dataclass
class Grid:
    sheet: str | None  # None for a text file
    rows: list[list[Cell]]
    delimiter: str = ""
    is_hidden: bool = False
    is_too_long: bool = False  # then its rows were not read
    file: str | None = None  # where it is not the one being read
    entries: str | None = None  # the key of the list in a JSON or YAML file, whose entries are rows 1 and on
    hidden_rows: set[int] = field(default_factory=set)  # also those that a filter hides

    def is_named(self, name: str) -> bool:
        return tidy(str(self.sheet)).casefold() == tidy(name).casefold()

    def filled_rows(self, most: int | None = None) -> list[int]:
        return list(islice((row for row, cells in enumerate(self.rows) if any(cell.text for cell in cells)), most))

    def place(self, row: int, column: int | None = None) -> str:
        if self.entries is not None:
            place = f"{self.entries}, entry {row}" if row else self.entries
            return place if column is None else f"{place}, {self.cell(0, column).text}"
        place = f"row {row + 1}"
        if self.sheet is not None:
            place = f"sheet {self.sheet!r}, {place}"
        if column is not None:
            place += f", column {column_letters(column)}"
        return place if self.file is None else f"{self.file}, {place}"

    def cell(self, row: int, column: int | None) -> Cell:
        if column is None or row >= len(self.rows) or column >= len(self.rows[row]):
            return Cell()
        return self.rows[row][column]

    def put(self, row: int, column: int, cell: Cell) -> None:
        self.rows += [[] for _ in range(len(self.rows), row + 1)]
        self.rows[row] += [Cell()] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = cell

    def type_in(self, row: int, column: int, text: str) -> None:
        """Type into a cell. As in Excel, it keeps its format, and a merged one changes in all its rows."""
        old = self.cell(row, column)
        is_a_number = old.unit != WITH_HOURS and re.fullmatch(r"[\d.,]+", tidy(text))
        new = Cell(tidy(text), indent=old.indent, unit=old.unit if is_a_number else "", is_typed=True)
        self.put(row, column, new._replace(text=f"{new.text}%", unit="") if new.unit == PERCENT else new)
        while not old.is_continued and self.cell(row := row + 1, column).is_continued:
            self.put(row, column, new._replace(is_continued=bool(new.text)))


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_safe_text(text: str) -> str:
    """A text for CSV, where an apostrophe keeps a spreadsheet from running it as a formula.

    Reading takes it off again.
    """
    return f"'{text}" if re.match(r"'*\s*[=+\-@]", text) and not re.fullmatch(r"-[\d.]+", text) else text


def tidy(text: str) -> str:
    return text.replace("\u200b", "").replace("\ufeff", "").replace("\xa0", " ").strip()


def indent_of(text: str) -> int:
    return len(text) - len(text.lstrip(" \xa0"))


def too_many_rows() -> str:
    return f"has more than {limits.ROWS:,} rows, and the limit is {limits.TASKS:,} tasks"
