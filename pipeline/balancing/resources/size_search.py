"""The exact search for lines with resources or side constraints: settle each size of line on its own.

A size, the numbers of stations and assistants, fixes most of the cost and leaves a budget for equipment. The
learning solver either finds a balance of that size within the budget, which lowers every budget, or shows
that there is none. Open sizes take turns with growing effort, and annealing looks for balances in between.
"""

from itertools import count

from pipeline.balancing.core import bounds, stock
from pipeline.balancing.core.problem import RESOURCES, Problem, Size
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Progress
from pipeline.balancing.heuristics import anneal, rpw
from pipeline.balancing.resources.encoding import Encoding, Ways
from pipeline.balancing.resources.learning import Verdict

_FIRST_CONFLICTS = 500
_MOVES_PER_CONFLICT = 12  # up to 100 tasks, annealing gets the smaller part of the time


def solve(problem: Problem, progress: Progress) -> None:
    try:
        SizeSearch(problem, progress).run()
    except GiveUp:  # on the proof, but not on the answer
        anneal.solve(problem, progress, patience=3)
        raise


class SizeSearch:
    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress = problem, progress
        self._ways, self._annealer = Ways(problem), anneal.Annealer(problem, progress)
        self._least_equipment = bounds.least_equipment_cost(problem)
        self._fewest = Size(bounds.fewest_stations(problem), bounds.fewest_assistants(problem))
        self._fewest_for = bounds.fewest_stations_by_assistants(problem)
        self._settled: set[Size] = set()
        self._encodings: dict[Size, Encoding] = {}

    def run(self) -> None:
        problem, progress = self._problem, self._progress
        if problem.size > anneal.LONG_LINE:  # a proof is unlikely, so a good balance comes first
            anneal.solve(problem, progress, patience=1)
        elif set(problem.features) - {RESOURCES}:
            rpw.solve(problem, progress)
        self._annealer.start(min(2 * problem.size**2, 100_000))
        if progress.balance is None and not problem.is_u and stock.suffices(problem) is False:
            progress.raise_bound(NO_PLAN)
        for round in count():
            if not progress.may_start_round(round):
                return
            conflicts = _FIRST_CONFLICTS * 2**round
            if progress.balance is None:
                self._decide_feasibility(conflicts)
            if progress.balance is not None:
                self._work_on_cheapest(conflicts, sizes=6 + 2 * round)
            # The longer the line, the less likely a proof, and the more of the time goes to annealing.
            moves = conflicts * _MOVES_PER_CONFLICT * max(1, (problem.size // 50) ** 3)
            self._annealer.sweep(min(moves, 5_000 * problem.size * 2**round), skip=self._settled)

    def _decide_feasibility(self, conflicts: int) -> None:
        """Stations may stay empty, so if the largest size has no balance then none has."""
        stations = self._problem.max_stations
        largest = Size(stations, min(stations, self._problem.assistant_stock))
        if self._attempt(largest, conflicts) == Verdict.IMPOSSIBLE:
            self._progress.raise_bound(NO_PLAN)

    def _work_on_cheapest(self, conflicts: int, sizes: int) -> None:
        """Go through the sizes from the cheapest, which holds the bound down, until so many have stayed open."""
        problem, progress, left_open = self._problem, self._progress, 0
        for size in self._open_sizes():
            if not left_open:
                progress.raise_bound(size.cost(problem) + self._least_equipment)
            verdict = self._attempt(size, conflicts)
            while verdict == Verdict.SATISFIED:  # each balance lowers the budget, so ask again
                verdict = self._attempt(size, conflicts)
            if verdict == Verdict.OPEN:
                left_open += 1
            if left_open == sizes or progress.finished:
                return
        if not left_open:
            progress.raise_bound(NO_PLAN)

    def _open_sizes(self) -> list[Size]:
        """The sizes that could hold a cheaper balance. Of something free, only the largest number matters."""
        problem, most = self._problem, bounds.most_stations(self._problem, self._progress.cost - 1)
        sizes = []
        fewest = self._fewest.stations if problem.station_cost else most
        for stations in range(fewest, most + 1):
            helpers = min(stations, len(self._fewest_for) - 1)
            fewest_helpers = self._fewest.assistants if problem.assistant_cost else helpers
            for assistants in range(fewest_helpers, helpers + 1):
                size = Size(stations, assistants)
                is_below_the_bound = not problem.equipment_cost and size.cost(problem) < self._progress.bound
                if stations >= self._fewest_for[assistants] and not is_below_the_bound and not self._is_settled(size):
                    sizes.append(size)
        self._encodings = {size: self._encodings[size] for size in sizes if size in self._encodings}
        return sorted(sizes, key=lambda size: size.cost(problem))

    def _budget(self, size: Size) -> int:
        return self._progress.cost - 1 - size.cost(self._problem)

    def _is_settled(self, size: Size) -> bool:
        return size in self._settled or self._budget(size) < self._least_equipment

    def _attempt(self, size: Size, conflicts: int) -> Verdict:
        progress, limits = self._progress, self._progress.limits
        if self._is_settled(size):
            return Verdict.IMPOSSIBLE
        in_use = sum(encoding.solver.memory for encoding in self._encodings.values())
        if size not in self._encodings:
            limits.require(in_use + Encoding.memory_for(self._problem, self._ways, size))
            self._encodings[size] = Encoding(self._problem, self._ways, size, self._budget(size))
        encoding = self._encodings[size]
        encoding.lower_budget(self._budget(size))
        verdict = encoding.solver.solve(conflicts, limits.stop, spare_memory=(limits.memory - in_use) // 2)
        if verdict == Verdict.SATISFIED:
            progress.offer(encoding.plan())
        elif verdict == Verdict.IMPOSSIBLE:
            self._settled.add(size)
            del self._encodings[size]
        return verdict
