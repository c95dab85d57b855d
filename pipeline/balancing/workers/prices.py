"""Prices on the tasks. The stations must take all of the price, and each operator's load is worth a knapsack at most.

Unlike weights on the operators, prices know that whoever is given one task takes up a whole station.
"""

import numpy as np

from pipeline.balancing.workers.records import TOLERANCE, Guides, Team, least_work
from pipeline.runtime.arrays import Floats, FloatTable, Ints, IntTable
from pipeline.runtime.kernels import entry, stopped

_CELLS = 100_000  # in a knapsack's table, beyond which work is rounded down
_LEAST_GRAINS, _MOST_GRAINS = 500, 2000
_FIRST_STRIDE, _HALF_STRIDE_AFTER = 0.05, 60  # steps
_MEMORY = 0.7  # the part of a step's direction that is the last one's


@entry
def _fill(work: IntTable, room: Ints, prices: Floats, table: FloatTable, loads: FloatTable, stop: Ints) -> None:
    """Mark in `loads` each operator's dearest load, whatever the precedence."""
    for person in range(len(room)):
        if stopped(stop):
            return
        for task in range(len(prices)):
            size, price, before, after = work[person, task], prices[task], table[task], table[task + 1]
            for used in range(min(size, room[person] + 1)):
                after[used] = before[used]
            without, result = before[size:], after[size:]
            for used in range(room[person] + 1 - size):
                result[used] = max(without[used], before[used] + price)
        left = room[person]
        for task in range(len(prices) - 1, -1, -1):
            loads[person, task] = table[task + 1, left] > table[task, left]
            if loads[person, task]:
                left -= work[person, task]


class Pricing:
    """Improves the prices step by step: those of tasks that the best operators' loads leave out rise."""

    def __init__(self, team: Team, stop: Ints) -> None:
        people, tasks = team.work.shape
        grain = int(team.room.max()) // min(max(_CELLS // tasks, _LEAST_GRAINS), _MOST_GRAINS) + 1
        self._room, self._stop = team.room // grain, stop
        self._work = np.where(team.work > team.room[:, None], self._room[:, None] + 1, team.work // grain)
        self._table, self._loads = np.zeros((tasks + 1, self._room.max() + 1)), np.zeros((people, tasks))
        self._prices = least_work(team)
        self._direction, self._steps = np.zeros(tasks), 0
        self.effort_per_step = people * self._table.size // 16 + 5000
        self.guide: Guides | None = None
        #: The stations that the guide proves necessary, with the used part of the last one.
        self._stations = 0.0

    @property
    def bound(self) -> int:
        return int(np.ceil(self._stations - 1000 * TOLERANCE))

    def step(self) -> None:
        prices = self._prices / self._prices.sum()
        _fill(self._work, self._room, prices, self._table, self._loads, self._stop)
        if self._stop[0]:
            return
        worth = (self._loads * prices).sum(axis=1) + TOLERANCE
        order = np.argsort(-worth, kind="stable")
        before = np.cumsum(worth[order]) - worth[order]
        used = np.clip((1 - before) / worth[order], 0, 1)
        stations = used.sum() + max(0.0, 1 - worth.sum())
        if stations > self._stations:
            self._stations, self.guide = stations, Guides(prices[None], worth[None])
        covered = (self._loads[order] * used[:, None]).sum(axis=0)
        self._direction = _MEMORY * self._direction + (1 - _MEMORY) * (1 - covered)
        stride = _FIRST_STRIDE / (1 + self._steps / _HALF_STRIDE_AFTER)
        self._prices = np.maximum(prices * np.exp(stride * self._direction), TOLERANCE)
        self._steps += 1
