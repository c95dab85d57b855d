"""A line on which every task has its station is also a balance: the one that runs today."""

from collections.abc import Collection
from dataclasses import replace

from pipeline.line.balance import Assignment, Balance, Layout
from pipeline.line.errors import InputError
from pipeline.line.loads import time_for
from pipeline.line.model import Line
from pipeline.line.plant import MOST_TO_CHOOSE, Station


def fixed_balance(line: Line) -> Balance:
    """Of the tasks that have a station. Its operators are those who list it as theirs.

    Workplaces beyond `max_workplaces` are left to the line's `stations` to state.
    """
    assignments = []
    for task in line.tasks:
        if task.station is None:
            continue
        mode, *others = task.modes
        if others:
            raise InputError(f"task {task.id!r}: on a line with fixed stations, keep only the mode that is used")
        station = task.station
        stated = line.stations.get(station, Station()).workplaces or 1
        workplaces = stated if stated <= line.max_workplaces else 1
        crew = [name for name, person in line.crew.items() if station in person.stations]
        operator, partners = crew[0] if crew else None, tuple(crew[1:])
        how = time_for(line, task, mode, operator), mode.equipment, mode.assistant
        assignments.append(Assignment(task.id, station, task.side or "front", *how, operator, workplaces, partners))
    return Balance(tuple(assignments))


def as_it_runs(line: Line) -> tuple[Line, Balance]:
    """The line without its pins, and the balance that they were."""
    free = unpinned(line)
    return free, fixed_balance(replace(line, max_workplaces=free.max_workplaces))


def layout_of(balance: Balance) -> Layout:
    return "u" if any(a.side == "back" for a in balance.assignments) else "straight"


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
