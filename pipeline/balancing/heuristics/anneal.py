"""Simulated annealing: try many sizes of line briefly, then spend the time on the most promising ones."""

from collections.abc import Container
from itertools import count

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import RESOURCES, Option, Plan, Problem, Size
from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.balancing.heuristics import rpw
from pipeline.balancing.heuristics.anneal_kernel import BEST, COST, FAULTS, LONGEST_MOVE, OVERLOAD, Shop, State, cool
from pipeline.kernels import padded, random_state

LONG_LINE = 60  # tasks


def solve(problem: Problem, progress: Progress, *, moves_per_task: int = 500, patience: int = 6) -> None:
    """Anneal in rounds that double in length, until `patience` rounds in a row bring nothing."""
    rpw.solve(problem, progress)
    annealer, last_gain = Annealer(problem, progress), 0
    for round in count():
        if round - last_gain > patience or not progress.may_start_round(round):
            return
        cost = progress.cost
        annealer.sweep(moves_per_task * problem.size * 2**round)
        if progress.cost < cost:
            last_gain = round


def warm_start(problem: Problem, progress: Progress) -> None:
    """A good plan in a moment, for an exact method to start from."""
    rpw.solve(problem, progress)
    Annealer(problem, progress).sweep(min(10 * problem.size**2, 200_000))


class Annealer:
    """Runs the kernel for one size of line at a time, and remembers how close each size came."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self._problem, self._progress = problem, progress
        self._random = random_state(progress.limits.seed)
        self._generator = np.random.default_rng(abs(int(self._random[0])))
        self._tools = problem.tools
        self._shop = _shop(problem, self._tools)
        self._least_equipment = bounds.least_equipment_cost(problem)
        self._fewest = Size(bounds.fewest_stations(problem), bounds.fewest_assistants(problem))
        self._fewest_for = bounds.fewest_stations_by_assistants(problem)
        self._task_time = max(1.0, sum(problem.fastest) / problem.size)
        used = [problem.equipment_cost[e] for e in np.unique(self._shop.equipment) if e >= 0]
        self._piece_cost = max(1.0, float(np.mean(used))) if used else 1.0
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

    def sweep(self, moves: int, skip: Container[Size] = ()) -> None:
        """Walk down to cheaper sizes while that works, then retry the near misses."""
        self.start(moves)
        tried: set[Size] = set()
        while not self._progress.finished:
            untried = [size for size in self._frontier(skip) if size not in tried]
            if not untried:
                break
            size = min(untried, key=lambda size: (self._closest.get(size, 0), -size.cost(self._problem)))
            tried.add(size)
            self.run(size, moves)
        near_misses = sorted(self._frontier(skip), key=lambda size: self._closest.get(size, 0))[:2]
        for _ in range(2):
            for size in near_misses:
                self.run(size, moves)

    def _most_assistants(self, stations: int) -> int:
        return min(stations, len(self._fewest_for) - 1)

    def _frontier(self, skip: Container[Size]) -> list[Size]:
        """The sizes that could beat the best plan, near it in stations; on a long line, in assistants too."""
        problem, progress = self._problem, self._progress
        if progress.balance is None:
            return []
        budget = progress.cost - 1 - self._least_equipment
        sizes: list[Size] = []
        most = bounds.most_stations(problem, progress.cost - 1)
        reach = 1 if problem.size > LONG_LINE else 2
        helped = len({a.station for a in progress.balance.assignments if a.assistant})
        nearest = min(most, progress.balance.stations)
        for stations in range(max(self._fewest.stations, nearest - reach), min(most, nearest + reach) + 1):
            allowed = range(self._fewest.assistants, self._most_assistants(stations) + 1)
            roomy = [Size(stations, a) for a in allowed if self._fewest_for[a] <= stations]
            affordable = [size for size in roomy if size.cost(problem) <= budget and size not in skip]
            near = [size for size in affordable if abs(size.assistants - helped) <= 1]
            sizes += near if problem.size > LONG_LINE else affordable[-3:]
        return sizes[-1:] if RESOURCES not in problem.features else sizes

    def run(self, size: Size, moves: int) -> None:
        """One cooling."""
        problem, progress = self._problem, self._progress
        least_cost = size.cost(problem) + self._least_equipment
        if progress.finished or least_cost >= progress.cost:
            return
        positions = Positions(problem, size.stations)
        forbidden = [~positions.allowed(task) for task in range(problem.size)] if problem.pins else []
        shop = self._shop._replace(
            station=np.array(positions.station),
            holder=np.array(positions.holder),
            forbidden=np.array(forbidden, dtype=np.int64).reshape(-1, positions.count),
        )
        state, hot = self._fresh_state(positions, size.assistants), 0.5
        if problem.size > LONG_LINE and moves < 50 * problem.size**2 and progress.plan:
            self._copy_plan(progress.plan, state, positions)  # too few moves to build a line of this length anew
            hot = self._generator.uniform(0.1, 0.3)
        # Energy is measured in average pieces of equipment. Varied weights suit varied lines.
        weights = np.zeros(3)
        weights[COST] = 1 / self._piece_cost
        weights[OVERLOAD] = self._generator.uniform(1.5, 4) / self._task_time
        weights[FAULTS] = self._generator.uniform(1.5, 4)
        fixed_cost = size.cost(problem)
        cool(shop, state, weights, hot, 0.05, moves, least_cost - fixed_cost, progress.limits.stop)
        reached = min(state.totals[BEST], float(weights @ state.totals[:3]) * self._piece_cost) + fixed_cost
        self._closest[size] = min(reached, self._closest.get(size, reached))
        if state.totals[BEST] < NO_PLAN and state.totals[BEST] + fixed_cost < progress.cost:
            steps = zip(self._tools, state.best.tolist(), strict=True)
            plan = [positions.placement(at, tools[tool][helped]) for tools, (at, tool, helped) in steps]
            if set(range(problem.pinned_stations)) <= {placement.station for placement in plan}:
                progress.offer(plan)

    def _copy_plan(self, plan: Plan, state: State, positions: Positions) -> None:
        """Start from a plan, with stations merged or added at random to reach the size, and its assistants kept."""
        stations = np.array([placement.station for placement in plan])
        number = np.arange(stations.max() + 1)
        while number[-1] >= positions.stations:
            number[number > self._generator.integers(number[-1])] -= 1
        while number[-1] < positions.stations - 1:
            number[self._generator.integers(len(number)) :] += 1
        keenness = self._generator.random(positions.stations)
        for task, placement in enumerate(plan):
            state.position[task] = positions.of(placement._replace(station=number[placement.station]))
            state.tool[task] = [alone.equipment for alone, _ in self._tools[task]].index(placement.option.equipment)
            keenness[number[placement.station]] += placement.option.assistant
        state.helped[np.argsort(keenness)] = np.sort(state.helped)

    def _fresh_state(self, positions: Positions, assistants: int) -> State:
        """The work spread evenly along the positions in order of positional weight, and assistants at random."""
        problem = self._problem
        order = np.argsort(np.array(problem.heads) - np.array(problem.tails), kind="stable")
        work = np.cumsum(np.array(problem.fastest, dtype=float)[order])
        position = np.zeros(problem.size, dtype=np.int64)
        position[order] = work / (work[-1] * (1 + 1e-9) + 1) * positions.count
        totals = np.zeros(BEST + 1, dtype=np.int64)
        totals[BEST] = NO_PLAN
        return State(
            position=position,
            tool=np.zeros_like(position),
            helped=(self._generator.permutation(positions.stations) < assistants).astype(np.int64),
            load=np.zeros(positions.stations, dtype=np.int64),
            more=np.zeros((positions.stations, self._shop.more.shape[1]), dtype=np.int64),
            counted_at=np.full(problem.size, -1),
            users=np.zeros((positions.count, len(problem.equipment_cost)), dtype=np.int64),
            pieces=np.zeros(len(problem.equipment_cost), dtype=np.int64),
            totals=totals,
            journal=np.zeros((LONGEST_MOVE, 3), dtype=np.int64),
            best=np.zeros((problem.size, 3), dtype=np.int64),
            random=self._random,
        )


def _shop(problem: Problem, tools: list[list[tuple[Option, Option]]]) -> Shop:
    times = [padded([[tool[helped].time for tool in own] for own in tools]) for helped in (0, 1)]
    more = np.zeros((*times[0].shape, 2, len(tools[0][0][0].more)), dtype=np.int64)
    for task, own in enumerate(tools):
        more[task, : len(own)] = [[option.more for option in tool] for tool in own]
    return Shop(
        more=more.reshape(2 * times[0].size, more.shape[-1]),
        bonds=padded(problem.bonds),
        forbidden=np.zeros((0, 0), dtype=np.int64),
        capacity=problem.capacity,
        predecessors=padded(problem.predecessors),
        successors=padded(problem.successors),
        tools=np.array([len(own) for own in tools]),
        equipment=padded([[alone.equipment for alone, _ in own] for own in tools]),
        times=np.stack(times, axis=2),
        needs_help=padded([[alone.assistant for alone, _ in own] for own in tools]),
        equipment_cost=np.array(problem.equipment_cost, dtype=np.int64),
        equipment_stock=np.array(problem.equipment_stock, dtype=np.int64),
        station=np.zeros(0, dtype=np.int64),
        holder=np.zeros(0, dtype=np.int64),
    )
