"""A table of tasks, as people keep it, to the tasks of a document."""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from pipeline.formats import cells
from pipeline.formats.grids import NUMBER, TEXT, Cell, Grid, column_letters
from pipeline.formats.headers import Header, words_of
from pipeline.formats.reading import Reading
from pipeline.formats.syntax import SourceMapping

_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|sum|summe|gesamt\w*|toplam|suma|somme)( (time|work|work content|of .*|tasks?|duration))*"
)
_YES, _NO = {"yes", "y", "true", "1", "x", "ja"}, {"no", "n", "false", "0", "", "-", "nein"}


class TaskTable:
    def __init__(self, grid: Grid, header: Header, reading: Reading, needs_precedence: bool) -> None:
        self._needs_precedence = needs_precedence
        self.grid, self.header, self._reading = grid, header, reading
        self._time_columns = [*header.columns.get("time", [])[:1], *header.by_model.get("time", {}).values()]
        times = [grid.cell(row, k) for row in range(header.row + 1, len(grid.rows)) for k in self._time_columns]
        self.mark = reading.decimal or cells.decimal_mark(times, grid.delimiter)
        self._note_assumptions(times)
        self.rows = dict(self._task_rows())  # the id, by row
        if len({cells.whole_id(id) for id in self.rows.values()}) == len(set(self.rows.values())):
            self.rows = {row: cells.whole_id(id) for row, id in self.rows.items()}
        names = {row: self._cell(row, "name").text for row in self.rows}
        self.ids = {id: id for id in self.rows.values()}
        aliases = {
            (alias, id)
            for row, id in self.rows.items()
            for alias in (names[row], id.lower(), id.upper(), id.lstrip("0"))
        }
        counts = Counter(alias for alias, _ in aliases)
        self.ids = {alias: id for alias, id in aliases if alias and counts[alias] == 1} | self.ids

    def tasks(self) -> list[SourceMapping]:
        """Rows that repeat an id are its further modes, in a table with resources."""
        has_modes = any(key in self.header.columns for key in ("equipment", "assistant"))
        tasks, by_id = [], {}  # type: list[SourceMapping], dict[str, SourceMapping]
        for row, id in self.rows.items():
            if id not in by_id or not has_modes:
                by_id[id] = SourceMapping([("id", id), ("after", []), ("modes", [])], line=self.grid.place(row))
                tasks.append(by_id[id])
            task = by_id[id]
            task["modes"].append(self._mode(row))
            task["after"] += self._related(row, "predecessors")
            for key in ("name", "station", "side"):
                if (text := self._cell(row, key).text) and (key == "name" or text != "-"):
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
        return self.grid.cell(self.header.row, column).text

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
            times = {model: time for model, k in self.header.by_model[key].items() if (time := parse(k)) is not None}
            return times or None
        return None if (column := self.header.column(key)) is None else parse(column)

    def _mode(self, row: int) -> SourceMapping:
        def yes_or_no(cell: Cell) -> bool:
            if cell.text.casefold() not in _YES | _NO:
                raise ValueError(f"assistant must be yes or no, not {cell.text!r}")
            return cell.text.casefold() in _YES

        mode = SourceMapping(
            [(key, self._time(row, key)) for key in ("time", "manual_time")], line=self.grid.place(row)
        )
        if (equipment := self._cell(row, "equipment").text) not in ("", "-", "–", "none"):
            mode["equipment"] = equipment
        if (column := self.header.column("assistant")) is not None:
            mode["assistant"] = self._read(row, column, yes_or_no, False)
        return mode

    def _related(self, row: int, key: str) -> list[str]:
        columns = list(self.header.columns.get(key, ()))
        last = max(k for k, cell in enumerate(self.grid.rows[self.header.row]) if cell.text)
        if last in columns and self.grid.delimiter in (",", ";", " "):  # a list without quotes spills over
            if spilt := [k for k in range(last + 1, len(self.grid.rows[row])) if self.grid.cell(row, k).text]:
                self._reading.note(f"cells beyond the last heading are taken as further {key}")
            columns += spilt
        return [id for k in columns for id in self._read(row, k, lambda cell: cells.task_list(cell, self.ids), [])]

    def _task_rows(self) -> Iterator[tuple[int, str]]:
        grid, header, total = self.grid, self.header, 0.0
        width = max(k for k, cell in enumerate(grid.rows[header.row]) if cell.text) + 1
        ends_in_a_list = any(width - 1 in header.columns.get(key, ()) for key in ("predecessors", "successors"))
        for row in range(header.row + 1, len(grid.rows)):
            filled = [cell for cell in grid.rows[row] if cell.text]
            if not filled or grid.rows[row] == grid.rows[header.row] or all(set(c.text) <= set("-=_:") for c in filled):
                continue
            id, time = self._cell(row, "id"), None
            with contextlib.suppress(ValueError, IndexError):
                time = float(
                    cells.duration(
                        grid.cell(row, self._time_columns[0]), self.mark, self._heading(self._time_columns[0])
                    )
                )
            is_related = any(self._cell(row, key).text for key in ("predecessors", "successors"))
            is_total = _TOTAL.fullmatch(words_of(id.text or filled[0].text)) or (
                not id.text and time is not None and abs(time - total) < 1e-6
            )
            is_remark = (
                len(filled) == 1
                and filled[0].kind == TEXT
                and (filled[0].text.count(" ") > 1 or filled[0].text[0] == "#")
                and not any(c.text for c in grid.rows[row - 1])
            )
            if (is_total and not is_related) or is_remark:
                self._reading.note(
                    f"{grid.place(row)} is taken for a {'remark' if is_remark else 'total'}, and skipped"
                )
            elif not id.text or id.kind not in (TEXT, NUMBER):
                cause = "the task's id is missing" if not id.text else f"this is no id: {id.text}"
                self._reading.fault(grid.place(row, header.column("id")), cause)
            else:
                if (
                    grid.delimiter in (",", " ")
                    and not ends_in_a_list
                    and any(cell.text for cell in grid.rows[row][width:])
                ):
                    self._reading.fault(
                        grid.place(row), "has more cells than headings; put a list or a decimal comma in quotes"
                    )
                total += time or 0
                yield row, id.text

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
        if any(map(cells.is_clock, times)):
            reading.note("times such as 1:30 are minutes and seconds")
        units = {cells.unit_of(cell.text) for cell in times if cell.kind == TEXT and cell.text[:1].isdigit()} - {None}
        if len(units | ({"s"} if any(map(cells.is_clock, times)) else set())) > 1 and not cells.unit_of(
            self._heading(self._time_columns[0])
        ):
            reading.fault(place, "the times are in several units; name the one to use in the heading, as in 'time (s)'")
