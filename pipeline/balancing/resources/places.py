"""The stations of one size as clauses and rows: where each task of an outline is, and what each station holds."""

from collections.abc import Mapping

import numpy as np

from pipeline.balancing.core.loads import CROSSOVER
from pipeline.balancing.core.plans import NO_EQUIPMENT, Plan
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import ALLOWED_STATIONS
from pipeline.balancing.resources.learning import FALSE, TRUE, LearningSolver, negated
from pipeline.balancing.resources.outline import Outline
from pipeline.balancing.resources.sharing import Sharing


class Places:
    def __init__(self, outline: Outline, sharing: Sharing | None, wastes_nothing: bool) -> None:
        self._outline, self._formula, self._size = outline, outline.formula, outline.size
        self._problem, self._ways, self._way = outline.problem, outline.ways, outline.way
        self._positions = Positions(outline.problem, outline.size.stations)
        self._place_tasks()
        self._choose_ways()
        self._limit_station_work()
        self._limit_remaining_work()
        self._hold_equipment()
        self._limit_further_loads()
        self._keep_zones()
        self._keep_places()
        if sharing:
            has_two_legs = self._problem.is_u and not self._problem.is_sided
            sharing.keep_together(
                np.column_stack([*self._remaining.values(), self._in_station]) if has_two_legs else self._by
            )
        if wastes_nothing:
            self._waste_nothing()

    def placing(self, places: Mapping[int, tuple[int, bool]]) -> np.ndarray:
        """The wishes for these tasks to be at these stations and legs."""
        positions = [self._positions.count - 1 - station if back else station for station, back in places.values()]
        return np.asarray(self._at[list(places), positions])

    def plan(self, solver: LearningSolver) -> Plan:
        positions, ways = (solver.holds(literals).argmax(axis=1) for literals in (self._at, self._way))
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
        formula.same(self._outline.on_front, by[:, positions.stations - 1])
        if CROSSOVER in self._problem.features:
            fronts, backs = formula.any_of(at[:, : positions.stations].T), formula.any_of(back.T)
            formula.same(self._outline.crosses, formula.both(fronts, backs))

    def _choose_ways(self) -> None:
        """`helped[station]`, and `does[task, station, way]`, which joins places and ways."""
        formula, ways, (stations, assistants) = self._formula, self._ways, self._size
        self.helped = formula.literals(np.ones(stations))
        formula.capacity(self.helped, 1, assistants)
        formula.capacity(negated(self.helped), 1, stations - assistants)
        self._does = does = formula.literals((self._in_station != FALSE)[:, :, None] & (self._way != FALSE)[:, None, :])
        formula.implies(does, self._way[:, None, :])
        formula.implies_any(self._way, does.transpose(0, 2, 1))
        formula.implies(does, self._in_station[:, :, None])
        formula.implies_any(self._in_station, does)
        helped = self.helped[None, :, None]
        formula.implies(does, np.where(ways.helped[:, None, :], helped, negated(helped)))

    def _limit_station_work(self) -> None:
        weights = np.column_stack([self._ways.time, self._ways.fastest])
        for station in range(self._size.stations):
            known = np.column_stack([self._does[:, station], self._in_station[:, station]])
            self._outline.limit_load(known, weights, range(station, station + 1))

    def _limit_remaining_work(self) -> None:
        """The sums of the rows before each station and from it on. Each notices idle time in the other part."""
        formula, ways, stations = self._formula, self._ways, self._size.stations
        slower = np.where(ways.time > ways.fastest[:, None], self._outline.at_least, FALSE)
        weights = np.column_stack([ways.time, ways.fastest])
        self._remaining = {}
        for station in range(1, stations - 1):
            remains = negated(self._by[:, station - 1])
            if self._problem.is_u:
                remains = formula.both(remains, self._by[:, self._positions.count - 1 - station])
            self._remaining[station] = remains
            for part, own in ((remains, range(station, stations)), (negated(remains), range(station))):
                known = np.column_stack([formula.both(slower, part[:, None]), part])
                self._outline.limit_load(known, weights, own)

    def _limit_further_loads(self) -> None:
        """State the loads of each model, and of each station limit."""
        formula, capacity, stations = self._formula, self._problem.capacity, self._size.stations
        for kind, times in enumerate(self._ways.more, start=1):
            weights = np.column_stack([times, np.where(self._ways.exists, times, capacity).min(axis=1)])
            for station in range(stations):
                known = np.column_stack([self._does[:, station], self._in_station[:, station]])
                self._outline.limit_load(known, weights, range(station, station + 1), kind)
            for station, remains in self._remaining.items():
                formula.capacity(remains, weights[:, -1], (stations - station) * capacity)
            formula.capacity(self._way, times, stations * capacity)

    def _waste_nothing(self) -> None:
        """A balance with an empty station or an idle assistant belongs to a cheaper size."""
        formula, problem = self._formula, self._problem
        if problem.station_cost:
            formula.implies_any(TRUE, self._in_station.T)
        if problem.assistant_cost:
            formula.implies_any(self.helped, self._does.transpose(1, 0, 2)[:, self._ways.uses_assistant])

    def _keep_zones(self) -> None:
        formula, problem, in_station = self._formula, self._problem, self._in_station
        for first, *others in problem.together:
            formula.same(in_station[first], in_station[others])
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

    def _hold_equipment(self) -> None:
        """`piece[holder, equipment]`, of which there are no more than are owned."""
        formula, ways, problem, owned = self._formula, self._ways, self._problem, self._outline.owned
        task, way = np.nonzero(ways.equipment != NO_EQUIPMENT)
        equipment, stock = ways.equipment[task, way], (owned != FALSE).sum(axis=1)
        holds = self._at if problem.is_sided else self._in_station  # by task and holder
        piece = formula.literals(np.tile(stock > 0, (holds.shape[1], 1)))
        if problem.is_sided:
            formula.either(negated(self._way[task, way])[:, None], negated(holds[task]), piece.T[equipment])
        else:
            formula.implies(self._does[task, :, way], piece.T[equipment])
        # With a single piece, its users go where it is.
        single = (owned[equipment, 1, None], negated(self._way[task, way])[:, None])
        formula.either(*single, negated(piece.T[equipment]), holds[task])
        for e in np.flatnonzero(stock):
            formula.capacity(np.concatenate([piece[:, e], negated(owned[e, : stock[e]])]), 1, stock[e])
