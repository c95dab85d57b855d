"""The rows of a table of tasks and stations, as the assignments of a balance."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.beside.skill_matrix import is_same_person, says_operator
from pipeline.formats.spreadsheets.tasks.task_entries import TaskEntries
from pipeline.formats.spreadsheets.tasks.task_table import TaskTable
from pipeline.formats.spreadsheets.words import cells
from pipeline.formats.spreadsheets.words.lists import is_none, listed, whole_id
from pipeline.formats.spreadsheets.words.posts import posts_in
from pipeline.formats.spreadsheets.words.vocabulary import is_word, words_of
from pipeline.line import Assignment, Line, Mode, Task
from pipeline.line.steps import time_for


def table_assignments(table: TaskTable, line: Line, reading: Reading, lenient: bool) -> list[Assignment]:
    """The table's assignments.

    With `lenient`, those that the line does not know are passed on as they stand. A name may serve as id.
    """
    names = Counter(task.name for task in line.tasks)
    ids = {task.name: task.id for task in line.tasks if names[task.name] == 1 and task.name not in line.tasks_by_id}
    rows = {ids.get(id, id): row for row, id in table.rows.items()}
    assignments = []
    for entry in TaskEntries(table, reading).tasks():
        given, id, place = entry["modes"][0], ids.get(entry["id"], entry["id"]), str(entry.line)
        how = float(given["time"] or 0), given.get("equipment"), given.get("assistant", False)
        posts = [entry["post"]] if "post" in entry else entry.get("posts", ())
        a = Assignment(id, 0, entry.get("side", "front"), *how)
        if len(entry["modes"]) > 1:
            reading.fault(place, f"{id!r} is listed twice")
        elif not lenient and not modes_for(line.tasks_by_id.get(id), a):
            reading.fault(place, f"{id!r} is no task of the line, with these resources")
        elif re.fullmatch(r"[0-9]{1,9}", entry.get("station", "")):
            assignments.append(replace(a, station=int(entry["station"]), post=_post_among(line, posts)))
        elif id in line.tasks_by_id:
            reading.fault(place, f"{id!r} needs a station number")
    staffed = _Staffing(table, line, reading, lenient).of(assignments, rows)
    timed = _with_people_and_starts(table, line, reading, staffed, rows) if line.is_timed else staffed
    return [in_mode(line, a, modes_for(line.tasks_by_id.get(a.task), a)) for a in timed]


def _post_among(line: Line, named: Sequence[str]) -> str | None:
    """A line without posts passes over a column of sides, as its one person may go round the product."""
    if len(named) != 1 or not (line.posts or (line.post_names and named[0].isdigit())):
        return None
    return next((post for post in line.post_names if post == named[0] or posts_in(post) == list(named)), named[0])


def _with_people_and_starts(
    table: TaskTable, line: Line, reading: Reading, assignments: list[Assignment], rows: dict[str, int]
) -> list[Assignment]:
    """Where people have no named posts, a column of operators tells those of a station apart."""
    header, grid = table.header, table.grid
    start, operator = (
        next((k for k in header.ignored if is_word(header.heading(k), word)), None) for word in ("start", "operator")
    )
    mark = reading.decimal or cells.decimal_mark((grid.cell(row, start) for row in rows.values()), grid.delimiter)
    people: dict[int, dict[str, str]] = defaultdict(dict)
    timed = []
    for a in assignments:
        post, time, row = a.post, None, rows[a.task]
        if post is None and line.post_names and not line.posts and (name := grid.cell(row, operator).text):
            post = people[a.station].setdefault(name, str(len(people[a.station]) + 1))
        try:
            if not cells.is_blank(grid.cell(row, start)):
                time = float(cells.duration(grid.cell(row, start), mark, line.time_unit or ""))
        except ValueError as error:
            reading.fault(grid.place(row, start), f"the start of {a.task!r}: {error}")
        timed.append(replace(a, post=post, start=time))
    return timed


def modes_for(task: Task | None, a: Assignment) -> list[Mode]:
    return (
        [mode for mode in task.modes if (mode.equipment, mode.assistant) == (a.equipment, a.assistant)] if task else []
    )


def in_mode(line: Line, a: Assignment, modes: Sequence[Mode]) -> Assignment:
    """The assignment in the mode that takes its operator its time, or else in the fastest."""
    if not modes:
        return a
    timed = [(time_for(line, line.tasks_by_id[a.task], mode, a.operator), mode) for mode in modes]
    time, mode = min(timed, key=lambda pair: (abs(pair[0] - a.time) >= 1e-9, pair[0]))
    return replace(a, time=time, equipment=mode.equipment, assistant=mode.assistant)


class _Staffing:
    """Who works at each station, and at how many workplaces. One row of a station may say so for all."""

    def __init__(self, table: TaskTable, line: Line, reading: Reading, lenient: bool) -> None:
        self._grid, self._line, self._reading, self._lenient = table.grid, line, reading, lenient
        header = table.header

        def headed(is_meant: Callable[[str], bool]) -> list[int]:
            return [k for k in header.ignored if is_meant(header.heading(k))][:1]

        self._people: list[int] = []
        if line.crew and "none" not in reading.columns.get("operator", ()):
            # `Operators` beside `Operator` is a head count.
            named = sorted(header.ignored, key=lambda k: words_of(header.heading(k)).endswith("s"))
            self._people += header.columns.get("operator") or [k for k in named if says_operator(header.heading(k))][:1]
            self._people += headed(lambda heading: words_of(heading) in ("partner", "partners"))
        self._workplaces = headed(lambda heading: is_word(heading, "workplaces"))

    def of(self, assignments: list[Assignment], rows: dict[str, int]) -> list[Assignment]:
        stated = [(a, self._crew(rows[a.task]), self._count(rows[a.task])) for a in assignments]
        crews = {a.station: crew for a, crew, _ in reversed(stated) if crew}
        counts = {a.station: count for a, _, count in reversed(stated) if count}
        staffed = []
        for a, own_crew, own_count in stated:
            crew = own_crew or crews.get(a.station) or self._listed_for(a.station)
            workplaces = own_count or counts.get(a.station) or len(crew) or 1
            staffed.append(
                replace(a, operator=crew[0] if crew else None, partners=tuple(crew[1:]), workplaces=workplaces)
            )
        return staffed

    def _listed_for(self, station: int) -> list[str]:
        """The line itself may say whose station it is."""
        names = [name for name, person in self._line.crew.items() if person.stations == (station,)]
        return names if len(names) == 1 else []

    def _crew(self, row: int) -> list[str]:
        crew = []
        for column in self._people:
            for name in self._names(self._grid.cell(row, column).text):
                crew.append(name)
                if name not in self._line.crew and not self._lenient:
                    self._reading.fault(
                        self._grid.place(row, column), f"{name[:40]!r} is not among the line's operators"
                    )
        return crew

    def _names(self, text: str) -> list[str]:
        if name := self._known(text):
            return [name]
        if not text or is_none(text):
            return []
        typed = listed(text if text.startswith("[") else re.sub(r"[&+/]| and ", ";", text))
        return [self._known(str(name)) or str(name) for name in typed]

    def _known(self, text: str) -> str | None:
        if text in self._line.crew:
            return text
        alike = [name for name in self._line.crew if is_same_person(name, whole_id(text))]
        return alike[0] if len(alike) == 1 else None

    def _count(self, row: int) -> int | None:
        for column in self._workplaces:
            text = whole_id(self._grid.cell(row, column).text)
            if re.fullmatch("[1-9][0-9]{0,3}", text):
                return int(text)
            if text not in ("", "-"):
                cause = f"workplaces must be a whole number from 1, not {text[:40]!r}"
                self._reading.fault(self._grid.place(row, column), cause)
        return None
