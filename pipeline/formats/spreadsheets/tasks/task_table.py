"""A table of tasks, as people keep it: which of its rows are tasks, and what each is called."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product

from pipeline.formats import limits
from pipeline.formats.reading import PASSED_OVER, SETTING, TASK, Reading, ranges
from pipeline.formats.spreadsheets.beside.precedence import Arc, require_plain_links
from pipeline.formats.spreadsheets.grids.grid import DATE, NUMBER, TEXT, UNUSABLE, Cell, Grid
from pipeline.formats.spreadsheets.layout.headers import Header
from pipeline.formats.spreadsheets.layout.outlines import summary_parts
from pipeline.formats.spreadsheets.layout.rows import DOUBT, IS_SETTING, OTHER, SUSPECT, Judge, Row
from pipeline.formats.spreadsheets.tasks.times import Times
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import LISTS
from pipeline.formats.spreadsheets.words.lists import numbers_in, task_list, whole_id
from pipeline.formats.spreadsheets.words.settings import setting_in
from pipeline.line import InputError

SPILLING = (",", ";", " ")  # delimiters that also separate the items of a list
_ROWS_NOTED = 20  # of those passed over; `check` shows them all
FindArcs = Callable[[Mapping[str, str]], list[Arc]]  # from each way to name a task, the arcs that stand elsewhere


class TaskTable:
    def __init__(
        self,
        grid: Grid,
        header: Header,
        body: list[int],
        reading: Reading,
        find_arcs: FindArcs,
        known: Iterable[str] = (),
    ) -> None:
        """`body` has the rows with content that may be tasks, and `known` the ids that surely are."""
        self.grid, self.header, self._reading, self._known = grid, header, reading, set(known)
        used = [k for own in header.columns.values() for k in own]
        self.width = 1 + max([*used, *header.ignored, *(k for k, text in enumerate(header.headings) if text)])
        self._list_columns = [k for key in LISTS for k in header.columns.get(key, ())]
        self.times = Times(grid, header, body, reading)
        self.passed_over = 0
        body = list(self._without_furniture(body))

        self.rows = self._ids_of(body)  # the id, by row
        if len(set(self.rows.values())) > limits.TASKS + 100:  # some may be no tasks
            raise InputError(f"tasks: there are {len(set(self.rows.values())):,}, and the limit is {limits.TASKS:,}")
        self.ids = self._ids_by_alias()
        self.arcs = find_arcs(self.ids)
        self.further_lines: dict[int, list[int]] = {}  # by a task's row, those that only go on with its lists
        body = list(self._without_further_lines(body))
        self.settings: list[int] = []  # the rows that give one
        self.parts: dict[int, list[int]] = {}  # the rows under each summary task
        self.rows = self._ids_of(self._task_rows(body))
        self.ids = self._ids_by_alias()
        self.unit = self.times.settle_unit(self.rows)
        if self._list_columns:
            require_plain_links(grid, header.headings, self.rows, reading)

    def _ids_of(self, rows: Iterable[int]) -> dict[int, str]:
        if self.header.is_counted:  # the lists name these numbers, so they hold whichever rows are left out
            return {row: str(row - self.header.row) for row in rows}
        if "id" not in self.header.columns:
            return {row: str(number) for number, row in enumerate(rows, start=1)}
        ids = {row: text for row in rows if (text := self.cell(row, "id").text)}
        if len(set(map(whole_id, ids.values()))) == len(set(ids.values())):
            return {row: whole_id(id) for row, id in ids.items()}
        return ids

    def _ids_by_alias(self) -> dict[str, str]:
        """Each way to name a task: its id, and any name or other spelling that no other task shares."""
        aliases = set()
        for row, id in self.rows.items():
            name = self.cell(row, "name").text
            aliases |= {(alias, id) for alias in (name, name.lower(), id.lower(), id.upper(), id.lstrip("0"))}
        aliases |= {(number, id) for id, number in numbers_in(self.rows.values()).items()}
        counts = Counter(alias for alias, _ in aliases)
        unshared = {alias: id for alias, id in aliases if alias and counts[alias] == 1}
        own = {id: id for id in self.rows.values()}
        return own | unshared | own  # the ids come first, in the order of the table, and no alias hides one

    def cell(self, row: int, key: str) -> Cell:
        return self.grid.cell(row, self.header.column(key))

    def spilt(self, row: int) -> list[int]:
        """The filled columns beyond the last heading, where a list without quotes ends up."""
        return [k for k in range(self.width, len(self.grid.rows[row])) if self.grid.cell(row, k).text]

    def _without_furniture(self, body: list[int]) -> Iterator[int]:
        for row in body:
            texts = [cell.text for cell in self.grid.rows[row]]
            if row == self.times.units_row:
                self._pass_over(row, "units")
            elif texts[: self.width] == self.header.headings[: self.width]:
                self._pass_over(row, "the header again")
            elif all(set(text) <= set("-=_:") for text in texts):
                self._reading.account.rows[row + 1] = PASSED_OVER, "a ruled line"
            else:
                yield row

    def _without_further_lines(self, body: list[int]) -> Iterator[int]:
        """A task may have a row for each predecessor, whose other cells are empty or the same again."""
        first = None
        for row in body:
            if (
                first is not None
                and row - 1 in (first, *self.further_lines.get(first, ()))
                and self._goes_on(first, row)
            ):
                self.further_lines.setdefault(first, []).append(row)
                self._reading.account.rows[row + 1] = TASK, self.rows[first]
            else:
                first = row if row in self.rows else None
                yield row

    def _goes_on(self, first: int, row: int) -> bool:
        def rest(line: int) -> dict[int, str]:
            return {
                k: own.text for k, own in enumerate(self.grid.rows[line]) if own.text and k not in self._list_columns
            }

        if self.header.is_counted or rest(row) not in ({}, rest(first)) or self._named_by(row) == self._named_by(first):
            return False
        try:
            named = [id for k in self._list_columns for id in task_list(self.grid.cell(row, k), self.ids)]
        except ValueError:
            return False
        return bool(named) and all(id in self.ids or re.fullmatch(r"\S*\d|\w", id) for id in named)

    def is_continued(self, row: int) -> bool:
        """Whether the row is only a further line of the task above, whose id and time are merged down to it."""
        times = [self.grid.cell(row, k) for k in self.times.columns]
        return self.cell(row, "id").is_continued and all(time.is_continued or not time.text for time in times)

    def _task_rows(self, body: list[int]) -> Iterator[int]:
        """The tasks, and the summary tasks, which may have links."""
        facts = self._facts(body)
        parts = summary_parts(facts)
        for row in facts:
            if row.is_linked and parts.get(row.number) == []:
                cause = "it is a summary task with links, but no column tells its parts; add the outline level"
                self._reading.fault(self.grid.place(row.number), f"{row.label!r}: {cause}")
        judged = [row for row in facts if row.number not in parts]
        is_ours = {"id", "predecessors"} <= set(self.header.headings)
        verdicts = Judge(judged, "id" in self.header.columns, self._reading.rows is not None, is_ours).verdicts()
        kept = {number for number, verdict in verdicts.items() if verdict.kind != OTHER and verdict != IS_SETTING}
        for row in facts:
            number, place = row.number, self.grid.place(row.number)
            if number in parts:
                self._pass_over(number, "a summary task, whose links pass to its parts")
                if row.id:
                    self.parts[number] = [part.number for part in parts[number] if part.number in kept and part.id]
                    yield number
            elif verdicts[number] == IS_SETTING:
                self.settings.append(number)
                self._reading.account.rows[number + 1] = SETTING, None
            elif verdicts[number].kind == OTHER:
                self._pass_over(number, verdicts[number].reason)
            elif verdicts[number].kind == DOUBT:
                sure = [other for other in body if other not in verdicts or verdicts[other].kind != DOUBT]
                advice = f"--rows {ranges(sure)} leaves it out, and --rows {ranges(body)} takes it as a task"
                self._reading.fault(place, f"{row.label!r}: {verdicts[number].reason}; {advice}")
            elif self._is_sound(number):
                if verdicts[number].kind == SUSPECT:
                    self._reading.warnings.append(
                        f"{place}: {row.label!r} is taken as a task, but {verdicts[number].reason}"
                    )
                self._reading.account.rows[number + 1] = TASK, row.id or None
                yield number

    def _is_sound(self, row: int) -> bool:
        grid, id = self.grid, self.cell(row, "id")
        if "id" in self.header.columns and (not id.text or id.kind not in (TEXT, NUMBER)):
            cause = f"this is no id: {id.text}" if id.text else "the task's id is missing; if it is no task, see --rows"
            self._reading.fault(grid.place(row, self.header.column("id")), cause)
            return False
        if grid.delimiter in SPILLING and self.width - 1 not in self._list_columns and self.spilt(row):
            self._reading.fault(
                grid.place(row), "has more cells than headings; put a list or a decimal comma in quotes"
            )
        for column in self.times.columns:
            if grid.cell(row, column).is_continued and not id.is_continued:
                cause = "one time is merged over several tasks, and may be each one's or their sum; give each its own"
                self._reading.fault(grid.place(row, column), cause)
        return True

    def _facts(self, body: list[int]) -> list[Row]:
        grid = self.grid
        lists = {row: self._named_by(row) for row in body}
        mentioned = {id for named in lists.values() for id in named} | {id for arc in self.arcs for id in arc}
        facts = []
        for row in body:
            id = self.rows.get(row, "") if "id" in self.header.columns or self.header.is_counted else ""
            time = grid.cell(row, self.times.columns[0]) if self.times.columns else self.cell(row, "station")
            has_time = cells.is_time(time) or bool(id and time.text and (time.kind in (UNUSABLE, DATE)))
            has_time |= bool(id and re.fullmatch(r"[\d.,]+ ?[^\W\d]+\??", time.text))  # such as `2 days`, to be refused
            has_time |= bool(id and time.text and not self.times.columns)  # a balance may have only stations
            names_a_task = any(other in self.ids or re.search(r"\d", other) for other in lists[row])
            level = whole_id(self.cell(row, "outline level").text)
            facts.append(
                Row(
                    number=row,
                    id=self.cell(row, "name").text if self.header.is_counted else id,  # any row has a place
                    name=self.cell(row, "name").text,
                    texts=[
                        cell.text
                        for cell in grid.rows[row]
                        if cell.kind == TEXT and cell.text and not cells.is_time(cell)
                    ],
                    time=None if self.is_continued(row) else self.times.first(row),
                    has_time=has_time or self.is_continued(row),
                    is_linked=id in mentioned or id in self._known or (names_a_task and bool(id or has_time)),
                    follows_a_gap=row > 0 and not any(cell.text for cell in grid.rows[row - 1]),
                    is_setting=setting_in(grid.rows[row]) is not None,
                    outline=self.cell(row, "outline number").text,
                    level=int(level) if re.fullmatch("[0-9]{1,3}", level) else None,
                    indent=self.cell(row, "name" if "name" in self.header.columns else "id").indent,
                    is_called_summary=self.cell(row, "summary").text.casefold() in cells.YES,
                )
            )
        return facts

    def _named_by(self, row: int) -> list[str]:
        """As far as its lists can be read. Their faults are reported once it is known to be a task."""
        named = []
        for line, column in product([row, *self.further_lines.get(row, ())], self._list_columns):
            try:
                named += task_list(self.grid.cell(line, column), self.ids)
            except ValueError:
                named.append(self.grid.cell(line, column).text)
        return named

    def _pass_over(self, row: int, reason: str) -> None:
        self._reading.account.rows[row + 1] = PASSED_OVER, reason
        self.passed_over += 1
        if self.passed_over <= _ROWS_NOTED:
            self._reading.note(f"{self.grid.place(row)} is taken for {reason}, and skipped")
        else:
            self._reading.note("more rows are skipped; `linelab check` lists them")
