"""Quick lower bounds, and quick reasons why a line has no balance."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from pipeline.balancing.core.problem import NO_EQUIPMENT, Option, Problem
from pipeline.balancing.core.progress import NO_PLAN
from pipeline.line import Task, sharing
from pipeline.line.numbers import plain
from pipeline.line.units import with_unit


def ceil_div(amount: int, size: int) -> int:
    return -(-amount // size)


def packing_bound(times: Sequence[int], capacity: int) -> int:
    """Stations needed without precedence: by total work, by tasks over a half, and by tasks over a third."""
    halves = sum(_halves(2 * t, capacity) for t in times)
    sixths = sum(_sixths(3 * t, capacity) for t in times)
    return max(min(1, len(times)), ceil_div(sum(times), capacity), ceil_div(halves, 2), ceil_div(sixths, 6))


def _halves(double: int, capacity: int) -> int:
    if double >= capacity:
        return 2 if double > capacity else 1
    return 0


def _sixths(triple: int, capacity: int) -> int:
    if triple >= 2 * capacity:
        return 6 if triple > 2 * capacity else 4
    if triple >= capacity:
        return 3 if triple > capacity else 2
    return 0


def station_shares(times: np.ndarray, capacity: int, parts: int) -> np.ndarray:
    """Times rounded to shares, of which no station holds more than parts * (parts - 1) (Fekete and Schepers)."""
    whole, rest = np.divmod(times * parts, capacity)
    return whole * np.where(rest == 0, parts - 1, parts)


def fewest_stations(problem: Problem) -> int:
    least = [_least_loads(options) for options in problem.options]
    bound = max(packing_bound(times, problem.capacity) for times in zip(*least, strict=True))
    zones = problem.line.zoning
    groups = sum(1 for tasks in zones.groups.values() if tasks)
    most_rivals = max(map(len, zones.apart), default=0)
    bound = max(bound, problem.pinned_stations, groups, most_rivals)
    if not problem.is_u:
        for head, tail in zip(problem.heads, problem.tails, strict=True):
            bound = max(bound, ceil_div(head, problem.capacity) + ceil_div(tail, problem.capacity) - 1)
        for task, station in problem.pins.items():
            bound = max(bound, station + ceil_div(problem.tails[task], problem.capacity))
    return bound


def _least_loads(options: list[Option]) -> list[int]:
    """For each kind of load, the least that any of a task's options adds."""
    return [min(loads) for loads in zip(*(option.loads for option in options), strict=True)]


def fewest_assistants(problem: Problem) -> int:
    needy = [i for i, options in enumerate(problem.options) if all(option.assistant for option in options)]
    return packing_bound([problem.fastest[i] for i in needy], problem.capacity)


def fewest_stations_by_assistants(problem: Problem) -> list[int]:
    """For each useful number of assistants, the stations needed for the least work that they can leave.

    Their stations take the tasks that need them, and then those that save the most per unit of time, the last
    one in part. No balance saves more than this fractional knapsack.
    """
    helpable = sum(any(option.assistant for option in options) for options in problem.options)
    work = needy = 0
    gains = []  # (time with an assistant, time saved)
    for options, fastest in zip(problem.options, problem.fastest, strict=True):
        alone = min((option.time for option in options if not option.assistant), default=None)
        if alone is None:
            work += fastest
            needy += fastest
        else:
            work += alone
            if alone > fastest:
                gains.append((fastest, alone - fastest))
    gains.sort(key=lambda gain: Fraction(*gain), reverse=True)
    room, stations = -needy, []
    for _ in range(min(problem.assistant_stock, helpable) + 1):
        while gains and gains[-1][0] <= room:
            time, saved = gains.pop()
            room, work = room - time, work - saved
        saved_in_part = room * gains[-1][1] // gains[-1][0] if gains and room > 0 else 0
        stations.append(ceil_div(work - saved_in_part, problem.capacity))
        room += problem.capacity
    return stations


def fewest_pieces(problem: Problem) -> list[int]:
    """Per equipment type, the pieces needed by the tasks that have no other choice."""
    times: list[list[int]] = [[] for _ in problem.equipment_names]
    for options, fastest in zip(problem.options, problem.fastest, strict=True):
        types = {option.equipment for option in options}
        if len(types) == 1 and NO_EQUIPMENT not in types:
            times[types.pop()].append(fastest)
    return [packing_bound(dependent, problem.capacity) for dependent in times]


def least_equipment_cost(problem: Problem) -> int:
    return sum(cost * count for cost, count in zip(problem.equipment_cost, fewest_pieces(problem), strict=True))


def least_resource_cost(problem: Problem) -> int:
    return problem.assistant_cost * fewest_assistants(problem) + least_equipment_cost(problem)


def cost_bound(problem: Problem) -> int:
    stations = fewest_stations(problem)
    if stations > problem.max_stations:
        return NO_PLAN
    return problem.station_cost * stations + least_resource_cost(problem)


def most_stations(problem: Problem, cost: int) -> int:
    """The most stations that a plan can have and cost no more than `cost`."""
    if problem.station_cost == 0:
        return problem.max_stations
    return min(problem.max_stations, (cost - least_resource_cost(problem)) // problem.station_cost)


def obstacle(problem: Problem) -> str | None:
    """Why the line has no balance, if that is plain to see."""
    if unfit := [task for task, options in zip(problem.tasks, problem.options, strict=True) if not options]:
        others = f" (and {len(unfit) - 5} more tasks)" if len(unfit) > 5 else ""
        return "; ".join(_why_unfit(problem, task) for task in unfit[:5]) + others
    if reason := _zoning_obstacle(problem) or _pin_obstacle(problem):
        return reason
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
        if reason := sharing.why_not_one_station(line, tasks):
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
        if reason := sharing.why_not_one_station(problem.line, tasks):
            return f"{_listed(tasks)} are fixed to station {station}, but {reason}"
    return None


def _listed(tasks: Sequence[str]) -> str:
    text = "tasks " + ", ".join(map(repr, tasks[:12]))
    if len(tasks) > 12:
        text += f" and {len(tasks) - 12} more"
    return text


def _why_unfit(problem: Problem, task: Task) -> str:
    line = problem.line
    fastest = min(task.modes, key=lambda mode: max(line.loads_of(mode)))
    time = max(line.loads_of(fastest))
    if line.takt is not None and time > line.takt:
        verb = "needs a cycle of" if line.flexibility_factor else "takes"
        least, cycle = (with_unit(f"{plain(own):.12g}", line.time_unit) for own in (time, line.takt))
        cause = f"it {verb} at least {least}, and the cycle time is {cycle}"
    elif fastest.assistant and problem.assistant_stock == 0:
        cause = "it needs an assistant, and none is available"
    else:
        cause = f"it needs equipment {fastest.equipment!r}, and none is available"
    return f"task {task.id!r} fits no station: {cause}"
