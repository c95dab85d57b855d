"""Files in and out. Each reader turns a file into a document; one schema turns a document into a `Line`.

Start with `read` and `write` below, and then `schema`, which is the instance format. Imports point one way:

1. What all formats share: `limits`, `files`, `syntax`, `reading`, `settled`, `faults`, `fields`, the schemas
   and `document`.
2. The formats besides JSON and YAML: `spreadsheets`, `alb`, `in2` and `worker_times`.
3. `writing` for a line in any format, and `balances` and `sequences` for results.
"""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from pipeline.formats.alb import parse_alb
from pipeline.formats.document import from_document, to_document
from pipeline.formats.files import printable, read_bytes, read_text, require_output
from pipeline.formats.in2 import parse_in2
from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.books import WORKBOOK_SUFFIXES, is_workbook, workbook_grids
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.layout.finding import delimited_grid
from pipeline.formats.spreadsheets.records import foreign_document
from pipeline.formats.spreadsheets.workbook import table_document
from pipeline.formats.syntax import parse_json, parse_yaml
from pipeline.formats.worker_times import looks_like_worker_times, parse_worker_times
from pipeline.formats.writing import differences, write_line
from pipeline.line import InputError, Line
from pipeline.line.adjusting import Time, adjusted

__all__ = ["READ_SUFFIXES", "SUFFIXES", "from_document", "read", "read_as", "read_quietly", "to_document", "write"]

SUFFIXES = (".json", ".yaml", ".yml", ".xlsx", ".csv", ".tsv", ".txt", ".alb", ".in2")  # read and written
READ_SUFFIXES = tuple(dict.fromkeys([*SUFFIXES, *WORKBOOK_SUFFIXES]))
_log = logging.getLogger("linelab")
_MOST_FAULTS = 200
_TABLE_OPTIONS = ("columns", "decimal", "rows", "header_row", "precedence")


def read(
    path: str | PathLike[str],
    *,
    sheet: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rows: str | None = None,
    header_row: int | None = None,
    precedence: str | PathLike[str] | None = None,
    skip_sections: bool = False,
    time_unit: str | None = None,
    cycle_time: Time | None = None,
    demand: float | None = None,
    working_time: Time | None = None,
) -> Line:
    """Read the line in a file. Raises `InputError` with one fault per line of text, each naming file, place and cause.

    What was assumed goes to the logger `linelab`, at level INFO. A time is a number in the line's unit, or text such
    as "7.5h".

    Args:
        path: The file, whose suffix gives its format.
        sheet: The workbook's sheet with the tasks.
        columns: Headings by key, such as {"time": "Dauer"} or, for several products, {"time": ["Steel", "Glass"]}.
        encoding: The encoding of a text file, such as "cp1250".
        decimal: The decimal mark in a table.
        rows: The rows with the tasks, such as "3-12,15".
        header_row: The row with the headings, or 0 for none.
        precedence: The sheet or the file with the arcs, or "none".
        skip_sections: Skip unknown sections of an .alb file.
        time_unit: "s", "min", "h" or "tmu", for a file that names none.
        cycle_time: Replaces the file's.
        demand: The units due in the working time, which give the cycle time.
        working_time: Replaces the file's.
    """
    wishes = {key: [wish] if isinstance(wish, str) else list(wish) for key, wish in (columns or {}).items()}
    source = precedence if isinstance(precedence, str | None) else Path(precedence)
    reading = Reading(sheet, wishes, encoding, decimal, rows, header_row, source, skip_sections, time_unit)
    line = read_as(Path(path), reading)
    return adjusted(line, Path(path), time_unit, cycle_time, demand, working_time)


def read_as(file: Path, reading: Reading) -> Line:
    """`reading` brings the user's choices, and is left with the account of the file."""
    try:
        return read_quietly(file, reading)
    finally:
        for note in reading.notes:
            _log.info("%s", printable(f"{file}: note: {note}"))
        for warning in reading.warnings[:_MOST_FAULTS]:
            _log.warning("%s", printable(f"{file}: warning: {warning}"))


def read_quietly(file: Path, reading: Reading) -> Line:
    """Read a line, and leave the notes, warnings and faults in `reading`."""
    line = _read(file, reading)
    if len(line.tasks) > 1 and not any(task.after for task in line.tasks):
        reading.warnings.append("the line has no precedence at all, so its tasks may go in any order")
    return line


def write(line: Line, path: str | PathLike[str]) -> list[str]:
    """Write a line to a file, and return the names of the parts that its format cannot hold.

    Args:
        line: The line to write.
        path: The file, whose suffix gives the format.
    """
    file = Path(path)
    require_output(file, SUFFIXES, [])
    write_line(line, file)
    try:
        return differences(line, _read(file, Reading()))
    except InputError as error:
        return [f"enough to be read back ({str(error).splitlines()[0]})"]


def _read(file: Path, reading: Reading) -> Line:
    try:
        line = from_document(_document(file, reading), default_name=printable(file.stem))
        if not reading.faults:
            return line
    except InputError as error:
        reading.faults += str(error).split("\n")
    except RecursionError:
        reading.faults.append("lists or mappings are nested too deeply, or contain themselves")
    faults = reading.faults[:_MOST_FAULTS]
    if len(reading.faults) > _MOST_FAULTS:
        faults.append(f"and {len(reading.faults) - _MOST_FAULTS} more")
    raise InputError("\n".join(printable(f"{file}: {fault}") for fault in faults))


def _document(file: Path, reading: Reading) -> Any:
    suffix = file.suffix.lower()
    if not suffix and not file.is_dir():  # as standard sets are published
        suffix = ".xlsx" if is_workbook(read_bytes(file)) else ".txt"
    if suffix not in READ_SUFFIXES and not file.is_dir():
        raise InputError(f"unknown file type; the name must end in one of {', '.join(READ_SUFFIXES)}")
    if reading.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be . or , and not {reading.decimal!r}")
    if suffix in WORKBOOK_SUFFIXES:
        _warn_of_idle_options(reading, "a workbook", "encoding", "skip_sections")
        grids = _edited(workbook_grids(read_bytes(file)), reading)
        return table_document(grids, reading, _precedence_grids(reading, grids))
    if suffix in (".json", ".yaml", ".yml"):
        parsed = (parse_json if suffix == ".json" else parse_yaml)(read_text(file, reading.encoding))
        foreign = foreign_document(parsed, reading, lambda: _precedence_grids(reading, []))
        _warn_of_idle_options(reading, "this file", "sheet", "skip_sections", *([] if foreign else _TABLE_OPTIONS))
        return foreign or parsed
    # In Scholl's files only the numbers matter, and their notes may be in a DOS code page.
    text = read_text(file, reading.encoding, (lambda _: None) if suffix == ".in2" else reading.note)
    if suffix == ".alb" or (suffix == ".txt" and "<task times>" in text):
        _warn_of_idle_options(reading, "an .alb file", "sheet", *_TABLE_OPTIONS)
        return parse_alb(text, reading)
    if suffix == ".txt" and looks_like_worker_times(text):
        _warn_of_idle_options(reading, "a file of workers' times", "sheet", "skip_sections", *_TABLE_OPTIONS)
        return parse_worker_times(text)
    if suffix == ".in2" or (suffix == ".txt" and _is_in2(text, reading)):
        _warn_of_idle_options(reading, "an .in2 file", "sheet", "skip_sections", *_TABLE_OPTIONS)
        return parse_in2(text)
    _warn_of_idle_options(reading, "a text table", "sheet", "skip_sections")
    return table_document(_edited([delimited_grid(text, reading)], reading), reading, _precedence_grids(reading, []))


def _is_in2(text: str, reading: Reading) -> bool:
    """A list of times alone, whose precedence stands in another file, has no count in front."""
    if not re.match(r"\s*\d+[ \t\r]*\n\s*\d+[ \t\r]*\n", text):
        return False
    first, *others = text.split()
    if reading.precedence is None or not all(re.fullmatch(r"\d+(\.\d+)?", word) for word in others):
        return True
    if int(first[:9]) == len(others):
        raise InputError("line 1: this may be the number of tasks or the first time; delete it, or put 'time' above it")
    return False


def _edited(grids: list[Grid], reading: Reading) -> list[Grid]:
    for grid in grids:
        for (sheet, row, column), text in reading.edits.items():
            if sheet == grid.sheet:
                grid.type_in(row, column, text)
    reading.grids = grids
    return grids


def _precedence_grids(reading: Reading, sheets: list[Grid]) -> list[Grid] | None:
    """What the option `precedence` names: a sheet of the same workbook, another file, or none."""
    source = reading.precedence
    if source is None:
        return None
    if named := [grid for grid in sheets if grid.is_named(str(source))]:
        reading.precedence = named[0].sheet
        return named
    if source == "none":
        return []
    if not reading.may_read_others:
        raise InputError(f"precedence: there is no sheet {source!r}")
    file = reading.precedence = Path(source)
    try:
        if file.suffix.lower() in WORKBOOK_SUFFIXES:
            grids = workbook_grids(read_bytes(file))
        else:
            grids = [delimited_grid(read_text(file, reading.encoding, reading.note), Reading(), "predecessors")]
    except InputError as error:
        names = f", and the sheets are {', '.join(repr(grid.sheet) for grid in sheets)}" if sheets else ""
        raise InputError(f"--precedence {file}: {error}{names}") from None
    return [replace(grid, file=str(file)) for grid in grids]


def _warn_of_idle_options(reading: Reading, kind: str, *options: str) -> None:
    """Warn of options without effect. They are not refused, as a program may pass them for files of several kinds."""
    for option in options:
        if getattr(reading, option) not in (None, {}) and getattr(reading, option) is not False:
            name = "column" if option == "columns" else option.replace("_", "-")
            reading.warnings.append(f"--{name} has no effect on {kind}")
