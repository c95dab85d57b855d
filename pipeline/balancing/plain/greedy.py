"""A first balance in next to no time, however long the line: always add the longest available task that fits."""

from bisect import bisect_left, insort

from pipeline.balancing.core.plans import Placement, Plan
from pipeline.balancing.core.problem import Problem
from pipeline.line.variation import steps_for


def longest_first(problem: Problem) -> Plan:
    legs = [(False, problem.successors, [len(tasks) for tasks in problem.predecessors])]
    if problem.is_u:
        legs.append((True, problem.predecessors, [len(tasks) for tasks in problem.successors]))
    times = problem.fastest
    ready = sorted((-times[i], back, i) for back, _, waiting in legs for i in range(problem.size) if not waiting[i])
    plan: dict[int, Placement] = {}
    here: list[int] = []
    station, room = 0, problem.capacity
    while ready:
        place = bisect_left(ready, (-room,))
        while problem.line.on_time and place < len(ready) and not _ends_on_time(problem, [*here, ready[place][2]]):
            place += 1
        if place == len(ready):
            station, room, place, here = station + 1, problem.capacity, 0, []
        _, back, task = ready.pop(place)
        if task in plan:
            continue
        plan[task] = Placement(station, back, problem.options[task][0])
        room -= times[task]
        here.append(task)
        for leg, followers, waiting in legs:
            for follower in followers[task]:
                waiting[follower] -= 1
                if not waiting[follower] and follower not in plan:
                    insort(ready, (-times[follower], leg, follower))
    return [plan[task] for task in range(problem.size)]


def _ends_on_time(problem: Problem, tasks: list[int]) -> bool:
    tables = problem.tables
    margin = tables.margin_step[0] * steps_for(int(tables.spread[tasks].sum()))
    return bool(tables.work[tasks].sum() + margin <= problem.capacity)
