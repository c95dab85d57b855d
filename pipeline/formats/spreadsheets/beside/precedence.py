"""Precedence that stands apart from the tasks: as pairs, or as a matrix."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from pipeline.formats.reading import Reading
from pipeline.formats.settled import MATRIX_TASKS
from pipeline.formats.spreadsheets.grids.grid import Cell, Grid
from pipeline.formats.spreadsheets.words.headings import LISTS, key_of
from pipeline.formats.spreadsheets.words.lists import id_named, is_none, is_other_link, task_list
from pipeline.formats.spreadsheets.words.vocabulary import is_count, is_word, pattern, words_of

Ids = Mapping[str, str]  # each way to name a task, to its id
Arc = tuple[str, str]  # before, after
Arcs = dict[Arc, str]  # each with its place
_MARKS, _BLANKS = (
    {"1", "1.0", "x", "yes", "y", "true", "+", "✓", "✔", "•"},
    {"", "0", "0.0", "-", "-1", ".", "false", "no"},
)
_ROWS_SEARCHED, _COLUMNS_SEARCHED = 20, 20


class Found(NamedTuple):
    arcs: Arcs
    form: str  # for people
    is_sure: bool  # its headings or its sheet's name say that it is precedence
    doubt: str | None = None
    reversed_form: str | None = None  # where only the order of the tasks tells the direction


def says_precedence(grid: Grid) -> bool:
    words = pattern("predecessors", "successors")
    return bool(re.search(rf"\b{words}\b|^{pattern('relation')}$", words_of(grid.sheet or "")))


def find_precedence(grid: Grid, ids: Ids, order: Mapping[str, int], reading: Reading) -> Found | None:
    """`order` has each task's place in its table. Faults of a table that is surely precedence go to `reading`."""
    return (
        _matrix(grid, ids, order)
        or _headed_pairs(grid, ids, reading)
        or _bare_matrix(grid, ids, order, reading)
        or _bare_lists(grid, ids, order)
        or _bare_pairs(grid, ids, order)
        or _pairs_in_cells(grid, ids, order)
    )


def says_other_pairs(grid: Grid) -> bool:
    """Whether its name or first row says that its pairs of tasks mean something else."""
    texts = [grid.sheet or "", *(cell.text for row in grid.filled_rows(1) for cell in grid.rows[row][:20])]
    return not says_precedence(grid) and any(
        re.search(rf"\b{pattern('other pairs')}\b", words_of(text)) for text in texts
    )


def heads_pairs(row: Sequence[Cell]) -> bool:
    headings = [cell.text for cell in row if cell.text]
    return len(headings) == 2 and min(map(len, headings)) > 1 and bool(_ends(headings))


def require_plain_links(grid: Grid, headings: Sequence[str], rows: Iterable[int], reading: Reading) -> None:
    """A planner may keep each link's type and lag in columns of their own."""
    lags = [k for k, heading in enumerate(headings) if is_word(heading, "lag")]
    types = [k for k, heading in enumerate(headings) if is_word(heading, "link type")]
    rows = list(rows)
    for column in types:
        texts = {row: grid.cell(row, column).text for row in rows}
        # A bare `Type` is a task's, such as II or SS for steel, unless it has links that are finish to start.
        if words_of(headings[column]) != "type" or any(
            re.fullmatch("(?i)fs|finish.to.start", t) for t in texts.values()
        ):
            for row in (row for row in rows if is_other_link(texts[row])):
                cause = f"the link {texts[row]!r} is not finish to start, the only kind that a line has"
                reading.fault(grid.place(row, column), cause)
    for column in lags:
        for row in (row for row in rows if re.search("[1-9]", grid.cell(row, column).text)):
            cause = "the link has a lag, which a line cannot hold; remove it, or make it a task"
            reading.fault(grid.place(row, column), cause)


def most_arcs(grids: Sequence[Grid], ids: Ids) -> int:
    """The most arcs on any one of the grids, where tasks are named like this."""
    marked = {alias: f"\0{id}" for alias, id in ids.items()}  # so that no text is taken for an id by chance
    known = marked | {id: id for id in marked.values()}
    order = {id: place for place, id in enumerate(dict.fromkeys(marked.values()))}
    tables = (find_precedence(grid, known, order, Reading()) for grid in grids)
    return max((len(found.arcs) for found in tables if found), default=0)


def _id(cell: Cell, ids: Ids) -> str | None:
    return id_named(cell.text, ids)


def _headed_pairs(grid: Grid, ids: Ids, reading: Reading) -> Found | None:
    for top in grid.filled_rows(_ROWS_SEARCHED):
        ends = _ends([cell.text for cell in grid.rows[top][:200]])
        if not ends or all(_id(grid.cell(top, column), ids) for column in ends[0]):  # I and J may be tasks
            continue
        ends, tasks = _by_content(grid, top, ends), set(ids.values())
        arcs: Arcs = {}
        for row in range(top + 1, len(grid.rows)):
            for first, second in ends:
                before, after = (_listed(grid, row, column, ids, reading) for column in (first, second))
                arcs |= {(a, b): grid.place(row, max(first, second)) for a in before for b in after}
                if before and after:
                    for column, named in ((first, before), (second, after)):
                        for id in (id for id in named if id not in tasks):
                            reading.fault(grid.place(row, column), f"there is no task {id!r}")
        headings = [cell.text for cell in grid.rows[top][:200]]
        require_plain_links(grid, headings, range(top + 1, len(grid.rows)), reading)
        earlier, later = (grid.cell(top, column).text for column in ends[0])
        known = {arc: place for arc, place in arcs.items() if tasks.issuperset(arc)}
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
    if predecessors and successors and (not tasks or keys.count("name") == len(tasks) == 2):  # each with its name
        return [(predecessors[0], successors[0])]
    return [(k, tasks[0]) for k in predecessors] + [(tasks[0], k) for k in successors] if tasks else []


def _by_content(grid: Grid, top: int, ends: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The columns that the headings gave, put right by what stands below them."""
    rows = [row for row in grid.filled_rows() if row > top]
    if len(ends) == 2 and ends[0][1] == ends[1][0]:
        # Some task has no predecessor. So if every row has both, the rows are links, and the id is the link's.
        pair = ends[0][0], ends[1][1]
        if not any(is_none(grid.cell(row, k).text) for row in rows for k in pair):
            return [pair]
    last = max(ends[-1])
    if key_of(grid.cell(top, last).text) not in LISTS:
        return ends
    width = max((len(grid.rows[row]) for row in rows), default=0)
    further = takewhile(lambda k: _goes_on(grid, top, rows, k), range(last + 1, width))
    return [*ends, *((k, ends[-1][1]) if ends[-1][0] == last else (ends[-1][0], k) for k in further)]


def _goes_on(grid: Grid, top: int, rows: list[int], column: int) -> bool:
    """Whether a column with no heading holds more of the lists on its left, which only the longer ones reach."""
    filled = [row for row in rows if grid.cell(row, column).text]
    is_short = all(len(grid.cell(row, column).text.split()) == 1 for row in filled)  # else it has remarks
    follows = not any(is_none(grid.cell(row, column - 1).text) for row in filled)
    return not grid.cell(top, column).text and 0 < len(filled) < len(rows) and is_short and follows


def _listed(grid: Grid, row: int, column: int, ids: Ids, reading: Reading) -> list[str]:
    try:
        return task_list(grid.cell(row, column), ids)
    except ValueError as error:
        reading.fault(grid.place(row, column), str(error))
        return []


def _bare_lists(grid: Grid, ids: Ids, order: Mapping[str, int]) -> Found | None:
    """Rows of a task and its list, in one cell or several, under headings that say nothing, or none."""
    rows = {row: [cell for cell in grid.rows[row] if cell.text] for row in grid.filled_rows()}
    headings = rows.pop(min(rows)) if rows and not any(_id(cell, ids) for cell in rows[min(rows)]) else []
    if any(map(_heads_other_things, headings)):
        return None
    lists: dict[str, list[str]] = {}
    arcs: Arcs = {}
    for row, (first, *others) in rows.items():
        try:
            named = [id for cell in others for id in task_list(cell, ids)]
        except ValueError:
            return None
        task = _id(first, ids)
        if task is None or task in lists or task in named or not all(id in order for id in named):
            return None
        lists[task] = named
        arcs |= {(task, other): grid.place(row) for other in named}
    lengths = set(map(len, lists.values()))
    if len(lengths) < 2 or max(lengths) < 2:  # pairs, perhaps with a number beside each
        return None
    found = _directed(arcs, order, "lists, the left before the right", "lists, the right before the left")
    return found._replace(is_sure=says_precedence(grid))


def _heads_other_things(heading: Cell) -> bool:
    return key_of(heading.text) not in (None, "id", "task") or is_count(heading.text)


def _bare_pairs(grid: Grid, ids: Ids, order: Mapping[str, int]) -> Found | None:
    """Two neighbouring columns of known ids, under headings that say nothing, or none."""
    rows = grid.filled_rows()
    for column in range(_COLUMNS_SEARCHED):
        both = [row for row in rows if grid.cell(row, column).text and grid.cell(row, column + 1).text]
        both = [row for row in both if grid.cell(row, column).text != "-1"]  # the end mark of Scholl's files
        pairs = [(_id(grid.cell(row, column), ids), _id(grid.cell(row, column + 1), ids)) for row in both]
        has_headings = pairs[:1] == [(None, None)]
        if has_headings and any(_heads_other_things(grid.cell(both[0], k)) for k in (column, column + 1)):
            continue
        if len(both) == 1 and len(rows) > 2:  # a row of ids that heads something else
            continue
        read = [
            ((a, b), grid.place(row, column + 1)) for row, (a, b) in zip(both, pairs, strict=True) if a and b and a != b
        ]
        arcs, unread = dict(read), len(pairs) - has_headings - len(read)
        if arcs and unread <= len(read) / 4:
            found = _directed(arcs, order, "pairs, the left before the right", "pairs, the right before the left")
            doubt = f"{unread} of its pairs are not of two tasks" if unread else found.doubt
            return found._replace(is_sure=says_precedence(grid), doubt=doubt)
    return None


def _pairs_in_cells(grid: Grid, ids: Ids, order: Mapping[str, int]) -> Found | None:
    """One column of `A -> B` or `1,2`. A chain such as `A -> B -> C` has a pair for each arrow."""
    rows = [[cell.text for cell in grid.rows[row] if cell.text] for row in grid.filled_rows()]
    if any(len(row) > 1 for row in rows):
        return None
    separator = r"\s*(?:-*>|=>|→|<)\s*" if any(re.search("[<>→]", row[0]) for row in rows) else r"\s*[,;]\s*"
    chains = [re.split(separator, row[0].strip("()")) for row in rows]
    if "," in separator and not (says_precedence(grid) and all(len(chain) <= 2 for chain in chains)):
        return None
    if any(len(chain) == 1 for chain in chains[1:]):  # only the first may be a heading
        return None
    pairs = [[Cell(a), Cell(b)] for chain in chains for a, b in pairwise(chain)]
    found = _bare_pairs(replace(grid, rows=pairs), ids, order)
    places = [grid.place(row) for row, chain in zip(grid.filled_rows(), chains, strict=True) for _ in chain[1:]]
    meant = {grid.place(index, 1): place for index, place in enumerate(places)}
    return found and found._replace(arcs={arc: meant[place] for arc, place in found.arcs.items()})


def _bare_matrix(grid: Grid, ids: Ids, order: Mapping[str, int], reading: Reading) -> Found | None:
    """Read a matrix that has only marks, in a row and a column for each task, in the order of the tasks."""
    rows, tasks = grid.filled_rows(), [ids.get(id, id) for id in reading.settled.get(MATRIX_TASKS, order)]
    if len(rows) != len(tasks) or len(tasks) < 3 or max(len(grid.rows[row]) for row in rows) != len(tasks):
        return None
    places = {(a, b): (row, k) for a, row in zip(tasks, rows, strict=True) for k, b in enumerate(tasks) if a != b}
    if found := _marked(grid, places, order):
        reading.settle(MATRIX_TASKS, lambda: tasks)
    return found


def _marked(grid: Grid, places: Mapping[Arc, tuple[int, int]], order: Mapping[str, int]) -> Found | None:
    marks = {arc: grid.cell(*place).text.casefold() for arc, place in places.items()}
    arcs = {arc: grid.place(*places[arc]) for arc, mark in marks.items() if mark not in _BLANKS}
    signs = {marks[arc] for arc in arcs}
    is_one_sign = len(signs) == 1 and re.fullmatch(r"\D", min(signs))  # of the owner's choice
    if not arcs or not (signs <= _MARKS or is_one_sign):
        return None
    found = _directed(arcs, order, "a matrix, rows before columns", "a matrix, columns before rows")
    return found._replace(is_sure=True)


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
            places = {(a, b): (row, k) for row, a in down.items() for k, b in across.items() if a != b}
            if found := _marked(grid, places, order):
                return found
    return None


def _overlap(some: set[str], others: set[str]) -> bool:
    return len(some & others) >= max(len(some), len(others)) / 2


def _directed(arcs: Arcs, order: Mapping[str, int], as_given: str, reversed_: str) -> Found:
    """Plants list their tasks in an order in which they can be done, which tells the direction."""
    known = [(order[before], order[after]) for before, after in arcs if before in order and after in order]
    forward = sum(before < after for before, after in known)
    doubt = f"it may hold {as_given}, or {reversed_.partition(', ')[2]}" if 0 < forward < len(known) else None
    found = Found(arcs, as_given, False, doubt, reversed_)
    return found if forward else turned(found)


def turned(found: Found) -> Found:
    """The same table, read in the other direction."""
    arcs = {(after, before): place for (before, after), place in found.arcs.items()}
    return found._replace(arcs=arcs, form=found.reversed_form or found.form, reversed_form=found.form)
