"""Quick lower bounds."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np

from pipeline.balancing.core.plans import NO_EQUIPMENT, Option
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN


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
    for task, own in enumerate(problem.tasks):
        if own.allowed_stations:
            behind = 0 if problem.is_u else ceil_div(problem.tails[task], problem.capacity) - 1
            bound = max(bound, min(own.allowed_stations) + max(0, behind))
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
    workplaces = max(stations, fewest_workplaces(problem))
    if workplaces > problem.total_workplaces * problem.line.team_size:
        return NO_PLAN
    return problem.station_cost * workplaces + least_resource_cost(problem)


def fewest_workplaces(problem: Problem) -> int:
    """The workplaces that all the work needs, with the fastest operators first."""
    cycle, work = (problem.line.takt or 0) / problem.time_unit, sum(problem.fastest)
    if problem.line.post_names:
        return _fewest_people(problem)
    if not problem.line.crew:
        return math.ceil(work / cycle)
    rooms = accumulate(cycle * pace for pace in sorted(problem.loads.paces, reverse=True))
    return 1 + sum(room < work for room in rooms)


def _fewest_people(problem: Problem) -> int:
    """Those for all the work, or those for the work that only one post can do, post by post."""
    cycle, own = max(1, problem.loads.cycle), defaultdict(list)
    for time, posts in zip(problem.fastest, problem.posts, strict=True):
        if len(posts) == 1:
            own[posts[0]].append(time)
    return max(packing_bound(problem.fastest, cycle), sum(packing_bound(times, cycle) for times in own.values()))


def most_stations(problem: Problem, cost: int) -> int:
    """The most stations that a plan can have and cost no more than `cost`."""
    return min(problem.max_stations, most_workplaces(problem, cost))


def most_workplaces(problem: Problem, cost: int) -> int:
    if problem.station_cost == 0:
        return problem.total_workplaces
    return min(problem.total_workplaces, (cost - least_resource_cost(problem)) // problem.station_cost)
