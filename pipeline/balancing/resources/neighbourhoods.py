"""Improving a plan: free the tasks of a few stations, and let the learning solver place them anew.

All other tasks keep their positions but not their modes, assistants may move, and the line may lose or gain a station.
When the neighbourhoods of one plan bring nothing more, the next plan from annealing gets its turn.
"""

import numpy as np

from pipeline.balancing.core.plans import Plan
from pipeline.balancing.core.problem import Size
from pipeline.balancing.resources.encoding import Encoding
from pipeline.balancing.resources.learning import Verdict
from pipeline.balancing.resources.pooling import Prices
from pipeline.balancing.resources.shared import SharedSearch, size_of

_CONFLICTS = 600  # for a neighbourhood, whose width adapts to that
_SET_UP_EFFORT = 50
_PATIENCE = 0.3  # neighbourhoods in vain, for each task of the line
_OTHER_SIZES = 2


class Neighbourhoods:
    def __init__(self, shared: SharedSearch, generator: np.random.Generator) -> None:
        self._shared, self._problem, self._progress = shared, shared.problem, shared.progress
        self._generator = generator
        self._plan: Plan = []
        self._cost = self._best_seen = self._failures = self._turn = 0
        self._encodings: dict[Size, Encoding] = {}
        self._width = 25.0  # in tasks
        self._is_busy = False
        self.effort = 0

    def next_effort(self) -> int | None:
        if self._is_busy:
            return None
        self._choose_plan()
        size = self._next_size()
        return 0 if size is None or size in self._encodings else self._shared.encoding_effort(size)

    def do_chore(self) -> None:
        shared, size = self._shared, self._next_size()
        self._turn, self._failures = self._turn + 1, self._failures + 1
        if size is None:
            self.effort += _CONFLICTS
            return
        self._is_busy, prices = True, shared.prices_around(size)
        with shared.unlocked():
            self._try_a_neighbourhood(size, prices)
        self._is_busy = False

    def _choose_plan(self) -> None:
        progress, near_misses = self._progress, self._shared.near_misses
        if progress.cost != self._best_seen:
            self._best_seen = progress.cost
            self._take(progress.plan or [], progress.cost)
        elif self._failures > _PATIENCE * self._problem.size and (near_misses or self._cost > progress.cost):
            returns_to_the_best = not near_misses or (self._cost > progress.cost and self._generator.random() < 0.3)
            cost = progress.cost if returns_to_the_best else min(near_misses)
            self._take(near_misses.pop(cost, []) or progress.plan or [], cost)

    def _take(self, plan: Plan, cost: int) -> None:
        if cost > self._cost:  # what they have learnt holds only for the lower budget
            self._encodings = {}
        self._plan, self._cost, self._failures = plan, cost, 0

    def _next_size(self) -> Size | None:
        """Every other neighbourhood keeps the plan's size, if that is still open. The rest try the cheapest near it."""
        problem, own, same, near = self._problem, size_of(self._plan), [], []
        for size in self._shared.sizes.cheapest(self._progress.cost, near=own, reach=1):
            # Of something free, the one open number stands for all.
            stations = abs(size.stations - own.stations) if problem.station_cost else 0
            assistants = abs(size.assistants - own.assistants) if problem.assistant_cost else 0
            if stations == assistants == 0:
                same.append(size)
            elif assistants <= 2 and size.cost(problem) < own.cost(problem):
                near.append(size)
        room = self._progress.limits.memory // 2 // self._shared.encoding_memory(own)
        sizes = (same + near[:_OTHER_SIZES])[:room]
        self._encodings = {size: encoding for size, encoding in self._encodings.items() if size in sizes}
        if not sizes:
            return None
        return sizes[0] if self._turn % 2 == 0 else sizes[self._turn // 2 % len(sizes)]

    def _try_a_neighbourhood(self, size: Size, prices: list[Prices]) -> None:
        shared, limits, budget = self._shared, self._progress.limits, self._shared.equipment_budget(size, self._cost)
        if size not in self._encodings:
            self._encodings[size] = Encoding(self._problem, shared.ways, size, budget, prices)
            self.effort += shared.encoding_effort(size)
        encoding = self._encodings[size]
        assert encoding.places is not None
        encoding.lower_budget(budget)
        before, wishes = encoding.solver.conflicts, encoding.places.placing(self._kept(size.stations))
        verdict = encoding.solver.solve(_CONFLICTS, limits.stop, limits.memory // 16, wishes)
        spent = encoding.solver.conflicts - before
        self.effort += spent + _SET_UP_EFFORT
        self._width = min(self._width * (0.93 if spent >= _CONFLICTS else 1.05), self._problem.size)
        if verdict == Verdict.SATISFIED:
            balance = self._problem.balance_of(encoding.plan())
            cost = self._progress.cost_of(balance)
            if self._progress.offer_balance(balance):
                self._best_seen = cost
            self._take(self._problem.plan_of(balance), cost)

    def _kept(self, stations: int) -> dict[int, tuple[int, bool]]:
        """The tasks outside a new neighbourhood, each with its station on a line of so many, and its leg."""
        where = np.array([placement.station for placement in self._plan])
        count = where.max() + 1
        # Around a centre: its neighbours, or stations at random that thin out with their distance.
        distance = abs(np.arange(count) - self._generator.uniform(0, count - 1))
        order = np.argsort(distance + self._generator.choice([0, 4, count]) * self._generator.exponential(size=count))
        freed = order[: 1 + np.searchsorted(np.cumsum(np.bincount(where)[order]), self._width)]
        moved = np.where(where > freed[0], where + stations - count, where)  # that station goes, or gets company
        kept = self._generator.permutation(np.flatnonzero(~np.isin(where, freed)))
        return {task: (int(moved[task]), self._plan[task].back) for task in kept.tolist()}
