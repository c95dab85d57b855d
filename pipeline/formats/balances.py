"""Balances in files: tables of tasks and stations, and what `linelab solve --json` prints."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from pipeline.formats.files import read_bytes, read_text, write_atomically
from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids import workbook_grids
from pipeline.formats.spreadsheets.workbook import delimited_grid, find_table
from pipeline.formats.writing import delimited, workbook
from pipeline.line import LAYOUTS, Assignment, Balance, InputError, Layout, Line, Result, Status
from pipeline.line.numbers import plain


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
    headings = ["layout", "station", "side", "task", "name", "time", "equipment", "assistant"]
    rows: dict[Layout, list[list[Any]]] = {
        result.layout: [
            [
                result.layout,
                a.station,
                a.side,
                a.task,
                names[a.task],
                a.time,
                a.equipment,
                "yes" if a.assistant else "no",
            ]
            for a in sorted(result.balance.assignments, key=lambda a: a.station)
        ]
        for result in results
        if result.balance
    }
    if path.suffix.lower() == ".csv":
        write_atomically(path, delimited([headings, *(row for own in rows.values() for row in own)]))
        return
    keys = ["layout", "status", "cost", "bound", "stations", "cycle_time"]
    totals: list[list[Any]] = [keys, *([getattr(result, key) for key in keys] for result in results)]
    write_atomically(path, workbook({str(k): [headings, *own] for k, own in rows.items()} | {"totals": totals}, {}))


def _from_table(path: Path, layout: Layout | None, line: Line) -> Solved:
    """A table with a task and a station in each row. Without a time, a task has its fastest mode for the resources."""
    reading = Reading()
    grids = (
        workbook_grids(read_bytes(path))
        if path.suffix.lower() == ".xlsx"
        else [delimited_grid(read_text(path, None, reading.note), reading, "station")]
    )
    if len(named := [grid for grid in grids if grid.sheet in LAYOUTS and layout in (None, grid.sheet)]) > 1:
        raise InputError("it holds several layouts; choose with --layout")
    table = find_table(named or grids, reading, "station")
    column = next((k for k in table.header.ignored if table.grid.cell(table.header.row, k).text == "layout"), None)
    if len(layouts := {table.grid.cell(row, column).text for row in table.rows}) > 1 and not layout:
        raise InputError("it holds several layouts; choose with --layout")
    table.rows = {
        row: id for row, id in table.rows.items() if len(layouts) == 1 or table.grid.cell(row, column).text == layout
    }
    tasks, assignments = {task.id: task for task in line.tasks}, []
    for entry in table.tasks():
        given, id = entry["modes"][0], entry["id"]
        resources = given.get("equipment"), given.get("assistant", False)
        times = (
            [plain(line.time_of(m.time)) for m in tasks[id].modes if (m.equipment, m.assistant) == resources]
            if id in tasks
            else []
        )
        if len(entry["modes"]) > 1 or not times or not re.fullmatch(r"[0-9]{1,9}", entry.get("station", "")):
            cause = (
                "is listed twice"
                if len(entry["modes"]) > 1
                else "needs a station number"
                if times
                else "is no task of the line, with these resources"
            )
            reading.fault(str(entry.line), f"{id!r} {cause}")
        else:
            time = next((time for time in times if abs(time - float(given["time"] or -1)) < 1e-9), min(times))
            assignments.append(Assignment(id, int(entry["station"]), entry.get("side", "front"), time, *resources))
    if reading.faults:
        raise InputError("\n".join(reading.faults))
    by_legs: Layout = "u" if any(a.side == "back" for a in assignments) else "straight"
    return Solved(
        layout=layout or next((known for known in LAYOUTS if known in layouts), by_legs), assignments=assignments
    )


def read_balance(path: Path, layout: Layout | None, line: Line) -> tuple[Balance, Layout, float | None]:
    """The balance, its layout and its cycle time. `layout` chooses among several results."""
    try:
        is_table = path.suffix.lower() in (".xlsx", ".csv", ".tsv")
        results = [_from_table(path, layout, line)] if is_table else parse_results(read_text(path))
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
