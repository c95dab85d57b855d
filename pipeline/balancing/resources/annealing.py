"""Annealing beside the proof: which size to try next, from where, and for how long."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from pipeline.balancing.annealing.elastic import cool_elastically
from pipeline.balancing.annealing.run import Run
from pipeline.balancing.annealing.workshop import Workshop
from pipeline.balancing.core.problem import Size
from pipeline.balancing.core.progress import NO_PLAN
from pipeline.balancing.heuristics import anneal
from pipeline.balancing.resources.shared import SharedSearch, size_of
from pipeline.balancing.resources.sketches import Choices, sketch
from pipeline.line import Balance

_FIRST_MOVES, _MOST_MOVES = 1500, 60_000  # a task
_GROWTH = 1.25
_FIRST_TRIES = 4
_MOVES_PER_CONFLICT = 1.6  # a task
_SIZES_WEIGHED = 200
_FROM_OUTLINES = 0.7  # of the runs

Aim = tuple[int, int | None]  # stations, and assistants unless their number is free


class Sweeps:
    """Short runs against a hard cycle time, over many sizes. They suit short lines, and lines without resources."""

    def __init__(self, shared: SharedSearch, annealer: anneal.Annealer) -> None:
        self._shared, self._annealer = shared, annealer
        self._count, self._is_busy = 0, False
        self.effort = 0

    def next_effort(self) -> int | None:
        return None if self._is_busy else self._effort_of_next

    @property
    def _effort_of_next(self) -> int:
        return 5 * sweep_moves(self._shared.problem.size, self._count) // 200

    def do_chore(self) -> None:
        shared = self._shared
        moves, sizes = sweep_moves(shared.problem.size, self._count), shared.sizes.cheapest(shared.progress.cost)
        self.effort += self._effort_of_next
        self._is_busy, self._count = True, self._count + 1
        with shared.unlocked():
            self._annealer.sweep(moves, among=sizes)
        self._is_busy = False


def sweep_moves(tasks: int, number: int) -> int:
    return int(min(6_000 * max(1, (tasks // 50) ** 3), 5_000 * tasks) * 2**number)


class _Start(NamedTuple):
    size: Size
    balance: Balance | None
    stage: int  # of the cooling
    is_free: bool  # to change the number of assistants


class ElasticRuns:
    """Long runs with elastic stations, each on the size that promises most."""

    def __init__(self, shared: SharedSearch, workshop: Workshop) -> None:
        self._shared, self._problem, self._progress = shared, shared.problem, shared.progress
        self._workshop = workshop
        self._tries: Counter[Aim] = Counter()
        self._closest: dict[Aim, float] = {}  # the least that a run ended with
        self.effort = 0

    def start(self, pooled: Size) -> None:
        """Look for a first good plan, on lines somewhat longer than the pooled one."""
        problem, progress = self._problem, self._progress
        for attempt in range(_FIRST_TRIES):
            stations = max(1, problem.pinned_stations, round(pooled.stations * (1.03 + 0.06 * attempt)) + attempt)
            stations = min(stations, progress.balance.stations if progress.balance else problem.max_stations)
            run = Run(self._workshop, stations, assistants=min(stations, pooled.assistants))
            cool_elastically(run, _FIRST_MOVES * problem.size * (1 + attempt))
            if run.value < NO_PLAN or progress.finished:
                return

    def next_effort(self) -> int:
        return 0

    def do_chore(self) -> None:
        shared, problem, number = self._shared, self._problem, self._tries.total()
        workshop = self._workshop.branch(number)
        longest = min(80 * problem.size, _MOST_MOVES)  # a shorter line gains more from many runs than from long ones
        moves_per_task = round(min(2 * _FIRST_MOVES * _GROWTH ** min(number, 100), longest))
        self.effort += round(moves_per_task / _MOVES_PER_CONFLICT)
        size, start, first_stage, is_free = self._next_start(workshop.generator)
        aim = size.stations, None if is_free else size.assistants
        self._tries[aim] += 1
        with shared.unlocked():
            run = Run(workshop, size.stations, start, size.assistants, keeps_assistants=not is_free)
            reached = cool_elastically(run, moves_per_task * problem.size, first_stage)
        if run.value == NO_PLAN:  # the price of its faults is only a guess
            reached = max(reached, self._progress.cost + workshop.piece_cost)
        self._closest[aim] = min(reached, self._closest.get(aim, reached))
        if self._progress.cost < run.value < NO_PLAN:
            shared.near_misses[run.value] = problem.plan_of(run.balance())

    def _next_start(self, generator: np.random.Generator) -> _Start:
        """Most runs start from the sketch of an outline, and the others afresh or from the best balance."""
        shared, problem = self._shared, self._problem
        still_open = shared.sizes.cheapest(self._progress.cost)
        outlines = [outline for size, outline in shared.outlines.items() if size in still_open]
        if outlines and shared.pooled and not problem.is_sided and generator.random() < _FROM_OUTLINES:
            outline = min(outlines, key=self._outlook)
            of_groups = shared.pooled.clash_finder.rivalry.seatings(outline.is_formed)
            plan = sketch(problem, shared.ways, outline, of_groups, generator)
            return _Start(outline.size, problem.balance_of(plan), int(generator.integers(35, 60)), False)
        is_free, is_warm = generator.random(2) < 0.5
        size = self._most_promising(is_free)
        if is_warm:
            return _Start(size, self._progress.balance, int(generator.integers(15, 50)), is_free)
        return _Start(size, None, 0, is_free)

    def _outlook(self, outline: Choices) -> float:
        """A run is expected to end half way between the outline's cost and what its size has reached."""
        reached = self._closest.get(outline.size, self._progress.cost)
        return (outline.cost + reached) / 2 + 0.2 * self._workshop.piece_cost * self._tries[outline.size]

    def _most_promising(self, is_free: bool) -> Size:
        """An untried size is expected to end as far above its bound as the best plan, and more if it is far off."""
        cost, piece = self._progress.cost, self._workshop.piece_cost
        best = size_of(self._progress.plan or [])
        bounds = self._shared.sizes.cheapest(cost, near=best, reach=1 + best.stations // 40)
        bounds = bounds or self._shared.sizes.cheapest(cost, _SIZES_WEIGHED)
        excess = cost - bounds.get(best, cost)

        def outlook(size: Size) -> tuple[float, int]:
            aim = size.stations, None if is_free else size.assistants
            distance = abs(size.stations - best.stations) + abs(size.assistants - best.assistants)
            expected = self._closest.get(aim, bounds[size] + excess + 0.3 * piece * distance)
            return expected + 0.4 * piece * self._tries[aim], bounds[size]

        return min(bounds, key=outlook, default=best)
