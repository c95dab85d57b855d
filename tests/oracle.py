"""Seeded random lines, and their optimum by trying everything. Shares no logic with the solvers."""

import functools
import itertools
import random
from collections import Counter

from pipeline import Line, Mode, Resource, Task


def random_line(seed, max_tasks=7, plain=False, min_tasks=1):
    """A small awkward line: zero times, ties, empty stock, free resources, dense and empty graphs, any order."""
    rng = random.Random(seed)
    count = max(rng.randint(min_tasks, max_tasks), rng.randint(min_tasks, max_tasks))
    longest = rng.choice([3, 6, 9, 20])
    density = rng.choice([0, 0.15, 0.3, 0.5, 1])
    stocks = [0, 1, 1, 1, 2, 2, 3, None]
    equipment = {
        f"E{e}": Resource(rng.randint(0, 6), rng.choice(stocks)) for e in range(0 if plain else rng.randint(0, 3))
    }
    tasks = []
    for i in range(count):
        kinds = [(tool, helped) for tool in [None, *equipment] for helped in (False, True)]
        chosen = rng.sample(kinds, rng.randint(1, min(3, len(kinds))))
        if plain or rng.random() < 0.5:
            chosen = [(None, False), *chosen[1:] * (not plain)]
        modes = tuple(Mode(rng.randint(0, longest), tool, helped) for tool, helped in chosen)
        tasks.append(Task(f"t{i}", modes, tuple(f"t{j}" for j in range(i) if rng.random() < density)))
    rng.shuffle(tasks)
    return Line(
        tuple(tasks),
        cycle_time=rng.randint(longest - (not plain), longest * 3 // 2 + 1),
        station_cost=1 if plain else rng.choice([0, 1, 10, 10, 10]),
        assistants=Resource(rng.choice([0, 1, 6, 6, 15]), rng.choice(stocks)),
        equipment=equipment,
        name=f"random-{seed}",
    )


def subsets(items):
    return [frozenset(c) for size in range(len(items) + 1) for c in itertools.combinations(sorted(items), size)]


def brute_force(line, layout, max_stations=None):
    """The least cost of any balance, or None if there is none. Peels off every possible outermost station."""
    tasks = {task.id: task for task in line.tasks}
    arcs = [(before, task.id) for task in line.tasks for before in task.after]
    resources = {"assistant": line.assistants, **line.equipment}

    @functools.cache
    def purchases(front, back):
        """Every set of resources with which one station can do these tasks."""
        steps = [(task, task in back and layout == "u-sided") for task in front | back]
        found = set()
        for modes in itertools.product(*(tasks[task].modes for task, _ in steps)):
            if sum(mode.time for mode in modes) <= line.cycle_time:
                pieces = {(mode.equipment, leg) for mode, (_, leg) in zip(modes, steps, strict=True) if mode.equipment}
                helped = ["assistant"] * any(mode.assistant for mode in modes)
                found.add(tuple(sorted([name for name, _ in pieces] + helped)))
        return found

    def in_stock(bought):
        return all(resources[r].available is None or n <= resources[r].available for r, n in Counter(bought).items())

    @functools.cache
    def completions(left):
        """For each set of resources that can finish the tasks `left`, the fewest stations."""
        fewest = {} if left else {(): 0}
        inner = [(a, b) for a, b in arcs if a in left and b in left]
        fronts = [s for s in subsets(left) if all(a in s for a, b in inner if b in s)]
        for front, back in itertools.product(
            fronts, [frozenset()] if layout == "straight" else [left - f for f in fronts]
        ):
            if (front or back) and not front & back:
                for here in options(front, back):
                    for later, stations in completions(left - front - back).items():
                        bought = tuple(sorted(here + later))
                        if stations + 1 < fewest.get(bought, len(tasks) + 1) and in_stock(bought):
                            fewest[bought] = stations + 1
        return fewest

    def options(front, back):
        return purchases(front, back) if layout == "u-sided" else purchases(front | back, frozenset())

    costs = [
        stations * line.station_cost + sum(resources[name].cost for name in bought)
        for bought, stations in completions(frozenset(tasks)).items()
        if max_stations is None or stations <= max_stations
    ]
    return min(costs, default=None)
