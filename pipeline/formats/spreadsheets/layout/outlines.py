"""A planner's summary tasks, which stand for the rows under them and are no work of their own."""

import math
from dataclasses import replace

from pipeline.formats.spreadsheets.layout.rows import Row, equal

_INDENT = 2  # spaces; one is a slip of the hand


def summary_parts(rows: list[Row]) -> dict[int, list[Row]]:
    """By row number, the summary tasks with the rows under them, at any depth."""
    if math.gcd(*(row.indent for row in rows)) < _INDENT:  # an outline has even steps, and padding has not
        rows = [replace(row, indent=0) for row in rows]
    parts = {}
    for index, row in enumerate(rows):
        end = index + 1
        while end < len(rows) and _lies_under(rows[end], row):
            end += 1
        if end > index + 1 or row.is_called_summary:
            parts[row.number] = rows[index + 1 : end]
    for row in reversed(rows):
        is_hinted = row.number in parts and not (row.outline or row.level is not None or row.is_called_summary)
        if is_hinted and not _is_borne_out(row, [part for part in parts[row.number] if part.number not in parts]):
            del parts[row.number]
    return {number: [part for part in own if part.number not in parts] for number, own in parts.items()}


def _lies_under(row: Row, above: Row) -> bool:
    if above.level is not None:
        return row.level is not None and row.level > above.level
    if above.outline:
        return row.outline.startswith(f"{above.outline}.") or (above.outline == "0" and bool(row.outline))
    return _extends_id(row, above) or bool(above.time and row.indent > above.indent)


def _extends_id(row: Row, above: Row) -> bool:
    return bool(above.id) and row.id.startswith(f"{above.id}.")


def _is_borne_out(row: Row, parts: list[Row]) -> bool:
    """Where only ids or indents hint at an outline, the time must agree.

    A planner gives a summary the span of its parts, which is less than their sum where they run side by side.
    """
    times = [part.time or 0 for part in parts]
    if not row.time or equal(row.time, sum(times)):
        return True
    return len(parts) > 1 and not _extends_id(parts[0], row) and max(times) <= row.time <= sum(times)
