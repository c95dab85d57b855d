"""Balances in files: tables of tasks and stations, and what `linelab solve --json` prints."""

import json
import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from pipeline.formats.files import read_bytes, read_text, write_atomically
from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.books import WORKBOOK_SUFFIXES, workbook_grids
from pipeline.formats.spreadsheets.export import delimited, workbook
from pipeline.formats.spreadsheets.finding import delimited_grid, locate_table
from pipeline.formats.spreadsheets.task_table import TaskTable
from pipeline.line import LAYOUTS, Assignment, Balance, InputError, Layout, Line, Result, Status
from pipeline.line.numbers import plain
from pipeline.line.units import headed


class Solved(BaseModel):
    layout: Layout = "u"
    status: Status = "feasible"
    bound: float | None = None
    cycle_time: float | None = None
    assignments: list[Assignment] | None = None


def parse_results(text: str) -> list[Solved]:
    """The results in `text`, which holds one JSON object or several in a row."""
    results, text = [], text.strip()
    try:
        while text:
            values, end = json.JSONDecoder().raw_decode(text)
            results.append(Solved.model_validate(values))
            text = text[end:].lstrip()
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{', '.join(map(str, fault['loc'])) or 'top level'}: {fault['msg']}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a result of `linelab solve --json`: {error}") from None
    return results


def write_balances(line: Line, results: Sequence[Result], path: Path) -> None:
    """A row for each task. A workbook has a sheet for each layout, and one with the totals."""
    names = {task.id: task.name for task in line.tasks}
    headings = ["layout", "station", "side", "task", "name", headed("time", line.time_unit), "equipment", "assistant"]
    by_layout: dict[str, list[list[Any]]] = {}
    for result in results:
        if result.balance:
            rows = []
            for a in sorted(result.balance.assignments, key=lambda a: a.station):
                assistant = "yes" if a.assistant else "no"
                rows.append([result.layout, a.station, a.side, a.task, names[a.task], a.time, a.equipment, assistant])
            by_layout[result.layout] = rows
    if path.suffix.lower() == ".csv":
        write_atomically(path, delimited([headings, *chain.from_iterable(by_layout.values())]))
        return
    sheets = {layout: [headings, *rows] for layout, rows in by_layout.items()}
    keys = ["layout", "status", "cost", "bound", "stations", "cycle_time"]
    sheets["totals"] = [[*keys[:-1], headed("cycle_time", line.time_unit)]]
    for result in results:
        sheets["totals"].append([getattr(result, key) for key in keys])
    write_atomically(path, workbook(sheets, {}))


def _from_table(path: Path, layout: Layout | None, line: Line, reading: Reading) -> Solved:
    """A table with a task and a station in each row."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        grids = workbook_grids(read_bytes(path))
    else:
        grids = [delimited_grid(read_text(path, reading.encoding, reading.note), reading, "station")]
    named = [grid for grid in grids if grid.sheet in LAYOUTS and layout in (None, grid.sheet)]
    if len(named) > 1:
        raise InputError("it holds several layouts; choose with --layout")
    grid, header, body, _ = locate_table(named or grids, reading, "station")
    for key in ("predecessors", "successors"):  # the line has its own
        header.columns.pop(key, None)
    table = TaskTable(grid, header, body, reading, lambda _: [], known=line.tasks_by_id)
    column = next((k for k in header.ignored if header.heading(k) == "layout"), None)
    layouts = {table.grid.cell(row, column).text for row in table.rows}
    if len(layouts) > 1:
        if not layout:
            raise InputError("it holds several layouts; choose with --layout")
        table.rows = {row: id for row, id in table.rows.items() if table.grid.cell(row, column).text == layout}
    assignments = _assignments(table, line, reading)
    if reading.faults:
        raise InputError("\n".join(reading.faults))
    by_legs: Layout = "u" if any(a.side == "back" for a in assignments) else "straight"
    stated = next((known for known in LAYOUTS if known in layouts), None)
    return Solved(layout=layout or stated or by_legs, assignments=assignments)


def _assignments(table: TaskTable, line: Line, reading: Reading) -> list[Assignment]:
    """Without a time, a task has its fastest mode for the resources."""
    modes = {task.id: task.modes for task in line.tasks}
    assignments = []
    for entry in table.tasks():
        given, id, place = entry["modes"][0], entry["id"], str(entry.line)
        resources = given.get("equipment"), given.get("assistant", False)
        times = [plain(line.time_of(m.time)) for m in modes.get(id, ()) if (m.equipment, m.assistant) == resources]
        if len(entry["modes"]) > 1:
            reading.fault(place, f"{id!r} is listed twice")
        elif not times:
            reading.fault(place, f"{id!r} is no task of the line, with these resources")
        elif not re.fullmatch(r"[0-9]{1,9}", entry.get("station", "")):
            reading.fault(place, f"{id!r} needs a station number")
        else:
            time = min(times)
            if given["time"]:
                time = next((known for known in times if abs(known - float(given["time"])) < 1e-9), time)
            assignments.append(Assignment(id, int(entry["station"]), entry.get("side", "front"), time, *resources))
    return assignments


def read_balance(
    path: Path, layout: Layout | None, line: Line, reading: Reading | None = None
) -> tuple[Balance, Layout, float | None]:
    """The balance, its layout and its cycle time. `layout` chooses among several results, and `reading` in a table."""
    try:
        if path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".csv", ".tsv"):
            results = [_from_table(path, layout, line, reading or Reading())]
        else:
            results = parse_results(read_text(path))
    except InputError as error:
        raise InputError("\n".join(f"{path}: {fault}" for fault in str(error).splitlines())) from None
    except ValidationError as error:
        raise InputError(f"{path}: {error.errors()[0]['msg']}") from None
    chosen = [result for result in results if layout in (None, result.layout)]
    if len(chosen) != 1:
        held = ", ".join(result.layout for result in results)
        raise InputError(f"{path}: one result is needed, and it holds: {held}; choose with --layout")
    if not chosen[0].assignments:
        raise InputError(f"{path}: assignments: this result has no balance")
    return Balance(tuple(chosen[0].assignments)), chosen[0].layout, chosen[0].cycle_time
