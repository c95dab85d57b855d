"""Other first stages with as few stations: all of them on a small line, else the best that annealing finds."""

import threading
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pipeline.balancing.core.plans import Placement
from pipeline.balancing.core.problem import Problem
from pipeline.flexible.layout_kernel import Rules, Workspace, improve
from pipeline.line import Balance, InvalidBalance, Line, check
from pipeline.runtime.kernels import padded, random_state

_MOST_STEPS, _MOST_LAYOUTS = 5_000, 150
_RUNS, _EFFORT = 4, 1_500_000  # in a run, about this many tasks are looked at for each scenario


def rival_layouts(
    worst: Line,
    first: Balance,
    scenarios: Sequence[Line],
    weights: Sequence[float],
    goal: float,
    seed: int,
    seconds: float,
) -> list[Balance]:
    """`first` is a straight balance of `worst`. No layout needs fewer weighted operators than `goal`."""
    problem = Problem(worst, "straight")
    found = _all_layouts(problem, first.stations)
    if found is None:
        problems = [problem, *(Problem(scenario, "u") for scenario in scenarios)]
        stop = np.zeros(1, dtype=np.int64)
        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), stop.fill, [1])
        timer.start()
        try:
            found = [
                _annealed(problems, first, [0, *weights], goal, random_state(seed, run), stop) for run in range(_RUNS)
            ]
        finally:
            timer.cancel()
    layouts = []
    for stations in dict.fromkeys(found):
        balance = problem.balance_of(
            [Placement(k, False, o[0]) for k, o in zip(stations, problem.options, strict=True)]
        )
        with suppress(InvalidBalance):  # the searches leave zoning, limits and allowed stations to the checker
            check(worst, balance, "straight")
            if balance.stations == first.stations:
                layouts.append(balance)
    return layouts


def _all_layouts(problem: Problem, stations: int) -> list[tuple[int, ...]] | None:
    """Each task's station in every layout, or None if there are too many."""
    found: list[tuple[int, ...]] = []
    stack: list[tuple[tuple[int, ...], tuple[int, ...]]] = [((), (0,) * stations)]  # stations so far, and loads
    for _ in range(_MOST_STEPS):
        if not stack:
            return found if len(found) <= _MOST_LAYOUTS else None
        placed, loads = stack.pop()
        task = len(placed)
        if task == problem.size:
            found.append(placed)
            continue
        earliest = max((placed[p] for p in problem.predecessors[task]), default=0)
        for k in range(earliest, stations):
            load = loads[k] + problem.fastest[task]
            if load <= problem.capacity and len(stack) < _MOST_STEPS:
                stack.append(((*placed, k), (*loads[:k], load, *loads[k + 1 :])))
    return None


def _annealed(
    problems: list[Problem], first: Balance, weights: list[float], goal: float, random: np.ndarray, stop: np.ndarray
) -> tuple[int, ...]:
    problem, size = problems[0], problems[0].size
    rules = Rules(
        times=np.array([own.fastest for own in problems]),
        capacity=np.array([own.capacity for own in problems]),
        weight=np.array(weights, dtype=float),
        predecessors=padded(problem.predecessors),
        bonds=padded(problem.bonds),
        pinned=np.array([problem.pins.get(task, -1) for task in range(size)]),
    )
    stations = np.array([placement.station for placement in problem.plan_of(first)])
    order = np.argsort(stations, kind="stable")
    layout = np.array([order, stations[order]])
    space = Workspace(
        current=layout,
        trial=layout.copy(),
        best=layout.copy(),
        place=np.zeros(size, dtype=np.int64),
        load=np.zeros(first.stations, dtype=np.int64),
        work_before=np.zeros(size + 1, dtype=np.int64),
        reach=np.zeros((2, size + 1), dtype=np.int64),
        random=random,
    )
    improve(rules, space, 100 * _EFFORT // size, max(1, _EFFORT // size // first.stations * 4), goal, stop)
    return tuple(space.best[1, np.argsort(space.best[0])].tolist())
