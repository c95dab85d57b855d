"""What a pass prefers: the order in which it tries moves, and the value that it sets on each task."""

import heapq

import numpy as np

from pipeline.balancing.core.problem import Problem
from pipeline.runtime.arrays import Floats, Ints

#: A task is worth its share of a station, plus a premium on that share squared, less a flat fee. The premium
#: gets long tasks out of the way, and the fee saves short ones to fill later stations.
_PREMIUMS_AND_FEES = ((5, 1), (0, 2), (15, 0.5), (2, 0.5), (3, 5))


def task_values(number: int, shares: Floats, stations: int) -> Floats:
    """The values for the pass with this number. The less idle time a station may have, the more time decides."""
    premium, fee = _PREMIUMS_AND_FEES[number % len(_PREMIUMS_AND_FEES)]
    slack = min(0.05, 0.0005 + max(0.0, 1 - float(shares.sum()) / stations))
    return shares + slack * (premium * shares**2 - fee)


def move_orders(problem: Problem) -> list[Ints]:
    """Orders of the moves: by the work that waits for each, by the longest task that does, and by its own time."""
    ends = (
        (problem.tails, problem.predecessors, problem.successors, range(problem.size)[::-1]),
        (problem.heads, problem.successors, problem.predecessors, range(problem.size)),
    )
    orders: list[list[int]] = [[], [], []]
    for end, (work, waits, followers, last_first) in enumerate(ends):
        longest = list(problem.fastest)
        for task in last_first:
            longest[task] = max([longest[task], *(longest[other] for other in followers[task])])
        for order, priority in zip(orders, (work, longest, problem.fastest), strict=True):
            keys = [(-priority[task], -work[task], task) for task in range(problem.size)]
            order += [end * problem.size + task for task in _least_first(keys, waits, followers)]
    return [np.array(order, dtype=np.int64) for order in orders]


def _least_first(keys: list[tuple[int, int, int]], waits: list[list[int]], followers: list[list[int]]) -> list[int]:
    """The precedence order that always takes the available task with the least key."""
    waiting = [len(tasks) for tasks in waits]
    ready = sorted(key for key, count in zip(keys, waiting, strict=True) if not count)
    order = []
    while ready:
        order.append(heapq.heappop(ready)[-1])
        for follower in followers[order[-1]]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(ready, keys[follower])
    return order
