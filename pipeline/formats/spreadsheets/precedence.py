"""Precedence that stands apart from the tasks: as pairs, or as a matrix."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets import cells
from pipeline.formats.spreadsheets.grids import Cell, Grid
from pipeline.formats.spreadsheets.headers import key_of
from pipeline.formats.spreadsheets.vocabulary import pattern, words_of

Ids = Mapping[str, str]  # each way to name a task, to its id
Arc = tuple[str, str]  # before, after
_MARKS, _BLANKS = (
    {"1", "1.0", "x", "yes", "y", "true", "+", "✓", "✔", "•"},
    {"", "0", "0.0", "-", "-1", ".", "false", "no"},
)
_ROWS_SEARCHED, _COLUMNS_SEARCHED = 20, 20


class Found(NamedTuple):
    arcs: list[Arc]
    form: str  # for people
    is_sure: bool  # its headings or its sheet's name say that it is precedence
    doubt: str | None = None


def says_precedence(grid: Grid) -> bool:
    words = pattern("predecessors", "successors")
    return bool(re.search(rf"\b{words}\b|^{pattern('relation')}$", words_of(grid.sheet or "")))


def find_precedence(grid: Grid, ids: Ids, order: Mapping[str, int], reading: Reading) -> Found | None:
    """`order` has each task's place in its table. Faults of a table that is surely precedence go to `reading`."""
    return _matrix(grid, ids, order) or _headed_pairs(grid, ids, reading) or _bare_pairs(grid, ids, order)


def most_arcs(grids: Sequence[Grid], ids: Ids) -> int:
    """On any one of the grids, where tasks are named like this."""
    marked = {alias: f"\0{id}" for alias, id in ids.items()}  # so that no text is taken for an id by chance
    known = marked | {id: id for id in marked.values()}
    order = {id: place for place, id in enumerate(dict.fromkeys(marked.values()))}
    tables = (find_precedence(grid, known, order, Reading()) for grid in grids)
    return max((len(found.arcs) for found in tables if found), default=0)


def _id(cell: Cell, ids: Ids) -> str | None:
    return ids.get(cell.text) or ids.get(cells.whole_id(cell.text))


def _headed_pairs(grid: Grid, ids: Ids, reading: Reading) -> Found | None:
    for top in grid.filled_rows(_ROWS_SEARCHED):
        ends = _ends([cell.text for cell in grid.rows[top][:200]])
        if not ends or all(_id(grid.cell(top, column), ids) for column in ends[0]):  # I and J may be tasks
            continue
        arcs = []
        for row in range(top + 1, len(grid.rows)):
            for first, second in ends:
                before, after = (_listed(grid, row, column, ids, reading) for column in (first, second))
                arcs += [(a, b) for a in before for b in after]
                if before and after:
                    for column, named in ((first, before), (second, after)):
                        for id in (id for id in named if id not in ids):
                            reading.fault(grid.place(row, column), f"there is no task {id!r}")
        earlier, later = (grid.cell(top, column).text for column in ends[0])
        known = [(a, b) for a, b in arcs if a in ids and b in ids]
        return Found(known, f"pairs, {earlier!r} before {later!r}", is_sure=True)
    return None


def _ends(headings: list[str]) -> list[tuple[int, int]]:
    """The columns of the earlier and of the later task, by their headings."""
    keys = [key_of(heading) for heading in headings]

    def with_word(kind: str) -> list[int]:
        task = pattern("task", "number")
        return [
            k
            for k, heading in enumerate(headings)
            if re.fullmatch(rf"(?:{task} ?){{0,2}}{pattern(kind)}(?: ?{task}){{0,2}}", words_of(heading))
        ]

    starts, ends = with_word("from"), with_word("to")
    if starts and ends and starts[0] != ends[0]:
        return [(starts[0], ends[0])]
    predecessors, successors = (
        [k for k, key in enumerate(keys) if key == kind] for kind in ("predecessors", "successors")
    )
    tasks = [k for wanted in ("id", "task", "name") for k, key in enumerate(keys) if key == wanted]
    if predecessors and successors and not tasks:
        return [(predecessors[0], successors[0])]
    return [(k, tasks[0]) for k in predecessors] + [(tasks[0], k) for k in successors] if tasks else []


def _listed(grid: Grid, row: int, column: int, ids: Ids, reading: Reading) -> list[str]:
    try:
        return cells.task_list(grid.cell(row, column), ids)
    except ValueError as error:
        reading.fault(grid.place(row, column), str(error))
        return []


def _bare_pairs(grid: Grid, ids: Ids, order: Mapping[str, int]) -> Found | None:
    """Two neighbouring columns of known ids, under headings that say nothing, or none."""
    rows = grid.filled_rows()
    for column in range(_COLUMNS_SEARCHED):
        both = [row for row in rows if grid.cell(row, column).text and grid.cell(row, column + 1).text]
        pairs = [(_id(grid.cell(row, column), ids), _id(grid.cell(row, column + 1), ids)) for row in both]
        has_headings = pairs[:1] == [(None, None)]
        if has_headings and any(
            key_of(grid.cell(both[0], k).text) not in (None, "id", "task") for k in (column, column + 1)
        ):
            continue
        arcs = [(a, b) for a, b in pairs[has_headings:] if a and b and a != b]
        unread = len(pairs) - has_headings - len(arcs)
        if arcs and unread <= len(arcs) / 4:
            found = _directed(arcs, order, "pairs, the left before the right", "pairs, the right before the left")
            doubt = f"{unread} of its pairs are not of two tasks" if unread else found.doubt
            return found._replace(is_sure=says_precedence(grid), doubt=doubt)
    return None


def _matrix(grid: Grid, ids: Ids, order: Mapping[str, int]) -> Found | None:
    """A row and a column of the same ids, and only marks and blanks between them."""
    for top in grid.filled_rows(_ROWS_SEARCHED):
        across = {k: id for k, cell in enumerate(grid.rows[top]) if (id := _id(cell, ids))}
        if len(set(across.values())) < max(3, len(across)):
            continue
        for left in range(min(min(across), _COLUMNS_SEARCHED)):
            down = {row: id for row in range(top + 1, len(grid.rows)) if (id := _id(grid.cell(row, left), ids))}
            if len(down) < 3 or not _overlap(set(down.values()), set(across.values())):
                continue
            marks = {
                (a, b): grid.cell(row, k).text.casefold()
                for row, a in down.items()
                for k, b in across.items()
                if a != b
            }
            arcs = [arc for arc, mark in marks.items() if mark in _MARKS]
            if arcs and set(marks.values()) <= _MARKS | _BLANKS:
                found = _directed(arcs, order, "a matrix, rows before columns", "a matrix, columns before rows")
                return found._replace(is_sure=True)
    return None


def _overlap(some: set[str], others: set[str]) -> bool:
    return len(some & others) >= max(len(some), len(others)) / 2


def _directed(arcs: list[Arc], order: Mapping[str, int], as_given: str, reversed_: str) -> Found:
    """Plants list their tasks in an order in which they can be done, which tells the direction."""
    forward = sum(order[before] < order[after] for before, after in arcs)
    if forward == 0:
        return Found([(after, before) for before, after in arcs], reversed_, is_sure=False)
    doubt = None if forward == len(arcs) else f"it may hold {as_given}, or {reversed_.partition(', ')[2]}"
    return Found(arcs, as_given, is_sure=False, doubt=doubt)
