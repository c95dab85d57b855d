"""A demand scenario as an ordinary line, before and after the first stage has fixed its tasks to workstations."""

import math
from dataclasses import replace
from fractions import Fraction

from pipeline.line import Balance, InputError, Line, Model, NoBalance, Scenario, Task
from pipeline.line.concerns import Demand, Launching, LoadRules
from pipeline.line.data import defaults_of
from pipeline.line.numbers import exact, plain
from pipeline.line.timing_rules import refuse_timing


def scenario_line(line: Line, scenario: Scenario) -> Line:
    """The line with the scenario's model alone, at its cycle time."""
    refuse_timing(line, "flex")
    if line.crew:
        raise InputError(
            "operators: a flexible line cannot honour operators who differ; remove 'pace', 'times' and 'cannot'"
        )
    for rule in line.stated(LoadRules):
        raise InputError(
            f"{rule}: a flexible line cannot honour it, as its operators go between workstations; remove it"
        )

    def own(time: object) -> float:
        return plain(line.time_of(time, scenario.model))  # type: ignore[arg-type]

    tasks = []
    for task in line.tasks:
        mode, *others = task.modes
        if others or mode.equipment or mode.assistant:
            raise InputError(f"task {task.id!r}: a flexible line cannot honour modes or resources; give it one time")
        manual = None if mode.manual_time is None else own(mode.manual_time)
        tasks.append(replace(task, modes=(replace(mode, time=own(mode.time), manual_time=manual),)))
    changes = defaults_of(Demand, Launching)
    changes |= {"cycle_time": None, "number_of_stations": None, "station_cost": 1}
    changes |= {"models": {scenario.model or "product": Model(scenario.demand)}, "working_time": line.working_time}
    alone = replace(line, tasks=tuple(tasks), max_workplaces=1, operators=(), stations={}, **changes)
    if too_long := [task for task in tasks if alone.least_time(task) > cycle_time(line, scenario)]:
        raise NoBalance(
            f"scenario {scenario.name!r} cannot run: task {too_long[0].id!r} takes "
            f"{plain(alone.least_time(too_long[0]))}, and the cycle time is {float(cycle_time(line, scenario)):g}"
        )
    return alone


def cycle_time(line: Line, scenario: Scenario) -> Fraction:
    return exact(line.working_time or 0) / exact(scenario.demand)


def work_in_cycles(alone: Line) -> Fraction:
    return sum(map(alone.least_time, alone.tasks), Fraction()) / (alone.takt or 1)


def simple_bound(alone: Line) -> int:
    """The paper's equation 1."""
    return max(1, math.ceil(work_in_cycles(alone)))


def tasks_by_station(stations: Balance) -> list[list[str]]:
    return [[step.task for step in station.steps] for station in stations.workstations]


def along(alone: Line, stations: Balance | None) -> Line:
    """The second stage's line, whose stations are operators: every task follows those of the workstation before.

    Zoning, limits and fixed or allowed stations concern the workstations, so they are gone. Without `stations` there is
    no layout.
    """
    earlier: dict[str, tuple[str, ...]] = {}
    ends: tuple[str, ...] = ()  # the last tasks of the workstation before
    predecessors = alone.predecessors
    workstations = tasks_by_station(stations) if stations else []
    for tasks in workstations:
        here = set(tasks)
        earlier |= {task: tuple(p for p in predecessors[task] if p in here) or ends for task in tasks}
        followed = {p for task in tasks for p in predecessors[task]}
        ends = tuple(task for task in tasks if task not in followed)
    free = tuple(
        Task(t.id, (replace(t.modes[0], loads={}),), earlier.get(t.id, t.after), frequency=t.frequency)
        for t in alone.tasks
    )
    return Line(free, name=alone.name, models=alone.models, working_time=alone.working_time, time_unit=alone.time_unit)
