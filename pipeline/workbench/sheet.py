"""A file as it is understood under a draft's choices and edits."""

import functools
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from pipeline import formats
from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.writing import write_line
from pipeline.line import InputError, Line
from pipeline.line.adjusting import adjusted
from pipeline.workbench.draft import CellEdit, Choices, Place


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
        """That of the tasks, if it was found."""
        return self.reading.task_grid


@functools.lru_cache(maxsize=8)
def understood(copy: Path, name: str, choices: Choices, cells: tuple[CellEdit, ...]) -> Sheet:
    reading = _reading(choices, cells)
    line = _line(copy, reading)
    is_table = bool(reading.grids)
    if line and not is_table:
        line, reading = _through_a_workbook(line, reading, cells)
    if line and line.name == copy.stem:
        line = replace(line, name=PurePath(name).stem)
    try:
        line = line and adjusted(line, Path(name), choices.time_unit, None, None, None)
    except InputError as error:
        line, reading.faults = None, str(error).splitlines()
    placed = [task for task in line.tasks if task.station] if line else []
    if line is None or not placed or any(len(task.modes) > 1 for task in placed) or choices.stations == "pins":
        return Sheet(name, line, reading, is_table)
    # A task that is typed in without a station does not turn all others into pins.
    was_today = bool(cells) and understood(copy, name, choices, ()).is_today
    return Sheet(name, line, reading, is_table, line.has_fixed_stations or was_today or choices.stations is not None)


def _reading(choices: Choices, cells: tuple[CellEdit, ...]) -> Reading:
    columns: dict[str, list[str]] = {}
    for key, heading in choices.columns:
        columns.setdefault(key, []).append(heading)
    edits = {(cell.sheet, cell.row, cell.column): cell.text for cell in cells}
    return Reading(
        **choices.model_dump(exclude={"columns", "stations"}), columns=columns, edits=edits, may_read_others=False
    )


def _line(file: Path, reading: Reading) -> Line | None:
    try:
        return formats.read_quietly(file, reading)
    except InputError:
        return None


def _through_a_workbook(line: Line, first: Reading, cells: tuple[CellEdit, ...]) -> tuple[Line | None, Reading]:
    """So that a line in any format has cells to edit."""
    reading = _reading(Choices(), cells)
    with tempfile.TemporaryDirectory() as folder:
        write_line(line, Path(folder, "line.xlsx"))
        edited = _line(Path(folder, "line.xlsx"), reading)
    reading.notes = first.notes
    if cells:
        return edited and replace(edited, name=line.name), reading
    reading.faults, reading.warnings = [], first.warnings
    return line, reading
