"""The standard problems of worker assignment: the number of tasks, a row of workers' times for each, and then arcs."""

import re
from itertools import pairwise, takewhile
from typing import Any

from pipeline.formats.in2 import add_arcs, numbered_rows
from pipeline.formats.syntax import SourceMapping
from pipeline.line import InputError

_TIME = r"(?:[0-9]+(?:\.[0-9]+)?|inf)"
_RISING_BY_CHANCE = 5  # the most times in a row that are likely to
_BEGINNING = re.compile(rf"\s*[0-9]{{1,9}}[ \t\r]*\n\s*{_TIME}(?:[ \t]+{_TIME})+[ \t\r]*(?:\n|$)", re.IGNORECASE)


def looks_like_worker_times(text: str) -> bool:
    return bool(_BEGINNING.match(text)) and not _is_a_table(text)


def _is_a_table(text: str) -> bool:
    """A table of tasks may stand under a lone number too. Its first column counts up, as no worker's times do."""
    if re.search(r"(?im)\binf\b|^\s*-1\s+-1", text):
        return False
    (count,), *rows = [line.split() for line in text.splitlines() if line.strip()]
    ids = [int(row[0]) for row in takewhile(lambda row: re.fullmatch("[0-9]{1,9}", row[0]), rows[: int(count)])]
    steps = {second - first for first, second in pairwise(ids)}
    if not steps or min(steps) <= 0:
        return False
    return steps in ({1}, {10}) or len(ids) > _RISING_BY_CHANCE or len(rows) < int(count)


def parse_worker_times(text: str) -> dict[str, Any]:
    """Operators are named by their column, and there is a station for each. A task's own time is the fastest one's."""
    count, rows = numbered_rows(text)
    operators: list[dict[str, Any]] = [{"times": {}, "cannot": []} for _ in rows[0][1].split()]
    tasks, faults = {}, []
    for id, (number, row) in zip(map(str, range(1, count + 1)), rows, strict=False):
        times = row.casefold().split()
        if len(times) != len(operators) or not all(re.fullmatch(_TIME, time) for time in times):
            faults.append(f"line {number}: {row[:40]!r} is not a time, or Inf, for each of {len(operators)} workers")
            continue
        for operator, time in zip(operators, times, strict=True):
            if time == "inf":
                operator["cannot"].append(id)
            else:
                operator["times"][id] = time
        fastest = min((time for time in times if time != "inf"), key=float, default="0")
        tasks[id] = SourceMapping([("id", id), ("time", fastest), ("after", [])], number)
    if faults:
        raise InputError("\n".join(faults))
    add_arcs(tasks, rows[count:])
    return {"number_of_stations": len(operators), "operators": operators, "tasks": list(tasks.values())}
