"""Simulated annealing: try many sizes of line briefly, then spend the time on the most promising ones."""

from collections.abc import Container
from itertools import count

from pipeline.balancing.annealing.run import Run
from pipeline.balancing.annealing.tallies import COST, FAULTS, OVERLOAD
from pipeline.balancing.annealing.workshop import Workshop
from pipeline.balancing.core import bounds
from pipeline.balancing.core.problem import RESOURCES, Problem, Size
from pipeline.balancing.core.progress import Progress
from pipeline.balancing.heuristics import rpw

LONG_LINE = 60  # tasks
_MOVES_PER_TASK = 500
_ROUNDS_FOR_ANY = 4


def solve(problem: Problem, progress: Progress, *, moves_per_task: int = _MOVES_PER_TASK, patience: int = 6) -> None:
    rpw.solve(problem, progress)
    improve(problem, progress, patience, moves_per_task)


def improve(problem: Problem, progress: Progress, patience: int, moves_per_task: int = _MOVES_PER_TASK) -> None:
    """Anneal in rounds that double in length, until `patience` rounds in a row bring nothing."""
    annealer, last_gain = Annealer(problem, progress), 0
    for round in count():
        if round - last_gain > patience or not progress.may_start_round(round):
            return
        cost = progress.cost
        annealer.sweep(moves_per_task * problem.size * 2**round)
        if progress.cost < cost:
            last_gain = round


def find_any(problem: Problem, progress: Progress) -> None:
    """Look for a first plan in runs that double in length, for a moment."""
    annealer = Annealer(problem, progress)
    for round in range(_ROUNDS_FOR_ANY):
        annealer.start(min(2 * problem.size**2, 100_000) * 2**round)


def warm_start(problem: Problem, progress: Progress) -> None:
    """A good plan in a moment, for an exact method to start from."""
    rpw.solve(problem, progress)
    Annealer(problem, progress).sweep(min(10 * problem.size**2, 200_000))


class Annealer:
    """Runs the kernel for one size of line at a time, and remembers how close each size came."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress = problem, progress
        self.workshop = Workshop(progress)
        self._least_equipment = bounds.least_equipment_cost(problem)
        self._fewest = Size(bounds.fewest_stations(problem), bounds.fewest_assistants(problem))
        self._fewest_for = bounds.fewest_stations_by_assistants(problem)
        #: Per size, the lowest cost that a run ended with, its broken rules priced in.
        self._closest: dict[Size, float] = {}

    def start(self, moves: int) -> None:
        """Look for any plan, on ever longer lines."""
        problem, progress, stations = self._problem, self._progress, self._fewest.stations
        while progress.balance is None and not progress.finished:
            self.run(Size(stations, self._most_assistants(stations)), moves)
            if stations == problem.max_stations:
                return
            stations = min(problem.max_stations, stations + 1 + stations // 8)

    def sweep(self, moves: int, among: Container[Size] | None = None) -> None:
        """Walk down to cheaper sizes while that works, then retry the near misses."""
        self.start(moves)
        tried: set[Size] = set()
        while not self._progress.finished:
            untried = [size for size in self._frontier(among) if size not in tried]
            if not untried:
                break
            size = min(untried, key=lambda size: (self._closest.get(size, 0), -size.cost(self._problem)))
            tried.add(size)
            self.run(size, moves)
        near_misses = sorted(self._frontier(among), key=lambda size: self._closest.get(size, 0))[:2]
        for _ in range(2):
            for size in near_misses:
                self.run(size, moves)

    def _most_assistants(self, stations: int) -> int:
        return min(stations, len(self._fewest_for) - 1)

    def _frontier(self, among: Container[Size] | None) -> list[Size]:
        """The sizes that could beat the best plan, near it in stations; on a long line, in assistants too."""
        problem, progress = self._problem, self._progress
        if progress.balance is None:
            return []
        budget = progress.cost - 1 - self._least_equipment
        sizes: list[Size] = []
        most = bounds.most_stations(problem, progress.cost - 1)
        reach = 1 if problem.size > LONG_LINE else 2
        helped = sum(station.has_assistant for station in progress.balance.workstations)
        nearest = min(most, progress.balance.stations)
        for stations in range(max(self._fewest.stations, nearest - reach), min(most, nearest + reach) + 1):
            allowed = range(self._fewest.assistants, self._most_assistants(stations) + 1)
            roomy = [Size(stations, a) for a in allowed if self._fewest_for[a] <= stations]
            affordable = [size for size in roomy if size.cost(problem) <= budget and (among is None or size in among)]
            near = [size for size in affordable if abs(size.assistants - helped) <= 1]
            sizes += near if problem.size > LONG_LINE else affordable[-3:]
        return sizes[-1:] if RESOURCES not in problem.features else sizes

    def run(self, size: Size, moves: int) -> None:
        """One cooling."""
        problem, progress = self._problem, self._progress
        least_cost = size.cost(problem) + self._least_equipment
        if progress.finished or least_cost >= progress.cost:
            return
        workshop, start, hot = self.workshop, None, 0.5
        if problem.size > LONG_LINE and moves < 50 * problem.size**2 and progress.balance:
            start, hot = progress.balance, workshop.generator.uniform(0.1, 0.3)  # too few moves to build it anew
        run = Run(workshop, size.stations, start, size.assistants, keeps_assistants=True)
        # Energy is measured in average pieces of equipment. Varied weights suit varied lines.
        weights = run.prices.weight
        weights[COST] = 1 / workshop.piece_cost
        weights[OVERLOAD] = workshop.generator.uniform(1.5, 4) / workshop.task_time
        weights[FAULTS] = workshop.generator.uniform(1.5, 4)
        run.cool(hot, 0.05, moves, least_cost)
        priced = float(weights @ run.state.totals) * workshop.piece_cost + size.stations * problem.station_cost
        self._closest[size] = min(run.value, priced, self._closest.get(size, priced))
        run.offer()
