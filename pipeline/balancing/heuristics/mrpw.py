"""Tambe's modified ranked positional weight method, for a straight line with several product models.

Stage 1 balances the line for each model alone. Stage 2 goes through those balances from the least idle time up,
and takes the first that leaves no model more idle time than its own balance does; failing that, the one with the
least over all models. The thesis does not look whether the other models fit. Here a balance must pass the checker.
"""

from dataclasses import replace

from pipeline.balancing.core.plans import Placement, Plan
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import GiveUp, Limits, Progress
from pipeline.balancing.heuristics import rpw
from pipeline.line import InvalidBalance, Line, Mode
from pipeline.line.numbers import plain


def solve(problem: Problem, progress: Progress) -> None:
    line = problem.line
    candidates = []
    models: list[str | None] = [model for model, share in line.shares.items() if share] or [None]
    for model in models:
        if plan := _alone(problem, model, progress.limits):
            stations = 1 + max(placement.station for placement in plan)
            work = sum(line.least_time(task, model) for task in line.tasks)
            candidates.append((stations, stations * (line.takt or 0) - work, plan))
    # A model's idle time depends on the number of stations alone, so both of stage 2's tests choose the fewest.
    for *_, plan in sorted(candidates, key=lambda candidate: candidate[:2]):
        try:
            progress.offer(plan)
        except InvalidBalance:
            continue
        return
    raise GiveUp("no model's own balance fits the other models")


def _alone(problem: Problem, model: str | None, limits: Limits) -> Plan | None:
    line = problem.line
    times = [min(line.time_of(mode.time, model) for mode in task.modes) for task in problem.tasks]
    tasks = tuple(replace(task, modes=(Mode(plain(time)),)) for task, time in zip(problem.tasks, times, strict=True))
    alone = Problem(Line(tasks, cycle_time=plain(line.takt or max(times)), zoning=line.zoning), "straight")
    if not all(alone.options):
        return None
    plan = next(rpw.plans(alone, limits), None)
    if plan is None:
        return None
    return [Placement(p.station, False, options[0]) for p, options in zip(plan, problem.options, strict=True)]
