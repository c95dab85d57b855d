"""`solve`: one entry to every solver, which keeps the time limit and checks the answer."""

import functools
import inspect
import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from pipeline.balancing.core import stock
from pipeline.balancing.core.aims import without_costs
from pipeline.balancing.core.problem import RESOURCES, Problem
from pipeline.balancing.core.progress import Limits
from pipeline.balancing.core.supervision import Ending, supervise
from pipeline.balancing.cycles import ShortestCycle
from pipeline.balancing.goals import BestSoFar, Goal, LeastCost, Method
from pipeline.balancing.outside_cycles import ShortestCycleFromOutside
from pipeline.balancing.preferences import Preferences, Preferring
from pipeline.balancing.registry import (
    CHOOSING,
    SOLVERS,
    Choice,
    load,
    load_for,
    name_of,
    require_able,
)
from pipeline.balancing.repairs import Repairing
from pipeline.line import Balance, InputError, Layout, Line, Result, Status, check
from pipeline.line.checker import require_layout
from pipeline.line.numbers import plain
from pipeline.line.workload import workloads
from pipeline.runtime.deferred import compile_deferred, trial_within
from pipeline.runtime.interpreted import Trial

INTERRUPTED = "interrupted"  # the note of a solve that Ctrl-C ended
_UNPREPARED = "the time limit passed while the line was being prepared"


def solve(
    line: Line,
    layout: Layout = "straight",
    *,
    solver: Choice = "auto",
    cycle_time: float | None = None,
    stations: int | None = None,
    time_limit: float = 60,
    seed: int = 0,
    memory_limit: float = 2,
    start: Balance | None = None,
    on_progress: Callable[[Result], None] | None = None,
    even: bool = False,
    from_balance: Balance | None = None,
    max_moves: int | None = None,
    repair: bool = False,
    insert_stations: bool = False,
    on_time: float | None = None,
    **settings: Any,
) -> Result:
    """Balance a line at the least cost or, given `stations`, at the shortest cycle time.

    The time limit and Ctrl-C both return the best balance so far, with a valid bound.

    Args:
        line: The tasks and the rules.
        layout: `straight`, `u`, or `u-sided`, where no piece of equipment serves both legs.
        solver: A name, or a function `(line, layout, time_limit, seed)` that returns a balance or yields better ones.
        cycle_time: Replaces the line's.
        stations: The workplaces for which to find the shortest cycle time.
        time_limit: The most seconds to take.
        seed: The seed of the random choices.
        memory_limit: The GB at which the proof is given up.
        start: A balance to improve on. It is ignored if it is not valid here.
        on_progress: Called with the result so far, a few times a second.
        even: Among the best balances, take the one with the most even loads.
        from_balance: Today's balance. Among the best ones, take the one that moves the fewest of its tasks.
        max_moves: The most tasks that may move from there.
        repair: Put the fewest moves first, and then take the best line within as many.
        insert_stations: Let today's stations stay the same when others are put in or taken out.
        on_time: The chance with which each station must end within its cycle. It replaces the line's.
        **settings: The solver's own, such as `threads`.
    """
    require_layout(layout)
    _require_options(cycle_time, stations, time_limit, memory_limit)
    method, preferences = _method(solver, settings), Preferences(even, from_balance, max_moves, insert_stations, repair)
    if preferences.asked_for and solver not in CHOOSING:
        wish = "even loads" if even else "the fewest moves"
        raise InputError(f"solver {name_of(solver)} cannot honour {wish}; use auto")
    if even and line.is_timed:
        raise InputError("--even cannot be mixed with posts, several people or setups between tasks")
    if on_time is not None:
        line = replace(line, on_time=on_time)
    load_for(solver, line, chooses=bool(preferences.order(line)))
    if cycle_time is not None:
        line = replace(line, cycle_time=cycle_time)
    if stations is None and line.takt is None:
        stations = line.number_of_stations
    run = functools.partial(_run, line, layout, solver, method, stations, seed, memory_limit, start, preferences)
    # A user's solver may not bear being run twice, and a trial holds for one thread only.
    if solver in SOLVERS and settings.get("threads", 1) == 1:
        with trial_within(time_limit) as trial:
            if trial:
                result = run(trial.seconds, None, trial)  # unreported, as progress would go back at a restart
                if trial.succeeded or result.note == INTERRUPTED:
                    return result
        compile_deferred()
    return run(time_limit, on_progress)


def _run(
    line: Line,
    layout: Layout,
    solver: Choice,
    method: Method,
    stations: int | None,
    seed: int,
    memory_limit: float,
    start: Balance | None,
    preferences: Preferences,
    time_limit: float,
    on_progress: Callable[[Result], None] | None,
    trial: Trial | None = None,
) -> Result:
    """One solve from the beginning, on a clock of its own."""
    began = time.perf_counter()
    limits = Limits(began + time_limit, seed, int(min(memory_limit, 1e6) * 1e9))
    goal: Goal | None = None  # setting it up takes time on a long line, so the limit covers that too

    def result() -> Result:
        standing = (
            goal.standing() if goal else BestSoFar(None, None, None if stations else line.takt, False, _UNPREPARED)
        )
        balance, bound, reached, proven, note = standing
        status = _status(balance, proven)
        checked = line if not reached or reached == line.takt else replace(line, cycle_time=reached)  # type: ignore[arg-type]
        cost = check(checked, balance, layout) if balance else None
        cycle = None if reached is None else plain(reached)
        seconds = round(time.perf_counter() - began, 4)
        moves = balance.moves_from(preferences.today, preferences.inserts) if balance and preferences.today else None
        found = status, cost, bound, cycle, seconds, balance, note
        chances = None
        if balance and line.on_time:
            chances = tuple(own.chance(line, reached or Fraction()) for own in workloads(line, balance))
        details: dict[str, Any] = {"time_unit": line.time_unit, "moves": moves, "chances": chances}
        return Result(line.name, layout, name_of(solver), *found, **details)

    def report() -> None:
        if on_progress:
            on_progress(result())

    def new_goal(wishes: Preferences, known: Balance | None) -> Goal:
        def first(own_limits: Limits) -> Goal:
            if stations and solver not in SOLVERS:
                return ShortestCycleFromOutside(line, layout, own_limits, known, wishes.aim, stations)
            if stations:
                return ShortestCycle(line, layout, own_limits, known, wishes.aim, stations)
            return LeastCost(line, layout, own_limits, known, wishes.aim)

        if wishes.repair:
            return Repairing(line, layout, stations, limits, wishes, known, new_goal)
        goes_on = solver in CHOOSING and wishes.order(line)
        return Preferring(line, first, wishes, limits, stations) if goes_on else first(limits)

    def work() -> None:
        nonlocal goal
        goal = new_goal(preferences, start)
        require_able(solver, goal.problem)
        goal.pursue(method)
        if solver == "auto" and isinstance(goal, LeastCost):
            from pipeline.balancing import auto

            auto.refine(goal.problem, goal.progress)

    ending = supervise(functools.partial(trial.run, work) if trial else work, limits, report)
    history = goal.history(began) if goal else ()  # first, so that it holds nothing newer than the result
    final = replace(result(), _history=history)
    if ending is Ending.INTERRUPTED:
        return replace(final, note=INTERRUPTED)
    reports_as_it_goes = solver in SOLVERS or (final.balance is not None and final.balance is not start)
    is_lost = ending is Ending.LEFT_BEHIND and not reports_as_it_goes
    if not final.note and (is_lost or (final.status == "unknown" and final.seconds >= time_limit)):
        stopped = f"the solver was stopped at its time limit of {time_limit:g} s"
        return replace(final, note=stopped if final.balance else f"no balance was found: {stopped}")
    return final


def is_feasible(line: Line, layout: Layout = "straight") -> bool:
    """Whether the line has any balance. Takes as long as the proof needs."""
    problem = Problem(line, "straight")
    verdict = stock.suffices(problem) if set(problem.features) <= {RESOURCES} else None
    if verdict:  # a straight balance is also a U balance
        return True
    if verdict is False and layout == "straight":
        return False
    result = solve(without_costs(line), layout, time_limit=math.inf)
    if result.note == INTERRUPTED:
        raise KeyboardInterrupt
    if result.status == "unknown":
        raise InputError(f"{line.name}: cannot tell whether this line has a balance: {result.note}")
    return result.balance is not None


def _status(balance: Balance | None, proven: bool) -> Status:
    if balance:
        return "optimal" if proven else "feasible"
    return "infeasible" if proven else "unknown"


def _require_options(cycle_time: float | None, stations: int | None, time_limit: float, memory_limit: float) -> None:
    if cycle_time is not None and stations is not None:
        raise InputError("give a cycle time or a number of stations, not both")
    if stations is not None and not (isinstance(stations, int) and stations >= 1):
        raise InputError(f"the number of stations must be a whole number from 1, not {stations}")
    for name, value in (("time limit", time_limit), ("memory limit", memory_limit)):
        if not value > 0:
            raise InputError(f"the {name} must be above 0, not {value}")


def _method(solver: Choice, settings: dict[str, Any]) -> Method:
    function = load(solver)
    parameters = list(inspect.signature(function).parameters.values())[2:]
    known = [parameter.name for parameter in parameters]
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        known = list(settings)
    if unknown := [name for name in settings if name not in known]:
        raise InputError(f"solver {solver} has no setting {unknown[0]!r}; it has: {', '.join(known) or 'none'}")
    return functools.partial(function, **settings)
