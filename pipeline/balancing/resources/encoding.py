"""The question "is there a balance of this size, within this equipment budget?" as clauses and rows.

With the numbers of stations and assistants fixed, three sums over all tasks become known limits: the work at
stations with an assistant, the work at the others, and the two together. They let the solver reason about
modes without placing a single task, and that is where most of its strength comes from.
"""

import copy
from collections.abc import Mapping, Sequence

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.loads import CROSSOVER
from pipeline.balancing.core.plans import NO_EQUIPMENT, Plan
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import ALLOWED_STATIONS, Problem, Size
from pipeline.balancing.resources.learning import FALSE, TRUE, Formula, LearningSolver, negated, stacked
from pipeline.balancing.resources.pooling import Prices
from pipeline.balancing.resources.ways import Ways

_NEARLY_FULL = 0.8


class Encoding:
    def __init__(
        self,
        problem: Problem,
        ways: Ways,
        size: Size,
        budget: int,
        prices: Prices | None = None,
        margins: Sequence[int] = (),
    ) -> None:
        """`margins`, in falling order, are amounts by which it tries to stay below the budget first."""
        self._problem, self._ways, self._size = problem, ways, size
        self._prices = prices
        self._positions = Positions(problem, size.stations)
        self._formula = Formula()
        self._budget, self._margins = budget, np.array(margins, dtype=np.int64)
        self._saves = self._formula.literals(self._margins > 0)  # by margin
        self._place_tasks()
        self._choose_ways()
        self._rank_times()
        self._limit_station_work()
        self._limit_total_work()
        self._limit_remaining_work()
        self._buy_equipment(budget)
        self._limit_surcharges(budget)
        self._limit_further_loads()
        self._keep_zones()
        self._keep_places()
        if margins:  # only a proof has them; a neighbourhood may well save a station or an assistant
            self._waste_nothing()
        first = np.concatenate([negated(self._owned).ravel(), self._helped])
        self.solver = LearningSolver(self._formula, first[first > FALSE])
        del self._formula

    @staticmethod
    def memory_for(problem: Problem, ways: Ways, size: Size) -> int:
        """An estimate from above of the bytes that building takes."""
        per_station = (
            (900 + 150 * len(ways.more)) * ways.exists.size
            + 900 * problem.size
            + 200 * (len(ways.arcs) + len(problem.apart))
        )
        return 4 * 10**6 + size.stations * (per_station + 200 * len(problem.equipment_cost))

    def lower_budget(self, budget: int) -> None:
        self._budget = min(budget, self._budget)
        self.solver.tighten(self._budget_row, budget)
        if self._prices:
            self.solver.tighten(self._surcharge_row, self._prices.room(self._size, budget))

    def widest_margin(self, most: int) -> list[int]:
        """The wish for the widest one up to `most` that is not refuted. A tight budget is refuted or met far sooner."""
        return [
            literal for literal in self._saves[self._margins <= most].tolist() if not self.solver.is_refuted(literal)
        ][:1]

    @property
    def least_equipment(self) -> int:
        """What the refuted margins prove."""
        refuted = [
            margin
            for margin, saves in zip(self._margins.tolist(), self._saves, strict=True)
            if self.solver.is_refuted(saves)
        ]
        return self._budget - min(refuted) + 1 if refuted else 0

    def split(self) -> list["Encoding"]:
        """Give some of the balances away to the encoding that is returned, if there is anything left to decide."""
        other = copy.copy(self)
        if solver := self.solver.split(spared=self._saves):
            other.solver = solver
        return [other] if solver else []

    def placing(self, places: Mapping[int, tuple[int, bool]]) -> np.ndarray:
        """The wishes for these tasks to be at these stations and legs."""
        positions = [self._positions.count - 1 - station if back else station for station, back in places.values()]
        return np.asarray(self._at[list(places), positions])

    def plan(self) -> Plan:
        positions, ways = (self.solver.holds(literals).argmax(axis=1) for literals in (self._at, self._way))
        steps = zip(positions.tolist(), ways, self._ways.options, strict=True)
        return [self._positions.placement(position, options[way]) for position, way, options in steps]

    def _place_tasks(self) -> None:
        """`at[task, position]`, and `by[task, position]` for "there or earlier", on which precedence is stated."""
        formula, positions = self._formula, self._positions
        first, last = (edge[:, None] for edge in positions.windows())
        position = np.arange(positions.count)
        self._at = at = formula.literals((first <= position) & (position <= last))
        self._by = by = np.where(position >= last, TRUE, formula.literals((first <= position) & (position < last)))
        earlier = np.column_stack([np.full(len(by), FALSE), by[:, :-1]])
        formula.implies(earlier, by)
        formula.implies(at, by)
        formula.implies(at, negated(earlier))
        formula.either(at, negated(by), earlier)
        formula.implies(by[self._ways.arcs[:, 1]], by[self._ways.arcs[:, 0]])
        back = np.full((len(at), positions.stations), FALSE)
        back[:, positions.station[positions.stations :]] = at[:, positions.stations :]
        self._in_station = formula.any_of(np.stack([at[:, : positions.stations], back], axis=-1))
        if CROSSOVER in self._problem.features:
            self._crosses = formula.both(formula.any_of(at[:, : positions.stations].T), formula.any_of(back.T))

    def _choose_ways(self) -> None:
        """`way[task, way]`, `helped[station]`, and `does[task, station, way]`, which joins the two."""
        formula, ways, (stations, assistants) = self._formula, self._ways, self._size
        possible = ways.exists & np.where(ways.helped, assistants > 0, assistants < stations)
        self._helped = formula.literals(np.ones(stations))
        formula.capacity(self._helped, 1, assistants)
        formula.capacity(negated(self._helped), 1, stations - assistants)
        self._does = does = formula.literals((self._in_station != FALSE)[:, :, None] & possible[:, None, :])
        self._way = formula.any_of(does.transpose(0, 2, 1))
        formula.implies_any(TRUE, self._way)
        formula.at_most_one(self._way)
        formula.implies(does, self._in_station[:, :, None])
        formula.implies_any(self._in_station, does)
        helped = self._helped[None, :, None]
        formula.implies(does, np.where(ways.helped[:, None, :], helped, negated(helped)))

    def _rank_times(self) -> None:
        """`at_least[task, way]`: the task takes this way's time or longer. That is known sooner than its way."""
        formula, ways, way = self._formula, self._ways, self._way[:, None, :]
        no_faster = ways.time[:, None, :] >= ways.time[:, :, None]
        repeated = np.tril(ways.time[:, None, :] == ways.time[:, :, None], -1).any(axis=-1)
        distinct = ways.exists & ~repeated
        self._at_least = formula.any_of(np.where(distinct[:, :, None] & no_faster, way, FALSE))
        formula.implies_any(np.where(distinct, negated(self._at_least), FALSE), np.where(no_faster, FALSE, way))

    def _limit_load(self, known: np.ndarray, weights: np.ndarray, stations: range, kind: int = 0) -> None:
        """A row: these loads of one kind fit these stations, together with their walks across the U."""
        if walk := self._problem.loads.crossing[kind]:
            crosses = self._crosses[stations, None]
            known, weights = stacked([(known, weights), (crosses, np.full(crosses.shape, walk))])
        self._formula.capacity(known, weights, len(stations) * self._problem.capacity)

    def _limit_station_work(self) -> None:
        weights = np.column_stack([self._ways.time, self._ways.fastest])
        for station in range(self._size.stations):
            known = np.column_stack([self._does[:, station], self._in_station[:, station]])
            self._limit_load(known, weights, range(station, station + 1))

    def _limit_total_work(self) -> None:
        """Sums of the stations' rows: over all of them, over those with an assistant, and over the others."""
        formula, ways, capacity = self._formula, self._ways, self._problem.capacity
        stations, assistants = self._size
        self._limit_load(self._at_least, ways.time, range(stations))
        for chosen, count in ((ways.helped, assistants), (ways.exists & ~ways.helped, stations - assistants)):
            if 0 < count < stations:
                known = np.where(chosen, self._way, FALSE)
                weights = np.column_stack([ways.time, np.where(chosen, ways.time, capacity).min(axis=1)])
                formula.capacity(np.column_stack([known, formula.any_of(known)]), weights, count * capacity)
        # Long tasks fill stations by their number, and counting is what clause learning does worst.
        for parts in (2, 3, 4):
            limit = stations * parts * (parts - 1)
            if bounds.station_shares(ways.fastest, capacity, parts).sum() >= _NEARLY_FULL * limit:
                formula.capacity(self._at_least, bounds.station_shares(ways.time, capacity, parts), limit)

    def _limit_remaining_work(self) -> None:
        """The sums of the rows before each station and from it on. Each notices idle time in the other part."""
        formula, ways, stations = self._formula, self._ways, self._size.stations
        slower = np.where(ways.time > ways.fastest[:, None], self._at_least, FALSE)
        weights = np.column_stack([ways.time, ways.fastest])
        self._remaining = {}
        for station in range(1, stations - 1):
            remains = negated(self._by[:, station - 1])
            if self._problem.is_u:
                remains = formula.both(remains, self._by[:, self._positions.count - 1 - station])
            self._remaining[station] = remains
            for part, own in ((remains, range(station, stations)), (negated(remains), range(station))):
                known = np.column_stack([formula.both(slower, part[:, None]), part])
                self._limit_load(known, weights, own)

    def _limit_surcharges(self, budget: int) -> None:
        """By the pooled line's prices each way and piece adds a surcharge to the bound, which the budget caps."""
        if self._prices:
            prices, rank = self._prices, self._owned.shape[1]
            groups = [
                (self._way, prices.way_surcharges),
                (self._owned.reshape(-1, 1), np.repeat(prices.piece_surcharges, rank)[:, None]),
                (self._saves[None], (self._margins[None] // prices.step).astype(np.int64)),
            ]
            self._surcharge_row = self._formula.capacity(*stacked(groups), prices.room(self._size, budget))

    def _limit_further_loads(self) -> None:
        """State the loads of each model, and of each station limit."""
        formula, capacity, stations = self._formula, self._problem.capacity, self._size.stations
        for kind, times in enumerate(self._ways.more, start=1):
            weights = np.column_stack([times, np.where(self._ways.exists, times, capacity).min(axis=1)])
            for station in range(stations):
                known = np.column_stack([self._does[:, station], self._in_station[:, station]])
                self._limit_load(known, weights, range(station, station + 1), kind)
            for station, remains in self._remaining.items():
                formula.capacity(remains, weights[:, -1], (stations - station) * capacity)
            formula.capacity(self._way, times, stations * capacity)

    def _waste_nothing(self) -> None:
        """A balance with an empty station or an idle assistant belongs to a cheaper size."""
        formula, problem = self._formula, self._problem
        if problem.station_cost:
            formula.implies_any(TRUE, self._in_station.T)
        if problem.assistant_cost:
            formula.implies_any(self._helped, self._does.transpose(1, 0, 2)[:, self._ways.uses_assistant])

    def _keep_zones(self) -> None:
        formula, problem, in_station = self._formula, self._problem, self._in_station
        for first, *others in problem.together:
            formula.implies(in_station[first], in_station[others])
            formula.implies(in_station[others], in_station[first])
        pairs = np.array(problem.apart, dtype=int).reshape(-1, 2)
        formula.implies(in_station[pairs[:, 0]], negated(in_station[pairs[:, 1]]))

    def _keep_places(self) -> None:
        """Closing up an empty station would shift the tasks behind it, so there may be none ahead of these."""
        formula, problem, in_station = self._formula, self._problem, self._in_station
        for task, own in enumerate(problem.tasks):
            if own.station or own.allowed_stations:
                formula.either(negated(self._at[task, ~self._positions.allowed(task)]))
        if ALLOWED_STATIONS in problem.features:
            used = formula.any_of(in_station.T)
            formula.implies(used[1:], used[:-1])
        if problem.pins:
            formula.implies_any(TRUE, in_station.T[: problem.pinned_stations])

    def _buy_equipment(self, budget: int) -> None:
        """`piece[holder, equipment]`, and `owned[equipment, k]` for "more than k pieces are bought"."""
        formula, ways, problem = self._formula, self._ways, self._problem
        task, way = np.nonzero(ways.equipment != NO_EQUIPMENT)
        equipment = ways.equipment[task, way]
        holds = self._at if problem.is_sided else self._in_station  # by task and holder
        users = np.bincount(equipment, minlength=len(problem.equipment_stock))
        stock = np.minimum(np.minimum(users, holds.shape[1]), np.array(problem.equipment_stock, dtype=int))
        rank = np.arange(max(2, stock.max(initial=0)))
        self._owned = owned = formula.literals(rank < stock[:, None])
        piece = formula.literals(np.tile(stock > 0, (holds.shape[1], 1)))
        formula.implies(owned[:, 1:], owned[:, :-1])
        formula.either(np.where(rank < ways.fewest_pieces[:, None], owned, TRUE))
        formula.implies(self._way[task, way], owned[equipment, 0])
        if problem.is_sided:
            formula.either(negated(self._way[task, way])[:, None], negated(holds[task]), piece.T[equipment])
        else:
            formula.implies(self._does[task, :, way], piece.T[equipment])
        # With a single piece, its users go where it is.
        single = (owned[equipment, 1, None], negated(self._way[task, way])[:, None])
        formula.either(*single, negated(piece.T[equipment]), holds[task])
        for e in np.flatnonzero(stock):
            formula.capacity(np.concatenate([piece[:, e], negated(owned[e, : stock[e]])]), 1, stock[e])
        costs = np.repeat(np.array(problem.equipment_cost, dtype=int), len(rank))
        groups = [(owned.reshape(-1, 1), costs[:, None]), (self._saves[None], self._margins[None])]
        self._budget_row = formula.capacity(*stacked(groups), budget)
