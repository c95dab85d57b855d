"""Between a task's modes and the steps that name them. A step knows its mode by its resources and its time."""

from collections.abc import Sequence

from pipeline.line.errors import InvalidBalance
from pipeline.line.model import Line
from pipeline.line.numbers import plain
from pipeline.line.people import as_done_by
from pipeline.line.stations import Side, Step, Workstation
from pipeline.line.tasks import Mode, Task


def step_of(line: Line, task: Task, side: Side, mode: Mode, operator: str | None = None) -> Step:
    return Step(task.id, side, time_for(line, task, mode, operator), mode.equipment, mode.assistant)


def time_for(line: Line, task: Task, mode: Mode, operator: str | None = None) -> float:
    """The `time` of a step in this mode. With product models, it is the mean weighted by demand."""
    return plain(line.time_of(mode_for(line, task, mode, operator).time))


def mode_for(line: Line, task: Task, mode: Mode, operator: str | None) -> Mode:
    """The mode with this operator's times, on average over all units."""
    return task.on_average(mode if operator is None else as_done_by(line, line.crew.get(operator), task, mode))


def named_mode(line: Line, step: Step, operator: str | None) -> Mode | None:
    """The task's mode that has the step's resources, and takes this operator the step's time."""
    task = line.tasks_by_id[step.task]
    for mode in task.modes:
        if (mode.equipment, mode.assistant) == (step.equipment, step.assistant):
            time = mode_for(line, task, mode, operator).time
            if step.time == time or step.time == plain(line.time_of(time)):
                return mode
    return None


def modes_at(line: Line, station: Workstation) -> dict[str, Mode]:
    """The mode of each of a station's tasks, with its standard times."""
    modes, operators = {}, (*station.crew, None)
    for step in station.steps:
        own = line.tasks_by_id[step.task].modes
        named = own if len(own) == 1 else (named_mode(line, step, name) for name in operators)
        if (mode := next(filter(None, named), None)) is None:
            raise InvalidBalance(f"task {step.task!r} has no mode with this time, equipment and assistant")
        modes[step.task] = mode
    return modes


def manned(line: Line, station: Workstation, crew: Sequence[str]) -> Workstation:
    """The station with a workplace for each of these operators, and the times of the first."""
    modes = modes_at(line, station)
    steps = [step_of(line, line.tasks_by_id[s.task], s.side, modes[s.task], crew[0]) for s in station.steps]
    return Workstation.of(station.number, steps, crew, len(crew))
