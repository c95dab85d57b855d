"""A table of tasks, as people keep it, to the tasks of a document."""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets import cells
from pipeline.formats.spreadsheets.grids import NUMBER, TEXT, UNUSABLE, Cell, Grid, column_letters
from pipeline.formats.spreadsheets.headers import Header, words_of
from pipeline.formats.syntax import SourceMapping

_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|sum|summe|gesamt(zeit|dauer|summe)?|toplam|suma|somme|totale)"
    r"( (time|work|work content|of .*|tasks?|duration|processing|assembly|s|sec|min))*"
)
_UNIT_ALONE = re.compile(r"[(\[]?(in )?(s|se[ck]\w*|min\w*|h|mm:ss)\.?[)\]]?", re.IGNORECASE)
_SPILLING = (",", ";", " ")  # delimiters that also separate the items of a list
_YES, _NO = {"yes", "y", "true", "1", "x", "ja"}, {"no", "n", "false", "0", "", "-", "nein"}


class TaskTable:
    def __init__(self, grid: Grid, header: Header, reading: Reading, needs_precedence: bool) -> None:
        self._needs_precedence = needs_precedence
        self.grid, self.header, self._reading = grid, header, reading
        self._width = max(k for k, cell in enumerate(grid.rows[header.row]) if cell.text) + 1
        self._list_columns = [k for key in ("predecessors", "successors") for k in header.columns.get(key, ())]
        self._time_columns = [*header.columns.get("time", [])[:1], *header.by_model.get("time", {}).values()]
        self.time_heading = self._heading(self._time_columns[0]) if self._time_columns else ""
        times = [grid.cell(row, k) for row in range(header.row + 1, len(grid.rows)) for k in self._time_columns]
        self.mark = reading.decimal or cells.decimal_mark(times, grid.delimiter)
        self.unit = cells.unit_of(self.time_heading)
        self._note_assumptions(times)
        self.rows = dict(self._task_rows())  # the id, by row
        if len({cells.whole_id(id) for id in self.rows.values()}) == len(set(self.rows.values())):
            self.rows = {row: cells.whole_id(id) for row, id in self.rows.items()}
        self.ids = self._ids_by_alias()

    def _ids_by_alias(self) -> dict[str, str]:
        """Each way to name a task: its id, and any name or other spelling that no other task shares."""
        aliases = set()
        for row, id in self.rows.items():
            name = self._cell(row, "name").text
            aliases |= {(alias, id) for alias in (name, name.lower(), id.lower(), id.upper(), id.lstrip("0"))}
        counts = Counter(alias for alias, _ in aliases)
        unshared = {alias: id for alias, id in aliases if alias and counts[alias] == 1}
        return unshared | {id: id for id in self.rows.values()}

    def tasks(self) -> list[SourceMapping]:
        """Rows that repeat an id are its further modes, in a table with resources."""
        has_modes = any(key in self.header.columns for key in ("equipment", "assistant"))
        tasks: list[SourceMapping] = []
        by_id: dict[str, SourceMapping] = {}
        for row, id in self.rows.items():
            if id not in by_id or not has_modes:
                by_id[id] = SourceMapping([("id", id), ("after", []), ("modes", [])], line=self.grid.place(row))
                tasks.append(by_id[id])
            task = by_id[id]
            task["modes"].append(self._mode(row))
            task["after"] += self._related(row, "predecessors")
            for key in ("name", "station", "side"):
                text = self._cell(row, key).text
                if text and (key == "name" or text != "-"):
                    task[key] = text.casefold() if key == "side" else text
        for row, id in self.rows.items():
            for successor in self._related(row, "successors"):
                if successor in by_id:
                    by_id[successor]["after"].append(id)
                else:
                    self._reading.fault(self.grid.place(row), f"task {id!r}: unknown successor {successor!r}")
        return tasks

    def _cell(self, row: int, key: str) -> Cell:
        return self.grid.cell(row, self.header.column(key))

    def _heading(self, column: int) -> str:
        """With the unit, if that has a row of its own."""
        row, heading = self.header.row + 1, self.grid.cell(self.header.row, column).text
        below = self.grid.cell(row, column).text if row < len(self.grid.rows) else ""
        if any(column in columns.values() for columns in self.header.by_model.values()):
            heading = re.sub(r"(?<=:)[^(\[]*", " ", heading)  # a model named S or H is no unit
        return f"{heading} {below}" if column in self._time_columns and _UNIT_ALONE.fullmatch(below) else heading

    def _read(self, row: int, column: int, parse: Callable[[Cell], Any], instead: Any) -> Any:
        try:
            return parse(self.grid.cell(row, column))
        except ValueError as error:
            self._reading.fault(self.grid.place(row, column), f"task {self.rows[row]!r}: {error}")
            return instead

    def _time(self, row: int, key: str) -> Any:
        def parse(column: int) -> Any:
            def seconds(cell: Cell) -> str | None:
                if not cell.text and key == "time":
                    raise ValueError("the time is missing")
                return cells.duration(cell, self.mark, self._heading(column)) if cell.text else None

            return self._read(row, column, seconds, "0")

        if key in self.header.by_model:
            times = {model: parse(column) for model, column in self.header.by_model[key].items()}
            return {model: time for model, time in times.items() if time is not None} or None
        column = self.header.column(key)
        return None if column is None else parse(column)

    def _mode(self, row: int) -> SourceMapping:
        def yes_or_no(cell: Cell) -> bool:
            if cell.text.casefold() not in _YES | _NO:
                raise ValueError(f"assistant must be yes or no, not {cell.text!r}")
            return cell.text.casefold() in _YES

        mode = SourceMapping(
            [(key, self._time(row, key)) for key in ("time", "manual_time")], line=self.grid.place(row)
        )
        equipment = self._cell(row, "equipment").text
        if equipment not in ("", "-", "–", "none"):
            mode["equipment"] = equipment
        column = self.header.column("assistant")
        if column is not None:
            mode["assistant"] = self._read(row, column, yes_or_no, False)
        return mode

    def _related(self, row: int, key: str) -> list[str]:
        columns = list(self.header.columns.get(key, ()))
        if self._width - 1 in columns and self.grid.delimiter in _SPILLING and self._spilt(row):
            self._reading.note(f"cells beyond the last heading are taken as further {key}")
            columns += self._spilt(row)
        related = []
        for column in columns:
            related += self._read(row, column, lambda cell: cells.task_list(cell, self.ids), [])
        return related

    def _spilt(self, row: int) -> list[int]:
        """The filled columns beyond the last heading, where a list without quotes ends up."""
        return [k for k in range(self._width, len(self.grid.rows[row])) if self.grid.cell(row, k).text]

    def _task_rows(self) -> Iterator[tuple[int, str]]:
        grid, header, total = self.grid, self.header, 0.0
        may_spill = grid.delimiter not in _SPILLING or self._width - 1 in self._list_columns
        for row in range(header.row + 1, len(grid.rows)):
            if grid.rows[row] == grid.rows[header.row] or all(set(c.text) <= set("-=_:") for c in grid.rows[row]):
                continue
            id = self._cell(row, "id")
            if other := self._other_than_a_task(row, total):
                self._reading.note(f"{grid.place(row)} is taken for {other}, and skipped")
            elif not id.text or id.kind not in (TEXT, NUMBER):
                cause = f"this is no id: {id.text}" if id.text else "the task's id is missing"
                self._reading.fault(grid.place(row, header.column("id")), cause)
            else:
                if not may_spill and self._spilt(row):
                    cause = "has more cells than headings; put a list or a decimal comma in quotes"
                    self._reading.fault(grid.place(row), cause)
                total += self._first_time(row) or 0
                yield row, id.text

    def _first_time(self, row: int) -> float | None:
        with contextlib.suppress(ValueError, IndexError):
            return float(cells.duration(self.grid.cell(row, self._time_columns[0]), self.mark, self.time_heading))
        return None

    def _other_than_a_task(self, row: int, total: float) -> str | None:
        """What the row is, if it is no task. `total` is the sum of the times above it."""
        filled, id = [cell for cell in self.grid.rows[row] if cell.text], self._cell(row, "id").text
        first, is_alone = filled[0], len(filled) == 1
        if row == self.header.row + 1 and not id and all(_UNIT_ALONE.fullmatch(cell.text) for cell in filled):
            return "units"
        follows_a_gap = not any(cell.text for cell in self.grid.rows[row - 1])
        if is_alone and first.kind == TEXT and follows_a_gap and (first.text.count(" ") > 1 or first.text[0] == "#"):
            return "a remark"
        if not all(cells.is_none(self.grid.cell(row, k).text) for k in self._list_columns) or id in self._mentioned:
            return None
        label, time = id or first.text, self._first_time(row)
        is_labelled = label in ("Σ", "∑") or _TOTAL.fullmatch(words_of(label))
        is_sum = (time is not None and abs(time - total) < 1e-6) or (is_alone and first.kind == UNUSABLE)
        return "a total" if is_labelled or (is_sum and not id) else None

    @cached_property
    def _mentioned(self) -> set[str]:
        """What the lists name: a task called Total is no total."""
        rows = range(self.header.row + 1, len(self.grid.rows))
        lists = (self.grid.cell(row, k).text for row in rows for k in self._list_columns)
        return {item.strip(' []"') for text in lists for item in re.split("[,;]", text)} - {""}

    def _note_assumptions(self, times: list[Cell]) -> None:
        header, reading, place = self.header, self._reading, self.grid.place(self.header.row)
        meanings = [f"{key} = {self._heading(k)!r}" for key, columns in header.columns.items() for k in columns]
        reading.note(f"{place} is the header: {', '.join(meanings)}")
        if header.ignored:
            reading.note(f"columns not used: {', '.join(repr(self._heading(k)) for k in header.ignored)}")
        for key in header.rivals():
            rivals = " or ".join(f"{self._heading(k)!r} ({column_letters(k)})" for k in header.columns[key])
            reading.fault(place, f"{rivals} could be the {key}; choose with --column {key}=HEADING")
        if not self._time_columns or not self._needs_precedence:
            return
        if not {"predecessors", "successors"} & header.columns.keys():
            hint = "name it with --column predecessors=HEADING, or say --column predecessors=none"
            if header.ignored and reading.columns.get("predecessors") != "none":
                reading.fault(place, f"no column of predecessors or successors is recognised; {hint}")
            reading.note("no column holds predecessors or successors, so the tasks may go in any order")
        if self.mark == ",":
            reading.note("times have a decimal comma")
        units = {cells.unit_of(cell.text) for cell in times if cell.kind == TEXT and cell.text[:1].isdigit()} - {None}
        if any(map(cells.is_clock, times)):
            reading.note("times such as 1:30 are minutes and seconds")
            units.add("s")
        if len(units) == 1 and not self.unit:
            self.unit = units.pop()
        elif units and not self.unit:
            reading.fault(place, "the times are in several units; name the one to use in the heading, as in 'time (s)'")
