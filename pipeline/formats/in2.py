"""Scholl's .IN2 files: the number of tasks, a time on each line, and then arcs up to -1,-1."""

import re
from typing import Any

from pipeline.formats.syntax import SourceMapping
from pipeline.line import InputError

Row = tuple[int, str]  # with its line's number


def parse_in2(text: str) -> dict[str, Any]:
    count, rows = numbered_rows(text)
    tasks = {
        str(k): SourceMapping([("id", str(k)), ("time", time), ("after", [])], number)
        for k, (number, time) in enumerate(rows[:count], start=1)
    }
    add_arcs(tasks, rows[count:])
    return {"tasks": list(tasks.values())}


def numbered_rows(text: str) -> tuple[int, list[Row]]:
    """The number of tasks, and the rows after it."""
    lines = text.split("\x1a")[0].splitlines()  # up to DOS's end-of-file mark
    rows = [(number, row.strip()) for number, row in enumerate(lines, start=1) if row.strip()]
    if not rows or not re.fullmatch(r"[0-9]{1,9}", rows[0][1]):
        raise InputError("line 1: an .IN2 file begins with its number of tasks")
    count = int(rows[0][1])
    if len(rows) <= count:
        raise InputError(f"line {rows[-1][0]}: the file ends after {len(rows) - 1} of its {count} task times")
    return count, rows[1:]


def add_arcs(tasks: dict[str, SourceMapping], rows: list[Row]) -> None:
    faults = []
    for number, row in rows:
        if re.match(r"-1\s*[, \t]\s*-1", row):
            break  # notes and deleted arcs may follow
        arc = re.fullmatch(r"0*(\d+)\s*[,\s]\s*0*(\d+)", row)
        if arc and arc[1] in tasks and arc[2] in tasks:
            tasks[arc[2]]["after"].append(arc[1])
        else:
            faults.append(f"line {number}: {row[:40]!r} is not an arc between two of the {len(tasks)} tasks")
    if faults:
        raise InputError("\n".join(faults))
