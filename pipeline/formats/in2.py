"""Scholl's .IN2 files: the number of tasks, a time on each line, and then arcs up to -1,-1."""

import re
from typing import Any

from pipeline.formats.syntax import SourceMapping
from pipeline.line import InputError


def parse_in2(text: str) -> dict[str, Any]:
    lines = text.split("\x1a")[0].splitlines()  # up to DOS's end-of-file mark
    rows = [(number, row.strip()) for number, row in enumerate(lines, start=1) if row.strip()]
    if not rows or not re.fullmatch(r"[0-9]{1,9}", rows[0][1]):
        raise InputError("line 1: an .IN2 file begins with its number of tasks")
    count = int(rows[0][1])
    if len(rows) <= count:
        raise InputError(f"line {rows[-1][0]}: the file ends after {len(rows) - 1} of its {count} task times")
    tasks = {
        str(k): SourceMapping([("id", str(k)), ("time", rows[k][1]), ("after", [])], rows[k][0])
        for k in range(1, count + 1)
    }
    faults = []
    for number, row in rows[count + 1 :]:
        if re.match(r"-1\s*[, ]\s*-1", row):
            break  # notes and deleted arcs may follow
        arc = re.fullmatch(r"0*(\d+)\s*[,\s]\s*0*(\d+)", row)
        if arc and arc[1] in tasks and arc[2] in tasks:
            tasks[arc[2]]["after"].append(arc[1])
        else:
            faults.append(f"line {number}: {row[:40]!r} is not an arc between two of the {count} tasks")
    if faults:
        raise InputError("\n".join(faults))
    return {"tasks": list(tasks.values())}
