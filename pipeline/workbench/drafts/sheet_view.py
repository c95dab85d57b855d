"""What the page shows of a file: its cells, what each row and column was taken for, and each fault at its place."""

import re
from typing import Any

from pipeline.formats.spreadsheets.grids.grid import Grid, column_letters
from pipeline.formats.spreadsheets.words.cells import shown
from pipeline.formats.spreadsheets.words.headings import KEYS
from pipeline.line import Line
from pipeline.workbench.drafts.draft import Draft
from pipeline.workbench.drafts.sheet import Sheet
from pipeline.workbench.wording import for_the_page

_ROWS_A_PAGE, MOST_COLUMNS, _MOST_FAULTS = 400, 100, 200
_PLACE = re.compile(r"row (\d+)(?:, column ([A-Z]+))?: ")
# A fault of the line names only its task's row. These words tell the column.
_WORDS = {"predecessors": "predecessor|precedence|, after", "successors": "successor", "time": r"\btime\b"}


def reading_view(sheet: Sheet, draft: Draft) -> dict[str, Any]:
    reading = sheet.reading
    return {
        "faults": [_located(sheet, fault) for fault in reading.faults[:_MOST_FAULTS]],
        "tasks": len(sheet.line.tasks) if sheet.line else None,
        "work": _work(sheet.line) if sheet.line else None,
        "unit": sheet.line and sheet.line.time_unit,
        "is_settled": bool(draft.settled),
        "has_stations": bool(sheet.line and any(task.station for task in sheet.line.tasks)),
        "warnings": list(map(for_the_page, reading.warnings[:_MOST_FAULTS])),
        "notes": list(map(for_the_page, reading.notes)),
        "sheets": [grid.sheet for grid in reading.grids],
        "choices": draft.choices.model_dump(),
        "is_table": sheet.is_table,
        "version": str(hash((draft.choices, draft.cells, draft.settled))),
    }


def _work(line: Line) -> float:
    """The total work, with each task in its fastest mode."""
    return float(sum(map(line.least_time, line.tasks)))


def grid_view(sheet: Sheet, draft: Draft, name: str | None, row: int) -> dict[str, Any] | None:
    """The page of a sheet that holds this row. It ends with an empty one, for a new task."""
    grid = grid_named(sheet, name)
    if grid is None:
        return None
    count = max(grid.filled_rows(), default=-1) + 2
    first = min(row, count - 1) // _ROWS_A_PAGE * _ROWS_A_PAGE
    numbers = range(first, min(count, first + _ROWS_A_PAGE))
    rows = [list(map(shown, grid.rows[k][:MOST_COLUMNS])) if k < len(grid.rows) else [] for k in numbers]
    width = min(MOST_COLUMNS, 1 + max((k + 1 for texts in rows for k, text in enumerate(texts) if text), default=0))
    account = sheet.reading.account
    has_tasks = grid is sheet.task_grid
    keys = {letter: key for key, letters in account.columns.items() for letter in letters} if has_tasks else {}
    if has_tasks or sheet.task_grid is None:  # while no table is found, the user's choices still show
        keys = {wish: key for key, wish in draft.choices.columns} | keys
    uses = {
        row: (use, why and for_the_page(why))
        for row, (use, why) in account.rows.items()
        if has_tasks and row - 1 in numbers
    }
    numbered = sheet.reading.task_ids if has_tasks and "id" not in account.columns else {}
    return {
        "name": grid.sheet,
        "has_tasks": has_tasks,
        "may_have_tasks": sheet.is_table and (has_tasks or sheet.task_grid is None),
        "keys": list(dict.fromkeys([*KEYS, *keys.values()])),
        "columns": [{"letters": letters, "key": keys.get(letters)} for letters in map(column_letters, range(width))],
        "rows": [
            {
                "row": k,
                "use": uses.get(k + 1),
                "number": numbered.get(k),
                "is_hidden": k in grid.hidden_rows,
                "cells": texts,
            }
            for k, texts in zip(numbers, rows, strict=True)
        ],
        "count": count,
        "most_columns": MOST_COLUMNS,
        "edited": [[cell.row, cell.column] for cell in draft.cells if cell.sheet == grid.sheet],
    }


def grid_named(sheet: Sheet, name: str | None) -> Grid | None:
    """The grid of this name, or else that of the tasks, or the first with content."""
    grids = sheet.reading.grids
    named = [grid for grid in grids if grid.sheet == name]
    filled = [grid for grid in grids if grid.filled_rows(1) and not grid.is_hidden]
    return next(filter(None, [*named, sheet.task_grid, *filled, *grids]), None)


def _located(sheet: Sheet, fault: str) -> dict[str, Any]:
    for grid in sheet.reading.grids:
        prefix = grid.place(0).removesuffix("row 1")
        if fault.startswith(prefix) and (place := _PLACE.match(fault, len(prefix))):
            letters = place[2] or (_column_meant(sheet, fault[place.end() :]) if grid is sheet.task_grid else None)
            return {"text": for_the_page(fault), "sheet": grid.sheet, "row": int(place[1]) - 1, "column": letters}
    return {"text": for_the_page(fault), "sheet": None, "row": None, "column": None}


def _column_meant(sheet: Sheet, cause: str) -> str | None:
    without_names = re.sub(r"'[^']*'", "", cause)
    for key, words in _WORDS.items():
        if re.search(words, without_names) and key in sheet.reading.account.columns:
            return sheet.reading.account.columns[key][0]
    return None
