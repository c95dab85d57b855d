"""A bound on the setups: weights for the tasks, of which no person's round can hold more than a known amount.

In a balance each task is followed by one other, over a forward setup or a backward one, and each person has one
backward setup. Take a fee off the backward ones, and let every task choose a follower of its own as cheaply as
possible. The duals of that assignment give each task a price for leaving it and one for entering it, which no setup
undercuts. So a round takes at least its tasks' times and prices, and the fee.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from pipeline.balancing.core.bounds import packing_bound
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.plain.records import bit_rows, members
from pipeline.runtime.arrays import Ints

SCALE = 2  # weights are in halves of the problem's time unit
_MOST_TO_ASSIGN = 600  # tasks
_FEES_TRIED = 12


class Weights(NamedTuple):
    weights: Ints
    capacity: int

    @property
    def fewest_people(self) -> int:
        return packing_bound(self.weights.tolist(), self.capacity)


def possible_setups(problem: Problem, of_any_length: bool = False) -> np.ndarray:
    """By way, task and task: whether one person can do the second right after the first."""
    size, times, cycle = problem.size, np.array(problem.fastest), problem.loads.cycle
    is_before = np.zeros((size, size), dtype=bool)
    for task, predecessors in enumerate(problem.predecessors):
        is_before[predecessors, task] = True
    own, between = np.eye(size, dtype=bool), np.zeros((size, size))
    if not problem.is_u:
        is_before = members(bit_rows(problem.descendants, size), size).astype(bool)
        if not problem.line.post_names:  # one person then does all that lies between two of their tasks
            between = (is_before * times).astype(float) @ is_before.astype(float)
    is_before &= times[:, None] + times > 0  # tasks of no time may stand in any order at one instant
    setups = problem.loads.setups * (not of_any_length)
    both = times[:, None] + times * ~own
    forward = ~own & ~is_before.T & (between == 0) & (both + setups[0] <= cycle)
    return np.array([forward, ~is_before & (both + between.T + setups[1] <= cycle)])


def setup_weights(problem: Problem) -> Weights:
    times, cycle = np.array(problem.fastest), problem.loads.cycle
    plain = Weights(SCALE * times, SCALE * max(1, cycle))
    if problem.size > _MOST_TO_ASSIGN or cycle * problem.size >= 2**45:
        return plain
    # A pair that is not possible costs more than any saving, and so still leaves a valid bound.
    forward, backward = np.where(possible_setups(problem), problem.loads.setups, 2 * cycle + 1)

    def people(fee: int) -> float:
        costs = np.minimum(forward, backward - fee)
        return float(times.sum() + costs[linear_sum_assignment(costs)].sum()) / (cycle - fee)

    low, high = -int(min(cycle, problem.loads.setups.max())), int(min(cycle - 1, problem.loads.setups.max()))
    for _ in range(_FEES_TRIED if cycle > 0 else 0):
        if high - low > 2:
            lower, upper = low + (high - low) * 2 // 5, high - (high - low) * 2 // 5
            low, high = (lower + 1, high) if people(lower) < people(upper) else (low, upper)
    fee = max(sorted({low, (low + high) // 2, high}, key=abs), key=people) if cycle > 0 else 0
    costs = np.minimum(forward, backward - fee)
    weights = SCALE * times + _prices(costs) + _prices(costs.T)
    capacity = SCALE * (cycle - fee) - int(weights[weights < 0].sum())
    return Weights(np.minimum(np.maximum(weights, 0), max(1, capacity)), max(1, capacity))


def _prices(costs: np.ndarray) -> Ints:
    """For each task, its two duals of the cheapest assignment together. They are lengths of shortest paths."""
    _, follower = linear_sum_assignment(costs)
    own = costs[np.arange(len(costs)), follower]
    entering = np.zeros(len(costs), dtype=np.int64)
    while True:
        leaving = own - entering[follower]
        lowered = np.minimum(entering, (costs - leaving[:, None]).min(axis=0))
        if (lowered == entering).all():
            return leaving + entering
        entering = lowered
