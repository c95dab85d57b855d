"""Tables as grids of cells, which keep what Excel knows about each value; and delimited text as such a grid."""

import contextlib
import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from pipeline.formats import limits
from pipeline.line import InputError

TEXT, NUMBER, DATE, SECONDS, HOURS_AND_MINUTES, UNUSABLE = range(6)
_END = "\x03"


class Cell(NamedTuple):
    """For a time of day `text` is its seconds, and for an UNUSABLE cell it says why."""

    text: str = ""
    kind: int = TEXT
    is_continued: bool = False  # it is merged with the cell above, and repeats that
    indent: int = 0  # in spaces, which show a planner's outline


@dataclass
class Grid:
    sheet: str | None  # None for a text file
    rows: list[list[Cell]]
    delimiter: str = ""
    is_hidden: bool = False
    is_too_long: bool = False  # then its rows were not read
    file: str | None = None  # where it is not the one being read
    entries: str | None = None  # the key of the list in a JSON or YAML file, whose entries are rows 1 and on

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
        return self.rows[row][column] if column is not None and column < len(self.rows[row]) else Cell()

    def put(self, row: int, column: int, text: str) -> None:
        self.rows += [[] for _ in range(len(self.rows), row + 1)]
        cells = self.rows[row] + [Cell()] * (column + 1 - len(self.rows[row]))
        cells[column] = Cell(tidy(text), indent=cells[column].indent)
        self.rows[row] = cells


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_safe_text(text: str) -> str:
    """For CSV: an apostrophe keeps a spreadsheet from running the text as a formula. Reading takes it off again."""
    return f"'{text}" if re.match(r"'*\s*[=+\-@]", text) and not re.fullmatch(r"-[\d.]+", text) else text


def tidy(text: str) -> str:
    return text.replace("\u200b", "").replace("\ufeff", "").replace("\xa0", " ").strip()


def indent_of(text: str) -> int:
    return len(text) - len(text.lstrip(" \xa0"))


def too_many_rows() -> str:
    return f"has more than {limits.ROWS:,} rows, and the limit is {limits.TASKS:,} tasks"


def text_grid(text: str, score: Callable[[Grid], float]) -> Grid:
    """The grid under the delimiter whose first rows `score` likes best."""
    if text.count("\n") > limits.ROWS:
        if next(islice(re.finditer(r"\w.*", text), limits.ROWS, None), None):
            raise InputError(too_many_rows())
        text = text.rstrip(",;\t| \n")  # Excel can write a million empty rows
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    delimiters = [declared[1]] if declared else ["\t", ";", ",", "|", "  ", " "]
    grids = [_split(text[:50_000], delimiter, strict=False) for delimiter in delimiters]
    return _split(text, max(grids, key=score).delimiter, strict=True)


def _split(text: str, delimiter: str, strict: bool) -> Grid:
    rows: list[list[str]] = []
    if delimiter == "  ":  # columns lined up with spaces
        rows = [re.split(r" {2,}", line.strip()) for line in text.splitlines()]
    else:
        try:
            lines = io.StringIO(f"{text}\n{_END}", newline=None)
            rows.extend(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
            if rows.pop() != [_END]:  # it has become part of a quoted cell
                raise csv.Error("a cell runs to the end of the file")
        except csv.Error as error:
            if strict:
                raise InputError(f"row {len(rows) + 1}: {error}; is a quotation mark left open?") from None
    if sum(map(len, rows)) > limits.CELLS:
        raise InputError(f"has more than {limits.CELLS:,} cells")
    unescape = re.compile(r"""^'(?='*\s*[=+\-@])|^="(.*)"$""")
    grid = Grid(None, [[Cell(tidy(unescape.sub(r"\1", value))) for value in row] for row in rows], delimiter)
    if strict and delimiter.strip(" ") and "  " in text:
        _keep_indents(grid, text)
    return grid


def _keep_indents(grid: Grid, text: str) -> None:
    """The first reading skips spaces, in case a quotation mark follows them."""
    with contextlib.suppress(csv.Error):
        for row, values in zip(grid.rows, csv.reader(io.StringIO(text, None), delimiter=grid.delimiter), strict=False):
            for k, (cell, value) in enumerate(zip(row, values, strict=False)):
                if indent_of(value) and tidy(value) == cell.text:
                    row[k] = cell._replace(indent=indent_of(value))
