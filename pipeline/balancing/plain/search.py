"""Passes of growing width and varied taste, until one cuts nothing off or the bound is met."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pipeline.balancing.core import bounds, pins
from pipeline.balancing.core.plans import Plan
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.balancing.core.threads import together
from pipeline.balancing.plain.beam import Beam, End
from pipeline.balancing.plain.deadlines import Deadlines
from pipeline.balancing.plain.greedy import longest_first
from pipeline.balancing.plain.packing import PackingLP
from pipeline.balancing.plain.ranking import move_orders, task_values
from pipeline.balancing.plain.records import Rule
from pipeline.runtime.arrays import Floats, Ints

_FIRST_ROUND = 30_000  # effort; each round has four times that of the one before
_PRICING_ROUND = 2
_BONUSES = (0.0, 0.1, 0.02)  # on the value of the tasks that a fixed station waits for, pass by pass
_MOST_TASKS_PER_STATION = 5  # with more, bin packing seldom says more than the total work does


def solve(problem: Problem, progress: Progress, rules: Rule = Rule.ALL, threads: int = 1) -> None:
    progress.offer(longest_first(problem))
    run(lambda: Search(problem, progress, rules), progress, threads)


def run(new_search: Callable[[], "Search"], progress: Progress, threads: int) -> None:
    """Run a search in each thread."""
    if progress.finished:
        return

    def work(thread: int, _over: threading.Event) -> None:
        search = new_search()
        search.keep_share(thread, threads)
        number = 0
        while progress.may_start_round(number):
            search.run_round(number)
            number += 1

    together(threads, work)


@dataclass
class _Lane:
    """The passes from one end. Lanes get equal effort, so the one that suits the line widens fastest."""

    end: End
    toll: int = 1  # how many times its effort counts
    passes: int = 0
    spent: int = 0


class Search:
    def __init__(self, problem: Problem, progress: Progress, rules: Rule = Rule.ALL) -> None:
        self._problem, self._progress, self._rules = problem, progress, rules
        self._beam = Beam(problem, progress.limits, rules, lambda: progress.proven)
        self._shares = self._beam.graph.times / problem.capacity
        self._orders = move_orders(problem)
        self._lanes = [_Lane(End.FRONT), _Lane(End.BACK), _Lane(End.NARROWER, toll=2)]
        if problem.is_u:  # a straight balance is a U balance, and now and then easier to find
            self._lanes = [_Lane(End.BOTH), _Lane(End.FRONT, toll=16), _Lane(End.BACK, toll=16)]
        if problem.is_u and problem.pins:
            self._lanes = self._lanes[:1]
        #: With fixed stations the beam can come to an end without a proof.
        self.is_stuck = False
        self._effort = self._taste = 0
        self._packing: PackingLP | None = None
        for_work = bounds.ceil_div(sum(problem.fastest), problem.capacity)
        self._need(max(for_work, problem.pinned_stations, self._beam.measures.stations()))

    def keep_share(self, thread: int, threads: int) -> None:
        """Threads divide the lanes of a straight line. Where they have the same lane, they differ in taste."""
        self._taste = thread
        self._beam.limits = replace(self._beam.limits, memory=self._beam.limits.memory // threads)
        if not self._problem.is_u:
            self._lanes = self._lanes[thread % len(self._lanes) :: threads]

    def run_round(self, number: int) -> None:
        few_per_station = self._problem.size <= _MOST_TASKS_PER_STATION * self._target
        if number >= _PRICING_ROUND and Rule.PRICES in self._rules and few_per_station and not self._beam.packing:
            self._price(25 * 2**number)
        while self._effort < _FIRST_ROUND * 4**number and not self._progress.finished and not self.is_stuck:
            self._run_pass(min(self._lanes, key=lambda lane: lane.spent))

    @property
    def _target(self) -> int:
        balance = self._progress.balance
        return balance.stations - 1 if balance else self._problem.max_stations

    def _values(self, number: int) -> Floats:
        return task_values(number, self._shares, self._target)

    def _need(self, stations: int) -> None:
        possible = stations <= self._problem.max_stations
        self._progress.raise_bound(stations * self._progress.problem.station_cost if possible else NO_PLAN)

    def _run_pass(self, lane: _Lane) -> None:
        target, width = self._target, 2**lane.passes
        values = self._values(lane.passes + self._taste)
        order, deadlines = self._orders[(lane.passes + self._taste) % len(self._orders)], None
        if self._problem.pins:
            deadlines = Deadlines(self._problem, target, reserve=lane.passes % 2 == 0)
            size = self._problem.size
            moves = {End.FRONT: order[:size], End.BACK: order[size:]}.get(lane.end, order)
            values = deadlines.urged(values, moves, _BONUSES[lane.passes % len(_BONUSES)])
        outcome = self._beam.search(target, width, lane.end, values, order, deadlines)
        lane.passes += 1
        lane.spent += lane.toll * outcome.effort
        self._effort += outcome.effort
        if outcome.plan:
            self._offer(outcome.plan, order)
        elif not outcome.exhaustive:
            return
        elif deadlines and not deadlines.lose_nothing:
            self.is_stuck = not deadlines.has_reservations
        elif self._problem.is_u and lane.end is not End.BOTH:
            self._lanes = self._lanes[:1]  # no straight balance will do
        else:
            self._need(target + 1)

    def _offer(self, plan: Plan, order: Ints) -> None:
        """`order` is that in which the pass tried the moves."""
        if full := pins.spread(self._problem, plan):
            self._progress.offer(full)
        else:
            self.is_stuck = True

    def _price(self, solves: int) -> None:
        """Go on with the packing LP of all tasks. Once that is solved, the beam may use the LP on its states."""
        beam = self._beam
        if self._packing is None:
            self._packing = PackingLP(beam.graph.times, self._problem.capacity, beam.limits)
        packing = self._packing
        last_solve = packing.solves + solves
        if measure := packing.measure(np.ones(self._problem.size, dtype=bool), 0, solves):
            beam.measures.add(*measure)
            self._need(beam.measures.stations())
        if packing.solves < last_solve:
            beam.packing = packing
