"""Delimited text as a grid."""

import contextlib
import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from pipeline.formats import limits
from pipeline.formats.spreadsheets.grids.grid import Cell, Grid, indent_of, tidy, too_many_rows
from pipeline.line import InputError

_END = "\x03"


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
