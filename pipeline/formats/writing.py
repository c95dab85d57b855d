"""Writing a line, or tables of any kind, in the format that a file's name asks for."""

import csv
import io
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pipeline.formats.document import to_document
from pipeline.formats.files import write_atomically
from pipeline.formats.spreadsheets import side_sheets
from pipeline.formats.spreadsheets.grids import as_safe_text
from pipeline.formats.spreadsheets.side_sheets import Document, Rows
from pipeline.formats.spreadsheets.workbook import SETTINGS_ABOVE_THE_HEADER
from pipeline.line import Line, graph
from pipeline.line.numbers import plain


def write_line(line: Line, path: Path, comments: Mapping[str, str] | None = None) -> None:
    """With `comments`, by heading, a workbook gets every sheet and column, to be filled in."""
    document, suffix = to_document(line), path.suffix.lower()
    content: str | bytes
    if suffix == ".json":
        content = json.dumps(document, indent=1, ensure_ascii=False) + "\n"
    elif suffix in (".yaml", ".yml"):
        import yaml

        content = yaml.safe_dump(document, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
    elif suffix in (".alb", ".in2"):
        content = _benchmark_text(line, suffix)
    elif suffix == ".xlsx":
        others = {
            kind: [list(side_sheets.HEADINGS[kind]), *rows]
            for kind, rows in side_sheets.sheet_rows(document).items()
            if rows or comments
        }
        content = workbook({"Tasks": _task_rows(document, bool(comments)), **others}, comments or {})
    else:
        settings = [[key, document[key]] for key in SETTINGS_ABOVE_THE_HEADER if key in document]
        content = delimited([*settings, *_task_rows(document, False)], "," if suffix == ".csv" else "\t")
    write_atomically(path, content)


def delimited(rows: Rows, delimiter: str = ",") -> str:
    text = io.StringIO()
    # A fourth decimal keeps 1.125 from looking like a thousand and more.
    cells = [
        [
            as_safe_text(v) if isinstance(v, str) else re.sub(r"(\.\d{3})$", r"\g<1>0", str(v)) if v is not None else ""
            for v in row
        ]
        for row in rows
    ]
    csv.writer(text, delimiter=delimiter).writerows(cells)
    return "\ufeff" + text.getvalue()  # without the mark, Excel takes it for a code page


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
                cell = sheet.cell(
                    number, column, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value) if isinstance(value, str) else value
                )
                if isinstance(value, str):
                    cell.data_type = "s"  # even if it looks like a formula
        for column, cell in enumerate(sheet[1]):
            cell.font, size = Font(bold=True), sheet.column_dimensions[cell.column_letter]
            size.width = min(50, 4 + max(len(str(row[column] or "")) for row in rows[:200]))
            if cell.value in ("id", "predecessors", "tasks", "stations", "qualified"):
                size.number_format = "@"  # or Excel turns a list typed here into a date or a decimal
                for below in sheet[cell.column_letter][1:]:
                    below.number_format = "@"
            if comment := comments.get(f"{name}.{cell.value}"):
                cell.comment = Comment(comment, "linelab", height=140, width=340)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _task_rows(document: Document, every_column: bool) -> Rows:
    """A row for each mode, the first with what belongs to the task."""
    modes = [mode for task in document["tasks"] for mode in task.get("modes", [task])]
    by_model = [key for key in ("time", "manual_time") if any(isinstance(mode.get(key), dict) for mode in modes)]
    records = []
    for task in document["tasks"]:
        own = {key: task.get(key) for key in ("name", "station", "side")} | {
            "predecessors": task.get("after") and side_sheets.list_text(task["after"])
        }
        for mode in task.get("modes", [task]):
            record: dict[str, Any] = {"id": task["id"], "name": None}
            for key in ("time", "manual_time"):
                time = mode.get(key)
                record |= (
                    {f"{key}: {m}": time[m] if isinstance(time, dict) else time for m in document["models"]}
                    if key in by_model
                    else {key: time}
                )
            helped = ("yes" if mode.get("assistant") else "no") if "modes" in task else None
            records.append(
                record
                | {
                    "predecessors": None,
                    "equipment": mode.get("equipment"),
                    "assistant": helped,
                    "station": None,
                    "side": None,
                }
                | own
            )
            own = {}
    headings = [
        key for key in records[0] if every_column or key == "predecessors" or any(r[key] is not None for r in records)
    ]
    return [list(headings), *([record[key] for key in headings] for record in records)]


def _benchmark_text(line: Line, suffix: str) -> str:
    """These formats number their tasks, and know one time for each."""
    tasks = {task.id: task for task in line.tasks}
    is_numbered = set(tasks) == {str(k + 1) for k in range(len(tasks))}
    order = sorted(tasks, key=int) if is_numbered else graph.topological_order(line.predecessors)
    number = {id: k for k, id in enumerate(order, start=1)}
    times = [plain(line.time_of(tasks[id].modes[0].time)) for id in order]
    arcs = [f"{number[before]},{number[id]}" for id in order for before in tasks[id].after]
    if suffix == ".in2":
        return "\n".join(map(str, [len(order), *times, *arcs, "-1,-1", ""]))
    sections: dict[str, list[Any]] = {
        "number of tasks": [len(order)],
        "cycle time": [plain(line.takt)] if line.takt else [],
        "task times": [f"{k} {time}" for k, time in enumerate(times, start=1)],
        "precedence relations": arcs,
        "linked tasks": [
            f"{number[first]},{number[other]}"
            for first, *others in filter(None, line.zoning.together)
            for other in others
        ],
        "incompatible tasks": [f"{number[a]},{number[b]}" for a, b in line.zoning.rivals()],
    }
    return (
        "".join(f"<{name}>\n" + "".join(f"{row}\n" for row in rows) + "\n" for name, rows in sections.items() if rows)
        + "<end>\n"
    )


def differences(line: Line, read_back: Line) -> list[str]:
    """The parts of `line` that did not survive being written and read."""

    def parts(own: Line) -> dict[str, Any]:
        def times(time: Any) -> list[Any]:
            return [
                None if time is None else own.time_of(time, model if model in own.models else None)
                for model in line.models or [""]
            ]

        tasks = sorted(own.tasks, key=lambda task: task.id)
        of_tasks = {
            "task ids": [task.id for task in tasks],
            "task names": sorted(task.name or "" for task in tasks),
            "modes, or times by model": sorted(
                repr([(times(m.time), times(m.manual_time), m.equipment, m.assistant) for m in task.modes])
                for task in tasks
            ),
            "fixed stations": sorted((task.station or 0, task.side or "") for task in tasks),
            "precedence": sorted(len(task.after) for task in tasks),
        }
        return {key: value for key, value in to_document(own).items() if key not in ("tasks", "name")} | of_tasks

    before, after = parts(line), parts(read_back)
    return [key for key, value in before.items() if after.get(key) != value]
