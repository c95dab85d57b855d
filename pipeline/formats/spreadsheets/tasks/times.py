"""The columns of a table that hold times: their unit, wherever it is written, and their decimal mark."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.grid import TEXT, Grid
from pipeline.formats.spreadsheets.layout.headers import Header
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern
from pipeline.line.units import SECONDS_IN


class Times:
    def __init__(self, grid: Grid, header: Header, body: Sequence[int], reading: Reading) -> None:
        self._grid, self._header, self._reading = grid, header, reading
        self.columns = [*header.columns.get("time", [])[:1], *header.by_model.get("time", {}).values()]
        top = [header.row] if header.row >= 0 and not header.headings else []
        self.units_row = next(filter(self._holds_units, [*top, *body[:1]]), None)
        self.mark = reading.decimal or cells.decimal_mark(
            (grid.cell(row, k) for row in body for k in self.columns), grid.delimiter
        )
        self._beside = self._units_beside(body)

    def value(self, row: int, column: int) -> str:
        """In the unit of the tasks' times, also where the manual part has a column in another."""
        heading, main = self._heading(column), self._heading(self.columns[0]) if self.columns else ""
        own_unit, unit = cells.unit_of(heading), cells.unit_of(main)
        if column in self.columns or unit is None or unit == own_unit:
            return cells.duration(self._grid.cell(row, column), self.mark, heading)
        time = cells.duration(self._grid.cell(row, column), self.mark, heading if own_unit else main)
        return repr(float(Fraction(time) * SECONDS_IN[own_unit or unit] / SECONDS_IN[unit]))

    def first(self, row: int) -> float | None:
        with contextlib.suppress(ValueError, IndexError):
            return float(self.value(row, self.columns[0]))
        return None

    @property
    def has_strange_unit(self) -> bool:
        """Whether a heading names a unit that a line cannot have, so that seconds must not be assumed."""
        strange = rf"\b{pattern('strange unit')}\b|{cells.SCALED_UNIT}"
        return any(re.search(strange, self._heading(k).casefold()) for k in self.columns)

    def settle_unit(self, rows: Iterable[int]) -> str | None:
        times = [self._grid.cell(row, k) for row in rows for k in self.columns]
        headed = {cells.unit_of(self._heading(k)) for k in self.columns} - {None}
        units = {cells.unit_of(cell.text) for cell in times if cell.kind == TEXT and cell.text[:1].isdigit()} - {None}
        if self.mark == ",":
            self._reading.note("times have a decimal comma")
        if any(map(cells.is_clock, times)):
            self._reading.note("times such as 1:30 are minutes and seconds")
            units.add("s")
        place = self._grid.place(max(0, self._header.row))
        if len(self._beside) > 1:
            self._reading.fault(place, "the column of units has several; give all times in one")
        elif len(headed or units) > 1:
            advice = "name the one to use in the heading, as in 'time (s)'"
            self._reading.fault(place, f"the times are in several units; {advice}")
        return min(headed or units, key=str, default=None)

    def _heading(self, column: int) -> str:
        """The heading as far as it may name a unit, with what stands above it, below it or in a column of units."""
        heading = self._header.heading(column)
        if any(column in columns.values() for columns in self._header.by_model.values()):
            heading = re.sub(r"^[^(\[]*", "", heading)  # a model named S or H is no unit
        below = [] if self.units_row is None else [self._grid.cell(self.units_row, column).text]
        units = [*below, self._header.groups.get(column, ""), *self._beside]
        return " ".join([heading, *(f"({unit})" for unit in units if unit)])

    def _holds_units(self, row: int) -> bool:
        others = [cell for cell in self._grid.rows[row] if not cell.is_continued]
        has_unit = any(cells.is_unit(self._grid.cell(row, k).text) for k in self.columns)
        return has_unit and not any(map(cells.is_time, others))

    def _units_beside(self, body: Sequence[int]) -> set[str]:
        """Those in a column headed `Unit`, as an ERP system writes it right after the times."""
        if not self.columns or not is_word(self._header.heading(column := max(self.columns) + 1), "column of units"):
            return set()
        texts = {self._grid.cell(row, column).text for row in body}
        return {unit for text in texts if cells.is_unit(text) and (unit := cells.unit_of(f"({text})"))}
