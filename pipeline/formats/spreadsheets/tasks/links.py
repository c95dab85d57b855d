"""Choosing where a table's precedence comes from, when it may stand on another sheet or beside the tasks."""

import contextlib
import shlex
from collections.abc import Mapping
from dataclasses import replace

from pipeline.formats.reading import PASSED_OVER, Reading
from pipeline.formats.settled import PRECEDENCE, ROWS
from pipeline.formats.spreadsheets.beside.precedence import (
    Arc,
    Arcs,
    Found,
    find_precedence,
    heads_pairs,
    says_other_pairs,
    says_precedence,
    turned,
)
from pipeline.formats.spreadsheets.grids.grid import Cell, Grid
from pipeline.formats.spreadsheets.layout.finding import Located
from pipeline.formats.spreadsheets.words.headings import LISTS
from pipeline.formats.spreadsheets.words.lists import task_list, whole_id


class Links:
    """`others` are the sheets that nothing else has claimed, and `named` those of the option `precedence`."""

    def __init__(self, table: Located, others: list[Grid], named: list[Grid] | None, reading: Reading) -> None:
        self._table, self._others, self._named, self._reading = table, others, named, reading
        self._beside = self._take_pairs_beside()
        self._has_lists = any(key in table.header.columns for key in LISTS)
        self.body, self._below = self._take_pairs_below()
        self.used: dict[str | None, str] = {}  # by sheet, how it was read
        self.passed_over: dict[str | None, str] = {}
        self._settled = reading.settled.get(PRECEDENCE)
        self._source: list[str | None] | None = None  # the sheet and the form of the arcs that are used

    def arcs(self, ids: Mapping[str, str]) -> Arcs:
        order = {id: place for place, id in enumerate(dict.fromkeys(ids.values()))}
        if self._named is not None:
            arcs = self._named_arcs(ids, order)
        else:
            arcs = (
                self._arcs_below(ids, order) or self._arcs_beside(ids, order) or self._arcs_on_other_sheets(ids, order)
            )
        if self._settled and not arcs:
            place = "the tasks' sheet" if self._settled[0] is None else f"sheet {self._settled[0]!r}"
            self._reading.warnings.append(f"{place} no longer gives any precedence; it had {self._settled[1]}")
        is_waived = "none" in (*self._reading.columns.get("predecessors", ()), self._reading.precedence)
        is_waived = is_waived or PRECEDENCE in self._reading.settled
        if not (self._has_lists or arcs or self._named or is_waived):
            self._refuse_unused_lists()
        if not self._reading.faults:
            self._reading.settle(PRECEDENCE, lambda: self._source)
        return arcs

    def _found_on(self, grid: Grid, ids: Mapping[str, str], order: Mapping[str, int], reading: Reading) -> Found | None:
        """The links on a sheet in the direction that was settled, whatever the order of the tasks says since."""
        found = find_precedence(grid, ids, order, reading)
        if not (found and self._settled and self._settled[1] in (found.form, found.reversed_form)):
            return found
        found = found if found.form == self._settled[1] else turned(found)
        return found._replace(doubt=found.doubt if "not of two tasks" in (found.doubt or "") else None, is_sure=True)

    def _take_pairs_beside(self) -> list[int]:
        """`Predecessor` and `Successor`, set off from the tasks by an empty column, are a table of their own."""
        header = self._table.header
        lists = sorted(k for key in LISTS for k in header.columns.get(key, ()))
        is_set_off = len(lists) == 2 and lists[0] > 0 and not header.heading(lists[0] - 1)
        if not (is_set_off and all(key in header.columns and key not in self._reading.columns for key in LISTS)):
            return list(header.ignored)
        for key in LISTS:
            del header.columns[key]
        header.ignored += lists
        return lists

    def _take_pairs_below(self) -> tuple[list[int], list[int]]:
        """The rows that may be tasks, and those of a table of pairs that follows them."""
        grid, _, body, _ = self._table
        top = next((index for index, row in enumerate(body) if index and heads_pairs(grid.rows[row])), None)
        if top is None or self._has_lists:
            return body, []
        chosen = self._reading.settled.get(ROWS, {})  # in the workbench, a task may be typed below the pairs
        pairs = [row for row in body[top:] if str(row) not in chosen]
        self._reading.account.rows.update({row + 1: (PASSED_OVER, "a table of pairs, and no task") for row in pairs})
        return sorted(set(body) - set(pairs)), pairs

    def _arcs_below(self, ids: Mapping[str, str], order: Mapping[str, int]) -> Arcs:
        grid, below = self._table.grid, set(self._below)
        rows = [own if row in below else [] for row, own in enumerate(grid.rows)]
        found = self._found_on(replace(grid, rows=rows), ids, order, self._reading)
        if not found:
            return {}
        self._reading.note(f"the precedence stands below the tasks, as {found.form}")
        self._source = [None, found.form]
        return found.arcs

    def _arcs_beside(self, ids: Mapping[str, str], order: Mapping[str, int]) -> Arcs:
        grid, header = self._table.grid, self._table.header
        if self._has_lists or len(self._beside) < 2 or not header.headings or self._reading.columns.keys() & LISTS:
            return {}
        shown = {*self._beside, header.column("id")}  # the ids, for a matrix
        rows = [[cell if k in shown else Cell() for k, cell in enumerate(row)] for row in grid.rows]
        rows[header.row] = [cell if k in self._beside else Cell() for k, cell in enumerate(grid.rows[header.row])]
        rows[: header.row] = [[] for _ in range(header.row)]
        found = self._found_on(replace(grid, rows=rows), ids, order, self._reading)
        if not found or not found.is_sure:
            return {}
        if found.doubt:
            self._reading.fault(grid.place(header.row), f"{found.doubt}; put the tasks in an order that can be worked")
        self._reading.note(f"the precedence stands beside the tasks, as {found.form}")
        self._source = [None, found.form]
        return found.arcs

    def _named_arcs(self, ids: Mapping[str, str], order: Mapping[str, int]) -> Arcs:
        """The user has said that it is precedence, so where the direction is in doubt it is the usual one."""
        for grid in self._named or ():
            if found := self._found_on(grid, ids, order, self._reading):
                if found.doubt and "not of two tasks" in found.doubt:
                    self._reading.fault(f"--precedence {self._reading.precedence}", found.doubt)
                return self._use(grid, found)
        if self._named:
            cause = "holds neither two columns of this table's ids nor a matrix of them"
            self._reading.fault(f"--precedence {self._reading.precedence}", cause)
        return {}

    def _arcs_on_other_sheets(self, ids: Mapping[str, str], order: Mapping[str, int]) -> Arcs:
        tables: list[tuple[Grid, Found, list[str]]] = []
        for grid in sorted(self._others, key=lambda grid: grid.is_hidden):
            if says_other_pairs(grid):
                self.passed_over[grid.sheet] = "its words are not those of precedence; --precedence takes it as that"
                continue
            trial = Reading(settled=self._reading.settled)
            found = self._found_on(grid, ids, order, trial)
            if grid.is_hidden and (tables or self._has_lists):
                continue
            if found and found.arcs and (found.is_sure or not self._has_lists):
                tables.append((grid, found, trial.faults))
            elif not self._has_lists and grid.filled_rows(1) and (says_precedence(grid) or trial.faults):
                cause = "seems to hold the precedence, but not as pairs or a matrix of this table's ids"
                self._reading.fault(f"sheet {grid.sheet!r}", f"{cause}; mend it, or give --precedence none")
        if not tables:
            return {}
        grid, found, faults = tables[0]
        options = " or ".join(f"--precedence {shlex.quote(str(own.sheet))}" for own, _, _ in tables)
        is_a_known_repeat = self._has_lists and PRECEDENCE in self._reading.settled  # from before the lists were edited
        if self._has_lists and not is_a_known_repeat and not set(found.arcs) <= self._own_arcs(ids):
            cause = f"it has arcs that the tasks' own lists lack; {options} adds them, and --precedence none does not"
            self._reading.fault(f"sheet {grid.sheet!r}", cause)
        elif self._has_lists:
            self.passed_over[grid.sheet] = "it repeats the tasks' own precedence"
            return {}
        elif any(set(other.arcs) != set(found.arcs) for _, other, _ in tables):
            self._reading.fault(f"sheet {grid.sheet!r}", f"another sheet has other arcs; choose with {options}")
        elif found.doubt:
            cause = f"{found.doubt}; {options} takes it as {found.form}, and --precedence none passes it over"
            self._reading.fault(f"sheet {grid.sheet!r}", cause)
        self._reading.faults += faults
        return self._use(grid, found)

    def _own_arcs(self, ids: Mapping[str, str]) -> set[Arc]:
        grid, header, body, _ = self._table
        arcs = set()
        for row in body:
            id = ids.get(whole_id(grid.cell(row, header.column("id")).text), "")
            for key in LISTS:
                for column in header.columns.get(key, ()):
                    with contextlib.suppress(ValueError):
                        others = task_list(grid.cell(row, column), ids)
                        arcs |= {(other, id) if key == "predecessors" else (id, other) for other in others}
        return arcs

    def _use(self, grid: Grid, found: Found) -> Arcs:
        self.used[grid.sheet], self._source = found.form, [grid.sheet, found.form]
        source = self._reading.precedence or grid.entries or f"sheet {grid.sheet!r}"
        self._reading.note(f"{source} gives {len(found.arcs)} arcs, as {found.form}")
        return found.arcs

    def _refuse_unused_lists(self) -> None:
        grid, header, _, evidence = self._table
        if columns := evidence.possible_lists():
            options = " or ".join(header.option_for("predecessors", column) for column in columns[:5])
            self._reading.fault(
                grid.place(max(0, header.row)),
                f"no heading is known as the predecessors, but {' and '.join(map(header.shown, columns[:5]))} may name "
                f"tasks; give {options}, the same with successors, or --column predecessors=none",
            )
