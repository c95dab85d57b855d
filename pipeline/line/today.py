"""A line on which every task has its station is also a balance: the one that runs today."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Literal

from pipeline.line.balance import Balance, Layout
from pipeline.line.errors import InputError
from pipeline.line.model import Line
from pipeline.line.plant import MOST_TO_CHOOSE
from pipeline.line.station_rules import stated_workplaces
from pipeline.line.stations import Side, Workstation
from pipeline.line.steps import named_mode, step_of
from pipeline.line.tasks import Task
from pipeline.line.timetable import is_complete
from pipeline.line.workload import with_timetable


def fixed_balance(line: Line) -> Balance:
    """The balance of the tasks that have a station. Its operators are those who list it as theirs.

    Workplaces beyond `max_workplaces` are left to the line's `stations` to state.
    """
    tasks_at: dict[int, list[Task]] = {}
    for task in line.tasks:
        if task.station is not None and len(task.modes) > 1:
            raise InputError(f"task {task.id!r}: on a line with fixed stations, keep only the mode that is used")
        if task.station is not None:
            tasks_at.setdefault(task.station, []).append(task)
    stations = []
    for number, tasks in tasks_at.items():
        crew, stated = (
            [name for name, own in line.crew.items() if number in own.stations],
            stated_workplaces(line, number),
        )
        steps = [step_of(line, task, task.side or "front", task.modes[0], *crew[:1]) for task in tasks]
        stations.append(Workstation.of(number, steps, crew, stated if stated <= line.max_workplaces else 1))
    return Balance.of(with_timetable(line, station) for station in stations)


def with_timetables(line: Line, balance: Balance) -> Balance:
    """The balance with the posts and starts that it lacks. One that does not match the line is left to the checker."""
    rows = balance.assignments
    if not line.is_timed or is_complete(line, (a.step for a in rows)):
        return balance
    if len({a.task for a in rows}) < len(rows) or not all(a.task in line.tasks_by_id for a in rows):
        return balance
    if not all(a.workplaces == 1 and named_mode(line, a.step, None) for a in rows):
        return balance
    return Balance.of(with_timetable(line, station) for station in balance.workstations)


def as_it_runs(line: Line) -> tuple[Line, Balance]:
    """The line without its pins, and the balance that they were."""
    free = unpinned(line)
    return free, fixed_balance(replace(line, max_workplaces=free.max_workplaces))


def layout_of(balance: Balance) -> Layout:
    return layout_of_legs(assignment.side for assignment in balance.assignments)


def layout_of_legs(sides: Iterable[Side]) -> Literal["straight", "u"]:
    return "u" if "back" in sides else "straight"


def without_operators(line: Line, absent: Collection[str]) -> Line:
    """The line with those who came. They stay the only ones, also if none of them differs."""
    if not line.crew:
        raise InputError("--absent: the line has no operators with a pace, times of their own or tasks they cannot do")
    if unknown := [name for name in absent if name not in line.crew]:
        raise InputError(f"--absent: there is no operator {unknown[0]!r}; there are {', '.join(line.crew)}")
    present = tuple(replace(person, pace=person.pace or 1) for person in line.operators if person.name not in absent)
    if not present:
        raise InputError("--absent: that leaves nobody")
    return replace(line, operators=present)


def unpinned(line: Line) -> Line:
    """The line with its tasks, workplaces and operators free to go anywhere."""
    stated = [station.workplaces or 1 for station in line.stations.values()]
    return replace(
        line,
        tasks=tuple(replace(task, station=None, side=None) for task in line.tasks),
        stations={number: replace(station, workplaces=None) for number, station in line.stations.items()},
        max_workplaces=min(max([line.max_workplaces, *stated]), MOST_TO_CHOOSE),
        operators=tuple(replace(person, stations=()) for person in line.crew.values()) or line.operators,
    )
