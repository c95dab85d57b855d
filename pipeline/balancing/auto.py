"""The default solver: the exact search that suits the line's structure."""

import contextlib
from dataclasses import replace
from functools import partial

from pipeline.balancing import plain
from pipeline.balancing.core.problem import CLASSIC, OPERATORS, PARALLEL, PINS, RESOURCES, Problem
from pipeline.balancing.core.progress import GiveUp, Progress, Solver
from pipeline.balancing.core.threads import require_threads
from pipeline.balancing.heuristics import rpw
from pipeline.balancing.resources import size_search
from pipeline.line import InvalidBalance, Zoning

_RELAXED_ROUNDS = 4
_EVENING_EFFORT = 1.5


def solve(problem: Problem, progress: Progress, *, threads: int = 1) -> None:
    require_threads(threads)
    search = _special_search(problem, threads) if progress.aim.is_cost_alone else None
    if search:
        search(problem, progress)
    else:
        from pipeline.balancing import general  # see `load_general_method`

        general.solve(problem, progress, partial(_special_search, threads=threads), threads)


def _special_search(problem: Problem, threads: int) -> Solver | None:
    """For the least cost alone, where there is one."""
    if PARALLEL in problem.features or OPERATORS in problem.features:
        return None
    if {"allowed stations", "a crossover time"} & set(problem.features):
        return None  # TEMP
    return partial(_solve_with_equal_stations, threads=threads)


def _solve_with_equal_stations(problem: Problem, progress: Progress, threads: int) -> None:
    if problem.is_plain:
        plain.solve(problem, progress, threads=threads)
    elif problem.features == [PINS]:
        _solve_pinned(problem, progress)
    elif RESOURCES not in problem.features:
        rpw.solve(problem, progress)
        _solve_as_if_plain(problem, progress)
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
    search, number = plain.Search(problem, progress), 0
    while not search.is_stuck and progress.may_start_round(number):
        search.run_round(number)
        number += 1
        if number == _RELAXED_ROUNDS and problem.is_u and not progress.finished:
            _solve_as_if_plain(problem, progress)
    if search.is_stuck and not progress.finished:
        _solve_as_if_plain(problem, progress)


def _solve_as_if_plain(problem: Problem, progress: Progress) -> None:
    """Without its side constraints the line is plain, and far easier. That gives a bound, and with luck a balance."""
    line = problem.line
    tasks = tuple(replace(task, station=None, side=None) for task in line.tasks)
    factor = None if line.load_limit == "weighted" else line.flexibility_factor
    relaxation = Problem(
        replace(line, tasks=tasks, zoning=Zoning(), flexibility_factor=factor), problem.layout, problem.max_stations
    )
    if not relaxation.is_plain or progress.finished:
        return
    relaxed = Progress(relaxation, progress.limits, min(progress.max_rounds, _RELAXED_ROUNDS))
    with contextlib.suppress(GiveUp):
        plain.solve(relaxation, relaxed)
    progress.raise_bound(relaxed.bound)
    if relaxed.balance:
        with contextlib.suppress(InvalidBalance):
            progress.offer_balance(relaxed.balance)
