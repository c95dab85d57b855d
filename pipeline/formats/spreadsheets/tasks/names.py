"""What the rows of a task table are called, and each way in which a list may name them."""

from collections import Counter
from collections.abc import Mapping
from itertools import count

from pipeline.formats.reading import Reading
from pipeline.formats.settled import FORMER_NAMES, NUMBERS, ROWS
from pipeline.formats.spreadsheets.grids.grid import TEXT, Grid
from pipeline.formats.spreadsheets.layout.headers import Header
from pipeline.formats.spreadsheets.layout.rows import DOUBT, OTHER, SETTING
from pipeline.formats.spreadsheets.words.lists import narrow, numbers_in, whole_id

GONE = "\0"  # leads the id of a task whose row was emptied, and which lists may still name


def is_ours(header: Header) -> bool:
    """Whether the table has the headings that linelab writes."""
    return {"id", "predecessors"} <= set(header.headings)


class Names:
    def __init__(self, grid: Grid, header: Header, reading: Reading) -> None:
        self._grid, self._header, self._reading = grid, header, reading
        self._former: Mapping[str, int | None] = reading.settled.get(FORMER_NAMES, {})

    def ids_of(self, rows: list[int], is_final: bool) -> dict[int, str]:
        """The id of each row. `is_final` says that these are the tasks, and not all rows that may be."""
        if "id" not in self._header.columns:
            numbers = self._numbers(rows)
            if is_final:
                self._reading.settled.setdefault(NUMBERS, {}).update({str(row): id for row, id in numbers.items()})
            return numbers
        cells = {row: cell for row in rows if (cell := self._grid.cell(row, self._header.column("id"))).text}
        ids = {row: cell.text for row, cell in cells.items()}
        if len(set(map(whole_id, ids.values()))) < len(set(ids.values())):
            return ids
        is_our_workbook = self._grid.sheet is not None and is_ours(self._header)  # in which text is meant as it stands
        return {row: id if is_our_workbook and cells[row].kind == TEXT else whole_id(id) for row, id in ids.items()}

    def _numbers(self, rows: list[int]) -> dict[int, str]:
        """A row keeps the number that it once had, and a new one takes none that a list may still mean."""
        known = {int(row): id for row, id in self._reading.settled.get(NUMBERS, {}).items()}
        if not known and self._header.is_counted:  # lists name these numbers, whichever rows are left out
            return {row: str(row - self._header.row) for row in rows}
        free = count(1 + max((int(id) for id in [*known.values(), *self._former] if id.isdecimal()), default=0))
        return {row: known.get(row) or str(next(free)) for row in rows if row in known or self._may_be_a_task(row)}

    def _may_be_a_task(self, row: int) -> bool:
        kind, *_ = self._reading.settled.get(ROWS, {}).get(str(row), [None])
        return kind not in (OTHER, SETTING, DOUBT)

    def ids_by_alias(self, ids: Mapping[int, str]) -> dict[str, str]:
        """Each way to name a task: its id, and any name or other spelling that no other task shares."""
        aliases, names = set(), set()
        for row, id in ids.items():
            name = self._grid.cell(row, self._header.column("name")).text
            names.add(name)
            aliases |= {(alias, id) for text in (name, id) for alias in _spellings(text)}
            aliases |= {(id.upper(), id), (id.lstrip("0"), id)}
        aliases |= {(number, id) for id, number in numbers_in(ids.values()).items()}
        counts = Counter(alias for alias, _ in aliases)
        unshared = {alias: id for alias, id in aliases if alias and counts[alias] == 1}
        former = {
            name: ids.get(-1 if row is None else row, GONE + name)
            for name, row in self._former.items()
            if name not in names
        }
        own = {id: id for id in ids.values()}
        return own | unshared | former | own  # the ids come first, in the order of the table, and no alias hides one


def _spellings(text: str) -> set[str]:
    return {text, text.lower(), narrow(text)}
