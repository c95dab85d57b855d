"""Finding the header row of a task table, and what its columns hold by their headings."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from pipeline.formats.spreadsheets.grids.grid import Grid, column_letters
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import LISTS, OUTLINES, key_of, patterns
from pipeline.formats.spreadsheets.words.vocabulary import words_of

Named = Mapping[str, Sequence[str]]  # by key, the headings or letters that the user gave
_ROWS_SEARCHED = 100
_MOST_COLUMNS = 500


@dataclass
class Header:
    """A table with no headings has the row above its first as `row`, which may be -1."""

    row: int
    headings: list[str]
    columns: dict[str, list[int]] = field(default_factory=dict)
    by_model: dict[str, dict[str, int]] = field(default_factory=dict)  # for `time` and `manual_time`
    ignored: list[int] = field(default_factory=list)
    known_words: int = 0  # the columns that were found by their heading, and not by a letter
    groups: dict[int, str] = field(default_factory=dict)  # in a header of two rows, what stands above each heading
    is_counted: bool = False  # no column has ids, and the lists name the rows by their place
    is_spread: bool = False  # each task's time stands in the column of its station

    def column(self, key: str) -> int | None:
        return self.columns.get(key, [None])[0]

    def has(self, key: str) -> bool:
        return key in self.columns or key in self.by_model

    @property
    def by_key(self) -> dict[str, list[int]]:
        """All columns that are used."""
        return self.columns | {key: list(own.values()) for key, own in self.by_model.items()}

    @property
    def time_columns(self) -> list[int]:
        """The columns that the tasks' whole times come from."""
        parts = [k for key in ("manual_time", "machine_time") for k in self.columns.get(key, ())]
        own = [*self.columns.get("time", []), *self.by_model.get("time", {}).values()]
        return own or self.columns.get("observations") or (parts if self.has("machine_time") else [])

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def shown(self, column: int) -> str:
        letters = column_letters(column)
        return f"{self.heading(column)!r} ({letters})" if self.heading(column) else f"column {letters}"

    def assign(self, key: str, column: int) -> None:
        """Give the key this column alone. Those that it had are no longer used."""
        self.ignored += self.columns.get(key, [])
        if self.columns.get("name") == [column]:
            del self.columns["name"]
        self.columns[key] = [column]
        self.ignored = sorted(set(self.ignored) - {column})

    def rivals(self) -> list[str]:
        """The keys that several columns could stand for."""
        several = (*LISTS, *OUTLINES, "name", "observations", "allowance", *["time"] * self.is_spread)
        return [key for key, own in self.columns.items() if len(own) > 1 and key not in several]

    def option_for(self, key: str, column: int) -> str:
        """The option that names a column, as it is typed in a shell.

        A heading that is repeated or awkward gives way to the letter.
        """
        heading = self.heading(column)
        is_usable = re.fullmatch(r"[\w .()/%#-]+", heading) and heading != "none"
        if not is_usable or [other.casefold() for other in self.headings].count(heading.casefold()) > 1:
            heading = column_letters(column)
        return f"--column {shlex.quote(f'{key}={heading}')}"

    def has_needed(self, needed: str) -> bool:
        return bool(self.time_columns) if needed == "time" else self.has(needed)

    def score(self, needed: str) -> int:
        """Above 0 if the row names the `needed` column, and higher the more it names, an id above all."""
        if not (self.has_needed(needed) and self.known_words):
            return 0
        return 100 * ("id" in self.columns) + len(self.columns) + len(self.by_model)


def find_header(grid: Grid, named: Named, needed: str = "time") -> Header | None:
    """The first row that names the `needed` column and the most others."""
    best = max(
        candidate_headers(grid, named), key=lambda header: (header.score(needed), bool(header.groups)), default=None
    )
    if not best or not best.score(needed):
        return None
    # One known word makes no header of a row that has a number of its own, or no numbers below it.
    is_doubtful = best.known_words == 1 and needed == "time" and not named and not best.by_model
    return None if is_doubtful and not _heads_numbers(grid, best) else best


def _heads_numbers(grid: Grid, header: Header) -> bool:
    below = range(header.row + 1, min(len(grid.rows), header.row + _ROWS_SEARCHED))
    has_own_number = any(map(cells.is_time, grid.rows[header.row][:_MOST_COLUMNS]))
    return not has_own_number and any(cells.is_time(grid.cell(row, header.time_columns[0])) for row in below)


def candidate_headers(grid: Grid, named: Named) -> list[Header]:
    rows = grid.filled_rows(_ROWS_SEARCHED)
    return [
        header_at(grid, row, named)
        for row in rows
        if named or not (_holds_letter_ids(grid, row) or holds_only_units(grid, row))
    ]


def holds_only_units(grid: Grid, row: int) -> bool:
    """Whether a row is one such as `-, s, -`, which says nothing of the other columns."""
    texts = [cell.text for cell in grid.rows[row][:_MOST_COLUMNS] if cell.text.strip("[]()-–— ")]
    return len(texts) == 1 and cells.is_unit(texts[0]) and (len(grid.rows[row]) > 1 or texts[0].startswith("-"))


def _holds_letter_ids(grid: Grid, row: int) -> bool:
    """H, M and N can be headings, but not in a matrix or in pairs of tasks that are lettered."""
    texts = [cell.text for cell in grid.rows[row][:_MOST_COLUMNS] if cell.text]
    if sum(len(text) == 1 and text.isupper() for text in texts) > 4:
        return True
    below = grid.rows[row + 1] if row + 1 < len(grid.rows) else []
    return all(len(text) == 1 for text in texts) and not any(map(cells.is_time, below))


def header_at(grid: Grid, row: int, named: Named, has_headings: bool = True) -> Header:
    headings = [cell.text for cell in grid.rows[row][:_MOST_COLUMNS]] if has_headings else []
    header = Header(row, headings)
    if has_headings:
        _join_two_rows(grid, header, named)
    _take_named(header, named, is_data=has_headings and any(map(cells.is_time, grid.rows[row][:_MOST_COLUMNS])))
    taken = {k for own in header.columns.values() for k in own} | set(header.by_model.get("time", {}).values())
    free = {k: words_of(text) for k, text in enumerate(headings) if text and k not in taken}
    for column in list(free):
        if found := re.fullmatch(r"(manual[ _])?time ?: ?(.+)", headings[column], re.IGNORECASE):
            header.by_model.setdefault("manual_time" if found[1] else "time", {})[found[2]] = column
            header.known_words += 1
            del free[column]
    for key, choices in patterns().items():
        for one in choices:
            columns = [k for k, words in free.items() if one.fullmatch(words)]
            if columns and not header.has(key) and "none" not in named.get(key, ()):
                header.columns[key] = columns
                header.known_words += 1
                free = {k: words for k, words in free.items() if k not in columns}
    for key in ("id", "name"):
        if key not in header.columns and "task" in header.columns:
            header.columns[key] = header.columns.pop("task")
    if "id" not in header.columns and "name" in header.columns:
        header.columns["id"] = header.columns.pop("name")
    header.ignored = [*free, *header.columns.pop("task", ())]
    if header.has("time") and "machine_time" not in named:  # `habits` looks whether it is a part of that time
        header.ignored = sorted([*header.ignored, *header.columns.pop("machine_time", ())])
    elif header.known_words and not header.time_columns:  # an unknown word with a unit of time in brackets
        timed = [k for k in header.ignored if cells.unit_of("".join(re.findall(r"[(\[（].*", headings[k])))]
        if len(timed) == 1:
            header.assign("time", timed[0])
    return header


def _join_two_rows(grid: Grid, header: Header, named: Named) -> None:
    """`Time` may stand over `Observed` and `Standard`. It then heads both, unless the user names one of those."""
    row, headings = header.row, header.headings
    wishes = {wish.casefold() for own in named.values() for wish in own}
    if wishes & set(map(str.casefold, headings)) and (groups := _groups(grid, row - 1)):
        header.groups = groups
        above = [cell.text for cell in grid.rows[row - 1][:_MOST_COLUMNS]]
        headings[:] = [own or upper for own, upper in zip_longest(headings, above, fillvalue="")]
        return
    for column, heading in _groups(grid, row).items():
        if key_of(heading) == "time":
            headings += [""] * (column + 1 - len(headings))
            headings[column] = heading


def _groups(grid: Grid, row: int) -> dict[int, str]:
    """By column, the headings of the row that span several headings in the next."""
    if not 0 <= row < len(grid.rows) - 1:
        return {}
    lower = ["" if cell.is_continued else cell.text for cell in grid.rows[row + 1][:_MOST_COLUMNS]]
    first = next((k for k, cell in enumerate(grid.rows[row]) if cell.text), 0)
    if any(lower[: first + 1]) or any(map(cells.is_time, grid.rows[row + 1][:_MOST_COLUMNS])):
        return {}
    groups: dict[int, str] = {}
    for k in range(1, len(lower)):
        heading = groups.get(k - 1) or grid.cell(row, k - 1).text
        if heading and lower[k - 1] and lower[k] and not grid.cell(row, k).text:
            groups[k - 1] = groups[k] = heading
    return groups


def _take_named(header: Header, named: Named, is_data: bool) -> None:
    """Take the columns that the user names.

    In a row of data, `B` is that letter's column even if a task is called B.
    """
    for key, wishes in named.items():
        columns = []
        for wish in wishes:
            by_heading = [k for k, heading in enumerate(header.headings) if heading.casefold() == wish.casefold()]
            if by_heading and not (is_data and is_letter(wish)):
                columns.append(by_heading[0])
                header.known_words += 1
            elif is_letter(wish):
                columns.append(next(k for k in range(27 * 26) if column_letters(k) == wish))
        if key == "time" and len(columns) > 1:  # one for each product model
            names = [re.sub(r" *[(\[].*", "", header.heading(k)) for k in columns]
            if len(set(names) - {""}) < len(names):
                names = [f"{header.heading(k)} {column_letters(k)}".strip() for k in columns]
            header.by_model[key] = dict(zip(names, columns, strict=True))
        elif columns:
            header.columns[key] = columns


def is_letter(wish: str) -> bool:
    return bool(re.fullmatch("[A-Z]{1,2}", wish))
