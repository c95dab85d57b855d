"""How much work a balance gives to each station."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from pipeline.line.balance import Assignment, Balance
from pipeline.line.errors import InvalidBalance
from pipeline.line.model import Line
from pipeline.line.numbers import exact, plain, total
from pipeline.line.people import as_done_by
from pipeline.line.tasks import Mode, Task

Steps = Sequence[Assignment]  # those of one station


def standard_mode(line: Line, task: Task, assignment: Assignment) -> Mode:
    """The one of the task's modes that an assignment names, by its resources and by its operator's mean time."""
    for mode in task.modes:
        if (mode.equipment, mode.assistant) == (assignment.equipment, assignment.assistant):
            time = _by(line, assignment.operator, task, mode).time
            if assignment.time == time or assignment.time == plain(line.time_of(time)):
                return mode
    for_whom = f" for operator {assignment.operator!r}" if assignment.operator in line.crew else ""
    raise InvalidBalance(f"task {task.id!r} has no mode with this time, equipment and assistant{for_whom}")


def mode_of(line: Line, task: Task, assignment: Assignment) -> Mode:
    """That mode, with the times of the assignment's operator."""
    return _by(line, assignment.operator, task, standard_mode(line, task, assignment))


def time_for(line: Line, task: Task, mode: Mode, operator: str | None = None) -> float:
    """The `time` of an assignment in this mode. With product models, it is the mean weighted by demand."""
    return plain(line.time_of(_by(line, operator, task, mode).time))


def _by(line: Line, operator: str | None, task: Task, mode: Mode) -> Mode:
    return mode if operator is None else as_done_by(line, line.crew.get(operator), task, mode)


def crossing_time(line: Line, steps: Steps) -> Fraction:
    """What a station spends on the walk across the U, for each unit."""
    return exact(line.crossover_time) if line.crossover_time and len({a.side for a in steps}) > 1 else Fraction()


def operator_loads(line: Line, steps: Steps) -> dict[str | None, Fraction]:
    """For each operator of a station, or None where they are alike, the greatest of the loads that must fit."""
    modes = [(task := line.tasks_by_id[a.task], standard_mode(line, task, a)) for a in steps]
    walk = [line.loads_of(Mode(line.crossover_time))] if crossing_time(line, steps) else []
    loads = {}
    for operator in steps[0].crew or [None]:
        parts = [line.loads_of(_by(line, operator, task, mode)) for task, mode in modes]
        loads[operator] = max(map(total, zip(*parts, *walk, strict=True)))
    return loads


def workplace_loads(line: Line, steps: Steps) -> list[Fraction]:
    """For each workplace of a station, the shortest cycle time that it allows. They take the units in turn."""
    loads, count = [load / steps[0].workplaces for load in operator_loads(line, steps).values()], steps[0].workplaces
    return loads if steps[0].crew else loads * count


def needed_cycle_times(line: Line, balance: Balance) -> dict[int, Fraction]:
    """The shortest cycle time that each station allows."""
    return {station: max(workplace_loads(line, steps)) for station, steps in balance.by_station.items()}


def limited_loads(line: Line, steps: Steps) -> dict[str, Fraction]:
    """What a station holds of each of the `station_limits`."""
    modes = [(task := line.tasks_by_id[a.task], standard_mode(line, task, a)) for a in steps]
    return {name: total([exact(task.load_in(mode, name)) for task, mode in modes]) for name in line.station_limits}


def station_loads(line: Line, balance: Balance) -> dict[int, Fraction]:
    """The exact mean work at each station, without the walk."""
    loads: dict[int, Fraction] = defaultdict(Fraction)
    for assignment in balance.assignments:
        loads[assignment.station] += line.time_of(mode_of(line, line.tasks_by_id[assignment.task], assignment).time)
    return dict(sorted(loads.items()))


def model_loads(line: Line, balance: Balance) -> dict[str | None, list[float]]:
    """For each model, or None on a line without any, the work at each station."""
    loads: dict[str | None, list[float]] = {model: [0.0] * balance.stations for model in line.models or [None]}  # type: ignore[union-attr]
    for assignment in balance.assignments:
        time = mode_of(line, line.tasks_by_id[assignment.task], assignment).time
        for model, own in loads.items():
            own[assignment.station - 1] += float(line.time_of(time, model))
    return loads
