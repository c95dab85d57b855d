"""A table of tasks, as people keep it: which of its rows are tasks, and what each is called."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise, product

from pipeline.formats import limits
from pipeline.formats.reading import PASSED_OVER, SETTING, TASK, Reading, ranges
from pipeline.formats.settled import FURTHER_LINES, ROWS, SUMMARIES
from pipeline.formats.spreadsheets.beside.precedence import Arcs, require_plain_links
from pipeline.formats.spreadsheets.grids.grid import DATE, NUMBER, TEXT, UNUSABLE, Cell, Grid
from pipeline.formats.spreadsheets.layout import habits, rows
from pipeline.formats.spreadsheets.layout.headers import Header, header_at
from pipeline.formats.spreadsheets.layout.outlines import summary_parts
from pipeline.formats.spreadsheets.layout.rows import IS_SETTING, Row, Rows, Verdict
from pipeline.formats.spreadsheets.tasks.names import GONE, Names, is_ours
from pipeline.formats.spreadsheets.tasks.times import Times
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.headings import LISTS
from pipeline.formats.spreadsheets.words.lists import task_list, whole_id
from pipeline.formats.spreadsheets.words.settings import setting_in
from pipeline.line import InputError

BY_CHOICE = "no task, by your choice"
SPILLING = (",", ";", " ")  # delimiters that also separate the items of a list
_ROWS_NOTED = 20  # of those passed over; `check` shows them all
FindArcs = Callable[[Mapping[str, str]], Arcs]  # from each way to name a task, the arcs that stand elsewhere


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
        self._verdicts: dict[str, list[str]] = reading.settled.get(ROWS, {})  # by row, if they are settled
        body = list(self._without_furniture(body))

        self._names = Names(grid, header, reading)
        self._name(body)
        if len(set(self.rows.values())) > limits.TASKS + 100:  # some may be no tasks
            raise InputError(f"tasks: there are {len(set(self.rows.values())):,}, and the limit is {limits.TASKS:,}")
        self.arcs, numbered = find_arcs(self.ids), self.rows
        self.further_lines: dict[int, list[int]] = {}  # by a task's row, those that only go on with its lists
        body = self._without_further_lines(body)
        self.settings: list[int] = []  # the rows that give one
        self.parts: dict[int, list[int]] = {}  # the rows under each summary task
        self.removed: set[int] = set()  # the rows of tasks that were taken out in the workbench
        self._name(list(self._task_rows(body)), is_final=True)
        if self.arcs and "id" not in header.columns and not self.rows.items() <= numbered.items():
            cause = "the precedence names the tasks by number, and other rows stand between them; add a column of ids"
            reading.fault(grid.place(max(0, header.row)), cause)
        tasks = [row for row in self.rows if row not in self.removed]
        reading.task_ids = {row: self.rows[row] for row in tasks}
        self.unit = self.times.settle_unit(tasks)
        if self._list_columns:
            require_plain_links(grid, header.headings, tasks, reading)
        if hidden := grid.hidden_rows.intersection(tasks):
            which = f"row{'s' * (len(hidden) > 1)} {ranges(list(hidden))}"
            reading.note(f"tasks that are hidden or filtered out count all the same ({which}); --rows leaves them out")
        self._warn_of_shared_ids()

    def _warn_of_shared_ids(self) -> None:
        """A task's modes stand in adjacent rows. Elsewhere, the same id may well mean another task."""
        firsts: dict[str, int] = {}
        for above, row in pairwise([-1, *self.rows]):
            first = firsts.setdefault(id := self.rows[row], row)
            if first != row and self.removed & {first, row}:
                cause = "also that of a task that was removed, whose links it takes over"
            elif first != row and self.rows[above] != id and self.header.has("equipment"):
                cause = f"also that of row {first + 1}, so both are ways to do one task; if they are two, rename one"
            else:
                continue
            self._reading.warnings.append(f"{self.grid.place(row)}: the id {id!r} is {cause}")

    def _name(self, numbers: list[int], is_final: bool = False) -> None:
        self.rows = self._names.ids_of(numbers, is_final)  # the id, by row
        self.ids = self._names.ids_by_alias(self.rows)

    @property
    def removed_ids(self) -> set[str]:
        """The ids of the tasks that were taken out in the workbench, unless another row has the same."""
        kept = {id for row, id in self.rows.items() if row not in self.removed}
        emptied = {id for id in self.ids.values() if id.startswith(GONE)}
        return ({id for row, id in self.rows.items() if row in self.removed} - kept) | emptied

    def station(self, row: int) -> str:
        if self.header.is_spread:
            return re.sub(r" *[(\[].*", "", self.header.heading(self.times.columns_of(row)[0]))
        return self.cell(row, "station").text

    def cell(self, row: int, key: str) -> Cell:
        return self.grid.cell(row, self.header.column(key))

    def spilt(self, row: int) -> list[int]:
        """The filled columns beyond the last heading, where a list without quotes ends up."""
        return [k for k in range(self.width, len(self.grid.rows[row])) if self.grid.cell(row, k).text]

    def _without_furniture(self, body: list[int]) -> Iterator[int]:
        is_another_table = False
        for row in body:
            texts = [cell.text for cell in self.grid.rows[row]]
            is_another_table = is_another_table or self._heads_another_table(row)
            if self._verdicts.get(str(row), [None])[0] in (rows.TASK, rows.SUSPECT):
                yield row
            elif is_another_table and not any(cell.is_typed for cell in self.grid.rows[row]):
                self._pass_over(row, "part of another table")
            elif row == self.times.units_row:
                self._pass_over(row, "units")
            elif texts[: self.width] == self.header.headings[: self.width]:
                self._pass_over(row, "the header again")
            elif all(set(text) <= set("-=_:") for text in texts):
                self._reading.account.rows[row + 1] = PASSED_OVER, "a ruled line"
            else:
                yield row

    def _heads_another_table(self, row: int) -> bool:
        """Whether a row heads another table, such as a planner's list of people.

        It follows a gap, and has known headings, but none for a time.
        """
        if any(cell.text for cell in self.grid.rows[row - 1]) or any(map(cells.is_time, self.grid.rows[row])):
            return False
        other = header_at(self.grid, row, {})
        return other.known_words > 1 and bool(self.times.columns) and not other.time_columns

    def _without_further_lines(self, body: list[int]) -> list[int]:
        settled = self._reading.settle(FURTHER_LINES, lambda: self._find_further_lines(body))
        self.further_lines = {int(first): lines for first, lines in settled.items()}
        taken = {row: first for first, lines in self.further_lines.items() for row in lines}
        self._reading.account.rows.update({row + 1: (TASK, self.rows.get(first)) for row, first in taken.items()})
        return [row for row in body if row not in taken]

    def _find_further_lines(self, body: list[int]) -> dict[str, list[int]]:
        """A task may have a row for each predecessor, whose other cells are empty or the same again."""
        first = None
        for row in body:
            follows = first is not None and row - 1 in (first, *self.further_lines.get(first, ()))
            if first is not None and follows and self._goes_on(first, row):
                self.further_lines.setdefault(first, []).append(row)
            else:
                first = row if row in self.rows else None
        return {str(first): lines for first, lines in self.further_lines.items()}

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
        summaries = self._reading.settle(SUMMARIES, lambda: self._summaries(facts))
        parts = {int(number): own for number, own in summaries.items()}
        settled = self._reading.settle(ROWS, lambda: self._judged([row for row in facts if row.number not in parts]))
        verdicts = {
            row.number: _verdict(row, settled) for row in facts if str(row.number) in settled or row.number not in parts
        }
        kept = {
            row.number
            for row in facts
            if row.id and verdicts.get(row.number, IS_SETTING).kind not in (rows.OTHER, rows.SETTING)
        }
        for row in facts:
            number, place = row.number, self.grid.place(row.number)
            if number not in verdicts:
                if row.is_linked and not parts[number]:
                    cause = "it is a summary task with links, but no column tells its parts; add the outline level"
                    self._reading.fault(place, f"{row.label!r}: {cause}")
                self._pass_over(number, "a summary task, whose links pass to its parts")
                if row.id:
                    self.parts[number] = [part for part in parts[number] if part in kept]
                    yield number
            elif verdicts[number].kind == rows.REMOVED:
                self._reading.account.rows[number + 1] = PASSED_OVER, "a task that was removed"
                self.removed.add(number)
                yield number
            elif verdicts[number] == IS_SETTING:
                self.settings.append(number)
                self._reading.account.rows[number + 1] = SETTING, None
            elif verdicts[number].kind == rows.OTHER:
                self._pass_over(number, verdicts[number].reason)
            elif verdicts[number].kind == rows.DOUBT:
                sure = [other for other in body if other not in verdicts or verdicts[other].kind != rows.DOUBT]
                advice = f"--rows {ranges(sure)} leaves it out, and --rows {ranges(body)} takes it as a task"
                self._reading.fault(place, f"{row.label!r}: {verdicts[number].reason}; {advice}")
            elif self._is_sound(number):
                if verdicts[number].kind == rows.SUSPECT:
                    self._reading.warnings.append(
                        f"{place}: {row.label!r} is taken as a task, but {verdicts[number].reason}"
                    )
                self._reading.account.rows[number + 1] = TASK, row.id or None
                yield number

    def _summaries(self, facts: list[Row]) -> dict[str, list[int]]:
        return {str(number): [part.number for part in own] for number, own in summary_parts(facts).items()}

    def _judged(self, facts: list[Row]) -> dict[str, list[str]]:
        together = Rows(facts, "id" in self.header.columns, is_ours(self.header), self.grid.sheet)
        return {
            str(row.number): list(verdict) for row, verdict in habits.judge(together, self._reading.rows is not None)
        }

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
            time = grid.cell(row, self.times.columns_of(row)[0]) if self.times.columns else self.cell(row, "station")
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
        """The ids that a row names, as far as its lists can be read.

        Their faults are reported once it is known to be a task.
        """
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


def _verdict(row: Row, settled: Mapping[str, list[str]]) -> Verdict:
    """An edit may turn a row that is no task into a setting, and a typed row into anything."""
    if str(row.number) not in settled:
        return next(habits.senses(habits.TYPED_ROWS, row))
    verdict = Verdict(*settled[str(row.number)])
    return IS_SETTING if verdict.kind == rows.OTHER and verdict.reason != BY_CHOICE and row.is_setting else verdict
