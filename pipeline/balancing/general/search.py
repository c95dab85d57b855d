"""Rounds of growing effort: the special searches on a simpler line, annealing, and the exact model."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from itertools import count

from ortools.sat.python import cp_model

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Aim, Measure, without_costs
from pipeline.balancing.core.obstacles import obstacle
from pipeline.balancing.core.problem import RESOURCES, Problem
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Progress
from pipeline.balancing.general import exact, measures
from pipeline.balancing.general.annealing import Annealing
from pipeline.balancing.general.outward import Outward
from pipeline.balancing.general.pooled import PooledBound
from pipeline.balancing.general.stepwise import Stepwise

Special = Callable[[Problem], Callable[[Problem, Progress], None] | None]  # the search for a problem, if it has one

_FIRST_MOVES = 300  # a task
_FIRST_EXACT_EFFORT = 0.2  # CP-SAT's deterministic time, which is near seconds
_FIRST_OUTWARD_EFFORT = 1.5
_FEW_CHOICES, _MOST_CHOICES = 600, 100_000  # of a model that needs no help, and of one that is worth building
_PROVABLE_CHOICES = 2500  # with resources
_POOLED_STEPS = 15  # a round
_LAST_GROWTH = 9  # rounds


def solve(problem: Problem, progress: Progress, special: Special, threads: int = 1) -> None:
    if progress.aim.measure is Measure.SQUARED_LOADS and not problem.line.crew:
        progress.raise_bound(measures.least_squared_loads(problem, progress.aim.caps[Measure.COST]))
    if progress.aim.caps.keys() == {Measure.MOVES} and problem.station_cost and not progress.balance:
        _start_from_the_repair(progress, threads)
    outward = Outward(progress, threads) if progress.aim.minds(Measure.MOVES) else None
    stepwise = Stepwise(progress, threads)
    if outward and not stepwise.applies:
        outward.search(_FIRST_OUTWARD_EFFORT)
    if not progress.finished and exact.choices(progress) <= _FEW_CHOICES:
        with contextlib.suppress(GiveUp):  # it says why when it is asked again
            exact.improve(progress, exact.counted_solver(threads, 2 * _FIRST_EXACT_EFFORT))
    if progress.finished:
        return
    annealing, simpler, can_prove = Annealing(progress), _Simpler(progress, special), True
    annealing.start(_FIRST_MOVES)
    pooled = None
    for number in count():
        if not progress.may_start_round(number):
            return
        stepwise.advance(2**number, _FIRST_OUTWARD_EFFORT)
        simpler.solve(number)
        if outward and number:
            outward.search(_FIRST_OUTWARD_EFFORT * 2 ** (number - 2))
        if progress.aim.measure is Measure.COST and RESOURCES in problem.features and progress.balance:
            pooled = pooled or PooledBound(progress)
            pooled.tighten(_POOLED_STEPS)
        annealing.improve(_FIRST_MOVES * 2 ** min(number + 1, _LAST_GROWTH))
        # A large model waits until its round is long enough to be worth building it.
        choices, effort = exact.choices(progress), _FIRST_EXACT_EFFORT * 2**number
        if RESOURCES in problem.features and choices > _PROVABLE_CHOICES and progress.balance:
            effort /= 4  # a proof is then far off, and annealing finds more in the same time
        is_due = choices <= min(_MOST_CHOICES, exact.CHOICES_AN_EFFORT * effort) or (
            progress.balance is None and number > 1
        )
        if can_prove and is_due and not progress.finished:
            try:
                exact.improve(progress, exact.counted_solver(threads, effort))
            except GiveUp as reason:  # on the proof, but not on the answer
                can_prove, progress.note = False, str(reason) or None


def _start_from_the_repair(progress: Progress, threads: int) -> None:
    """The fewest moves are found far sooner than the best use of a few more."""
    problem, aim = progress.problem, replace(progress.aim, measure=Measure.MOVES, caps={Measure.COST: 0}, target=None)
    free = Problem(without_costs(problem.line), problem.layout, problem.total_workplaces)
    fewest = Progress(free, progress.limits, aim=aim)
    Outward(fewest, threads).search(_FIRST_OUTWARD_EFFORT)
    if fewest.balance and fewest.cost < progress.aim.caps[Measure.MOVES]:
        cheapest = Progress(problem, progress.limits, aim=replace(progress.aim, caps={Measure.MOVES: fewest.cost}))
        cheapest.offer_balance(fewest.balance)
        Outward(cheapest, threads).search(_FIRST_OUTWARD_EFFORT)
        progress.offer_balance(cheapest.balance or fewest.balance)


def solve_exactly(problem: Problem, progress: Progress, solver: cp_model.CpSolver) -> None:
    """The exact model alone. As one question of many, it must leave time for the others."""
    if progress.max_rounds < NO_PLAN:
        solver.parameters.max_deterministic_time = _FIRST_EXACT_EFFORT * 2 ** min(progress.max_rounds + 1, 30)
    exact.improve(progress, solver)
    progress.out_of_rounds = not progress.finished


class _Simpler:
    """The least cost without caps and parallel workplaces, where a special search applies to that.

    Its balance may well do here. And where only caps were dropped, its bound holds too.
    """

    def __init__(self, progress: Progress, special: Special) -> None:
        self._progress, self._search, problem = progress, None, progress.problem
        if progress.aim.measure not in (Measure.COST, Measure.EXTRA_WORKPLACES) and progress.balance:
            return
        single = Problem(replace(problem.line, max_workplaces=1), problem.layout, problem.total_workplaces)
        target = progress.aim.caps.get(Measure.COST, progress.aim.target)
        self._own = Progress(single, progress.limits, aim=Aim(target=target))
        self._own.raise_bound(NO_PLAN if obstacle(single) else bounds.cost_bound(single))
        self._search = special(single)

    def solve(self, number: int) -> None:
        if self._search is None or self._progress.finished:
            return
        progress, own = self._progress, self._own
        # The rounds of the search with resources grow more slowly, and the plain one is soon at its best.
        rounds = number + 1 if RESOURCES in own.problem.features else min(number + 2, 5)
        if not own.finished and number % 2 == 0 and rounds != own.max_rounds:
            own.max_rounds = rounds
            with contextlib.suppress(GiveUp):
                self._search(own.problem, own)
        if own.balance:
            progress.offer_balance(own.balance)
        if progress.aim.measure is Measure.EXTRA_WORKPLACES:
            progress.raise_bound(int(own.bound > progress.aim.caps[Measure.COST]))
        elif progress.problem.widest == 1 and (progress.aim.measure is Measure.COST or own.bound == NO_PLAN):
            progress.raise_bound(own.bound)
