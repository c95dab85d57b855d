"""Typing in cells and choosing rows. What the page showed of every other cell and row stays as it was.

To that end a draft keeps the answers that the reading before the edit had settled. Only those that the edit is about
are given up.
"""

import json
import re
from collections.abc import Iterable
from copy import deepcopy
from typing import Any

from pipeline.formats import settled as questions
from pipeline.formats.reading import TASK
from pipeline.formats.spreadsheets.grids.grid import HOURS_AND_MINUTES, TEXT, Grid, column_letters, tidy
from pipeline.formats.spreadsheets.layout import rows
from pipeline.formats.spreadsheets.layout.finding import LEFT_OUT
from pipeline.formats.spreadsheets.tasks.task_table import BY_CHOICE
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import whole_id
from pipeline.line import InputError
from pipeline.workbench.drafts.draft import CellEdit, Draft
from pipeline.workbench.drafts.sheet import Sheet
from pipeline.workbench.drafts.sheet_view import MOST_COLUMNS

OF_THE_COLUMNS = (questions.COLUMNS, questions.STATIONS, *questions.OF_THE_TIMES)


class Editor:
    def __init__(self, sheet: Sheet, draft: Draft) -> None:
        self._reading, self._draft = sheet.reading, draft
        self._is_settled = questions.ROWS in sheet.reading.settled
        self._settled: dict[str, Any] = deepcopy(sheet.reading.settled) if self._is_settled else {}
        self._verdicts: dict[str, list[str]] = self._settled.get(questions.ROWS, {})
        self._cells = {edit[:3]: edit for edit in draft.cells}
        used = {letters: key for key, own in sheet.reading.account.columns.items() for letters in own}
        self._keys = {k: used[letters] for k in range(MOST_COLUMNS) if (letters := column_letters(k)) in used}
        for number, (_, reason) in self._reading.account.rows.items():
            if reason == LEFT_OUT:  # as an earlier release chose rows
                self._verdicts[str(number - 1)] = [rows.OTHER, BY_CHOICE]
        for row in self._reading.task_ids if sheet.line else ():  # a typed row that has become a task stays one
            if self._use_of(row) == TASK:
                self._verdicts.setdefault(str(row), [rows.TASK, ""])

    @property
    def draft(self) -> Draft:
        draft = self._draft.but(cells=tuple(self._cells.values()))
        if not self._is_settled:
            return draft
        return draft.but(choices=draft.choices.but(rows=None), settled=json.dumps(self._settled))

    def choose_row(self, row: int, is_task: bool) -> None:
        if not self._is_settled:
            raise InputError("first choose the header, and the column of the times")
        was_task = self._use_of(row) == TASK or self._verdicts.get(str(row), [""])[0] == rows.REMOVED
        no_task = [rows.REMOVED, ""] if was_task else [rows.OTHER, BY_CHOICE]
        self._verdicts[str(row)] = [rows.TASK, ""] if is_task else no_task
        self._free_from_its_task(row)

    def type_in(self, grid: Grid, typed: Iterable[tuple[int, int, str]]) -> None:
        """`typed` has each cell's row, column and text."""
        touched = set()
        for row, column, text in typed:
            edit = CellEdit(grid.sheet, row, column, self._as_meant(grid, row, column, text))
            self._cells.pop(edit[:3], None)  # the later edit of a merged cell counts
            self._cells[edit[:3]] = edit
            if self._is_settled and grid is self._reading.task_grid:
                self._unsettle(grid, edit)
                touched.add(row)
            elif not self._settled.get(questions.PRECEDENCE):  # the edit may bring one
                self._settled.pop(questions.PRECEDENCE, None)
        for row in touched:
            self._forget_if_emptied(grid, row)

    def _as_meant(self, grid: Grid, row: int, column: int, text: str) -> str:
        """A bare number among times such as 1:30 is seconds, and in place of a working day of 7:30 it is hours."""
        if not re.fullmatch(r"\d{1,6}([.,]\d{1,2})?", tidy(text)):
            return text
        old, number = grid.cell(row, column), float(tidy(text).replace(",", "."))
        if grid is self._reading.task_grid and column in self._reading.time_columns and self._use_of(row) != "setting":
            times = [grid.cell(task, column) for task in self._reading.task_ids]
            is_seconds = cells.is_clock(old) if cells.is_time(old) else any(map(cells.is_clock, times))
            return cells.as_clock(number) if is_seconds else text
        if old.kind == HOURS_AND_MINUTES:
            return cells.as_clock(60 * number)
        return cells.as_clock(number) if cells.is_clock(old) and old.kind != TEXT else text

    def _unsettle(self, grid: Grid, edit: CellEdit) -> None:
        row, old, key = edit.row, grid.cell(edit.row, edit.column), self._keys.get(edit.column)
        if row == self._header_row or self._reading.account.rows.get(row + 1, ("", ""))[1] == "units":
            for question in OF_THE_COLUMNS:
                self._settled.pop(question, None)
        if key in ("id", "name") and old.text and row in self._reading.task_ids:
            names = {old.text, whole_id(old.text)} if key == "id" else {old.text}
            self._settled.setdefault(questions.FORMER_NAMES, {}).update(dict.fromkeys(names, row))
        if key not in (None, "predecessors", "successors"):
            self._free_from_its_task(row)
        kind, reason = self._verdicts.get(str(row), ["", ""])
        had_time = any(re.search("[1-9]", grid.cell(row, k).text) for k in self._reading.time_columns)
        gains_a_time = edit.column in self._reading.time_columns and tidy(edit.text) and not had_time  # a spare row
        typed = {own for k, own in self._keys.items() if (grid.sheet, row, k) in self._cells}
        is_overwritten = "time" in typed and typed & {"id", "name"}  # as a total is by a pasted task
        if (gains_a_time or is_overwritten) and kind in (rows.OTHER, rows.DOUBT) and reason != BY_CHOICE:
            del self._verdicts[str(row)]

    def _free_from_its_task(self, row: int) -> None:
        """A row that only went on with the lists of the task above is from now on a row of its own."""
        for lines in self._settled[questions.FURTHER_LINES].values():
            if row in lines:
                lines.remove(row)

    def _forget_if_emptied(self, grid: Grid, row: int) -> None:
        """Whatever is typed there next is a new task, and inherits none of the old one's links."""

        def text(column: int) -> str:
            edit = self._cells.get((grid.sheet, row, column))
            return tidy(edit.text) if edit else grid.cell(row, column).text

        if any(map(text, self._keys)):
            return
        self._verdicts.pop(str(row), None)
        self._settled[questions.SUMMARIES].pop(str(row), None)
        former = self._settled.setdefault(questions.FORMER_NAMES, {})
        former.update({name: None for name, own in former.items() if own == row})
        if number := self._settled.get(questions.NUMBERS, {}).pop(str(row), None):
            former[number] = None

    @property
    def _header_row(self) -> int | None:
        _, row, has_headings = self._settled[questions.TABLE]
        return row if has_headings else None

    def _use_of(self, row: int) -> str:
        return self._reading.account.rows.get(row + 1, ("", ""))[0]


def without(draft: Draft, given_up: Iterable[str]) -> Draft:
    """The draft with these questions open again."""
    if not draft.settled:
        return draft
    kept = {question: answer for question, answer in json.loads(draft.settled).items() if question not in given_up}
    return draft.but(settled=json.dumps(kept))


def with_new_ids(draft: Draft, sheet: Sheet) -> Draft:
    """A task whose id was typed over keeps its place and its pin."""
    ids, former = sheet.reading.task_ids, sheet.reading.settled.get(questions.FORMER_NAMES, {})
    renamed = {old: ids[row] for old, row in former.items() if row in ids and old not in ids.values()}
    for shape, panel in draft.panels.items() if renamed else ():
        arrangements = {name: own for name in ("arrangement", "today") if (own := getattr(panel, name))}
        changes = {name: own.but(seats=_rekeyed(own.seats, renamed)) for name, own in arrangements.items()}
        draft = draft.with_panel(shape, **changes, pins=_rekeyed(panel.pins, renamed))
    return draft


def _rekeyed(by_id: dict[str, Any], renamed: dict[str, str]) -> dict[str, Any]:
    return {renamed.get(id, id): value for id, value in by_id.items()}
