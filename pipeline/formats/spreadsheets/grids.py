"""Workbooks and delimited text as grids of cells, which keep what Excel knows about each value."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

from pipeline.formats import limits
from pipeline.line import InputError

TEXT, NUMBER, DATE, SECONDS, HOURS_AND_MINUTES, UNUSABLE = range(6)
_END = "\x03"


class Cell(NamedTuple):
    """For a time of day `text` is its seconds, and for an UNUSABLE cell it says why."""

    text: str = ""
    kind: int = TEXT


@dataclass
class Grid:
    sheet: str | None  # None for a text file
    rows: list[list[Cell]]
    delimiter: str = ""

    def place(self, row: int, column: int | None = None) -> str:
        place = f"row {row + 1}"
        if self.sheet is not None:
            place = f"sheet {self.sheet!r}, {place}"
        if column is not None:
            place += f", column {column_letters(column)}"
        return place

    def cell(self, row: int, column: int | None) -> Cell:
        return self.rows[row][column] if column is not None and column < len(self.rows[row]) else Cell()


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def as_safe_text(text: str) -> str:
    """For CSV: an apostrophe keeps a spreadsheet from running the text as a formula. Reading takes it off again."""
    return f"'{text}" if re.match(r"'*\s*[=+\-@]", text) and not re.fullmatch(r"-[\d.]+", text) else text


def _tidy(text: str) -> str:
    return text.replace("\u200b", "").replace("\ufeff", "").replace("\xa0", " ").strip()


def text_grid(text: str, score: Callable[[Grid], int]) -> Grid:
    """The grid under the delimiter whose first rows `score` likes best."""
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
    return Grid(None, [[Cell(_tidy(unescape.sub(r"\1", value))) for value in row] for row in rows], delimiter)


def workbook_grids(data: bytes) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(f"unpacks to more than {limits.UNPACKED_BYTES // 10**6} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)]
            return [_sheet_grid(*sheets) for sheets in zip(*(book.worksheets for book in books), strict=True)]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, the XML or openpyxl, each in many ways
        raise InputError(
            f"cannot be read as a workbook ({type(error).__name__}); save it again as .xlsx, with no password"
        ) from None


def _sheet_grid(values: Any, formulas: Any) -> Grid:
    rows, cells = [], 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs write wrong ones
    for stored, typed in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        cells += len(stored) + 1
        if cells > limits.CELLS:
            raise InputError(f"sheet {values.title!r}: has more than {limits.CELLS:,} cells")
        rows.append([_cell(*pair) for pair in zip_longest(stored, typed)])
    return Grid(values.title, rows)


def _cell(stored: Any, typed: Any) -> Cell:
    value = stored.value
    if value is None:
        if typed.data_type == "f" and stored.data_type not in ("s", "str"):
            return Cell("holds a formula with no stored value; open the file in Excel and save it", UNUSABLE)
        return Cell()
    if stored.data_type == "e":
        return Cell(f"holds the error {value}", UNUSABLE)
    if isinstance(value, datetime.time):
        value = datetime.timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond
        )
    if isinstance(value, datetime.timedelta):
        kind = SECONDS if "s" in stored.number_format.lower() else HOURS_AND_MINUTES
        return Cell(f"{value.total_seconds():.10g}", kind)
    if isinstance(value, datetime.date):
        return Cell(f"{value:%Y-%m-%d}", DATE)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(repr(value).removesuffix(".0"), NUMBER)
    return Cell(_tidy(str(value)))
