"""Tables that are shown on a page and saved as CSV from one description."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from numbers import Real
from typing import Any

import pandas as pd

from pipeline.formats.spreadsheets.grids.grid import as_safe_text

TEXT, COUNT, DECIMAL, P_VALUE = "text", ",.0f", ",.2f", "p"


@dataclass(frozen=True)
class Styled:
    """A cell that looks unlike its column."""

    value: Any
    style: str | None = None
    mark: str = ""  # its class on the page
    link: str = ""


@dataclass(frozen=True)
class Column:
    heading: str
    style: str = TEXT  # TEXT, P_VALUE or a format specification for numbers
    group: str = ""  # a heading above neighbouring columns
    printed: bool = False  # quoted from a paper: set apart, and left out where it has no values
    is_key: bool = False  # names its row: the page shows a repeated value once

    def show(self, value: Any) -> str:
        if isinstance(value, Styled):
            return replace(self, style=value.style or self.style).show(value.value)
        if pd.isna(value):
            return "" if self.style == TEXT else "–"
        if isinstance(value, str) or self.style == TEXT:
            return str(value)
        if self.style == P_VALUE:
            return "<0.001" if value < 0.001 else f"{value:.3f}"
        return format(value, "z" + self.style)


@dataclass
class Table:
    name: str  # the stem of its CSV file, so never a user's text
    title: str
    columns: list[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    total_rows: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        kept = [
            index
            for index, column in enumerate(self.columns)
            if not column.printed or any(pd.notna(row[index]) for row in self.rows)
        ]
        self.columns = [self.columns[index] for index in kept]
        self.rows = [[row[index] for index in kept] for row in self.rows]

    def groups(self) -> list[list[Column]]:
        return [list(columns) for _, columns in groupby(self.columns, key=lambda column: column.group)]

    def shown_rows(self) -> Iterable[list[str]]:
        above: list[str] = []
        for row in self.rows:
            cells = [column.show(value) for column, value in zip(self.columns, row, strict=True)]
            yield [
                "" if column.is_key and cells[: index + 1] == above[: index + 1] else cells[index]
                for index, column in enumerate(self.columns)
            ]
            above = cells

    def to_csv(self) -> str:
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(_csv_cell(": ".join(filter(None, (column.group, column.heading)))) for column in self.columns)
        writer.writerows(map(_csv_cell, row) for row in self.rows)
        return text.getvalue()


def _csv_cell(value: Any) -> str:
    if isinstance(value, Styled):
        value = value.value
    if pd.isna(value):
        return ""
    if isinstance(value, Real):
        return f"{float(value):.10g}"
    return as_safe_text(str(value))
