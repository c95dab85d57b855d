"""What can be said of a balance of one size without placing a single task: its ways, its pieces and its groups.

With the numbers of stations and assistants fixed, three sums over all tasks become known limits: the work at
stations with an assistant, the work at the others, and the two together. Most sizes are refuted on the outline alone.
"""

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.loads import CROSSOVER
from pipeline.balancing.core.plans import NO_EQUIPMENT
from pipeline.balancing.core.problem import Problem, Size
from pipeline.balancing.resources.learning import FALSE, TRUE, Formula, negated, stacked
from pipeline.balancing.resources.pooling import Prices
from pipeline.balancing.resources.ways import Ways

_NEARLY_FULL = 0.8


class Outline:
    def __init__(self, formula: Formula, problem: Problem, ways: Ways, size: Size) -> None:
        self.formula, self.problem, self.ways, self.size = formula, problem, ways, size
        stations, assistants = size
        #: By task and way.
        self.way = formula.literals(ways.exists & np.where(ways.helped, assistants > 0, assistants < stations))
        formula.implies_any(TRUE, self.way)
        formula.at_most_one(self.way)
        #: By task, whether it is on the front leg; and by station, whether it has both legs in use.
        self.on_front = formula.literals(np.ones(problem.size)) if problem.is_u else np.full(problem.size, TRUE)
        formula.implies(self.on_front[ways.arcs[:, 1]], self.on_front[ways.arcs[:, 0]])
        self.crosses = formula.literals(np.full(stations, CROSSOVER in problem.features))
        #: By task and way: the task takes this way's time or longer. That is known sooner than its way.
        self.at_least = self._rank_times()
        #: By equipment and k: more than k pieces are bought.
        self.owned = self._own_pieces()
        self._limit_total_work()

    def limit_load(self, known: np.ndarray, weights: np.ndarray, stations: range, kind: int = 0) -> None:
        """A row: these loads of one kind fit these stations, together with their walks across the U."""
        if walk := self.problem.loads.crossing[kind]:
            crosses = self.crosses[stations, None]
            known, weights = stacked([(known, weights), (crosses, np.full(crosses.shape, walk))])
        self.formula.capacity(known, weights, len(stations) * self.problem.capacity)

    def limit_cost(self, budget: int, saves: np.ndarray, margins: np.ndarray) -> int:
        """The row in which the pieces fit the budget, less the widest margin whose literal in `saves` holds."""
        pieces = self._for_each_piece(np.array(self.problem.equipment_cost, dtype=int))
        return self.formula.capacity(*stacked([pieces, (saves[None], margins[None])]), budget)

    def limit_surcharges(
        self,
        prices: Prices,
        of_groups: tuple[np.ndarray, np.ndarray],
        budget: int,
        saves: np.ndarray,
        margins: np.ndarray,
    ) -> int:
        """The same by the pooled line's prices, at which each choice adds a surcharge to its bound."""
        terms = [
            (self.way, prices.way_surcharges),
            self._for_each_piece(prices.piece_surcharges),
            of_groups,
            (saves[None], (margins[None] // prices.step).astype(np.int64)),
        ]
        return self.formula.capacity(*stacked(terms), prices.room(self.size, budget))

    def _for_each_piece(self, by_type: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.owned.reshape(-1, 1), np.repeat(by_type, self.owned.shape[1])[:, None]

    def _rank_times(self) -> np.ndarray:
        formula, ways, way = self.formula, self.ways, self.way[:, None, :]
        no_faster = ways.time[:, None, :] >= ways.time[:, :, None]
        repeated = np.tril(ways.time[:, None, :] == ways.time[:, :, None], -1).any(axis=-1)
        distinct = ways.exists & ~repeated
        at_least = formula.any_of(np.where(distinct[:, :, None] & no_faster, way, FALSE))
        formula.implies_any(np.where(distinct, negated(at_least), FALSE), np.where(no_faster, FALSE, way))
        return at_least

    def _own_pieces(self) -> np.ndarray:
        formula, ways, problem = self.formula, self.ways, self.problem
        task, way = np.nonzero(ways.equipment != NO_EQUIPMENT)
        users = np.bincount(ways.equipment[task, way], minlength=len(problem.equipment_stock))
        holders = self.size.stations * (1 + problem.is_sided)
        stock = np.minimum(np.minimum(users, holders), np.array(problem.equipment_stock, dtype=int))
        rank = np.arange(max(2, stock.max(initial=0)))
        owned = formula.literals(rank < stock[:, None])
        formula.implies(owned[:, 1:], owned[:, :-1])
        formula.either(np.where(rank < ways.fewest_pieces[:, None], owned, TRUE))
        formula.implies(self.way[task, way], owned[ways.equipment[task, way], 0])
        return owned

    def _limit_total_work(self) -> None:
        """Sums of the stations' rows: over all of them, over those with an assistant, and over the others."""
        formula, ways, capacity = self.formula, self.ways, self.problem.capacity
        stations, assistants = self.size
        self.limit_load(self.at_least, ways.time, range(stations))
        for helped, count in ((True, assistants), (False, stations - assistants)):
            if 0 < count < stations:
                known = np.where(ways.helped == helped, self.way, FALSE)
                weights = np.column_stack([ways.time, ways.least[int(helped)]])
                formula.capacity(np.column_stack([known, formula.any_of(known)]), weights, count * capacity)
        # Long tasks fill stations by their number, and counting is what clause learning does worst.
        for parts in (2, 3, 4):
            limit = stations * parts * (parts - 1)
            if bounds.station_shares(ways.fastest, capacity, parts).sum() >= _NEARLY_FULL * limit:
                formula.capacity(self.at_least, bounds.station_shares(ways.time, capacity, parts), limit)
