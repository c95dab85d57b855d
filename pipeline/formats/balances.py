"""Balances in files: tables of tasks and stations, and what `linelab solve --json` prints."""

import json
import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from pipeline.formats.files import printable, read_bytes, read_text, write_atomically
from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.assignments import in_mode, modes_for, table_assignments
from pipeline.formats.spreadsheets.grids.books import WORKBOOK_SUFFIXES, workbook_grids
from pipeline.formats.spreadsheets.layout.finding import delimited_grid, locate_table
from pipeline.formats.spreadsheets.tasks.task_table import TaskTable
from pipeline.formats.spreadsheets.writing.export import delimited, workbook
from pipeline.formats.spreadsheets.writing.side_rows import list_text
from pipeline.line import LAYOUTS, Assignment, Balance, InputError, Layout, Line, Result, Status
from pipeline.line.shapes import described
from pipeline.line.today import layout_of_legs, with_timetables
from pipeline.line.units import headed

_log = logging.getLogger("linelab")


class SeveralLayouts(InputError):
    """A file holds balances for several layouts, or none for the one that was asked for."""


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
            if not isinstance(values, dict):
                raise InputError(f'a result is an object such as {{"assignments": [...]}}, not {described(values)}')
            results.append(Solved.model_validate(values))
            text = text[end:].lstrip()
    except InputError:
        raise
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{', '.join(map(str, fault['loc']))}: {fault['msg']}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not a result of `linelab solve --json`: {error}") from None
    return results


def write_balances(line: Line, results: Sequence[Result], path: Path) -> None:
    """A row for each task. A workbook has a sheet for each layout, and one with the totals."""
    by_layout = {result.layout: _records(line, result) for result in results if result.balance}
    assignments = [a for result in results if result.balance for a in result.balance.assignments]
    is_parallel = any(a.workplaces > 1 for a in assignments)
    has_moves = any(result.moves is not None for result in results)
    further = {
        "operator": any(a.operator is not None for a in assignments),
        "partners": any(a.partners for a in assignments),
        "workplaces": is_parallel,
        "post": bool(line.post_names),
        "start": line.is_timed,
        "moved from station": has_moves,
        "moved from side": has_moves,
    }
    keys = ["layout", "station", "side", "task", "name", "time", "equipment", "assistant"]
    keys += [key for key, is_used in further.items() if is_used]

    def table(keys: list[str], records: Iterable[dict[str, Any]]) -> list[list[Any]]:
        headings = [headed(key, line.time_unit) if key.endswith(("time", "start")) else key for key in keys]
        return [headings, *([record[key] for key in keys] for record in records)]

    if path.suffix.lower() == ".csv":
        write_atomically(path, delimited(table(keys, chain.from_iterable(by_layout.values()))))
        return
    sheets: dict[str, list[list[Any]]] = {layout: table(keys, records) for layout, records in by_layout.items()}
    totals = ["layout", "status", "cost", "bound", "stations", "cycle_time"]
    further_totals = {"workplaces": is_parallel, "people": bool(line.post_names), "moved": has_moves}
    totals += [key for key, is_used in further_totals.items() if is_used]
    sheets["totals"] = table(totals, (result.to_dict() for result in results))
    write_atomically(path, workbook(sheets, {}))


def _records(line: Line, result: Result) -> list[dict[str, Any]]:
    moves = {move.task: move for move in result.moves or ()}
    records = []
    for a in sorted(result.balance.assignments if result.balance else (), key=lambda a: a.station):
        move = moves.get(a.task)
        cells = {
            "layout": result.layout,
            "name": line.tasks_by_id[a.task].name,
            "assistant": "yes" if a.assistant else "no",
            "partners": list_text(list(a.partners)) if a.partners else None,
            "moved from station": move.from_station if move else None,
            "moved from side": move.from_side if move else None,
        }
        records.append(a.to_dict() | cells)
    return records


def _from_table(path: Path, layout: Layout | None, line: Line, reading: Reading, lenient: bool) -> Solved:
    """A table with a task and a station in each row."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        grids = workbook_grids(read_bytes(path))
    else:
        grids = [delimited_grid(read_text(path, reading.encoding, reading.note), reading, "station")]
    named = [grid for grid in grids if grid.sheet in LAYOUTS and layout in (None, grid.sheet)]
    if len(named) > 1:
        raise SeveralLayouts("it holds several layouts; choose with --layout")
    grid, header, body, _ = locate_table(named or grids, reading, "station")
    for key in ("predecessors", "successors"):  # the line has its own
        header.columns.pop(key, None)
    table = TaskTable(grid, header, body, reading, lambda _: {}, known=line.tasks_by_id)
    column = next((k for k in header.ignored if header.heading(k) == "layout"), None)
    layouts = {table.grid.cell(row, column).text for row in table.rows}
    if len(layouts) > 1:
        if not layout:
            raise SeveralLayouts("it holds several layouts; choose with --layout")
        table.rows = {row: id for row, id in table.rows.items() if table.grid.cell(row, column).text == layout}
    assignments = table_assignments(table, line, reading, lenient)
    if reading.faults:
        raise InputError("\n".join(reading.faults))
    by_legs = layout_of_legs(a.side for a in assignments)
    stated = next((known for known in LAYOUTS if known in layouts), None)
    return Solved(layout=layout or stated or by_legs, assignments=assignments)


def read_balance(
    path: Path, layout: Layout | None, line: Line, reading: Reading | None = None, *, lenient: bool = False
) -> tuple[Balance, Layout, float | None]:
    """The balance, its layout and its cycle time. `layout` chooses among several results, and `reading` in a table.

    `lenient` is for a balance to start from, which may have tasks, modes and operators that the line no longer has.
    """
    reading = reading or Reading()
    try:
        if path.suffix.lower() in (*WORKBOOK_SUFFIXES, ".csv", ".tsv"):
            results = [_from_table(path, layout, line, reading, lenient)]
        else:
            results = parse_results(read_text(path))
    except InputError as error:
        raise type(error)("\n".join(f"{path}: {fault}" for fault in str(error).splitlines())) from None
    except ValidationError as error:
        raise InputError(f"{path}: {error.errors()[0]['msg']}") from None
    chosen = [result for result in results if layout in (None, result.layout)]
    if len(chosen) != 1:
        held = ", ".join(result.layout for result in results)
        raise SeveralLayouts(f"{path}: one result is needed, and it holds: {held}; choose with --layout")
    if not chosen[0].assignments:
        raise InputError(f"{path}: assignments: this result has no balance")
    assignments = _as_far_as_known(path, line, chosen[0].assignments, reading) if lenient else chosen[0].assignments
    return with_timetables(line, Balance(tuple(assignments))), chosen[0].layout, chosen[0].cycle_time


def _as_far_as_known(path: Path, line: Line, assignments: list[Assignment], reading: Reading) -> list[Assignment]:
    """Yesterday's balance on today's line: its places, with the modes, people and times that the line still has."""
    dropped = [a.task for a in assignments if a.task not in line.tasks_by_id]
    gone = [name for a in assignments for name in a.crew if line.crew and name not in line.crew]
    if len(dropped) == len(assignments):
        raise InputError(f"{path}: none of its tasks is a task of the line")
    for kind, names in (("tasks", dropped), ("operators", gone)):
        if names:
            listed = ", ".join(map(repr, dict.fromkeys(names)))
            reading.warnings.append(f"{kind} that the line does not have are left out: {listed}")
            _log.info("%s", printable(f"{path}: note: {reading.warnings[-1]}"))
    kept = []
    for a in assignments:
        if task := line.tasks_by_id.get(a.task):
            crew = [name for name in a.crew if name in line.crew]
            staffed = replace(a, operator=crew[0] if crew else None, partners=tuple(crew[1:]))
            kept.append(in_mode(line, staffed, modes_for(task, a) or task.modes))
    return kept
