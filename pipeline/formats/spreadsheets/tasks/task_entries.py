"""What the rows of a task table say, as the tasks of a document."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.grid import Cell
from pipeline.formats.spreadsheets.layout.loads import amount, load_columns
from pipeline.formats.spreadsheets.tasks.task_table import SPILLING, TaskTable
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import task_list, whole_id
from pipeline.formats.spreadsheets.words.stations import allowed_labels, allowed_ranges, station_numbers
from pipeline.formats.syntax import SourceMapping
from pipeline.line import InputError


class TaskEntries:
    def __init__(self, table: TaskTable, reading: Reading) -> None:
        self._table, self._grid, self._header, self._reading = table, table.grid, table.header, reading
        self._has_modes = any(key in table.header.columns for key in ("equipment", "assistant"))
        self._load_columns = load_columns(table.header)
        loads = (self._grid.cell(row, k) for row in table.rows for k in self._load_columns.values())
        self._load_mark = reading.decimal or cells.decimal_mark(loads, self._grid.delimiter) or table.times.mark

    def tasks(self) -> list[SourceMapping]:
        """Rows that repeat an id are its further modes, in a table with resources."""
        tasks: list[SourceMapping] = []
        by_id: dict[str, SourceMapping] = {}
        arcs = list(self._table.arcs)
        for row, id in self._table.rows.items():
            arcs += [(before, id) for before in self._related(row, "predecessors")]
            for successor in self._related(row, "successors"):
                if successor in self._table.ids:
                    arcs.append((id, successor))
                else:
                    self._reading.fault(self._grid.place(row), f"task {id!r}: unknown successor {successor!r}")
            if row in self._table.parts or self._table.is_continued(row):
                continue
            if id not in by_id or not self._has_modes:
                by_id[id] = SourceMapping([("id", id), ("after", []), ("modes", [])], line=self._grid.place(row))
                tasks.append(by_id[id])
            self._fill(by_id[id], row)
        parts = {
            self._table.rows[row]: [self._table.rows[part] for part in own] for row, own in self._table.parts.items()
        }
        for before, after in arcs:
            firsts, seconds = parts.get(before, [before]), parts.get(after, [after])
            if before in parts and after in firsts:  # some planners have a part follow its own summary
                continue
            for second in seconds:
                if second in by_id and not (after in parts and before in seconds):
                    by_id[second]["after"] += firsts
        if not tasks and self._table.passed_over and not self._reading.faults:
            columns = " or ".join(map(self._header.shown, self._table.times.columns))
            raise InputError(f"{self._grid.place(max(0, self._header.row))}: no row below has a time in {columns}")
        self._number_stations(tasks)
        return tasks

    def _fill(self, task: SourceMapping, row: int) -> None:
        mode = self._mode(row)
        if loads := self._loads(row):  # those of its first row hold for each mode that has none of its own
            (mode if task["modes"] else task)["loads"] = loads
        task["modes"].append(mode)
        column = self._header.column("allowed_stations")
        if column is not None and (spans := self._read(row, column, allowed_labels, [])):
            if task.setdefault("allowed_stations", spans) != spans:
                cause = f"task {task['id']!r}: its allowed stations hold for all its modes; give them once"
                self._reading.fault(self._grid.place(row, column), cause)
            task.key_lines["allowed_stations"] = self._grid.place(row, column)
        for key in ("name", "station", "side"):
            text = self._table.cell(row, key).text
            if text and (key == "name" or text not in ("-", "nan")):
                task[key] = text.casefold() if key == "side" else text

    def _loads(self, row: int) -> SourceMapping:
        loads = SourceMapping()
        for name, column in self._load_columns.items():
            if (load := self._read(row, column, partial(amount, mark=self._load_mark), None)) is not None:
                loads.add(name, load, self._grid.place(row, column))
        return loads

    def _number_stations(self, tasks: list[SourceMapping]) -> None:
        placed = [task for task in tasks if "station" in task]
        numbers = station_numbers([task["station"] for task in placed], is_complete=len(placed) == len(tasks))
        for task in placed:
            task["station"] = numbers[task["station"]]
        limited = [task for task in tasks if "allowed_stations" in task]
        labels = [label for task in limited for span in task["allowed_stations"] for label in span]
        numbers = station_numbers([label for label in labels if label[-1].isdigit()], is_complete=False) | numbers
        for task in limited:
            task["allowed_stations"] = allowed_ranges(task["allowed_stations"], numbers)
        if renamed := [f"{label} = {number}" for label, number in numbers.items() if whole_id(label) != number]:
            self._reading.note(f"stations are numbered: {', '.join(renamed[:10])}{', ...' if renamed[10:] else ''}")

    def _read(self, row: int, column: int, parse: Callable[[Cell], Any], instead: Any) -> Any:
        try:
            return parse(self._grid.cell(row, column))
        except ValueError as error:
            self._reading.fault(self._grid.place(row, column), f"task {self._table.rows[row]!r}: {error}")
            return instead

    def _time(self, row: int, key: str) -> Any:
        def parse(column: int) -> Any:
            def seconds(cell: Cell) -> str | None:
                if not cell.text and key == "time":
                    raise ValueError("the time is missing")
                return self._table.times.value(row, column) if cell.text else None

            return self._read(row, column, seconds, "0")

        if key in self._header.by_model:
            times = {model: parse(column) for model, column in self._header.by_model[key].items()}
            return {model: time for model, time in times.items() if time is not None} or None
        column = self._header.column(key)
        return None if column is None else parse(column)

    def _mode(self, row: int) -> SourceMapping:
        def yes_or_no(cell: Cell) -> bool:
            if cell.text.casefold() not in cells.YES | cells.NO:
                raise ValueError(f"assistant must be yes or no, not {cell.text!r}")
            return cell.text.casefold() in cells.YES

        mode = SourceMapping(
            [(key, self._time(row, key)) for key in ("time", "manual_time")], line=self._grid.place(row)
        )
        equipment = self._table.cell(row, "equipment").text
        if equipment not in ("", "-", "–", "none", "None", "nan"):
            mode["equipment"] = equipment
        column = self._header.column("assistant")
        if column is not None:
            mode["assistant"] = self._read(row, column, yes_or_no, False)
        return mode

    def _related(self, row: int, key: str) -> list[str]:
        columns = list(self._header.columns.get(key, ()))
        if self._table.width - 1 in columns and self._grid.delimiter in SPILLING and self._table.spilt(row):
            self._reading.note(f"cells beyond the last heading are taken as further {key}")
            columns += self._table.spilt(row)
        related = []
        for column in columns:
            related += self._read(row, column, lambda cell: task_list(cell, self._table.ids), [])
        for line in self._table.further_lines.get(row, ()):
            for column in self._header.columns.get(key, ()):
                related += task_list(self._grid.cell(line, column), self._table.ids)
        return related
