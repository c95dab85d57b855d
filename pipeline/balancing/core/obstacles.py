"""Quick reasons why a line has no balance."""

from collections.abc import Sequence
from functools import partial

from pipeline.balancing.core.bounds import fewest_assistants, fewest_pieces, fewest_workplaces
from pipeline.balancing.core.problem import Problem
from pipeline.line import Task, sharing
from pipeline.line.numbers import exact, plain
from pipeline.line.people import as_done_by
from pipeline.line.units import with_unit
from pipeline.line.workload import load_alone


def obstacle(problem: Problem) -> str | None:
    """Why the line has no balance, if that is plain to see."""
    if unfit := [task for task, options in zip(problem.tasks, problem.options, strict=True) if not options]:
        others = f" (and {len(unfit) - 5} more tasks)" if len(unfit) > 5 else ""
        return "; ".join(_why_unfit(problem, task) for task in unfit[:5]) + others
    if reason := _zoning_obstacle(problem) or _pin_obstacle(problem):
        return reason
    if problem.line.crew and fewest_workplaces(problem) > len(problem.line.crew):
        return f"there is more work than all operators ({len(problem.line.crew)}) can do in a cycle"
    needed = fewest_assistants(problem)
    if needed > problem.assistant_stock:
        return f"at least {needed} stations need an assistant, and the stock is {problem.assistant_stock}"
    for name, needed, stock in zip(
        problem.equipment_names, fewest_pieces(problem), problem.equipment_stock, strict=True
    ):
        if needed > stock:
            return f"at least {needed} stations need equipment {name!r}, and the stock is {stock}"
    return None


def _zoning_obstacle(problem: Problem) -> str | None:
    line = problem.line
    shared: Sequence[Sequence[str]] = line.shared_stations
    if line.zoning and not problem.is_u:  # on a straight line, the tasks in between must join too
        shared = sharing.blocks(line, line.shared_stations)
    for tasks in shared:
        if reason := sharing.why_not_one_station(line, tasks, workplaces=problem.widest * problem.line.team_size):
            cause = "zoning puts" if problem.is_u else "zoning and precedence put"
            return f"{cause} {_listed(tasks)} in one station, but {reason}"
    return None


def _pin_obstacle(problem: Problem) -> str | None:
    stations: dict[int, list[str]] = {}
    for task, station in problem.pins.items():
        pinned = problem.tasks[task]
        stations.setdefault(station + 1, []).append(pinned.id)
        if pinned.side == "back" and not problem.is_u:
            return f"task {pinned.id!r} is fixed to a back leg, which a straight line does not have"
        if station >= problem.max_stations:
            return f"task {pinned.id!r} is fixed to station {station + 1}, of at most {problem.max_stations}"
        if problem.is_u:  # a task on a back leg may follow one at a later station
            continue
        for other in problem.members(problem.ancestors[task]).tolist():
            if problem.pins.get(other, 0) > station:
                return f"task {pinned.id!r} is fixed ahead of its predecessor {problem.tasks[other].id!r}"
    for station, tasks in stations.items():
        if reason := sharing.why_not_one_station(
            problem.line, tasks, workplaces=problem.widest * problem.line.team_size
        ):
            return f"{_listed(tasks)} are fixed to station {station}, but {reason}"
    return None


def _listed(tasks: Sequence[str]) -> str:
    text = "tasks " + ", ".join(map(repr, tasks[:12]))
    if len(tasks) > 12:
        text += f" and {len(tasks) - 12} more"
    return text


def _why_unfit(problem: Problem, task: Task) -> str:
    line = problem.line
    able = [person for person in line.crew.values() if task.id not in person.cannot]
    if line.crew and not able:
        return f"task {task.id!r} fits no station: no operator can do it"
    ways = [as_done_by(line, person, task, mode) for person in able or [None] for mode in task.modes]  # type: ignore[list-item]
    fastest = min(map(task.on_average, ways), key=partial(load_alone, line))
    time = load_alone(line, fastest)
    exceeded = [name for name, most in line.station_limits.items() if exact(task.load_in(fastest, name)) > exact(most)]
    if line.takt is not None and time > line.takt * problem.widest:
        verb = "needs a cycle of" if line.flexibility_factor or line.on_time else "takes"
        least, cycle = (with_unit(f"{plain(own):.12g}", line.time_unit) for own in (time, line.takt))
        cause = f"it {verb} at least {least}, and the cycle time is {cycle}"
        if problem.widest > 1:
            cause += f" at each of {problem.widest} workplaces"
    elif exceeded:
        name = exceeded[0]
        cause = f"it has {task.load_in(fastest, name)} of {name!r}, and the limit is {line.station_limits[name]}"
    elif fastest.assistant and problem.assistant_stock == 0:
        cause = "it needs an assistant, and none is available"
    else:
        cause = f"it needs equipment {fastest.equipment!r}, and none is available"
    return f"task {task.id!r} fits no station: {cause}"
