"""Sheets with a time for each pair: the setups between tasks, and the walks between positions.

Each is a list with the headings `from` and `to`, or a matrix whose rows are where one comes from.
"""

import re
from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import whole_id
from pipeline.formats.spreadsheets.words.vocabulary import is_word, pattern, words_of
from pipeline.formats.syntax import SourceMapping
from pipeline.line.numbers import exact, plain
from pipeline.line.units import SECONDS_IN

HEADINGS = {"Task setups": ("from", "to", "forward", "backward"), "Walking": ("from", "to", "time")}
WAYS = ("forward", "backward")


class _Pair(NamedTuple):
    source: str
    target: str
    heading: str
    row: int
    column: int


def says_walks(grid: Grid) -> bool:
    return _says(grid.sheet, "walking") and not _says(grid.sheet, "distance")


def _says(text: str | None, kind: str) -> bool:
    return bool(re.search(rf"\b{pattern(kind)}\b", words_of(text or "")))


def read_walks(document: SourceMapping, grid: Grid, reading: Reading, unit: str | None) -> bool:
    """Take the times between the tasks' positions, and say whether the sheet has them."""
    positions = {task["position"].casefold(): task["position"] for task in document["tasks"] if "position" in task}
    pairs = list(_pairs(grid, positions)) if says_walks(grid) else []
    if not any(label.casefold() in positions for pair in pairs for label in pair[:2]):
        return False
    listed = {label.casefold() for pair in pairs for label in pair[:2]}
    for task in (task for task in document["tasks"] if "position" in task):
        if task["position"].casefold() not in listed:
            cause = f"task {task['id']!r}: sheet {grid.sheet!r} has no times for its position {task['position']!r}"
            reading.fault(str(task.line), cause)
        task["position"] = positions[task["position"].casefold()]
    times = document.setdefault("position_times", SourceMapping(line=grid.place(pairs[0].row)))
    document.key_lines["position_times"] = f"sheet {grid.sheet!r}"
    for pair, time in _timed(grid, pairs, reading, unit):
        source, target = (positions.get(label.casefold(), label) for label in pair[:2])
        _put(times, pair._replace(source=source, target=target), time, grid, reading)
    return True


def read_setups(
    document: SourceMapping, grid: Grid, reading: Reading, unit: str | None, ids: Mapping[str, str], removed: Set[str]
) -> bool:
    """Take the setups between tasks, and say whether the sheet has them. Those between models are for another sheet."""
    pairs = list(_pairs(grid, ids)) if _says(grid.sheet, "setup") else []
    names_ways = any(_says(text, way) for text in {grid.sheet, *(pair.heading for pair in pairs)} for way in WAYS)
    if not pairs or not (names_ways or 2 * sum(pair.source in ids for pair in pairs) > len(pairs)):
        return False
    if not names_ways:
        reading.note(f"sheet {grid.sheet!r} holds between two tasks, and from a unit's last to the next one's first")
    setups = document.setdefault("task_setups", SourceMapping(line=grid.place(pairs[0].row)))
    document.key_lines["task_setups"] = f"sheet {grid.sheet!r}"
    ways = {
        heading: [way for way in WAYS if _says(heading, way)] or [way for way in WAYS if _says(grid.sheet, way)] or WAYS
        for heading in {pair.heading for pair in pairs}
    }
    for pair, time in _timed(grid, pairs, reading, unit):
        source, target = (ids.get(label, label) for label in pair[:2])
        for way in ways[pair.heading] if removed.isdisjoint((source, target)) else ():
            own = setups.setdefault(way, SourceMapping(line=grid.place(pair.row)))
            _put(own, pair._replace(source=source, target=target), time, grid, reading)
    return True


def _put(table: SourceMapping, pair: _Pair, time: str, grid: Grid, reading: Reading) -> None:
    place = grid.place(pair.row, pair.column)
    if pair.source not in table:
        table.add(pair.source, SourceMapping(line=place), place)
    if pair.target in table[pair.source]:
        reading.fault(place, f"the time from {pair.source!r} to {pair.target!r} is already given")
    else:
        table[pair.source].add(pair.target, time, place)


def _pairs(grid: Grid, known: Mapping[str, str]) -> Iterator[_Pair]:
    """The filled cells below the first row that heads a list or a matrix."""

    def label(row: int, column: int) -> str:
        text = grid.cell(row, column).text
        return text if text in known else whole_id(text)

    for top in grid.filled_rows(20):
        texts, below = [cell.text for cell in grid.rows[top]], range(top + 1, len(grid.rows))
        ends = [next((k for k, text in enumerate(texts) if _says(text, end)), None) for end in ("from", "to")]
        if ends[0] is not None and ends[1] is not None and ends[0] != ends[1]:
            kinds = (*WAYS, "time", "setup", "walking", "unit")
            times = [k for k, text in enumerate(texts) if k not in ends and any(_says(text, own) for own in kinds)]
            found = (_Pair(label(r, ends[0]), label(r, ends[1]), texts[k], r, k) for r in below for k in times)
        elif targets := [k for k in range(1, len(texts)) if {label(top, k), texts[k].casefold()} & known.keys()]:
            corner, columns = targets[0] - 1, [k for k in range(targets[0], len(texts)) if texts[k]]
            corner = next((k for k in range(targets[0]) if any(label(r, k) in known for r in below)), corner)
            found = (_Pair(label(r, corner), label(top, k), texts[corner], r, k) for r in below for k in columns)
        else:
            continue
        yield from (pair for pair in found if not cells.is_blank(grid.cell(pair.row, pair.column)))
        return


def _timed(grid: Grid, pairs: list[_Pair], reading: Reading, unit: str | None) -> Iterator[tuple[_Pair, str]]:
    """Each pair's time in the tasks' unit. Its own may stand in the cell, its heading or the sheet's name."""
    mark = reading.decimal or cells.decimal_mark((grid.cell(*pair[3:]) for pair in pairs), grid.delimiter)
    units = {text: cells.unit_of(text) or cells.unit_of(grid.sheet or "") for text in {pair.heading for pair in pairs}}
    for pair in pairs:
        own = units[pair.heading]
        try:
            if not (pair.source and pair.target):
                raise ValueError("this time lacks its `from` or its `to`")
            if is_word(pair.heading, "distance") or "(m)" in pair.heading:
                raise ValueError("this seems to be a distance; give the time that the walk takes")
            if own not in (None, "s") and not unit:
                raise ValueError("it has a unit, and the heading of the tasks' times has none; see --time-unit")
            time = cells.duration(grid.cell(pair.row, pair.column), mark, own or unit or "")
        except ValueError as error:
            reading.fault(grid.place(pair.row, pair.column), str(error))
        else:
            yield pair, str(plain(exact(float(time)) * SECONDS_IN[own] / SECONDS_IN[unit])) if own and unit else time
