"""The parts of a cell: the stages that a product passes, their workplaces, and the work done at each."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from pipeline.line import Breakdowns, Line, Side
from pipeline.line.workload import Timeline


@dataclass(frozen=True)
class TaskTimes:
    """A task's times for each product model. `key` is the same in every layout, and so are its random times."""

    key: int
    times: tuple[float, ...]
    manual_times: tuple[float, ...]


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


def work_of(line: Line, timeline: Timeline, side: Side, keys: dict[str, int]) -> Work:
    """One person's work on one leg, at their own times."""
    models: list[str | None] = [*line.models] or [None]
    steps, time, manual_time = [], Fraction(), Fraction()
    for step, mode in timeline.tasks(side):
        manual = mode.time if mode.manual_time is None else mode.manual_time
        times = tuple(float(line.time_of(mode.time, model)) for model in models)
        manual_times = tuple(float(line.time_of(manual, model)) for model in models)
        steps.append(TaskTimes(keys[step.task], times, manual_times))
        time += line.time_of(mode.time)
        manual_time += line.time_of(manual)
    return Work(tuple(steps), time, manual_time)
