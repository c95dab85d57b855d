"""What a table's content says about its columns, where the headings say too little."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from pipeline.formats.spreadsheets.beside.precedence import most_arcs
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.layout.headers import Header, Named, header_at, holds_only_units
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import LISTS
from pipeline.formats.spreadsheets.words.lists import narrow, numbers_in, task_list, whole_id
from pipeline.formats.spreadsheets.words.settings import setting_in
from pipeline.formats.spreadsheets.words.vocabulary import is_count, is_word

_ROWS_SAMPLED = 300
_MOST_COLUMNS = 40


class Surroundings(NamedTuple):
    """What is known of a table from outside it."""

    named: Named
    needed: str  # the key of the column that it must have
    apart: Sequence[Grid]  # which may hold its precedence
    products: Sequence[str]  # that another sheet lists


class Evidence:
    """Judges by the rows that have a time, or a number anywhere if it is not known where the times are."""

    def __init__(self, grid: Grid, header: Header, rows: Sequence[int], surroundings: Surroundings) -> None:
        self.grid, self.header, self._body = grid, header, rows
        self.named, self.needed, self.apart, self.products = surroundings
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.find_timed_rows()

    def find_timed_rows(self) -> None:
        self.rows = list(filter(self._is_timed, self._body))
        self.sample = self.rows[:_ROWS_SAMPLED]

    def _is_timed(self, row: int) -> bool:
        return any(cells.is_time(self.grid.cell(row, k)) for k in self.header.time_columns or self._all(row))

    @property
    def has_lists(self) -> bool:
        return any(key in self.header.columns for key in LISTS)

    def numbers(self, column: int) -> list[float | None]:
        """The column's, for each row of the sample."""

        def number(row: int) -> float | None:
            with contextlib.suppress(ValueError):
                return float(cells.duration(self.grid.cell(row, column), mark, ""))
            return None

        mark = cells.decimal_mark((self.grid.cell(row, column) for row in self.sample), self.grid.delimiter)
        return list(map(number, self.sample))

    def _all(self, row: int) -> range:
        return range(min(len(self.grid.rows[row]), _MOST_COLUMNS))

    def filled_columns(self) -> list[int]:
        return sorted({k for row in self.sample for k in self._all(row) if self.grid.cell(row, k).text})

    def ids_in(self, *columns: int | None) -> dict[str, str]:
        """Each way to name a row by these columns; a row's id is its number in the grid."""
        ids: dict[str, str] = {}
        for row in self.rows:
            for text in filter(None, (self.grid.cell(row, k).text for k in columns)):
                for alias in (text, whole_id(text), text.lower(), text.upper(), text.lstrip("0"), narrow(text)):
                    ids.setdefault(alias, str(row))
        ids.pop("", None)
        return ids

    def links(self, column: int, ids: Mapping[str, str]) -> list[tuple[int, list[int] | None]]:
        """For each row that lists something in the column: the rows that it names, or None if one is unknown."""
        found: list[tuple[int, list[int] | None]] = []
        marked = {alias: f"\0{row}" for alias, row in ids.items()}
        for row in self.sample:
            cell = self.grid.cell(row, column)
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
        return len(set(texts)) == len(texts) and len(texts) > len(self.sample) / 2

    def holds_numbers(self, column: int) -> bool:
        numbers = sum(cells.is_time(self.grid.cell(row, column)) for row in self.sample)
        return numbers >= 0.8 * len(self.sample) > 0

    def is_under_a_unit(self, column: int) -> bool:
        return self.header.row >= 0 and cells.is_unit(self.grid.cell(self.header.row, column).text)

    def counts_up(self, column: int) -> bool:
        texts = [whole_id(self.grid.cell(row, column).text) for row in self.sample]
        numbers = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 10]
        return len(numbers) > len(texts) / 2 and numbers == sorted(set(numbers))

    def points_up(self, column: int, ids: Mapping[str, str]) -> bool:
        """Whether the column reads as predecessors: it names rows above, and is empty for some."""
        links = self.links(column, ids)
        return 0 < len(links) < len(self.sample) and all(named and max(named) < row for row, named in links)

    def settle_id(self) -> None:
        """The id is the column that the lists name. With no lists, it is the first that tells the rows apart."""
        header = self.header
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
        ids, places = self._texts(self.header.column("id")), self._places()
        if not places:
            return False
        has_zeros = any("0" in re.findall(r"\d+", text) for k in lists for text in self._texts(k))  # counted from 0
        return not (has_zeros or numbers_in(ids)) and all(self.points_up(k, places) for k in lists)

    def _places(self) -> dict[str, str]:
        """The rows by their place below the header, if they have no ids and nothing stands between them."""
        top = self.header.row
        rows = range(top + 1, max(self.rows, default=top) + 1)  # also those that the user leaves out
        is_counted = all(map(self._is_timed, rows)) and _are_descriptions(self._texts(self.header.column("id")))
        return {str(row - top): str(row) for row in rows} if is_counted else {}

    def _texts(self, column: int | None) -> list[str]:
        return [text for row in self.sample if (text := self.grid.cell(row, column).text)]

    def _drop_id(self) -> None:
        header = self.header
        if "id" in header.columns:
            header.columns.setdefault("name", header.columns.pop("id"))

    def number_repeated_names(self) -> None:
        """Elements such as `Pick` recur, and sections may each count from 1. With no lists, those are no ids."""
        header = self.header
        texts, name = self._texts(header.column("id")), header.column("name")
        needs_ids = any(key in header.columns for key in (*LISTS, "equipment", "assistant"))
        is_merged = any(self.grid.cell(row, header.column("id")).is_continued for row in self.sample)
        if needs_ids or is_merged or len(set(texts)) == len(texts):
            return
        if _are_descriptions(texts) if name is None else texts.count("1") > 1 and self.is_distinct(name):
            self._drop_id()

    def widen_lists(self) -> None:
        """A heading may span several columns, with one task in each."""
        header = self.header
        ids = self.ids_in(header.column("id"), header.column("name"))
        for columns in (header.columns[key] for key in LISTS if key in header.columns):
            while not header.heading(column := columns[-1] + 1) and (links := self.links(column, ids)):
                begun = {row for row, _ in self.links(column - 1, ids)}
                if not all(row in begun for row, _ in links) or not any(named for _, named in links):
                    break
                columns.append(column)

    def settle_id_by_arcs(self) -> None:
        """Where the precedence stands apart, the id is the column by whose values it has the most arcs."""
        header, count_arcs = self.header, partial(most_arcs, [grid for grid in self.apart if grid is not self.grid])
        arcs = count_arcs(self.ids_in(header.column("id"), header.column("name")))
        others = {k: count_arcs(self.ids_in(k)) for k in header.ignored[:_MOST_COLUMNS] if self.is_distinct(k)}
        if max(others.values(), default=0) > arcs:
            self.make_id(max(others, key=others.__getitem__))
        elif not arcs and not numbers_in(self._texts(header.column("id"))) and count_arcs(self._places()):
            self._drop_id()
            header.is_counted = True

    def make_id(self, column: int) -> None:
        header, before = self.header, self.header.columns.get("id", [])
        header.assign("id", column)
        descriptions = [k for k in before if k != column and not self.holds_numbers(k)]
        if descriptions and "name" not in header.columns:
            header.assign("name", descriptions[0])

    def possible_lists(self) -> list[int]:
        """The unused columns in which something names another row."""
        header = self.header
        keys = [
            k for k in [header.column("id"), header.column("name"), *header.ignored[:_MOST_COLUMNS]] if k is not None
        ]
        namings = {k: self.ids_in(k) for k in keys if k not in header.ignored or self.is_distinct(k)}
        if header.column("id") is None:
            namings[-1] = {str(number): str(row) for number, row in enumerate(self.rows, start=1)}
        return [
            column
            for column in header.ignored[:_MOST_COLUMNS]
            if not is_count(header.heading(column))
            and not is_word(header.heading(column), "station, in a balance")
            and any(
                named and row not in named
                for key, ids in namings.items()
                if key != column
                for row, named in self.links(column, ids)
            )
        ]


def _are_descriptions(texts: list[str]) -> bool:
    """One here and there may look like a code."""
    return sum(map(_is_description, texts)) >= 0.75 * len(texts)


def _is_description(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}|[^\x00-\u2e7f]", text)) and not re.fullmatch(r"\S*\d", text)


def header_by_content(grid: Grid, named: Named, needed: str = "time") -> Header | None:
    """Infer the header of a table none of whose headings is known. It starts at the first of its rows with a number."""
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
