"""Bounds from bin packing: weights per task, of which no station can hold more than a known amount."""

import numpy as np

from pipeline.balancing.core.bounds import station_shares
from pipeline.balancing.core.progress import Limits
from pipeline.balancing.plain.records import Rule
from pipeline.runtime.arrays import Ints, IntTable
from pipeline.runtime.kernels import entry

MOST_MEASURES = 128
_LASTING_MEASURES = 16  # these include the shares and the prices for the whole line
_SHARE_PARTS = (2, 3, 4, 5)
_WHOLE_PRICE = 2**30
_LARGEST_KNAPSACK = 2**21  # cells of its table


@entry
def _fill_knapsack(sizes: Ints, kinds: Ints, prices: Ints, table: IntTable, pattern: Ints) -> int:
    """The dearest load of the items `kinds`: returns its price, and counts its kinds in `pattern`."""
    for room in range(table.shape[1]):
        table[0, room] = 0
    for item in range(len(kinds)):
        size, price = sizes[kinds[item]], prices[kinds[item]]
        for room in range(size):
            table[item + 1, room] = table[item, room]
        for room in range(size, table.shape[1]):
            without, taken = table[item, room], table[item, room - size] + price
            table[item + 1, room] = taken if taken > without else without
    room = table.shape[1] - 1
    for item in range(len(kinds) - 1, -1, -1):
        if table[item + 1, room] != table[item, room]:
            pattern[kinds[item]] += 1
            room -= sizes[kinds[item]]
    return table[len(kinds), table.shape[1] - 1]  # type: ignore[no-any-return]


class Measures:
    """The weights in use: one column per measure, and the most that a station holds of each."""

    def __init__(self, times: Ints, capacity: int, rules: Rule) -> None:
        parts = _SHARE_PARTS if Rule.SHARES in rules else ()
        self.weights = np.empty((len(times), len(parts)), dtype=np.int64)
        for column, count in enumerate(parts):
            self.weights[:, column] = station_shares(times, capacity, count)
        self.most = np.array([count * (count - 1) for count in parts], dtype=np.int64)

    def add(self, weights: Ints, most: int) -> None:
        """Add a measure. When there are too many, the oldest after the first few makes room."""
        self.weights, self.most = np.column_stack([self.weights, weights]), np.append(self.most, most)
        if len(self.most) > MOST_MEASURES:
            self.weights = np.ascontiguousarray(np.delete(self.weights, _LASTING_MEASURES, axis=1))
            self.most = np.delete(self.most, _LASTING_MEASURES)

    def stations(self) -> int:
        return int((-(-self.weights.sum(axis=0) // self.most)).max(initial=1))


class PackingLP:
    """The fractional bin packing of a set of tasks, by column generation. Tasks of one size share a row."""

    def __init__(self, times: Ints, capacity: int, limits: Limits) -> None:
        from pipeline.balancing.milp.highs import new_highs  # slow to import, and most lines never get here

        room = min(capacity, 4096, max(64, _LARGEST_KNAPSACK // len(times)))
        rounded = [time * room // capacity for time in times.tolist()]  # down, so every real load still fits
        self._sizes, self._kind, counts = np.unique(rounded, return_inverse=True, return_counts=True)
        copies = np.where(self._sizes > 0, np.minimum(counts, room // np.maximum(self._sizes, 1)), 0)
        self._items = np.repeat(np.arange(len(counts)), copies)
        self._table = np.empty((len(self._items) + 1, room + 1), dtype=np.int64)
        self._limits, self._highs = limits, new_highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", 0)  # primal after new columns, dual after new demands
        for _ in counts:
            self._highs.addRow(0, np.inf, 0, np.empty(0, dtype=np.int32), np.empty(0))
        for kind in range(len(counts)):
            self._add_column(1, [kind], [max(1, copies[kind])])
            if kind:  # a task can take a longer one's place; this steadies the prices
                self._add_column(0, [kind - 1, kind], [1, -1])
        self.solves = 0

    def measure(self, tasks: np.ndarray, enough: int, solves: int) -> tuple[Ints, int] | None:
        """Weights and their most per station, valid for every set of tasks and best for the mask `tasks`.

        None if these tasks fit `enough` stations fractionally.
        """
        demand = np.bincount(self._kind[tasks], minlength=len(self._sizes)) * (self._sizes > 0)
        for kind, count in enumerate(demand.tolist()):
            self._highs.changeRowBounds(kind, count, np.inf)
        best, best_bound = None, 0.0
        for _ in range(solves):
            self._limits.require()
            self._highs.run()
            self.solves += 1
            if self._highs.getObjectiveValue() < enough + 1e-6:
                return None
            # The knapsack is exact on the rounded prices, so no error of the LP can make a bound wrong.
            duals = np.nan_to_num(self._highs.getSolution().row_dual).clip(0, 1)
            prices = (duals * _WHOLE_PRICE).astype(np.int64) * (self._sizes > 0)
            pattern = np.zeros(len(prices), dtype=np.int64)
            most = max(1, _fill_knapsack(self._sizes, self._items, prices, self._table, pattern))
            bound = int(prices @ demand) / most
            if bound > best_bound:
                best, best_bound = (prices[self._kind], most), bound
            if most <= _WHOLE_PRICE * (1 + 1e-6):
                break
            self._add_column(1, np.flatnonzero(pattern).tolist(), pattern[pattern > 0].tolist())
        return best

    def _add_column(self, cost: int, rows: list[int], counts: list[int]) -> None:
        self._highs.addCol(cost, 0, np.inf, len(rows), np.array(rows, dtype=np.int32), np.array(counts, dtype=float))
