"""The parts of a cell: the stages that a product passes, their workplaces, and the work done at each."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from pipeline.line import Breakdowns, Line, Mode, Side, Task
from pipeline.line.numbers import total
from pipeline.line.timetable import work_order
from pipeline.line.variation import manual_sd_of, sd_of, varying_part
from pipeline.line.workload import Timeline, Workload


@dataclass(frozen=True)
class TaskTimes:
    """A task's times for each product model. `key` is the same in every layout, and so are its random times."""

    key: int
    times: tuple[float, ...]
    manual_times: tuple[float, ...]
    cv: float  # of the manual part and, if `machine_varies`, of the rest too
    machine_varies: bool
    frequency: float
    option: int  # tasks with the same fall on the same units
    setup: float = 0  # that follows it, whether or not the unit needs the task
    member: int = 0  # of a team, and the places of its predecessors among the team's steps
    waits: tuple[int, ...] = ()


@dataclass(frozen=True)
class Stage:
    """One leg of a station, which a product passes once. `time` and `manual_time` are means for a unit.

    Where operators differ, these and `steps` are those of its first workplace.
    """

    name: str
    station: int
    side: Side
    steps: tuple[TaskTimes, ...]
    time: Fraction
    manual_time: Fraction
    workplaces: int
    buffer: int
    breakdowns: Breakdowns | None
    attended: bool
    sd: float
    manual_sd: float


@dataclass(frozen=True)
class Workplace:
    name: str
    stage: int
    manual_time: Fraction  # its share of the stage's, for each unit of the line
    steps: tuple[TaskTimes, ...]
    place: int  # among its stage's parallel workplaces, from 0


class Work(NamedTuple):
    steps: tuple[TaskTimes, ...]
    time: Fraction
    manual_time: Fraction
    sd: float
    manual_sd: float


def work_of(line: Line, timeline: Timeline, side: Side, keys: dict[str, int]) -> Work:
    """One person's work on one leg, at their own times."""
    done = [own for own in timeline.activities if own.step and own.step.side == side]
    after = {own.step: then.time for own, then in pairwise(timeline.activities) if line.is_timed and not then.step}
    setups = [after.get(own.step, Fraction()) for own in done]
    steps = [_task_times(line, line.tasks_by_id[own.step.task], own.whole, keys) for own in done if own.step]
    return Work(
        steps=tuple(replace(step, setup=float(setup)) for step, setup in zip(steps, setups, strict=True)),
        time=total([*setups, *(own.time for own in done)]),
        manual_time=total([*setups, *(line.time_of(own.mode.manual) for own in done)]),
        sd=math.hypot(*(sd_of(line, own.whole) for own in done)),
        manual_sd=math.hypot(*(manual_sd_of(line, own.whole) for own in done)),
    )


def work_of_a_team(line: Line, workload: Workload, keys: dict[str, int]) -> Work:
    """Its steps in an order in which they can be done. Its time is the cycle that it needs, and all of it is manual."""
    works = [work_of(line, person, "front", keys) for person in workload.team]
    steps: dict[str, TaskTimes] = {}
    for member, (person, work) in enumerate(zip(workload.team, works, strict=True)):
        ids = [step.task for step, _ in person.tasks()]
        steps |= {id: replace(step, member=member) for id, step in zip(ids, work.steps, strict=True)}
    after = {id: [other for other in line.tasks_by_id[id].after if other in steps] for id in steps}
    order = work_order(line, workload.station)
    ordered = tuple(replace(steps[id], waits=tuple(map(order.index, after[id]))) for id in order)
    sd = max(work.sd for work in works)
    return Work(ordered, workload.load, workload.work + workload.walk, sd, sd)


def _task_times(line: Line, task: Task, mode: Mode, keys: dict[str, int]) -> TaskTimes:
    models: list[str | None] = [*line.models] or [None]
    first_of_its_option = next(own for own in line.tasks if own.option == task.option) if task.option else task
    return TaskTimes(
        key=keys[task.id],
        times=tuple(float(line.time_of(mode.time, model)) for model in models),
        manual_times=tuple(float(line.time_of(mode.manual, model)) for model in models),
        cv=line.variability.share if mode.sd is None else mode.sd and mode.sd / float(varying_part(line, mode)),
        machine_varies=mode.sd is None or not line.time_of(mode.manual),
        frequency=task.frequency,
        option=keys[first_of_its_option.id],
    )
