"""The pooled line's bound on the cost, where stations may be parallel or operators differ.

A size here counts workplaces, and those of them with an assistant. Its pools are as large as the fastest operators make
them, and the very fastest get the assistants: time in that pool can do all that time in the other can.
"""

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.problem import Size
from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.balancing.resources.pooling import PooledLine
from pipeline.balancing.resources.ways import Ways


class PooledBound:
    def __init__(self, progress: Progress) -> None:
        problem = progress.problem
        self._progress, self._pooled = progress, PooledLine(problem, Ways(problem), progress.limits)
        most = bounds.most_workplaces(problem, progress.cost)
        rooms = problem.tables.room[:, 1] if problem.widest == 1 else np.array(problem.loads.paces, dtype=float)
        shares = np.sort(rooms)[::-1][:most] / max(rooms.max(), 1e-9) if problem.line.crew else np.ones(most)
        time_of = np.concatenate([[0], np.cumsum(shares)])  # by the number of workplaces
        workplaces, assistants = np.tril_indices(most + 1)
        in_stock = assistants <= problem.assistant_stock
        workplaces, assistants = workplaces[in_stock], assistants[in_stock]
        # By size.
        self._pools = time_of[workplaces], time_of[assistants]
        self._manning = workplaces * problem.station_cost + assistants * problem.assistant_cost
        self._equipment = np.full(len(workplaces), bounds.least_equipment_cost(problem))
        self._is_priced = np.zeros(len(workplaces), dtype=bool)

    def tighten(self, steps: int) -> None:
        """Price the cheapest size, which bounds all others too, until it stays the cheapest."""
        for _ in range(steps):
            cheapest = int(np.argmin(self._manning + self._equipment))
            self._progress.raise_bound(int(self._manning[cheapest] + self._equipment[cheapest]))
            if self._progress.finished or self._is_priced[cheapest]:
                return
            prices = self._pooled.prices(Size(self._pools[0][cheapest], self._pools[1][cheapest]))
            least = np.ceil(np.clip(prices.least_equipment(*self._pools), 0, NO_PLAN))
            self._equipment = np.maximum(self._equipment, least.astype(np.int64))
            self._is_priced[cheapest] = True
