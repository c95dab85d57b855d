"""Rounds of growing effort: the beam for good balances, and the exact model for the proof."""

import contextlib
from itertools import count

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.loads import SETUPS
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Progress
from pipeline.balancing.timed.beam import Beam
from pipeline.balancing.timed.weights import setup_weights

_PASSES_A_ROUND, _WIDEST = 6, 2048
_FIRST_EXACT_EFFORT, _OUTWARD_EFFORT = 0.05, 0.5
_FEW_CHOICES, _MOST_CHOICES = 400, 30_000  # of a model that is tried at once, and of one that is worth building


def solve(problem: Problem, progress: Progress, threads: int = 1) -> None:
    _raise_first_bound(problem, progress)
    if progress.aim.is_cost_alone and problem.features == [SETUPS] and all(len(own) == 1 for own in problem.options):
        from pipeline.balancing.timed import alone  # see `registry.load_for`

        with contextlib.suppress(GiveUp):
            Beam(progress).search(1)
        return alone.solve(problem, progress, threads)
    if progress.aim.minds(Measure.MOVES) and not progress.finished:
        from pipeline.balancing.general.outward import Outward  # slow to load

        Outward(progress, threads).search(_OUTWARD_EFFORT)
    beam, can_prove = Beam(progress), True
    first_width = 16 if progress.aim.measure is Measure.STATIONS else 2  # which gets only a few rounds
    for number in count():
        if not progress.may_start_round(number):
            return
        for _ in range(_PASSES_A_ROUND):
            if not progress.finished:
                beam.search(min(first_width * 2**number, _WIDEST))
        if can_prove and not progress.finished:
            can_prove = _prove(progress, threads, number)


def _raise_first_bound(problem: Problem, progress: Progress) -> None:
    people = bounds.fewest_workplaces(problem)
    if problem.line.has_task_setups:
        people = max(people, setup_weights(problem).fewest_people)
    stations = max(
        bounds.fewest_stations(problem), bounds.ceil_div(people, problem.line.team_size), _by_chains(problem)
    )
    if stations > problem.max_stations:
        progress.raise_bound(NO_PLAN)
    elif progress.aim.measure is Measure.STATIONS:
        progress.raise_bound(stations)
    elif progress.aim.measure is Measure.COST:
        progress.raise_bound(max(people, stations) * problem.station_cost + bounds.least_resource_cost(problem))


def _by_chains(problem: Problem) -> int:
    """The stations of a straight line that has any number of people at each, and no setups."""
    ends: list[tuple[int, int]] = []  # by task, its station and its end there
    for time, predecessors in zip(problem.fastest, problem.predecessors, strict=True):
        station, start = max((ends[other] for other in predecessors), default=(1, 0))
        ends.append((station, start + time) if start + time <= problem.loads.cycle else (station + 1, time))
    return 1 if problem.is_u else max(ends)[0]


def _prove(progress: Progress, threads: int, number: int) -> bool:
    """Give the exact model its turn, once the round is long enough to build it. Says whether it can have more."""
    problem, effort = progress.problem, _FIRST_EXACT_EFFORT * 2**number
    stations = progress.balance.stations if progress.balance else problem.max_stations
    size = problem.size * (
        stations * max(1, len(problem.line.post_names)) + problem.size * problem.line.has_task_setups
    )
    effort *= min(1, _FEW_CHOICES / size) if progress.balance else 1  # a large one seldom proves anything
    if size <= min(_MOST_CHOICES, _FEW_CHOICES * 1.25**number) or (progress.balance is None and number > 2):
        from pipeline.balancing.general import exact  # slow to load, and most lines never get here

        try:
            exact.improve(progress, exact.counted_solver(threads, effort))
        except GiveUp as reason:  # on the proof, but not on the answer
            progress.note = str(reason) or None
            return False
    return True
