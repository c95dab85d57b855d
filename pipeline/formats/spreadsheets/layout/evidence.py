"""What a table's content says about its columns, where the headings say too little."""

import re
from collections.abc import Callable, Mapping, Sequence

from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.layout.headers import Header, Named, header_at, holds_only_units
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import LISTS
from pipeline.formats.spreadsheets.words.lists import numbers_in, task_list, whole_id
from pipeline.formats.spreadsheets.words.settings import setting_in
from pipeline.formats.spreadsheets.words.vocabulary import is_count

_ROWS_SAMPLED = 300
_MOST_COLUMNS = 40


class Evidence:
    """Judges by the rows that have a time, or a number anywhere if it is not known where the times are."""

    def __init__(self, grid: Grid, header: Header, rows: Sequence[int]) -> None:
        self._grid, self._header = grid, header
        times = [*header.columns.get("time", []), *header.by_model.get("time", {}).values()]
        self._rows = [row for row in rows if any(cells.is_time(grid.cell(row, k)) for k in times or self._all(row))]
        self._sample = self._rows[:_ROWS_SAMPLED]

    def _all(self, row: int) -> range:
        return range(min(len(self._grid.rows[row]), _MOST_COLUMNS))

    def filled_columns(self) -> list[int]:
        return sorted({k for row in self._sample for k in self._all(row) if self._grid.cell(row, k).text})

    def ids_in(self, *columns: int | None) -> dict[str, str]:
        """Each way to name a row by these columns; a row's id is its number in the grid."""
        ids: dict[str, str] = {}
        for row in self._rows:
            for text in filter(None, (self._grid.cell(row, k).text for k in columns)):
                for alias in (text, whole_id(text), text.lower(), text.upper(), text.lstrip("0")):
                    ids.setdefault(alias, str(row))
        ids.pop("", None)
        return ids

    def links(self, column: int, ids: Mapping[str, str]) -> list[tuple[int, list[int] | None]]:
        """For each row that lists something in the column: the rows that it names, or None if one is unknown."""
        found: list[tuple[int, list[int] | None]] = []
        marked = {alias: f"\0{row}" for alias, row in ids.items()}
        for row in self._sample:
            cell = self._grid.cell(row, column)
            try:
                named = task_list(cell, marked)
            except ValueError:
                named = [cell.text]
            if named:
                is_known = all(item.startswith("\0") for item in named)
                found.append((row, [int(item[1:]) for item in named] if is_known else None))
        return found

    def share_known(self, lists: Sequence[int], *columns: int | None) -> float:
        """The share of the lists that name only other rows, by the values of these columns."""
        ids = self.ids_in(*columns)
        links = [link for column in lists for link in self.links(column, ids)]
        return sum(named is not None and row not in named for row, named in links) / len(links) if links else 0.0

    def is_distinct(self, column: int) -> bool:
        """Whether nearly each row has a value of its own. Totals and spare rows may have none."""
        texts = self._texts(column)
        return len(set(texts)) == len(texts) and len(texts) > len(self._sample) / 2

    def holds_numbers(self, column: int) -> bool:
        numbers = sum(cells.is_time(self._grid.cell(row, column)) for row in self._sample)
        return numbers >= 0.8 * len(self._sample) > 0

    def is_under_a_unit(self, column: int) -> bool:
        return self._header.row >= 0 and cells.is_unit(self._grid.cell(self._header.row, column).text)

    def counts_up(self, column: int) -> bool:
        texts = [whole_id(self._grid.cell(row, column).text) for row in self._sample]
        numbers = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 10]
        return len(numbers) > len(texts) / 2 and numbers == sorted(set(numbers))

    def points_up(self, column: int, ids: Mapping[str, str]) -> bool:
        """Whether the column reads as predecessors: it names rows above, and is empty for some."""
        links = self.links(column, ids)
        return 0 < len(links) < len(self._sample) and all(named and max(named) < row for row, named in links)

    def settle_id(self) -> None:
        """The id is the column that the lists name. With no lists, it is the first that tells the rows apart."""
        header = self._header
        lists = [k for key in LISTS for k in header.columns.get(key, ())]
        headed = header.columns.get("id", [])
        others = [*header.columns.get("name", []), *header.columns.get("outline number", []), *header.ignored]
        candidates = [k for k in [*headed, *others[:_MOST_COLUMNS]] if k in headed or self.is_distinct(k)]
        if len(headed) == 1 and self.share_known(lists, headed[0], header.column("name")) >= 0.5:
            return
        shares = {column: self.share_known(lists, column) for column in candidates}
        best = [column for column, share in shares.items() if share >= 0.5 and share == max(shares.values())]
        best = [column for column in best if column in headed] or best
        if len(best) == 1:
            self.make_id(best[0])
        elif best:
            header.columns["id"] = best  # rivals, which the user must choose between
        elif lists and self._names_places(lists):
            self._drop_id()
            header.is_counted = True
        elif not headed:
            telling = [k for k in sorted(candidates) if self.counts_up(k) or not self.holds_numbers(k)]
            if telling:
                self.make_id(telling[0])

    def _names_places(self, lists: Sequence[int]) -> bool:
        """Whether the lists count the rows from 1, as a planner's do when it is copied without its ids."""
        top, ids = self._header.row, self._texts(self._header.column("id"))
        if self._rows != list(range(top + 1, top + 1 + len(self._rows))) or not all(map(_is_description, ids)):
            return False
        places = {str(row - top): str(row) for row in self._rows}
        has_zeros = any("0" in re.findall(r"\d+", text) for k in lists for text in self._texts(k))  # counted from 0
        return not (has_zeros or numbers_in(ids)) and all(self.points_up(k, places) for k in lists)

    def _texts(self, column: int | None) -> list[str]:
        return [text for row in self._sample if (text := self._grid.cell(row, column).text)]

    def _drop_id(self) -> None:
        header = self._header
        if "id" in header.columns:
            header.columns.setdefault("name", header.columns.pop("id"))

    def number_repeated_names(self) -> None:
        """Elements such as `Pick` recur, and sections may each count from 1. With no lists, those are no ids."""
        header = self._header
        texts, name = self._texts(header.column("id")), header.column("name")
        needs_ids = any(key in header.columns for key in (*LISTS, "equipment", "assistant"))
        is_merged = any(self._grid.cell(row, header.column("id")).is_continued for row in self._sample)
        if needs_ids or is_merged or len(set(texts)) == len(texts):
            return
        if all(map(_is_description, texts)) if name is None else texts.count("1") > 1 and self.is_distinct(name):
            self._drop_id()

    def widen_lists(self) -> None:
        """A heading may span several columns, with one task in each."""
        header = self._header
        ids = self.ids_in(header.column("id"), header.column("name"))
        for columns in (header.columns[key] for key in LISTS if key in header.columns):
            while not header.heading(column := columns[-1] + 1) and (links := self.links(column, ids)):
                begun = {row for row, _ in self.links(column - 1, ids)}
                if not all(row in begun for row, _ in links) or not any(named for _, named in links):
                    break
                columns.append(column)

    def settle_id_by(self, count_arcs: Callable[[Mapping[str, str]], int]) -> None:
        """Where the precedence stands apart, the id is the column by whose values it has the most arcs."""
        header = self._header
        arcs = count_arcs(self.ids_in(header.column("id"), header.column("name")))
        others = {k: count_arcs(self.ids_in(k)) for k in header.ignored[:_MOST_COLUMNS] if self.is_distinct(k)}
        if max(others.values(), default=0) > arcs:
            self.make_id(max(others, key=others.__getitem__))

    def make_id(self, column: int) -> None:
        header, before = self._header, self._header.columns.get("id", [])
        header.assign("id", column)
        descriptions = [k for k in before if k != column and not self.holds_numbers(k)]
        if descriptions and "name" not in header.columns:
            header.assign("name", descriptions[0])

    def possible_lists(self) -> list[int]:
        """The unused columns in which something names another row."""
        header = self._header
        keys = [
            k for k in [header.column("id"), header.column("name"), *header.ignored[:_MOST_COLUMNS]] if k is not None
        ]
        namings = {k: self.ids_in(k) for k in keys if k not in header.ignored or self.is_distinct(k)}
        if header.column("id") is None:
            namings[-1] = {str(number): str(row) for number, row in enumerate(self._rows, start=1)}
        return [
            column
            for column in header.ignored[:_MOST_COLUMNS]
            if not is_count(header.heading(column))
            and any(
                named and row not in named
                for key, ids in namings.items()
                if key != column
                for row, named in self.links(column, ids)
            )
        ]


def _is_description(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}|[^\x00-\u2e7f]", text)) and not re.fullmatch(r"\S*\d", text)


def header_by_content(grid: Grid, named: Named, needed: str = "time") -> Header | None:
    """For a table none of whose headings is known. It starts at the first of its rows with a number."""
    lettered = header_at(grid, -1, named, has_headings=False)
    wanted = [*lettered.columns.get(needed, []), *lettered.by_model.get(needed, {}).values()]

    def is_data(row: int) -> bool:
        own = [grid.cell(row, k) for k in wanted] or grid.rows[row]
        return any(map(cells.is_time, own)) and width(row) >= min(2, widest)

    def width(row: int) -> int:
        return sum(bool(cell.text) for cell in grid.rows[row])

    filled = grid.filled_rows(100)
    widest = max(map(width, filled), default=0)
    first = next((row for row in filled if is_data(row) and not setting_in(grid.rows[row])), None)
    if first is None:
        return None
    above = max((row for row in filled if row < first), default=None)
    if above is not None and holds_only_units(grid, above):
        return header_at(grid, above, named, has_headings=False)
    if above is not None and width(above) >= max(2, width(first)) and not setting_in(grid.rows[above]):
        return header_at(grid, above, named)
    return header_at(grid, first - 1, named, has_headings=False)


def settle_bare_columns(header: Header, evidence: Evidence, named: Named) -> None:
    """For a table with no headings. If several columns could be the time, they are left as rivals."""
    used = {k for own in header.columns.values() for k in own} | set(header.by_model.get("time", {}).values())
    header.ignored = [k for k in evidence.filled_columns() if k not in used]
    if "id" not in header.columns and len(header.ignored) + header.has("time") > 1:
        evidence.settle_id()
    id = header.column("id")
    if not any(key in named for key in LISTS):
        lists = [k for k in header.ignored if id is not None and evidence.points_up(k, evidence.ids_in(id))]
        if len(lists) == 1:
            header.assign("predecessors", lists[0])
    times = [k for k in header.ignored if evidence.holds_numbers(k)]
    times = [k for k in times if evidence.is_under_a_unit(k)] or times
    if times and not header.has("time"):
        header.columns["time"] = times
        header.ignored = [k for k in header.ignored if k not in times]
    texts = [k for k in header.ignored if evidence.is_distinct(k) and not evidence.holds_numbers(k)]
    if "name" not in header.columns and (texts := [k for k in texts if k not in evidence.possible_lists()]):
        header.assign("name", texts[0])
