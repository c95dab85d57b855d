"""Fixed stations, for methods that fill one station after another.

A *move* takes a task from one end of what is left: move `i` takes task `i` from the front, and move `size + i` from the
back. A pinned task has one move, which is allowed at one station, and all that this move waits for gets a deadline.
Such methods may leave a station empty while they wait for a pin, and `spread` mends that afterwards.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from pipeline.balancing.core.plans import Plan
from pipeline.balancing.core.problem import Problem

Stations = Mapping[int, int]  # by move


def forced_legs(problem: Problem) -> dict[int, bool]:
    """For the pinned tasks of a U that can be on one leg only, whether that is the back."""
    front = back = 0
    pinned = sum(1 << task for task in problem.pins)
    for task, station in problem.pins.items():
        side = problem.tasks[task].side
        earlier = [problem.pins[i] for i in problem.members(problem.ancestors[task] & pinned).tolist()]
        later = [problem.pins[i] for i in problem.members(problem.descendants[task] & pinned).tolist()]
        if side == "front" or max(later, default=0) > station:
            front |= problem.ancestors[task] | 1 << task
        if side == "back" or max(earlier, default=0) > station:
            back |= problem.descendants[task] | 1 << task
    back &= ~sum(1 << task for task in problem.pins if problem.tasks[task].side == "front")  # then there is no balance
    return {task: bool(back >> task & 1) for task in problem.pins if (front | back) >> task & 1}


def pinned_moves(problem: Problem) -> Stations:
    """Each pin's move and station. Where a U leaves the choice, it is from the end with less work before it."""
    if not problem.is_u:
        return problem.pins
    forced, moves = forced_legs(problem), {}
    for task, station in problem.pins.items():
        back = forced.get(task, problem.tails[task] < problem.heads[task])
        moves[task + problem.size if back else task] = station
    return moves


def deadlines(problem: Problem, pins: Stations) -> Stations:
    """The last station for each move that a pin waits for, by the chains that lead to it. Every balance meets these."""
    latest: dict[int, tuple[int, int]] = {}  # the station, and the time in it by which the move must start
    for move in _last_first(problem):
        limits = [latest[follower] for follower in _followers(problem, move) if follower in latest]
        if move in pins:
            limits.append((pins[move], problem.capacity))
        if limits:
            (station, room), time = min(limits), problem.fastest[move % problem.size]
            latest[move] = (station, room - time) if time <= room else (station - 1, problem.capacity - time)
    return {move: station for move, (station, _) in latest.items()}


def reservations(problem: Problem, pins: Stations, times: Sequence[int]) -> Stations | None:
    """Deadlines that can always be met: a balance of just the pins and what they wait for, as late as it goes.

    None if that greedy balance does not fit.
    """
    waiting = dict.fromkeys(deadlines(problem, pins), 0)
    release: dict[int, int] = {}  # the latest pin that a move waits for
    for move in reversed(waiting):
        waiting[move] = sum(follower in waiting for follower in _followers(problem, move))
        release[move] = max([pins.get(move, 0), *(release[other] for other in _awaited(problem, move))])
    work_before = problem.heads + problem.tails
    rank = {move: (release[move], work_before[move]) for move in waiting}
    ready = [move for move, count in waiting.items() if not count]
    reserved: dict[int, int] = {}
    for station in range(max(pins.values()), -1, -1):
        room = problem.capacity
        while fitting := [m for m in ready if pins.get(m, station) == station and times[m % problem.size] <= room]:
            move = max(fitting, key=rank.__getitem__)
            ready.remove(move)
            reserved[move] = station
            room -= times[move % problem.size]
            for other in _awaited(problem, move):
                waiting[other] -= 1
                if not waiting[other]:
                    ready.append(other)
    return reserved if len(reserved) == len(waiting) else None


def spread(problem: Problem, plan: Plan) -> Plan | None:
    """The plan with stations split so that none ahead of a pin is empty; None if there is too little to split."""
    loads: dict[int, list[int]] = defaultdict(list)
    for task in sorted(range(problem.size), key=lambda i: problem.size * 2 - i if plan[i].back else i):
        loads[plan[task].station].append(task)  # in this order, a station can be cut in two anywhere
    result = list(plan)
    for first, last in pairwise([-1, *sorted(set(problem.pins.values()))]):
        between = [loads[station] for station in range(first + 1, last) if loads[station]]
        while len(between) < last - first - 1:
            fullest = max(between, key=len, default=[])
            if len(fullest) > 1:
                between.insert(between.index(fullest) + 1, [fullest.pop()])
            elif loads[first] and loads[first][-1] not in problem.pins:
                between.insert(0, [loads[first].pop()])
            elif loads[last][0] not in problem.pins:
                between.append([loads[last].pop(0)])
            else:
                return None
        for station, tasks in enumerate(between, start=first + 1):
            for task in tasks:
                result[task] = plan[task]._replace(station=station)
    return result


def _last_first(problem: Problem) -> list[int]:
    return [*reversed(range(problem.size)), *range(problem.size, 2 * problem.size)]


def _followers(problem: Problem, move: int) -> list[int]:
    size = problem.size
    return problem.successors[move] if move < size else [size + task for task in problem.predecessors[move - size]]


def _awaited(problem: Problem, move: int) -> list[int]:
    size = problem.size
    return problem.predecessors[move] if move < size else [size + task for task in problem.successors[move - size]]
