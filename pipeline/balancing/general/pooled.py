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
        self._looks = np.zeros(len(workplaces), dtype=int)

    def tighten(self, steps: int) -> None:
        """Look at the cheapest size: first for its prices, which bound all sizes, and then for its whole pieces."""
        for _ in range(steps):
            cheapest = int(np.argmin(self._manning + self._equipment))
            self._progress.raise_bound(int(self._manning[cheapest] + self._equipment[cheapest]))
            if self._progress.finished or self._looks[cheapest] == 2:
                return
            size = Size(self._pools[0][cheapest], self._pools[1][cheapest])
            if self._looks[cheapest] == 0:
                least = np.ceil(np.clip(self._pooled.prices(size).least_equipment(*self._pools), 0, NO_PLAN))
                self._equipment = np.maximum(self._equipment, least.astype(np.int64))
            else:
                self._equipment[cheapest] = max(self._equipment[cheapest], self._pooled.least_equipment(size)[0])
            self._looks[cheapest] += 1
