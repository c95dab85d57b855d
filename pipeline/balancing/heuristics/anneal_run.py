"""One run of annealing on a line with so many stations: its arrays, where it starts, and the plan that it found."""

import copy
from itertools import accumulate

import numpy as np

from pipeline.balancing.core.plans import Plan
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import ALLOWED_STATIONS, CROSSOVER, Problem, Size
from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.balancing.heuristics.anneal_kernel import set_up
from pipeline.balancing.heuristics.anneal_state import BEST, LONGEST_MOVE, TOTALS, Shop, State
from pipeline.runtime.kernels import padded, random_state


class Workshop:
    """What all runs on a problem share, their random numbers included."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.shop, self._seed = problem, _shop(problem), seed
        self._start_random(seed)
        self.task_time = max(1.0, sum(problem.fastest) / problem.size)
        used = [problem.equipment_cost[e] for e in np.unique(self.shop.equipment) if e >= 0]
        self.piece_cost = max(1.0, float(np.mean(used))) if used else 1.0

    def branch(self, number: int) -> "Workshop":
        """The same with random numbers of its own, for another thread."""
        branch = copy.copy(self)
        branch._start_random(self._seed, number)
        return branch

    def _start_random(self, *seeds: int) -> None:
        self.random = random_state(*seeds)
        self.generator = np.random.default_rng(abs(int(self.random[0])))


class Run:
    def __init__(self, workshop: Workshop, size: Size, assistants: range, start: Plan | None = None) -> None:
        """It begins with the assistants of `size`, and keeps their number within the range."""
        self._problem = problem = workshop.problem
        self._generator = workshop.generator
        self._positions = positions = Positions(problem, size.stations)
        self.shop = workshop.shop._replace(
            station=np.array(positions.station),
            holder=np.array(positions.holder),
            forbidden=_faults_by_position(problem, positions),
            fewest_assistants=assistants[0],
            most_assistants=assistants[-1],
        )
        self.state = self._fresh_state(size.assistants, workshop.random)
        if start:
            self._copy_plan(start)
        set_up(self.shop, self.state)

    @property
    def cost(self) -> int:
        """Of the best valid state so far."""
        best = int(self.state.totals[BEST])
        return best if best == NO_PLAN else best + self._positions.stations * self._problem.station_cost

    def plan(self) -> Plan | None:
        """The best valid state so far, without its empty stations."""
        if self.cost == NO_PLAN:
            return None
        steps = zip(self._problem.tools, self.state.best.tolist(), strict=True)
        plan = [self._positions.placement(at, tools[tool][helped]) for tools, (at, tool, helped) in steps]
        number = {station: k for k, station in enumerate(sorted({placement.station for placement in plan}))}
        plan = [placement._replace(station=number[placement.station]) for placement in plan]
        stays_allowed = all(task.may_be_at(p.station + 1) for task, p in zip(self._problem.tasks, plan, strict=True))
        return plan if stays_allowed else None

    def offer(self, progress: Progress) -> None:
        if self.cost < progress.cost and (plan := self.plan()):
            progress.offer(plan)

    def _copy_plan(self, plan: Plan) -> None:
        """Start from a plan, with stations merged or added at random to reach the size, and its assistants kept."""
        state, positions = self.state, self._positions
        stations = np.array([placement.station for placement in plan])
        number = np.arange(stations.max() + 1)
        while number[-1] >= positions.stations:
            number[number > self._generator.integers(number[-1])] -= 1
        while number[-1] < positions.stations - 1:
            number[self._generator.integers(len(number)) :] += 1
        keenness = self._generator.random(positions.stations)
        for task, placement in enumerate(plan):
            state.position[task] = positions.of(placement._replace(station=number[placement.station]))
            state.tool[task] = [alone.equipment for alone, _ in self._problem.tools[task]].index(
                placement.option.equipment
            )
            keenness[number[placement.station]] += placement.option.assistant
        state.helped[np.argsort(keenness)] = np.sort(state.helped)

    def _fresh_state(self, assistants: int, random: np.ndarray) -> State:
        """The work spread evenly along the positions in order of positional weight, and assistants at random."""
        problem, positions = self._problem, self._positions
        order = np.argsort(np.array(problem.heads) - np.array(problem.tails), kind="stable")
        work = np.cumsum(np.array(problem.fastest, dtype=float)[order])
        position = np.zeros(problem.size, dtype=np.int64)
        starts_straight = CROSSOVER in problem.features and self._generator.random() < 0.5  # so nobody walks
        used = positions.stations if starts_straight else positions.count
        position[order] = work / (work[-1] * (1 + 1e-9) + 1) * used
        totals = np.zeros(TOTALS, dtype=np.int64)
        totals[BEST] = NO_PLAN
        return State(
            position=position,
            tool=np.zeros_like(position),
            helped=(self._generator.permutation(positions.stations) < assistants).astype(np.int64),
            load=np.zeros(positions.stations, dtype=np.int64),
            more=np.zeros((positions.stations, self.shop.more.shape[1]), dtype=np.int64),
            present=np.zeros(positions.count, dtype=np.int64),
            counted_at=np.full(problem.size, -1),
            users=np.zeros((positions.count, len(problem.equipment_cost)), dtype=np.int64),
            pieces=np.zeros(len(problem.equipment_cost), dtype=np.int64),
            following=np.arange(problem.size + positions.stations),
            preceding=np.arange(problem.size + positions.stations),
            members=np.zeros(positions.stations, dtype=np.int64),
            totals=totals,
            journal=np.zeros((LONGEST_MOVE, 3), dtype=np.int64),
            best=np.zeros((problem.size, 3), dtype=np.int64),
            random=random,
        )


def _faults_by_position(problem: Problem, positions: Positions) -> np.ndarray:
    """A task that is outside its allowed stations counts for more the further off it is, which leads it there."""
    if not problem.pins and ALLOWED_STATIONS not in problem.features:
        return np.zeros((0, positions.count), dtype=np.int64)
    faults, along = np.zeros((problem.size, positions.count), dtype=np.int64), np.arange(positions.count)
    for task, own in enumerate(problem.tasks):
        if own.station or own.allowed_stations:
            allowed = positions.allowed(task)
            faults[task] = ~allowed
            if ALLOWED_STATIONS in problem.features and allowed.any():
                faults[task] = abs(along[:, None] - along[allowed]).min(axis=1)
    return faults


def _shop(problem: Problem) -> Shop:
    tools = problem.tools
    users: list[list[int]] = [[] for _ in problem.equipment_cost]
    times = [padded([[tool[helped].time for tool in own] for own in tools]) for helped in (0, 1)]
    more = np.zeros((*times[0].shape, 2, len(tools[0][0][0].more)), dtype=np.int64)
    for task, own in enumerate(tools):
        more[task, : len(own)] = [[option.more for option in tool] for tool in own]
        for equipment in {alone.equipment for alone, _ in own if alone.equipment >= 0}:
            users[equipment].append(task)
    return Shop(
        more=more.reshape(2 * times[0].size, more.shape[-1]),
        bonds=padded(problem.bonds),
        forbidden=np.zeros((0, 0), dtype=np.int64),
        crossing=np.array(problem.crossing if CROSSOVER in problem.features else (), dtype=np.int64),
        capacity=problem.capacity,
        predecessors=padded(problem.predecessors),
        successors=padded(problem.successors),
        tools=np.array([len(own) for own in tools]),
        equipment=padded([[alone.equipment for alone, _ in own] for own in tools]),
        times=np.stack(times, axis=2),
        needs_help=padded([[alone.assistant for alone, _ in own] for own in tools]),
        equipment_cost=np.array(problem.equipment_cost, dtype=np.int64),
        equipment_stock=np.array(problem.equipment_stock, dtype=np.int64),
        first_user=np.array([0, *accumulate(map(len, users))], dtype=np.int64),
        possible_users=np.array([task for tasks in users for task in tasks], dtype=np.int64),
        assistant_cost=problem.assistant_cost,
        fewest_assistants=0,
        most_assistants=0,
        station=np.zeros(0, dtype=np.int64),
        holder=np.zeros(0, dtype=np.int64),
    )
