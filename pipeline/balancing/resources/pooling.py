"""The pooled line: a small linear program whose value no balance of a given size can undercut in equipment.

It knows no stations, only two pools of time: that of the stations with an assistant, and that of the others. Each task
picks a way, and the users of a type fall into groups that can share a piece. docs/search-resources.md has the rows.
"""

import math
import operator
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.plans import NO_EQUIPMENT
from pipeline.balancing.core.problem import Problem, Size
from pipeline.balancing.core.progress import Limits
from pipeline.balancing.milp.binary_model import whole_bound
from pipeline.balancing.milp.highs import new_highs
from pipeline.balancing.resources.groups import Group, GroupFinder
from pipeline.balancing.resources.ways import Ways

_PENALTY = 1000  # times the dearest thing, for a station's time or a piece beyond the limit; so there always are prices
_ROUNDING = 1e-9  # of the terms of a sum: far more than floats can lose
_SURCHARGE_STEPS = 10**6  # in the dearest thing
_SIMPLEX_WORK = 10**9  # iterations times entries, for one size
_FOR_A_BOUND = {  # its solutions are of no use
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_max_nodes": 200,
    "mip_heuristic_effort": 0.0,
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")},
}
_ALONE, _HELPED = 0, 1  # the rows of the two pools


class Prices(NamedTuple):
    """What some multipliers of the rows prove, for every size. It is worked out here, so nothing rests on HiGHS."""

    base: float
    station_worth: float  # what a station with no assistant takes off the bound
    helped_worth: float
    #: What each way and each piece adds to the bound, rounded down to whole `step`s.
    way_surcharges: np.ndarray
    piece_surcharges: np.ndarray
    step: float

    def least_equipment(self, stations: Any, assistants: Any) -> Any:
        """The least cost of equipment for one size, or for arrays of them."""
        worth = (stations - assistants) * self.station_worth + assistants * self.helped_worth
        return self.base - worth * (1 + _ROUNDING)

    def room(self, size: Size, budget: int) -> int:
        """The most surcharges that a balance within this budget for equipment can have."""
        return math.floor(min((budget - self.least_equipment(*size)) / self.step * (1 + _ROUNDING), 2**60))


class PooledLine:
    def __init__(self, problem: Problem, ways: Ways, limits: Limits) -> None:
        self._problem, self._ways, self._limits = problem, ways, limits
        self._room = float(problem.loads.workplace_capacity)
        self._dearest = max(1, problem.station_cost, problem.assistant_cost, *problem.equipment_cost)
        self._costs: list[float] = []  # in units of the dearest thing
        self._most: list[float] = []  # the most that a variable is in any balance
        self._entries: list[tuple[int, int, float]] = []  # row, variable and coefficient
        self._row_limits: list[tuple[float, float]] = []
        self._way = np.full(ways.exists.shape, -1)
        self._way[ways.exists] = [self._variable() for _ in range(ways.exists.sum())]
        self._pool_times()
        for own in self._way.tolist():
            self._row([(way, 1) for way in own if way >= 0], 1, 1)
        self._pieces = self._buy_pieces()
        rows, variables, coefficients = zip(*self._entries, strict=True)
        self._rows, self._variables, self._coefficients = np.array(rows), np.array(variables), np.array(coefficients)
        self._relaxed = self._new_model()
        # Any multipliers give a bound, so a hard program is cut short. The next size goes on from there.
        self._relaxed.setOptionValue("simplex_iteration_limit", max(500, _SIMPLEX_WORK // len(self._rows)))

    def cheapest_size(self) -> tuple[Size, Prices]:
        """The size that the pooled line takes if it may choose, rounded up, and the prices there."""
        problem, model = self._problem, self._relaxed
        for pool, cost, most in (
            (_ALONE, problem.station_cost, math.inf),
            (_HELPED, problem.station_cost + problem.assistant_cost, problem.assistant_stock),
        ):
            model.addCol(max(cost / self._dearest, 1e-3), 0, most, 1, np.array([pool]), np.array([-1.0]))
        self._run(model, Size(0, 0))
        alone, helped = np.clip(model.getSolution().col_value[-2:], 0, problem.size)
        for column in (len(self._costs), len(self._costs) + 1):
            model.changeColBounds(column, 0, 0)
        size = Size(max(math.ceil(alone + helped), bounds.fewest_stations(problem)), math.ceil(helped - 1e-6))
        return size, self.prices(size)

    def prices(self, size: Size) -> Prices:
        """The best for this size."""
        self._run(self._relaxed, size)
        lower, upper = np.array(self._row_limits).T
        duals = np.nan_to_num(np.array(self._relaxed.getSolution().row_dual), posinf=0, neginf=0)
        duals = np.where(lower == upper, duals, np.minimum(duals, 0))
        terms = self._coefficients * duals[self._rows]
        reduced = self._costs - np.bincount(self._variables, terms, len(self._costs))
        reduced -= _ROUNDING * (self._costs + np.bincount(self._variables, abs(terms), len(self._costs)))
        base = duals @ upper - _ROUNDING * (abs(duals) @ upper) + np.minimum(reduced, 0) @ self._most
        surcharges = np.floor(np.clip(reduced, 0, _PENALTY) * _SURCHARGE_STEPS).astype(np.int64)
        alone, helped = -duals[[_ALONE, _HELPED]] * self._dearest
        ways = np.where(self._ways.exists, surcharges[self._way], 0)
        step = self._dearest / _SURCHARGE_STEPS
        return Prices(base * self._dearest, alone, helped, ways, surcharges[self._pieces], step)

    def rules_out(self, size: Size) -> bool:
        """Whether a line of this size would need more equipment than there is."""
        problem = self._problem
        all_pieces = sum(map(operator.mul, problem.equipment_cost, problem.equipment_stock))
        return bool(self.prices(size).least_equipment(*size) > all_pieces)

    def least_equipment(self, size: Size) -> tuple[int, int]:
        """A bound for this size that knows that pieces are whole, and the simplex iterations that it took."""
        model = self._new_model()
        model.changeColsIntegrality(len(self._pieces), self._pieces, np.ones(len(self._pieces), dtype=np.uint8))
        for option, value in _FOR_A_BOUND.items():
            model.setOptionValue(option, value)
        self._run(model, size)
        info = model.getInfo()
        return whole_bound((info.mip_dual_bound - 1e-5) * self._dearest), max(0, info.simplex_iteration_count)

    def _variable(self, cost: float = 0, most: float = 1) -> int:
        self._costs.append(cost / self._dearest)
        self._most.append(most)
        return len(self._costs) - 1

    def _excess(self) -> tuple[int, float]:
        """A term that lets a row be broken at a high price. No balance uses it."""
        return self._variable(_PENALTY * self._dearest, most=0), -1

    def _row(self, terms: list[tuple[int, float]], lower: float = -math.inf, upper: float = 0) -> None:
        self._entries += [(len(self._row_limits), variable, coefficient) for variable, coefficient in terms]
        self._row_limits.append((lower, upper))

    def _pool_times(self) -> None:
        """Add the rows of the two pools, in workplaces. Each size sets the limits of these two rows."""
        ways = self._ways
        for helped in (_ALONE, _HELPED):
            chosen = ways.exists & (ways.helped == helped)
            shares = ways.time[chosen] / self._room
            self._row([*zip(self._way[chosen].tolist(), shares.tolist(), strict=True), self._excess()])

    def _buy_pieces(self) -> np.ndarray:
        """The variables that count each type's pieces."""
        problem, ways = self._problem, self._ways
        uses: dict[tuple[int, bool], list[tuple[int, int]]] = defaultdict(list)
        for task, way in np.argwhere(ways.equipment != NO_EQUIPMENT).tolist():
            uses[int(ways.equipment[task, way]), bool(ways.helped[task, way])].append((task, way))
        least_times = [
            np.where(ways.exists & (ways.helped == helped), ways.time, problem.capacity + 1).min(axis=1).tolist()
            for helped in (_ALONE, _HELPED)
        ]
        held: list[list[tuple[int, float]]] = [[] for _ in problem.equipment_cost]
        finder = GroupFinder(problem)
        for (equipment, helped), own in sorted(uses.items(), key=lambda item: len(item[1])):
            self._limits.require()
            users: dict[int, int] = {}
            for task, way in own:
                users[task] = min(int(ways.time[task, way]), users.get(task, problem.capacity))
            groups = finder.groups(users, least_times[helped])
            held[equipment] += [self._pool_pieces(own)] if groups is None else self._form_groups(groups, own, helped)
        pieces = []
        for cost, stock, own_pieces in zip(problem.equipment_cost, problem.equipment_stock, held, strict=True):
            pieces.append(self._variable(cost, stock))
            self._row([*own_pieces, (pieces[-1], -1), self._excess()])
        return np.array(pieces, dtype=np.int32)

    def _form_groups(self, groups: list[Group], uses: list[tuple[int, int]], helped: bool) -> list[tuple[int, float]]:
        """A piece for each group. Its users do it that way, and the rest of its station is in the same pool."""
        pieces = [self._variable() for _ in groups]
        as_user, in_station = defaultdict(list), defaultdict(list)
        for piece, group in zip(pieces, groups, strict=True):
            for task in group.users:
                as_user[task].append((piece, -1.0))
            for task in self._problem.members(group.station).tolist():
                in_station[task].append((piece, 1.0))
        for task in dict(uses):
            self._row([*((self._way[task, way], 1) for user, way in uses if user == task), *as_user[task]], 0, 0)
        for task, terms in in_station.items():
            if len(terms) > len(as_user[task]):
                in_pool = self._way[task, self._ways.exists[task] & (self._ways.helped[task] == helped)]
                self._row([*terms, *((way, -1) for way in in_pool.tolist())])
        return [(piece, group.workplaces) for piece, group in zip(pieces, groups, strict=True)]

    def _pool_pieces(self, uses: list[tuple[int, int]]) -> tuple[int, float]:
        """Bound the pieces of a type with too many groups: any use takes a piece, and all work must fit the pieces."""
        pieces = self._variable(most=len(uses) * self._problem.widest)
        for use in uses:
            self._row([(self._way[use], 1), (pieces, -1)])
        self._row([*((self._way[use], self._ways.time[use] / self._room) for use in uses), (pieces, -1)])
        return pieces, 1

    def _new_model(self) -> Any:
        model, count = new_highs(), len(self._costs)
        model.setOptionValue("presolve", "off")  # it has been wrong before, and no checker can see a wrong bound
        most = np.full(count, math.inf)
        most[self._pieces] = self._problem.equipment_stock
        model.addVars(count, np.zeros(count), most)
        model.changeColsCost(count, np.arange(count, dtype=np.int32), np.array(self._costs))
        starts = np.searchsorted(self._rows, np.arange(len(self._row_limits)))
        lower, upper = np.array(self._row_limits).T.copy()
        model.addRows(len(starts), lower, upper, len(self._rows), starts, self._variables, self._coefficients)

        def heed_the_limit(event: Any) -> None:
            if self._limits.seconds_left == 0:
                event.interrupt()

        model.cbSimplexInterrupt.subscribe(heed_the_limit)
        model.cbMipInterrupt.subscribe(heed_the_limit)
        return model

    def _run(self, model: Any, size: Size) -> None:
        model.changeRowBounds(_ALONE, -math.inf, size.stations - size.assistants)
        model.changeRowBounds(_HELPED, -math.inf, size.assistants)
        model.setOptionValue("time_limit", model.getRunTime() + self._limits.seconds_left)
        model.run()
        self._limits.require()
