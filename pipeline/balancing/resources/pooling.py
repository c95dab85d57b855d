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
from pipeline.balancing.resources.clashes import Clash, ClashFinder
from pipeline.balancing.resources.groups import Group, GroupFinder
from pipeline.balancing.resources.program import ROUNDING, Program, Range, Term
from pipeline.balancing.resources.ways import Ways

_PENALTY = 1000  # times the dearest thing, for a station's time or a piece beyond the limit; so there always are prices
_SURCHARGE_STEPS = 10**6  # in the dearest thing
_FEWEST_ROUNDS, _MOST_ROUNDS, _ROUNDS_TIMES_SIZE = 2, 20, 25_000  # of adding clashes, for one size
_ALONE, _HELPED = 0, 1  # the two pools, and their rows


class Prices(NamedTuple):
    """What some multipliers of the rows prove, for every size."""

    base: float
    station_worth: float  # what a station with no assistant takes off the bound
    helped_worth: float
    #: What each way, piece and group adds to the bound, and each clash that is not full. All are whole `step`s.
    way_surcharges: np.ndarray
    piece_surcharges: np.ndarray
    group_surcharges: np.ndarray
    clash_surcharges: np.ndarray
    step: float
    groups: list[Group]
    clashes: list[Clash]

    def least_equipment(self, stations: Any, assistants: Any) -> Any:
        """The least cost of equipment for one size, or for arrays of them."""
        worth = (stations - assistants) * self.station_worth + assistants * self.helped_worth
        return self.base - worth * (1 + ROUNDING)

    def room(self, size: Size, budget: int) -> int:
        """The most surcharges that a balance within this budget for equipment can have."""
        return math.floor(min((budget - self.least_equipment(*size)) / self.step * (1 + ROUNDING), 2**60))


class PooledLine:
    def __init__(self, problem: Problem, ways: Ways, limits: Limits) -> None:
        self._problem, self._ways, self._limits = problem, ways, limits
        self._room = float(problem.loads.workplace_capacity)
        self._dearest = max(1, problem.station_cost, problem.assistant_cost, *problem.equipment_cost)
        self._program = program = Program(limits)
        for _ in range(ways.exists.sum()):  # so a way's number is its variable
            program.variable()
        self._stations = self._pool_times()
        for numbers, exists in zip(ways.number, ways.exists, strict=True):
            program.row([(way, 1) for way in numbers[exists].tolist()], 1, 1)
        self._groups: list[Group] = []
        self._formed: list[int] = []  # by group, its variable
        self._clashes: dict[int, Clash] = {}  # by row
        self._pieces = self._buy_pieces()
        self.clash_finder = ClashFinder(problem, ways, self._groups)
        self.size = problem.size + len(self._groups)

    def cheapest_size(self) -> tuple[Size, Prices]:
        """The size that the pooled line takes if it may choose, rounded up, and quick prices there."""
        values = self._relax((0, math.inf), (0, self._problem.assistant_stock), rounds=0)
        without, with_one = np.clip(values[self._stations], 0, self._problem.size)
        stations = max(math.ceil(without + with_one), bounds.fewest_stations(self._problem))
        size = Size(stations, math.ceil(with_one - 1e-6))
        return size, self.prices(size, rounds=0)

    def prices(self, size: Size, rounds: int | None = None) -> Prices:
        """The best for this size, after so many `rounds` of adding clashes."""
        if rounds is None:
            rounds = min(max(_ROUNDS_TIMES_SIZE // self.size, _FEWEST_ROUNDS), _MOST_ROUNDS)
        alone, helped = size.stations - size.assistants, size.assistants
        self._relax((alone, alone), (helped, helped), rounds)
        base, duals, reduced = self._program.multipliers()
        surcharges, slack = (
            np.floor(np.clip(own, 0, _PENALTY) * _SURCHARGE_STEPS).astype(np.int64) for own in (reduced, -duals)
        )
        alone, helped = -duals[[_ALONE, _HELPED]] * self._dearest
        return Prices(
            base * self._dearest,
            alone,
            helped,
            np.where(self._ways.exists, surcharges[self._ways.number], 0),
            surcharges[self._pieces],
            surcharges[self._formed],
            slack[list(self._clashes)],
            self._dearest / _SURCHARGE_STEPS,
            self._groups,
            list(self._clashes.values()),
        )

    def rules_out(self, size: Size) -> bool:
        """Whether a line of this size would need more equipment than there is."""
        problem = self._problem
        all_pieces = sum(map(operator.mul, problem.equipment_cost, problem.equipment_stock))
        return bool(self.prices(size, rounds=0).least_equipment(*size) > all_pieces)

    def _relax(self, alone: Range, helped: Range, rounds: int) -> np.ndarray:
        """Solve for so many stations in each pool, and add the clashes that the solutions ignore."""
        ranges = dict(zip(self._stations, (alone, helped), strict=True))
        values = self._program.solve(ranges)
        for _ in range(rounds):
            clashes = self.clash_finder.violated(values[self._formed], values)
            if not clashes:
                break
            for clash in clashes:
                self._add(clash)
            values = self._program.solve(ranges)
        return values

    def _add(self, clash: Clash) -> None:
        variables = [*clash.ways, *(self._formed[group] for group in clash.groups)]
        self._clashes[self._program.row([(variable, 1) for variable in variables], upper=clash.most)] = clash

    def _excess(self) -> Term:
        """A term that lets a row be broken at a high price. No balance uses it."""
        return self._program.variable(_PENALTY, most=0), -1

    def _pool_times(self) -> list[int]:
        """Add the rows of the two pools. Returns the variables for their workplaces, which `Prices` counts apart."""
        ways, stations = self._ways, []
        for pool in (_ALONE, _HELPED):
            chosen = ways.exists & (ways.helped == pool)
            work = zip(ways.number[chosen].tolist(), (ways.time[chosen] / self._room).tolist(), strict=True)
            cost = (self._problem.station_cost + pool * self._problem.assistant_cost) / self._dearest
            stations.append(self._program.variable(max(cost, 1e-3), most=0))
            self._program.row([*work, (stations[-1], -1), self._excess()])
        return stations

    def _buy_pieces(self) -> list[int]:
        """The variables that count each type's pieces."""
        problem, ways = self._problem, self._ways
        uses: dict[tuple[int, bool], dict[int, int]] = defaultdict(dict)  # each user's way
        for task, way in np.argwhere(ways.equipment != NO_EQUIPMENT).tolist():
            uses[int(ways.equipment[task, way]), bool(ways.helped[task, way])][task] = way
        held: list[list[Term]] = [[] for _ in problem.equipment_cost]
        finder = GroupFinder(problem, ways)
        for (equipment, helped), own in sorted(uses.items(), key=lambda item: len(item[1])):
            self._limits.require()
            groups = finder.groups(equipment, helped, own)
            held[equipment] += [self._pool_pieces(own)] if groups is None else self._form_groups(groups, own, helped)
        pieces = []
        for cost, stock, own_pieces in zip(problem.equipment_cost, problem.equipment_stock, held, strict=True):
            pieces.append(self._program.variable(cost / self._dearest, stock, upper=stock))
            self._program.row([*own_pieces, (pieces[-1], -1), self._excess()])
        return pieces

    def _form_groups(self, groups: list[Group], uses: dict[int, int], helped: bool) -> list[Term]:
        """A piece for each group. Its users do it that way, and the rest of its station is in the same pool."""
        ways, first = self._ways, len(self._groups)
        self._groups += groups
        self._formed += [self._program.variable() for _ in groups]
        as_user, in_station = defaultdict(list), defaultdict(list)
        for number, group in enumerate(groups, start=first):
            for task in group.users:
                as_user[task].append(number)
            for task in {*group.users, *self._problem.members(group.seating.station).tolist()}:
                in_station[task].append(number)
        for task, way in uses.items():
            self._program.row([(ways.number[task, way], 1), *((self._formed[own], -1) for own in as_user[task])], 0, 0)
        for task, numbers in in_station.items():
            if len(numbers) > len(as_user[task]):
                self._add(
                    Clash(numbers, ways.number[task, ways.exists[task] & (ways.helped[task] != helped)].tolist(), 1)
                )
        return [(formed, group.workplaces) for formed, group in zip(self._formed[first:], groups, strict=True)]

    def _pool_pieces(self, uses: dict[int, int]) -> Term:
        """Bound the pieces of a type with too many groups: any use takes a piece, and all work must fit the pieces."""
        ways, pieces = self._ways, self._program.variable(most=len(uses) * self._problem.widest)
        for use in uses.items():
            self._program.row([(ways.number[use], 1), (pieces, -1)])
        self._program.row([*((ways.number[use], ways.time[use] / self._room) for use in uses.items()), (pieces, -1)])
        return pieces, 1
