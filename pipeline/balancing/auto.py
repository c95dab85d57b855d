"""The default solver: the exact search that suits the line's structure."""

import contextlib
from functools import partial

from pipeline.balancing import plain
from pipeline.balancing.core.loads import CROSSOVER, ON_TIME
from pipeline.balancing.core.problem import ALLOWED_STATIONS, CLASSIC, OPERATORS, PINS, RESOURCES, Problem
from pipeline.balancing.core.progress import Progress, Solver
from pipeline.balancing.core.threads import require_threads
from pipeline.balancing.heuristics import anneal, rpw
from pipeline.balancing.plain.relaxations import RELAXED_ROUNDS, solve_relaxations
from pipeline.balancing.resources import size_search
from pipeline.line import InvalidBalance

_EVENING_EFFORT = 1.5


def solve(problem: Problem, progress: Progress, *, threads: int = 1) -> None:
    require_threads(threads)
    if problem.line.is_timed:
        from pipeline.balancing import timed  # see `registry.load_for`

        return timed.solve(problem, progress, threads)
    if OPERATORS in problem.features and problem.size > anneal.LONG_LINE and not progress.balance:
        from pipeline.balancing.workers.greedy import first_fit  # see `registry.load_for`

        with contextlib.suppress(InvalidBalance):  # it knows no other rules
            if balance := first_fit(problem):
                progress.offer_balance(balance)
    search = _special_search(problem, threads) if progress.aim.is_cost_alone else None
    if search:
        search(problem, progress)
    else:
        from pipeline.balancing.general import search as general  # see `registry.load_for`

        general.solve(problem, progress, partial(_special_search, threads=threads), threads)


def _special_search(problem: Problem, threads: int) -> Solver | None:
    """The search for the least cost that suits the problem, if there is one."""
    if OPERATORS in problem.features:
        from pipeline.balancing import workers  # see `registry.load_for`

        return workers.solve if workers.suits(problem) else None
    if problem.features == [ON_TIME] and all(len(options) == 1 for options in problem.options):
        return partial(plain.solve, threads=threads)
    suits = set(problem.features) <= {*CLASSIC, ALLOWED_STATIONS, CROSSOVER}  # a new rule goes to the general method
    return partial(_solve_with_equal_stations, threads=threads) if suits else None


def _solve_with_equal_stations(problem: Problem, progress: Progress, threads: int) -> None:
    if problem.is_plain:
        plain.solve(problem, progress, threads=threads)
    elif problem.features == [PINS]:
        _solve_pinned(problem, progress)
    else:
        _start(problem, progress)
    if not problem.is_plain and not progress.finished:
        size_search.solve(problem, progress, threads)


def refine(problem: Problem, progress: Progress) -> None:
    """On a mixed-model line, spend a fixed effort on the most even load at the proven cost."""
    applies = len(problem.line.models) > 1 and set(problem.features) <= set(CLASSIC)
    if applies and progress.proven and progress.balance and progress.limits.seconds_left:
        from pipeline.balancing.milp.even_load import even_out  # slow to load

        evened = even_out(problem.line, problem.layout, progress.balance, progress.limits, _EVENING_EFFORT)
        progress.balance = evened.balance
        progress.note = None if evened.proven else "the cost is proven least; the load is the most even that was found"


def _solve_pinned(problem: Problem, progress: Progress) -> None:
    """The plain search honours fixed stations. Where it gets stuck, the line without them still gives a bound."""
    rpw.solve(problem, progress)
    search, number, has_relaxed = plain.Search(problem, progress), 0, False
    while not search.is_stuck and progress.may_start_round(number):
        search.run_round(number)
        number += 1
        if number == RELAXED_ROUNDS and problem.is_u:
            solve_relaxations(problem, progress)
            has_relaxed = True
    if search.is_stuck and not has_relaxed:
        solve_relaxations(problem, progress)


def _start(problem: Problem, progress: Progress) -> None:
    """What is quick, ahead of the size search. A short line with nothing but resources is proven sooner without."""
    if problem.size > anneal.LONG_LINE or problem.features != [RESOURCES]:
        rpw.solve(problem, progress)
    if ALLOWED_STATIONS in problem.features:
        if problem.size > anneal.LONG_LINE and not progress.balance:
            rpw.solve_with_middles_fixed(problem, progress)
        anneal.find_any(problem, progress)
    if RESOURCES not in problem.features:
        solve_relaxations(problem, progress)
