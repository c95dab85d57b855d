"""A file as it is understood under a draft's choices and edits."""

import functools
import json
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from pipeline import formats
from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.writing import write_line
from pipeline.line import InputError, Line
from pipeline.line.adjusting import adjusted
from pipeline.workbench.drafts.draft import CellEdit, Choices, Draft, Place


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    line: Line | None  # None if it has faults
    reading: Reading
    is_table: bool  # or else it is shown as the workbook that linelab would write
    is_today: bool = False  # whether the tasks' stations are the line as it runs, or else pins

    @property
    def today(self) -> dict[str, Place]:
        tasks = self.line.tasks if self.line and self.is_today else ()
        return {task.id: (task.station, task.side or "front") for task in tasks if task.station}

    @property
    def task_grid(self) -> Grid | None:
        """The grid of the tasks, if it was found."""
        return self.reading.task_grid


def sheet_of(copy: Path, name: str, draft: Draft) -> Sheet:
    return _understood(copy, name, draft.choices, draft.cells, draft.settled)


@functools.lru_cache(maxsize=8)
def _understood(copy: Path, name: str, choices: Choices, cells: tuple[CellEdit, ...], settled: str) -> Sheet:
    line, reading = _unedited(copy, choices)
    is_table, is_edited = bool(reading.grids), bool(cells or settled)
    if is_table and is_edited:
        line = _line(copy, reading := _reading(choices, cells, settled))
    elif line and not is_table:
        line, reading = _through_a_workbook(line, reading, _reading(Choices(), cells, settled), is_edited)
    if line and line.name == copy.stem:
        line = replace(line, name=PurePath(name).stem)
    try:
        line = line and adjusted(line, Path(name), choices.time_unit, None, None, None)
    except InputError as error:
        line, reading = None, replace(reading, faults=str(error).splitlines())
    placed = [task for task in line.tasks if task.station] if line else []
    if line is None or not placed or any(len(task.modes) > 1 for task in placed) or choices.stations == "pins":
        return Sheet(name, line, reading, is_table)
    # A task that is typed in without a station does not turn all others into pins.
    was_today = is_edited and _understood(copy, name, choices, (), "").is_today
    return Sheet(name, line, reading, is_table, line.has_fixed_stations or was_today or choices.stations is not None)


@functools.lru_cache(maxsize=4)
def _unedited(copy: Path, choices: Choices) -> tuple[Line | None, Reading]:
    return _line(copy, reading := _reading(choices, (), "")), reading


def _reading(choices: Choices, cells: tuple[CellEdit, ...], settled: str) -> Reading:
    columns: dict[str, list[str]] = {}
    for key, heading in choices.columns:
        columns.setdefault(key, []).append(heading)
    edits = {(cell.sheet, cell.row, cell.column): cell.text for cell in cells}
    options = choices.model_dump(exclude={"columns", "stations"})
    options |= {"settled": json.loads(settled or "{}"), "may_read_others": False, "keeps_today": True}
    return Reading(**options, columns=columns, edits=edits)


def _line(file: Path, reading: Reading) -> Line | None:
    try:
        return formats.read_quietly(file, reading)
    except InputError:
        return None


def _through_a_workbook(line: Line, first: Reading, reading: Reading, is_edited: bool) -> tuple[Line | None, Reading]:
    """Pass a line through a workbook, so that one in any format has cells to edit."""
    with tempfile.TemporaryDirectory() as folder:
        write_line(line, Path(folder, "line.xlsx"))
        edited = _line(Path(folder, "line.xlsx"), reading)
    reading.notes = first.notes
    if is_edited:
        return edited and replace(edited, name=line.name), reading
    reading.faults, reading.warnings = [], first.warnings
    return line, reading
