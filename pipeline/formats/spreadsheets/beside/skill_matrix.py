"""Finding a skill matrix on a sheet: where its tasks, its people and their paces stand."""

import re
import unicodedata
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from pipeline.formats.spreadsheets.beside.precedence import says_precedence
from pipeline.formats.spreadsheets.grids.grid import Cell, Grid
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import key_of
from pipeline.formats.spreadsheets.words.lists import id_named, whole_id
from pipeline.formats.spreadsheets.words.vocabulary import is_count, is_word, pattern, words_of

OUR_CORNER = "task (time, x or cannot)"  # a matrix that has it is linelab's own, and nothing in it is guessed
_SEARCHED = 12  # the rows and columns in which the tasks' ids are looked for


class Unclear(ValueError):
    """Why a sheet is not taken as a skill matrix."""


def says_skills(grid: Grid) -> bool:
    """Whether a sheet's name or title says that it holds skills."""
    if grid.sheet is None or says_precedence(grid):
        return False
    name = words_of(grid.sheet)
    first = [cell.text for row in grid.filled_rows(1) for cell in grid.rows[row] if cell.text]
    title = words_of(first[0]) if len(first) == 1 else ""
    names_people = re.fullmatch(rf"{pattern('operator')}(?: ?{pattern('time')}| ?matrix)?", name)
    return bool(names_people or re.search(rf"\b{pattern('skills')}\b", f"{name} {title}")) or is_ours(grid)


def is_ours(grid: Grid) -> bool:
    return any(grid.cell(row, 0).text == OUR_CORNER for row in grid.filled_rows(_SEARCHED))


@dataclass
class Matrix:
    """Seen with a task in each row and a person in each column, whichever way the sheet has them."""

    grid: Grid
    is_turned: bool
    labels: int  # the column that names the tasks
    tasks: dict[int, str]  # by row
    top: int = 0  # the row that names the people
    people: dict[int, str] = field(default_factory=dict)  # by column
    pace_row: int | None = None
    dropped: set[int] = field(default_factory=set)  # the rows of tasks that were removed

    def drop(self, ids: Set[str]) -> None:
        self.dropped = {row for row, id in self.tasks.items() if id in ids}
        self.tasks = {row: id for row, id in self.tasks.items() if id not in ids}

    def cell(self, row: int, column: int) -> Cell:
        row, column = (column, row) if self.is_turned else (row, column)
        return self.grid.cell(row, column)

    def place(self, row: int, column: int) -> str:
        return self.grid.place(column, row) if self.is_turned else self.grid.place(row, column)

    def size(self) -> tuple[int, int]:
        height, width = len(self.grid.rows), max(map(len, self.grid.rows), default=0)
        return (width, height) if self.is_turned else (height, width)

    def captions(self) -> list[str]:
        """What may say what its cells hold: the sheet's name, the corner, and the titles."""
        headings = self.labels if self.is_turned else self.top
        titles = [cell.text for row in self.grid.rows[:headings] for cell in row if cell.text]
        return [self.grid.sheet or "", self.cell(self.top, self.labels).text, *titles]

    def strangers(self) -> list[int]:
        """The rows that are filled in as a task's would be, and name none."""
        rows = []
        for row in range(self.top + 1, self.size()[0]):
            label = self.cell(row, self.labels).text
            if row in self.tasks or row in (*self.dropped, self.pace_row) or not label or _heads_no_person(label):
                continue
            if any(self.cell(row, column).text for column in self.people):
                rows.append(row)
        return rows


def find_matrix(grid: Grid, ids: Mapping[str, str], is_known: bool = False) -> Matrix | None:
    """The skill matrix, or None where no row or column names most of the tasks.

    Raises `Unclear` if the rest cannot be told.
    """
    if is_ours(grid):
        return _our_matrix(grid, ids)
    ways = [_with_tasks(grid, is_turned, labels, ids) for is_turned in (False, True) for labels in range(_SEARCHED)]
    best = max(ways, key=_evidence)
    if 2 * len(set(best.tasks.values())) <= (0 if is_known else len(set(ids.values()))):
        return None
    if any(way.is_turned != best.is_turned and _evidence(way) == _evidence(best) for way in ways):
        raise Unclear("its rows and its columns could both be the tasks; head the tasks' ids 'Task'")
    _find_people(best)
    if not best.people:
        return None
    is_by_number = not _evidence(best)[1]
    if is_by_number and any(re.search(rf"\b{pattern('station')}\b", words_of(text)) for text in best.captions()):
        raise Unclear("its numbers may be those of stations; name the tasks, or take the word out of its headings")
    _require_each_once(best)
    return best


def _our_matrix(grid: Grid, ids: Mapping[str, str]) -> Matrix:
    top = next(row for row in grid.filled_rows(_SEARCHED) if grid.cell(row, 0).text == OUR_CORNER)
    matrix = _with_tasks(grid, False, 0, ids)
    matrix.top, matrix.tasks = top, {row: id for row, id in matrix.tasks.items() if row > top}
    first = 2 if grid.cell(top, 1).text == "name" else 1
    matrix.people = {k: cell.text for k, cell in enumerate(grid.rows[top]) if k >= first and cell.text}
    matrix.pace_row = _pace_row(matrix)
    _require_each_once(matrix)
    return matrix


def _with_tasks(grid: Grid, is_turned: bool, labels: int, ids: Mapping[str, str]) -> Matrix:
    matrix = Matrix(grid, is_turned, labels, {})
    for row in range(matrix.size()[0]):
        text = matrix.cell(row, labels).text
        if id := id_named(text, ids) or ids.get(text.lower()):
            matrix.tasks[row] = id
    return matrix


def _evidence(matrix: Matrix) -> tuple[int, bool, bool]:
    """People, levels and mere row numbers can look like ids, so names and a heading count for more."""
    first = min(matrix.tasks, default=0)
    has_names = any(not cells.is_time(matrix.cell(row, matrix.labels)) for row in matrix.tasks)
    heading = matrix.cell(first - 1, matrix.labels).text if first else ""
    is_headed = not matrix.is_turned and bool(re.match(rf"{pattern('task')}\b", words_of(heading)))
    return len(set(matrix.tasks.values())), has_names, is_headed


def _find_people(matrix: Matrix) -> None:
    """Find the people's row: the one before the tasks that is headed as names, or else the last with the most."""
    matrix.pace_row = _pace_row(matrix)

    def people_in(row: int) -> dict[int, str]:
        texts = {k: matrix.cell(row, k).text for k in range(matrix.labels + 1, matrix.size()[1])}
        return {k: whole_id(text) for k, text in texts.items() if text and not _heads_no_person(text)}

    def likeness(row: int) -> tuple[bool, bool, int, int]:
        heading, names = matrix.cell(row, matrix.labels).text, set(people_in(row).values())
        is_headed = matrix.is_turned and (key_of(heading) == "name" or says_operator(heading))
        return is_headed, not all(cells.is_time(Cell(name)) for name in names) and len(names) > 1, len(names), row

    rows = [row for row in range(min(matrix.tasks)) if row != matrix.pace_row and people_in(row)]
    if rows:
        matrix.top = max(rows, key=likeness)
        matrix.people = people_in(matrix.top)
    if matrix.is_turned:  # a legend or a signature may stand below the people
        filled = [k for k in matrix.people if any(matrix.cell(row, k).text for row in matrix.tasks)]
        matrix.people = {k: name for k, name in matrix.people.items() if k <= max(filled, default=0)}


def says_operator(heading: str) -> bool:
    operator, name = pattern("operator"), pattern("name")
    return bool(re.fullmatch(rf"{operator}(?: ?{name})?", words_of(heading)))


def is_same_person(name: str, other: str) -> bool:
    """Whether two names are the same, in any case and however their accents are stored."""
    return len({unicodedata.normalize("NFC", text).casefold() for text in (name, other)}) == 1


def _pace_row(matrix: Matrix) -> int | None:
    for row in range(matrix.size()[0]):
        labels = (matrix.cell(row, column).text for column in range(matrix.labels + 2))
        if row not in matrix.tasks and any(is_word(label, "pace") for label in labels):
            return row
    return None


def _heads_no_person(heading: str) -> bool:
    """Whether a heading is one such as `Description`, `Standard time` or `Total`. But Sam, Max and H are people."""
    words = words_of(heading).split()
    if len(heading) <= 3 and heading not in ("SAM", "SMV", "#", "Σ"):
        return len(heading) > 1 and is_word(heading, "number", "total")
    kinds = "figure", "total", "remark", "level", "least", "skills", "kind of time", "trait of a task"
    return bool(key_of(heading)) or is_count(heading) or all(is_word(word, *kinds) for word in words)


def _require_each_once(matrix: Matrix) -> None:
    places = [(f"task {id!r}", row, matrix.labels) for row, id in matrix.tasks.items()]
    places += [(repr(name), matrix.top, column) for column, name in matrix.people.items()]
    seen = set()
    for name, row, column in places:
        if name in seen:
            raise Unclear(f"{matrix.place(row, column)}: {name} is listed twice")
        seen.add(name)
