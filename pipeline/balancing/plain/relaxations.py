"""Without its side constraints a line is plain, and far easier. That gives a bound, and with luck a balance."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

from pipeline.balancing.core.loads import CROSSOVER
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Progress
from pipeline.balancing.plain import search
from pipeline.line import InvalidBalance, Layout, Line, Mode, Task
from pipeline.line.concerns import LoadRules, StationRules

RELAXED_ROUNDS = 4


def solve_relaxations(problem: Problem, progress: Progress) -> None:
    """Solve the plain relaxations of a problem that has no resources."""
    for line in _plain_lines(problem):
        if progress.finished:
            return
        fewest = _solve(line, problem.layout, progress)
        progress.raise_bound(NO_PLAN if fewest == NO_PLAN else fewest * problem.station_cost)
        if CROSSOVER in problem.features and not progress.finished:
            _solve(line, "straight", progress)  # a U on which nobody crosses; its bound does not hold for the others


def _plain_lines(problem: Problem) -> Iterator[Line]:
    """The line with its times alone, and for each station limit one whose times are those loads."""
    line, options = problem.line, {task.id: own for task, own in zip(problem.tasks, problem.options, strict=True)}
    cost = 1 if problem.station_cost else 0
    tasks = tuple(Task(t.id, (Mode(options[t.id][0].mode.time),), t.after, frequency=t.frequency) for t in line.tasks)
    factor = None if line.load_limit == "weighted" else line.flexibility_factor
    yield replace(line, tasks=tasks, station_cost=cost, flexibility_factor=factor).without(StationRules, LoadRules)
    for name, limit in line.station_limits.items():
        least = {task.id: min(task.load_in(option.mode, name) for option in options[task.id]) for task in line.tasks}
        if sum(least.values()) > limit:
            tasks = tuple(Task(task.id, (Mode(least[task.id]),), task.after) for task in line.tasks)
            yield Line(tasks, cycle_time=limit, station_cost=cost)


def _solve(line: Line, layout: Layout, progress: Progress) -> int:
    """Offers the plain line's balance to the real one. Returns the stations that the plain line needs at least."""
    problem = progress.problem
    relaxation = Problem(line, layout, problem.max_stations)
    if not relaxation.is_plain:
        return 0
    relaxed = Progress(relaxation, progress.limits, min(progress.max_rounds, RELAXED_ROUNDS))
    with contextlib.suppress(GiveUp):
        search.solve(relaxation, relaxed)
    if plan := relaxed.plan:  # both problems number the tasks alike
        with contextlib.suppress(InvalidBalance):
            progress.offer([step._replace(option=own[0]) for step, own in zip(plan, problem.options, strict=True)])
    return relaxed.bound if relaxed.bound == NO_PLAN else int(relaxed.bound * relaxation.cost_unit)
