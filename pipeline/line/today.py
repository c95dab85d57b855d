"""A line on which every task has its station is also a balance: the one that runs today."""

from dataclasses import replace

from pipeline.line.balance import Assignment, Balance
from pipeline.line.errors import InputError
from pipeline.line.loads import time_for
from pipeline.line.model import Line
from pipeline.line.plant import MOST_TO_CHOOSE, Station


def fixed_balance(line: Line) -> Balance:
    """Its operators are those who list a station as theirs. Workplaces beyond `max_workplaces` are left to the line."""
    assignments = []
    for task in line.tasks:
        mode, *others = task.modes
        if others:
            raise InputError(f"task {task.id!r}: on a line with fixed stations, keep only the mode that is used")
        station = task.station or 0
        stated = line.stations.get(station, Station()).workplaces or 1
        workplaces = stated if stated <= line.max_workplaces else 1
        crew = [name for name, person in line.crew.items() if station in person.stations]
        operator, partners = crew[0] if crew else None, tuple(crew[1:])
        how = time_for(line, task, mode, operator), mode.equipment, mode.assistant
        assignments.append(Assignment(task.id, station, task.side or "front", *how, operator, workplaces, partners))
    return Balance(tuple(assignments))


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
