"""Seeded random lines, and their optimum by trying everything. Shares no logic with the solvers."""

import functools
import itertools
import random
from collections import Counter
from dataclasses import replace

from pipeline import Line, Mode, Model, Resource, Task, Zoning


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


def with_side_constraints(line, seed, kinds=("zoning", "pins", "models")):
    """The line with random zoning, fixed stations or product models, or several of these."""
    rng, ids = random.Random(seed), [task.id for task in line.tasks]
    chosen = rng.sample(kinds, rng.randint(1, min(2, len(kinds))))
    if "zoning" in chosen and len(ids) > 3:
        a, b, c, d = rng.sample(ids, 4)
        sets = {"together": ((a, b),), "apart": rng.choice([((b, c),), ((a, c, d),)]), "groups": {"g": (c,), "h": (d,)}}
        line = replace(line, zoning=Zoning(**{key: value for key, value in sets.items() if rng.random() < 0.7}))
    if "pins" in chosen:
        places = {
            id: (rng.randint(1, 3), rng.choice([None, None, "front", "back"])) for id in rng.sample(ids, len(ids) // 3)
        }
        tasks = [replace(t, station=places[t.id][0], side=places[t.id][1]) if t.id in places else t for t in line.tasks]
        line = replace(line, tasks=tuple(tasks))
    if "models" in chosen:

        def by_model(task):
            modes = {(mode.equipment, mode.assistant): mode for mode in task.modes}.values()
            return tuple(replace(mode, time={"A": mode.time, "B": rng.randint(0, line.cycle_time)}) for mode in modes)

        tasks = tuple(replace(task, modes=by_model(task)) for task in line.tasks)
        limit = {
            "flexibility_factor": rng.choice([1, 1.25, 1.5]),
            "load_limit": rng.choice(["weighted"] * 3 + ["unweighted"]),
        }
        line = replace(line, tasks=tasks, models={"A": Model(2), "B": Model(1)}, **limit)
    return line


def fits(line, modes):
    if not line.models:
        return sum(mode.time for mode in modes) <= line.cycle_time
    loads = {name: sum(mode.time[name] for mode in modes) for name in line.models}
    limit = line.flexibility_factor * line.cycle_time
    if line.load_limit == "unweighted":
        return sum(loads.values()) <= len(loads) * limit
    weighted = sum(model.demand * (loads[name] - line.cycle_time) for name, model in line.models.items())
    return weighted <= 0 and max(loads.values()) <= limit


def is_allowed(line, front, back, station):
    """By zoning, with groups of one task, and by fixed stations."""
    here, zoning = front | back, line.zoning
    rivals = [*zoning.apart, [tasks[0] for tasks in zoning.groups.values()]]
    placed = [(task, "back" if task.id in back else "front") for task in line.tasks if task.id in here]
    return (
        all(here.issuperset(tasks) or here.isdisjoint(tasks) for tasks in zoning.together)
        and all(len(here.intersection(tasks)) < 2 for tasks in rivals)
        and all(task.station in (None, station) and task.side in (None, side) for task, side in placed)
    )


def brute_force(line, layout, max_stations=None):
    """The least cost of any balance, or None if there is none. Peels off every possible outermost station."""
    tasks = {task.id: task for task in line.tasks}
    arcs = [(before, task.id) for task in line.tasks for before in task.after]
    resources = {"assistant": line.assistants, **line.equipment}

    has_pins = any(task.station for task in line.tasks)

    @functools.cache
    def purchases(front, back):
        """Every set of resources with which one station can do these tasks."""
        steps = [(task, task in back and layout == "u-sided") for task in front | back]
        found = set()
        for modes in itertools.product(*(tasks[task].modes for task, _ in steps)):
            if fits(line, modes):
                pieces = {(mode.equipment, leg) for mode, (_, leg) in zip(modes, steps, strict=True) if mode.equipment}
                helped = ["assistant"] * any(mode.assistant for mode in modes)
                found.add(tuple(sorted([name for name, _ in pieces] + helped)))
        return found

    def in_stock(bought):
        return all(resources[r].available is None or n <= resources[r].available for r, n in Counter(bought).items())

    @functools.cache
    def completions(left, station):
        """For each set of resources that can finish the tasks `left`, the fewest stations."""
        fewest = {} if left else {(): 0}
        inner = [(a, b) for a, b in arcs if a in left and b in left]
        fronts = [s for s in subsets(left) if all(a in s for a, b in inner if b in s)]
        for front, back in itertools.product(
            fronts, [frozenset()] if layout == "straight" else [left - f for f in fronts]
        ):
            if (front or back) and not front & back and is_allowed(line, front, back, station):
                for here in options(front, back):
                    for later, stations in completions(left - front - back, station + has_pins).items():
                        bought = tuple(sorted(here + later))
                        if stations + 1 < fewest.get(bought, len(tasks) + 1) and in_stock(bought):
                            fewest[bought] = stations + 1
        return fewest

    def options(front, back):
        return purchases(front, back) if layout == "u-sided" else purchases(front | back, frozenset())

    costs = [
        stations * line.station_cost + sum(resources[name].cost for name in bought)
        for bought, stations in completions(frozenset(tasks), 1).items()
        if max_stations is None or stations <= max_stations
    ]
    return min(costs, default=None)
