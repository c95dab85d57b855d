"""Writing workbooks and delimited text: a line's document, or tables of any kind."""

import csv
import io
import re
from collections.abc import Mapping
from typing import Any

from pipeline.formats.spreadsheets.beside.side_sheets import Document, Rows
from pipeline.formats.spreadsheets.beside.skill_matrix import OUR_CORNER
from pipeline.formats.spreadsheets.grids.grid import as_safe_text
from pipeline.formats.spreadsheets.layout.loads import LOAD
from pipeline.formats.spreadsheets.words.settings import LIMIT, SETTINGS_BESIDE_THE_TABLE
from pipeline.formats.spreadsheets.writing import side_rows
from pipeline.line.numbers import ranges

_TIMES = ("time", "manual_time")
_TYPED_AS_TEXT = ("id", "predecessors", "tasks", "stations", "qualified", "allowed_stations", OUR_CORNER)


def line_as_workbook(document: Document, comments: Mapping[str, str] | None = None) -> bytes:
    """The line as a workbook. With `comments`, by heading, it gets every sheet and column, to be filled in."""
    is_template = bool(comments)
    tables = {"Tasks": _task_rows(document, every_column=is_template)}
    for kind, rows in side_rows.sheet_rows(document).items():
        if rows or is_template:
            tables[kind] = [list(side_rows.SHEETS[kind]), *rows]
    skills = side_rows.skill_rows(document)
    if skills[1:] or is_template:
        tables["Skills"] = skills
    return workbook(tables, comments or {})


def line_as_delimited(document: Document, delimiter: str) -> str:
    texts = document | {"posts": side_rows.list_text(document.get("posts", []))}
    settings = [[key, texts[key]] for key in SETTINGS_BESIDE_THE_TABLE if key in document]
    settings += [[LIMIT + name, limit] for name, limit in document.get("station_limits", {}).items()]
    return delimited([*settings, *_task_rows(document, every_column=False)], delimiter)


def delimited(rows: Rows, delimiter: str = ",") -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    for row in rows:
        writer.writerow([_cell_text(value) for value in row])
    return "\ufeff" + text.getvalue()  # without the mark, Excel takes it for a code page


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return as_safe_text(value)
    # A fourth decimal keeps 1.125 from looking like a thousand and more.
    return re.sub(r"(\.\d{3})$", r"\g<1>0", str(value))


def workbook(tables: Mapping[str, Rows], comments: Mapping[str, str]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.comments import Comment
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for number, row in enumerate(rows, start=1):
            for column, value in enumerate(row, start=1):
                if isinstance(value, str):
                    cell = sheet.cell(number, column, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
                    cell.data_type = "s"  # even if it looks like a formula
                else:
                    sheet.cell(number, column, value)
        for column, cell in enumerate(sheet[1]):
            cell.font = Font(bold=True)
            size = sheet.column_dimensions[cell.column_letter]
            size.width = min(50, 4 + max(len(str(row[column] or "")) for row in rows[:200]))
            if cell.value in _TYPED_AS_TEXT:
                size.number_format = "@"  # or Excel turns a list typed here into a date or a decimal
                for below in sheet[cell.column_letter][1:]:
                    below.number_format = "@"
            if comment := comments.get(f"{name}.{cell.value}"):
                cell.comment = Comment(comment, "linelab", height=140, width=340)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _task_rows(document: Document, every_column: bool) -> Rows:
    records = _mode_records(document)
    headings = []
    for key in records[0]:
        is_used = any(record[key] is not None for record in records)
        if is_used or every_column or key == "predecessors" or key.startswith(LOAD):
            headings.append(key)
    rows = [[record[key] for key in headings] for record in records]
    return [headings, *rows]


def _mode_records(document: Document) -> list[dict[str, Any]]:
    """A record for each mode, with its keys in the order of the columns. The first has what belongs to the task."""
    modes = [mode for task in document["tasks"] for mode in task.get("modes", [task])]
    by_model = [key for key in _TIMES if any(isinstance(mode.get(key), dict) for mode in modes)]
    records = []
    for task in document["tasks"]:
        for index, mode in enumerate(task.get("modes", [task])):
            record = {"id": task["id"], "name": None, **_time_cells(document, mode, by_model)}
            record.update(sd=mode.get("sd"), frequency=None, option=None)
            record.update(predecessors=None, equipment=mode.get("equipment"), assistant=None, station=None, side=None)
            record.update(allowed_stations=None, posts=None, position=None)
            record.update({LOAD + name: _load(task, index, name) for name in document.get("station_limits", ())})
            if "modes" in task:
                record["assistant"] = "yes" if mode.get("assistant") else "no"
            if index == 0:
                record.update(name=task.get("name"), station=task.get("station"), side=task.get("side"))
                record.update(
                    frequency=task.get("frequency", 1 if "option" in task else None), option=task.get("option")
                )
                if "allowed_stations" in task:  # Excel would open 2-4 as a date, and 2,4 as a decimal
                    record["allowed_stations"] = (
                        ranges(task["allowed_stations"]).replace("-", " to ").replace(",", "; ")
                    )
                record.update(
                    position=task.get("position"), posts=side_rows.list_text(task["posts"]) if "posts" in task else None
                )
                if task.get("after"):
                    record["predecessors"] = side_rows.list_text(task["after"])
            records.append(record)
    return records


def _load(task: Document, index: int, name: str) -> float | None:
    """The cell for one of its modes. An empty one below the first stands for the same as the first."""
    loads = [(task.get("loads", {}) | mode.get("loads", {})).get(name) for mode in task.get("modes", [task])]
    if index == 0:
        return loads[0]
    return None if loads[index] == loads[0] else loads[index] or 0


def _time_cells(document: Document, mode: Document, by_model: list[str]) -> dict[str, Any]:
    """A mode's times by heading. Those in `by_model` get a column for each product model."""
    cells = {}
    for key in _TIMES:
        time = mode.get(key)
        if key in by_model:
            for model in document["models"]:
                cells[f"{key}: {model}"] = time[model] if isinstance(time, dict) else time
        else:
            cells[key] = time
    return cells
