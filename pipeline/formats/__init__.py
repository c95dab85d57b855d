"""Files in and out. Each reader turns a file into a document; one schema turns a document into a `Line`.

Start with `read` and `write` below, and then `schema`, which is the instance format. Imports point one way:

1. What all formats share: `limits`, `files`, `syntax`, `reading`, `faults`, `fields`, the schemas and `document`.
2. The formats besides JSON and YAML: `spreadsheets`, `alb` and `in2`.
3. `writing` for a line in any format, and `balances` and `sequences` for results.
"""

import logging
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pipeline.formats.alb import parse_alb
from pipeline.formats.document import from_document, to_document
from pipeline.formats.files import printable, read_bytes, read_text, require_output
from pipeline.formats.in2 import parse_in2
from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids import workbook_grids
from pipeline.formats.spreadsheets.workbook import delimited_grid, table_document
from pipeline.formats.syntax import parse_json, parse_yaml
from pipeline.formats.writing import differences, write_line
from pipeline.line import InputError, Line

__all__ = ["SUFFIXES", "from_document", "read", "to_document", "write"]

SUFFIXES = (".json", ".yaml", ".yml", ".xlsx", ".csv", ".tsv", ".txt", ".alb", ".in2")
_MOST_FAULTS = 200


def read(
    path: str | PathLike[str],
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Line:
    """The line in a file. Raises `InputError` with one fault per line of text, each naming file, place and cause.

    What was assumed goes to the logger `linelab`, at level INFO. For a table, `columns` gives headings by key, such
    as {"time": "Dauer"}, and `decimal` is "." or ",".
    """
    file, reading = Path(path), Reading(sheet, columns or {}, encoding, decimal)
    try:
        return _read(file, reading)
    finally:
        for note in reading.notes:
            logging.getLogger("linelab").info("%s", printable(f"{file}: note: {note}"))


def write(line: Line, path: str | PathLike[str]) -> list[str]:
    """Write `line` in the format that the name asks for, and return what of it that format cannot hold."""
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
    if suffix not in (*SUFFIXES, ".xlsm") and not file.is_dir():
        raise InputError(f"unknown file type; the name must end in one of {', '.join(SUFFIXES)}")
    if reading.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be . or , and not {reading.decimal!r}")
    _refuse_idle_options(suffix, reading)
    if suffix in (".xlsx", ".xlsm"):
        return table_document(workbook_grids(read_bytes(file)), reading)
    if suffix == ".json":
        return parse_json(read_text(file, reading.encoding))
    if suffix in (".yaml", ".yml"):
        return parse_yaml(read_text(file, reading.encoding))
    if suffix == ".in2":  # only its numbers matter, and its notes may be in a DOS code page
        return parse_in2(read_text(file, reading.encoding, lambda _: None))
    text = read_text(file, reading.encoding, reading.note)
    if suffix == ".alb" or (suffix == ".txt" and "<task times>" in text):
        return parse_alb(text, reading.note)
    if suffix == ".txt" and re.match(r"\s*\d+[ \t\r]*\n\s*\d+[ \t\r]*\n", text):
        return parse_in2(text)
    return table_document([delimited_grid(text, reading)], reading)


def _refuse_idle_options(suffix: str, reading: Reading) -> None:
    is_workbook = suffix in (".xlsx", ".xlsm")
    is_table = is_workbook or suffix in (".csv", ".tsv", ".txt")
    for option, is_given, applies, kind in (
        ("--sheet", reading.sheet is not None, is_workbook, "workbooks"),
        ("--encoding", reading.encoding is not None, not is_workbook, "text files"),
        ("--column", bool(reading.columns), is_table, "tables"),
        ("--decimal", reading.decimal is not None, is_table, "tables"),
    ):
        if is_given and not applies:
            # A program may pass the same options for files of several kinds.
            logging.getLogger("linelab").warning(
                "warning: %s is for %s, and has no effect on a %s file", option, kind, suffix
            )
