"""What a pass prefers: the order in which it tries moves, and the value that it sets on each task."""

import heapq

import numpy as np

from pipeline.balancing.problem import Problem
from pipeline.kernels import Floats, Ints

#: A task is worth its share of a station, plus these multiples of: that share squared, 1, and its packing price.
#: The first gets long tasks out of the way. The second, being negative, saves short ones to fill later stations.
_TASTES = ((0.03, -0.002, 0), (0, -0.02, 0), (0.3, 0, 0.5), (0.003, -0.0002, 0), (0.1, -0.005, 0.1))


def task_values(number: int, shares: Floats, prices: Floats) -> Floats:
    """The values for the pass with this number."""
    length, count, price = _TASTES[number % len(_TASTES)]
    return shares + length * shares**2 + count + price * prices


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
