"""What the rows of a task table say, as the tasks of a document."""

import math
from collections.abc import Callable, Set
from functools import partial
from itertools import groupby, pairwise, product
from typing import Any

from pipeline.formats.reading import Reading
from pipeline.formats.settled import STATIONS
from pipeline.formats.spreadsheets.beside.precedence import Arcs
from pipeline.formats.spreadsheets.grids.grid import Cell
from pipeline.formats.spreadsheets.layout.loads import amount, load_columns
from pipeline.formats.spreadsheets.tasks.bridging import around, through_summaries
from pipeline.formats.spreadsheets.tasks.task_table import SPILLING, TaskTable
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import task_list, whole_id
from pipeline.formats.spreadsheets.words.posts import posts_in, stations_and_posts
from pipeline.formats.spreadsheets.words.stations import allowed_labels, allowed_ranges, are_names, station_numbers
from pipeline.formats.syntax import SourceMapping
from pipeline.line import InputError, graph
from pipeline.line.numbers import exact, plain


class TaskEntries:
    def __init__(self, table: TaskTable, reading: Reading) -> None:
        self._table, self._grid, self._header, self._reading = table, table.grid, table.header, reading
        self._has_modes = any(key in table.header.columns for key in ("equipment", "assistant"))
        self._observed: list[dict[int, float]] = []  # of each row of a stopwatch study
        self._load_columns = load_columns(table.header)
        self._posts = {table.cell(row, "posts").text for row in table.rows}
        loads = (self._grid.cell(row, k) for row in table.rows for k in self._load_columns.values())
        self._load_mark = reading.decimal or cells.decimal_mark(loads, self._grid.delimiter) or table.times.mark

    def tasks(self) -> list[SourceMapping]:
        """Rows that repeat an id are its further modes, in a table with resources."""
        tasks: list[SourceMapping] = []
        by_id: dict[str, SourceMapping] = {}
        for row, id in self._table.rows.items():
            if row in self._table.parts or row in self._table.removed or self._table.is_continued(row):
                continue
            if id not in by_id or not self._has_modes:
                by_id[id] = SourceMapping([("id", id), ("after", []), ("modes", [])], line=self._grid.place(row))
                tasks.append(by_id[id])
            self._fill(by_id[id], row)
        for row in self._table.removed:  # the first of a task's modes may be all that describes it
            if self._has_modes and (task := by_id.get(self._table.rows.get(row, ""))):
                self._describe(task, row)
        arcs = self._arcs(by_id.keys())
        for before, after in arcs:
            if after in by_id:
                by_id[after]["after"].append(before)
        self._mark_a_cycle(by_id, arcs)
        if not tasks and self._table.passed_over and not self._reading.faults:
            columns = " or ".join(map(self._header.shown, self._table.times.columns))
            raise InputError(f"{self._grid.place(max(0, self._header.row))}: no row below has a time in {columns}")
        self._number_stations(tasks)
        self._require_times_of_their_own()
        return tasks

    def _require_times_of_their_own(self) -> None:
        """A watch that runs on from element to element gives readings that only ever rise."""
        by_cycle = [own[k] for k in self._header.columns.get("observations", ()) for own in self._observed if k in own]
        if len(self._observed) > 2 and len(by_cycle) > 8 and all(one < other for one, other in pairwise(by_cycle)):
            cause = "the observations only ever rise, as a running watch's do; give each element's own time"
            self._reading.fault(self._grid.place(max(0, self._header.row)), cause)

    def _arcs(self, tasks: Set[str]) -> Arcs:
        """The arcs between tasks: those of a summary task pass to its parts, and those of a removed one go round it."""
        table, arcs, known = self._table, dict(self._table.arcs), set(self._table.ids.values())
        for row, id in table.rows.items():
            if row in table.removed and id in tasks and not self._has_modes:  # a new task has taken its id
                continue
            arcs |= {(before, id): place for before, place in self._related(row, "predecessors")}
            for successor, place in self._related(row, "successors"):
                if successor in known:
                    arcs[id, successor] = place
                elif row not in table.removed:
                    self._reading.fault(self._grid.place(row), f"task {id!r}: unknown successor {successor!r}")
        parts = {table.rows[row]: [table.rows[part] for part in own] for row, own in table.parts.items()}
        return around(table.removed_ids, through_summaries(arcs, parts), tasks, self._reading)

    def _mark_a_cycle(self, tasks: dict[str, SourceMapping], arcs: Arcs) -> None:
        """Report a cycle whose arcs stand apart from the tasks, as the line's own fault names the wrong place."""
        cycle = graph.find_cycle({id: [own for own in task["after"] if own in tasks] for id, task in tasks.items()})
        links = [arc if arc in arcs else arc[::-1] for arc in pairwise(cycle)]
        if any(arc in self._table.arcs for arc in links):
            for before, after in links:
                self._reading.fault(
                    arcs[before, after], f"{before} -> {after} is in the precedence cycle {' -> '.join(cycle)}"
                )
                tasks[after]["after"].remove(before)

    def _fill(self, task: SourceMapping, row: int) -> None:
        mode = self._mode(row)
        if loads := self._loads(row):  # those of its first row hold for each mode that has none of its own
            (mode if task["modes"] else task)["loads"] = loads
        task["modes"].append(mode)
        self._describe(task, row)

    def _describe(self, task: SourceMapping, row: int) -> None:
        column = self._header.column("allowed_stations")
        if column is not None and (spans := self._read(row, column, allowed_labels, [])):
            if task.setdefault("allowed_stations", spans) != spans:
                cause = f"task {task['id']!r}: its allowed stations hold for all its modes; give them once"
                self._reading.fault(self._grid.place(row, column), cause)
            task.key_lines["allowed_stations"] = self._grid.place(row, column)
        column = self._header.column("frequency")
        if (share := self._frequency(row)) is not None:
            if task.setdefault("frequency", share) != share:
                cause = f"task {task['id']!r}: its frequency holds for all its modes; give it once"
                self._reading.fault(self._grid.place(row, column), cause)
            task.key_lines["frequency"] = self._grid.place(row, column)
        if not cells.is_blank(self._table.cell(row, "option")):
            task["option"] = self._table.cell(row, "option").text
        if posts := posts_in(self._table.cell(row, "posts").text, self._posts):
            task.setdefault("posts", posts)
            task.key_lines["posts"] = self._grid.place(row, self._header.column("posts"))
        for key in ("name", "station", "side", "position"):
            text = self._table.station(row) if key == "station" else self._table.cell(row, key).text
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
        self._take_posts_from_stations(placed)
        labels = [task["station"] for task in placed]
        order = self._reading.settle(
            STATIONS, lambda: list(dict.fromkeys(labels)) if len(placed) == len(tasks) else None
        )
        in_order = [*(label for label in order or () if label in labels), *labels]
        numbers = station_numbers(in_order, is_complete=order is not None or len(placed) == len(tasks))
        if order and are_names(order) and len(list(groupby(labels))) > len(numbers):
            self._reading.warnings.append(
                "the stations have no numbers, so they count in the order in which they first appear"
            )
        for task in placed:
            task["station"] = numbers[task["station"]]
        limited = [task for task in tasks if "allowed_stations" in task]
        labels = [label for task in limited for span in task["allowed_stations"] for label in span]
        numbers = station_numbers([label for label in labels if label[-1].isdigit()], is_complete=False) | numbers
        for task in limited:
            task["allowed_stations"] = allowed_ranges(task["allowed_stations"], numbers)
        if renamed := [f"{label} = {number}" for label, number in numbers.items() if whole_id(label) != number]:
            self._reading.note(f"stations are numbered: {', '.join(renamed[:10])}{', ...' if renamed[10:] else ''}")

    def _take_posts_from_stations(self, placed: list[SourceMapping]) -> None:
        split = stations_and_posts(task["station"] for task in placed)
        for task in placed:
            label = task["station"]
            task["station"], post = split[label]
            if post and post not in task.get("posts", [post]):
                cause = f"task {task['id']!r}: its station is {label}, but its side is {' or '.join(task['posts'])}"
                self._reading.fault(str(task.line), cause)
            elif post:
                task["post"] = post  # today's, or a pin; that is for the caller to say

    def _read(self, row: int, column: int, parse: Callable[[Cell], Any], instead: Any) -> Any:
        try:
            return parse(self._grid.cell(row, column))
        except ValueError as error:
            self._reading.fault(self._grid.place(row, column), f"task {self._table.rows[row]!r}: {error}")
            return instead

    def _time(self, row: int, key: str) -> Any:
        times = self._table.times

        def parse(column: int) -> Any:
            if key != "time" and self._grid.cell(row, column).text in ("", "-", "–"):
                return "0" if self._header.has("machine_time") and not self._header.has("time") else None
            return self._read(row, column, lambda _: times.value(row, column), "0")

        if key in self._header.by_model:
            by_model = {model: parse(column) for model, column in self._header.by_model[key].items()}
            return {model: time for model, time in by_model.items() if time is not None} or None
        if key == "time" and times.columns:
            return self._read(row, times.columns_of(row)[-1], lambda _: times.whole(row), "0")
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
        if (column := self._header.column("sd")) is not None and not cells.is_blank(self._grid.cell(row, column)):
            mode.add("sd", self._time(row, "sd"), self._grid.place(row, column))
        if self._header.has("observations"):
            self._add_observations(mode, row)
        if self._header.has("machine_time") and (self._header.has("time") or self._header.has("observations")):
            self._add_machine_time(mode, row)
        equipment = self._table.cell(row, "equipment").text
        if equipment not in ("", "-", "–", "none", "None", "nan"):
            mode["equipment"] = equipment
        column = self._header.column("assistant")
        if column is not None:
            mode["assistant"] = self._read(row, column, yes_or_no, False)
        return mode

    def _add_observations(self, mode: SourceMapping, row: int) -> None:
        """A standard time that the sheet states stands, as the engineer may have had reasons for it."""
        times, task = self._table.times, f"task {self._table.rows[row]!r}"
        try:
            study = times.study(row)
        except ValueError as error:
            if self._table.cell(row, "time").text:  # else it has been reported as the time's
                self._reading.fault(self._grid.place(row), f"{task}: {error}")
            return
        self._reading.note("a stopwatch study: standard time = mean × rating × (1 + allowance), and its sd likewise")
        if study is None or isinstance(mode["time"], dict):
            return
        self._observed.append(study.observations)
        stated, last_digit = float(mode["time"]), 10 ** -len(mode["time"].removesuffix(".0").partition(".")[2])
        near = partial(math.isclose, stated, rel_tol=0.005, abs_tol=0.51 * last_digit)
        if not near(study.standard_time) and near(study.standard_time * (self._frequency(row) or 1)):
            self._reading.note("a standard time that already has the frequency in it gives way to the whole time")
            mode["time"] = study.standard_time
        elif not near(study.standard_time):
            cause = f"its standard time of {stated:g} is used, but its observations give {study.standard_time:g}"
            self._reading.warnings.append(f"{self._grid.place(row)}: {task}: {cause}; empty that cell to use theirs")
        if "sd" not in mode and study.sd is not None and stated:
            mode["sd"] = study.sd
        remedy = "empty its cell" + " and the standard time's" * bool(self._table.cell(row, "time").text)
        for column in study.outliers():
            far = f"the outlier {study.observations[column]:g} lies far from the usual {study.median:g}"
            self._reading.warnings.append(
                f"{self._grid.place(row, column)}: {task}: {far}. It counts unless you {remedy}"
            )

    def _frequency(self, row: int) -> float | None:
        column = self._header.column("frequency")
        if column is None or cells.is_blank(self._grid.cell(row, column)):
            return None
        share: float = self._read(row, column, partial(cells.share, heading=self._header.heading(column)), 1)
        return share

    def _add_machine_time(self, mode: SourceMapping, row: int) -> None:
        if cells.is_blank(self._table.cell(row, "machine_time")) or isinstance(mode["time"], dict):
            return
        machine, time = exact(float(self._time(row, "machine_time"))), exact(float(mode["time"]))
        if self._header.has("observations"):
            self._reading.note("the machine time follows the standard time, and needs no operator")
            mode["time"], mode["manual_time"] = plain(time + machine), plain(time)
        elif mode["manual_time"] is None:
            self._reading.note("the machine time is a part of the time, and needs no operator")
            mode["manual_time"] = plain(time - machine)

    def _related(self, row: int, key: str) -> list[tuple[str, str]]:
        """The tasks that the row lists, each with the place of its cell."""
        own = self._header.columns.get(key, [])
        spilt = self._table.spilt(row) if self._table.width - 1 in own and self._grid.delimiter in SPILLING else []
        if spilt:
            self._reading.note(f"cells beyond the last heading are taken as further {key}")
        related = []
        for line, column in [*product([row], [*own, *spilt]), *product(self._table.further_lines.get(row, ()), own)]:
            try:
                named = task_list(self._grid.cell(line, column), self._table.ids)
            except ValueError as error:
                if row not in self._table.removed:
                    self._reading.fault(self._grid.place(line, column), f"task {self._table.rows[row]!r}: {error}")
            else:
                related += [(id, self._grid.place(line, column)) for id in named]
        return related
