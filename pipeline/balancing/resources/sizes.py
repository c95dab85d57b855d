"""The sizes of line that could still hold a cheaper balance, each with the least that its equipment can cost."""

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.problem import Problem, Size
from pipeline.balancing.core.progress import NO_PLAN
from pipeline.balancing.resources.pooling import Prices


class OpenSizes:
    def __init__(self, problem: Problem, cost: int, prices: Prices | None) -> None:
        """List the sizes that could be cheaper than `cost`. Of something free, only the largest number matters."""
        self._problem = problem
        fewest_for = np.array(bounds.fewest_stations_by_assistants(problem))
        least_equipment, fewest_assistants = bounds.least_equipment_cost(problem), bounds.fewest_assistants(problem)
        most = bounds.most_stations(problem, cost - 1)
        rows = [np.zeros((3, 0), dtype=np.int64)]
        for stations in range(bounds.fewest_stations(problem) if problem.station_cost else most, most + 1):
            helpers = min(stations, len(fewest_for) - 1)
            assistants = np.arange(fewest_assistants if problem.assistant_cost else helpers, helpers + 1)
            assistants = assistants[fewest_for[assistants] <= stations]
            row = np.array([np.full_like(assistants, stations), assistants, np.full_like(assistants, least_equipment)])
            rows.append(self._cheaper(_priced(row, prices) if prices else row, cost))
        self._table = np.hstack(rows)  # the rows are stations, assistants, and the least cost of equipment

    def cheapest(
        self, cost: int, count: int | None = None, near: Size | None = None, reach: int = 0
    ) -> dict[Size, int]:
        """The first of those that could be cheaper than `cost`, with their bounds, in rising order.

        With `near`, only those that differ from it by at most `reach` stations.
        """
        self._table = table = self._cheaper(self._table, cost)
        if near and self._problem.station_cost:
            table = table[:, abs(table[0] - near.stations) <= reach]
        least = self._bounds(table)
        order = np.argsort(least, kind="stable")[:count]
        return dict(zip(map(Size._make, table[:2, order].T.tolist()), least[order].tolist(), strict=True))

    def apply(self, prices: Prices) -> None:
        self._table = _priced(self._table, prices)

    def raise_equipment(self, size: Size, least: int) -> None:
        own = (self._table[0] == size.stations) & (self._table[1] == size.assistants)
        self._table[2, own] = np.maximum(self._table[2, own], least)

    def settle(self, size: Size) -> None:
        self.raise_equipment(size, NO_PLAN)

    def _bounds(self, table: np.ndarray) -> np.ndarray:
        return np.asarray(table[0] * self._problem.station_cost + table[1] * self._problem.assistant_cost + table[2])

    def _cheaper(self, table: np.ndarray, cost: int) -> np.ndarray:
        return table[:, self._bounds(table) < cost]


def _priced(table: np.ndarray, prices: Prices) -> np.ndarray:
    least = np.ceil(np.clip(prices.least_equipment(table[0], table[1]), 0, NO_PLAN)).astype(np.int64)
    return np.array([table[0], table[1], np.maximum(table[2], least)])
