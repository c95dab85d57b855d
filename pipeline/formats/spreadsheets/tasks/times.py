"""The columns of a table that hold times: their unit, wherever it is written, their decimal mark and their values."""

import contextlib
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from pipeline.formats.reading import Reading
from pipeline.formats.settled import MARK, ROUNDING, UNIT, WHOLE_MINUTES
from pipeline.formats.spreadsheets.grids.grid import HOURS_AND_MINUTES, SECONDS, TEXT, WITH_HOURS, Cell, Grid
from pipeline.formats.spreadsheets.layout.headers import Header
from pipeline.formats.spreadsheets.tasks.stopwatch import Study, allowance, rating
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import is_none
from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern
from pipeline.line.numbers import DECIMALS, exact, total
from pipeline.line.units import SECONDS_IN, unit_named

_DECIMALS = 6
_MOST_STEPS = 2**48  # of the times' common unit in all the work; the solvers count them exactly


class Times:
    def __init__(self, grid: Grid, header: Header, body: Sequence[int], reading: Reading) -> None:
        self._grid, self._header, self._reading = grid, header, reading
        self.columns = header.time_columns
        self._observed = header.columns.get("observations", [])
        self._is_summed = bool(self.columns) and not (header.has("time") or self._observed)
        top = [header.row] if header.row >= 0 and not header.headings else []
        self.units_row = next(filter(self._holds_units, [*top, *body[:1]]), None)
        own = [cell for row in body for k in {*self.columns, *self._observed} if (cell := grid.cell(row, k)).text]
        self.mark = reading.decimal or reading.settle(MARK, lambda: cells.decimal_mark(own, grid.delimiter))
        self._beside = self._units_beside(body)
        self._unit: str | None = None
        self._is_unit_settled = self._rounds = False
        # A column of 0:45, 1:30 and so on that Excel took for hours shows them as 00:45:00.
        clocks = [cell for cell in own if cell.kind in (SECONDS, HOURS_AND_MINUTES)]
        self._are_whole_minutes = reading.settle(
            WHOLE_MINUTES, lambda: all(float(cell.text) % 60 == 0 for cell in clocks)
        )
        self._are_all_small = all(cell.kind != TEXT or not re.match(r"\d{3}|\d+\.\d+,", cell.text) for cell in own)

    def columns_of(self, row: int) -> list[int]:
        """The columns that hold the row's times."""
        if not (self._header.is_spread or self._is_summed or self.columns == self._observed):
            return self.columns
        filled = [k for k in self.columns if not is_none(self._grid.cell(row, k).text)]
        return filled or [k for k in self.columns if cells.is_time(self._grid.cell(row, k))][:1] or self.columns[:1]

    def whole(self, row: int) -> str:
        """The task's time, or its first model's. Raises ValueError if it is missing or in doubt."""
        first, *others = self.columns_of(row)
        if self.columns == self._observed or (self._observed and not self._grid.cell(row, first).text):
            if (study := self.study(row)) is None:
                raise ValueError("the time is missing")
            return repr(study.standard_time)
        if others and self._header.is_spread:
            raise ValueError("it has a time under several stations; keep one")
        if others and self._is_summed:
            return repr(float(sum(exact(float(self.value(row, k))) for k in (first, *others))))
        return self.value(row, first)

    def study(self, row: int) -> Study | None:
        """The row's observations, if it has any. Raises ValueError if one of its cells is in doubt."""
        header, filled = self._header, [k for k in self._observed if not cells.is_blank(self._grid.cell(row, k))]
        if not filled:
            return None
        rated, share, added = self._grid.cell(row, header.column("rating")), 0.0, 0.0
        for column in header.columns.get("allowance", ()):
            if cells.is_blank(cell := self._grid.cell(row, column)):
                continue
            if cells.unit_of(header.heading(column)):
                added += float(self.value(row, column))
            else:
                share += allowance(cell, header.heading(column))
        factor = (1.0 if cells.is_blank(rated) else rating(rated)) * (1 + share)
        observations = {k: float(self.value(row, k)) for k in filled}
        if min(observations.values()) < 0:
            raise ValueError("an observation is below 0")
        return Study(observations, factor, added)

    def value(self, row: int, column: int) -> str:
        """A cell's time in the unit of the tasks' times, also where a part of the time has a column in another."""
        heading, main = self._heading(column), self._heading(self.columns[0]) if self.columns else ""
        own_unit, unit, cell = cells.unit_of(heading), cells.unit_of(main), self._cell(row, column)
        if unit is None or unit == own_unit or (column in self.columns and not self._is_summed):
            time = cells.duration(cell, self.mark, heading)
        else:
            time = cells.duration(cell, self.mark, heading if own_unit else main)
            time = repr(float(Fraction(time) * SECONDS_IN[own_unit or unit] / SECONDS_IN[unit]))
        return repr(round(float(time), _DECIMALS)) if self._rounds else time

    def _cell(self, row: int, column: int) -> Cell:
        cell, heading = self._grid.cell(row, column), self._heading(column)
        if not cell.text:
            raise ValueError("the time is missing")
        if cell.is_typed and self._is_unit_settled and not cells.unit_of(heading) and _unit_of(cell):
            raise ValueError(f"{cell.text} has a unit, and the other times have none; see --time-unit")
        is_told = self._reading.decimal or cell.is_typed
        if self.mark == "," and self._are_all_small and not is_told and cell.kind == TEXT:
            return cell._replace(is_typed=True)  # among such times, 1.125 is not surely a thousand and more
        if cell.unit == WITH_HOURS and self._are_whole_minutes and "mm:ss" in heading.casefold().replace("h:mm:ss", ""):
            return cell._replace(kind=HOURS_AND_MINUTES)
        return cell

    def first(self, row: int) -> float | None:
        with contextlib.suppress(ValueError, IndexError):
            if self._header.is_spread:  # a total has one under each station
                return sum(float(self.value(row, k)) for k in self.columns_of(row))
            return float(self.whole(row))
        return None

    @property
    def has_strange_unit(self) -> bool:
        """Whether a heading names a unit that a line cannot have, so that seconds must not be assumed."""
        strange = rf"\b{pattern('strange unit')}\b|{cells.SCALED_UNIT}"
        return any(re.search(strange, self._heading(k).casefold()) for k in self.columns)

    def settle_unit(self, rows: Sequence[int]) -> str | None:
        """Settle the unit from the rows of the tasks. Later values are in that unit."""
        times = [self._grid.cell(row, k) for row in rows for k in self.columns]
        named = self.columns[:1] if self._is_summed else self.columns
        headed = {cells.unit_of(self._heading(k)) for k in named} - {None}
        units = self._reading.settle(UNIT, lambda: sorted(filter(None, set(map(_unit_of, times)))))
        if self.mark == ",":
            self._reading.note("times have a decimal comma")
        if any(map(cells.is_clock, times)):
            self._reading.note("times such as 1:30 are minutes and seconds")
        place = self._grid.place(max(0, self._header.row))
        if len(self._beside) > 1:
            self._reading.fault(place, "the column of units has several; give all times in one")
        elif len(headed or units) > 1:
            advice = "name the one to use in the heading, as in 'time (s)'"
            self._reading.fault(place, f"the times are in several units; {advice}")
        unit = min(headed or units, key=str, default=None)
        self._unit, self._is_unit_settled = unit or unit_named(self._reading.time_unit or ""), True
        self._rounds = self._reading.settle(ROUNDING, lambda: self._have_too_many_digits(rows))
        if self._rounds:
            self._reading.note(
                f"the times have more digits than can be added exactly, and are rounded to {_DECIMALS} decimals"
            )
        return unit

    def _have_too_many_digits(self, rows: Sequence[int]) -> bool:
        """Whether the times have as many digits as the results of formulas have."""
        times = []
        for row, column in product(rows, self.columns):
            with contextlib.suppress(ValueError, OverflowError):
                times.append(exact(float(self.value(row, column))))
        steps = math.lcm(*(time.denominator for time in times))
        return steps > 10**DECIMALS and steps * total(times) > _MOST_STEPS

    def _heading(self, column: int) -> str:
        """The heading as far as it may name a unit, with what stands above it, below it or in a column of units."""
        heading = self._header.heading(column)
        if self._header.is_spread or any(column in columns.values() for columns in self._header.by_model.values()):
            heading = re.sub(r"^[^(\[]*", "", heading)  # a model named S or H is no unit
        below = [] if self.units_row is None else [self._grid.cell(self.units_row, column).text]
        units = [*below, self._header.groups.get(column, ""), *self._beside]
        heading = " ".join([heading, *(f"({unit})" for unit in units if unit)])
        is_bare = self._unit and not cells.unit_of(heading) and not re.search(cells.SCALED_UNIT, heading)
        return f"{heading} ({self._unit})" if is_bare else heading

    def _holds_units(self, row: int) -> bool:
        others = [cell for cell in self._grid.rows[row] if not cell.is_continued]
        has_unit = any(cells.is_unit(self._grid.cell(row, k).text) for k in self.columns)
        return has_unit and not any(map(cells.is_time, others))

    def _units_beside(self, body: Sequence[int]) -> set[str]:
        """The units in a column headed `Unit`, as an ERP system writes it right after the times."""
        if not self.columns or not is_word(self._header.heading(column := max(self.columns) + 1), "column of units"):
            return set()
        texts = {self._grid.cell(row, column).text for row in body}
        return {unit for text in texts if cells.is_unit(text) and (unit := cells.unit_of(f"({text})"))}


def _unit_of(cell: Cell) -> str | None:
    return "s" if cells.is_clock(cell) else cells.own_unit(cell)
