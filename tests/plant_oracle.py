"""Seeded lines with the rules of a running plant, and all their best balances by trying everything.

It shares no logic with the solvers or the checker.
"""

import functools
import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from scipy.special import ndtri

from pipeline import Assignment, Balance, Operator, Variability
from tests.oracle import is_allowed, subsets

RULES = ("parallel", "operators", "limits", "allowed", "crossover", "on-time", "frequency")


def with_rules(line, seed, rules):
    rng, ids = random.Random(seed), [task.id for task in line.tasks]
    if "parallel" in rules:
        shorter = max(1, line.cycle_time * rng.choice([2, 3, 4]) // 4)
        line = replace(line, max_workplaces=rng.choice([2, 2, 3]), cycle_time=shorter)
    if "crossover" in rules:
        line = replace(line, crossover_time=rng.choice([0.5, 1, 2, 3]))
    if "allowed" in rules:
        sets = {id: tuple(sorted(rng.sample(range(1, 5), rng.randint(1, 3)))) for id in ids if rng.random() < 0.4}
        tasks = [replace(task, allowed_stations=None if task.station else sets.get(task.id)) for task in line.tasks]
        line = replace(line, tasks=tuple(tasks))
    if "limits" in rules:

        def loaded(task):
            modes = [replace(mode, loads={"strain": 1}) if mode.equipment else mode for mode in task.modes]
            return replace(task, modes=tuple(modes), loads={"strain": rng.randint(0, 4), "shelf": rng.choice([0, 0.5])})

        limits = {"strain": rng.randint(4, 7), "shelf": rng.choice([0.5, 1, 9])}
        line = replace(line, tasks=tuple(map(loaded, line.tasks)), station_limits=limits)
    if "operators" in rules:
        line = replace(line, operators=tuple(_operator(rng, line, name) for name in "PQRS"[: rng.randint(2, 4)]))
    if "on-time" in rules and not line.models:
        line = with_on_time(replace(line, zoning=replace(line.zoning, groups={})), rng)
    elif "frequency" in rules:
        tasks = [replace(task, frequency=rng.choice([1, 1, 0.5, 0.3, 0.05, 0])) for task in line.tasks]
        line = replace(line, tasks=tuple(tasks))
    return line


def with_on_time(line, rng):
    def varying(task):
        modes = {(mode.time, mode.equipment, mode.assistant): mode for mode in task.modes}.values()
        sds = [None, None, 0, 0.3, 1.25]
        return replace(task, modes=tuple(replace(m, sd=rng.choice(sds) if m.time else None) for m in modes))

    tasks, variability = tuple(map(varying, line.tasks)), Variability("normal", rng.choice([0.05, 0.2]))
    chance = rng.choice([0.5, 0.8, 0.95, 0.99])
    return replace(line, tasks=tasks, variability=variability, on_time=chance, cycle_time=line.cycle_time + 2)


def _operator(rng, line, name):
    cannot = tuple(task.id for task in line.tasks if rng.random() < 0.15)
    simple = [task.id for task in line.tasks if len(task.modes) == 1 and not line.models and task.id not in cannot]
    times = {id: rng.randint(0, line.cycle_time) for id in simple if rng.random() < 0.4}
    qualified = (1, 3) if rng.random() < 0.1 else None
    return Operator(name, qualified=qualified, pace=rng.choice([0.8, 1, 1, 1.25, 1.5]), times=times, cannot=cannot)


def random_today(line, seed, layout):
    """Any places at all: the line may have changed in every way since."""
    rng, people = random.Random(seed), [*line.crew, None, None, None]
    sides = ["front"] if layout == "straight" else ["front", "front", "back"]
    places = {task.id: (rng.randint(1, 3), rng.choice(sides)) for task in line.tasks if rng.random() < 0.9}
    return Balance(tuple(Assignment(id, at, side, 0, operator=people[at - 1]) for id, (at, side) in places.items()))


class Figures(NamedTuple):
    cost: int = 0
    workplaces: int = 0
    extra: int = 0
    longest: Fraction = Fraction()
    squares: Fraction = Fraction()
    moves: int = 0
    reseated: int = 0  # less one for each operator who stays

    def with_rest(self, rest):
        sums = Figures(*map(sum, zip(self, rest, strict=True)))
        return sums._replace(longest=max(self.longest, rest.longest))


def load_of(line, person, steps, crosses):
    """The cycle time that one person would need for these tasks and modes alone."""

    def total(model):
        load, variance = Fraction(str(line.crossover_time)) * crosses, 0
        for task, mode in steps:
            if person and task.id in person.times:
                time = person.times[task.id]
            else:
                time = (mode.time[model] if model else mode.time) / Fraction(str(person.pace if person else 1))
            load += time * Fraction(str(task.frequency))
            if line.on_time:
                variance += (line.variability.cv * time if mode.sd is None else mode.sd * time / mode.time) ** 2
        if not line.on_time:
            return load
        # The product rounds margins up in the fifth digit, and the shortest cycle time shows that.
        return load + math.ceil(ndtri(line.on_time) * math.sqrt(variance) / line.margin_step) * line.margin_step

    if not line.models:
        return total(None)
    loads, factor = {name: total(name) for name in line.models}, Fraction(str(line.flexibility_factor))
    if line.load_limit == "unweighted":
        return sum(loads.values()) / len(loads) / factor
    demands = {name: model.demand for name, model in line.models.items()}
    return max(sum(demands[name] * loads[name] for name in loads) / sum(demands.values()), max(loads.values()) / factor)


def all_best(line, layout, today=None, ignore_cycle_time=False):
    """The figures of every balance that no other beats in all of them."""
    tasks, people = {task.id: task for task in line.tasks}, {person.name: person for person in line.operators}
    arcs = [(before, task.id) for task in line.tasks for before in task.after]
    resources = {"assistant": line.assistants, **line.equipment}
    was = {a.task: (a.station, a.side) for a in today.assignments} if today else {}
    seats = {a.operator: a.station for a in today.assignments} if today else {}

    def crews(here, station):
        able = [p for p in people.values() if here.isdisjoint(p.cannot) and station in (p.qualified or [station])]
        for count in range(1, line.max_workplaces + 1):
            yield from itertools.combinations(able, count) if people else [(None,) * count]

    @functools.cache
    def ways(front, back, station):
        """Each way to run one station: who works there, what it buys of limited stock, and its figures."""
        here, found = front | back, set()
        if any(station not in (tasks[id].allowed_stations or [station]) for id in here):
            return found
        moves = sum(was.get(id, 0) not in (0, (station, "back" if id in back else "front")) for id in here)
        for modes in itertools.product(*(tasks[id].modes for id in here)):
            steps = [(tasks[id], mode) for id, mode in zip(here, modes, strict=True)]
            held = {name: sum((t.loads | m.loads).get(name, 0) for t, m in steps) for name in line.station_limits}
            if any(held[name] > limit for name, limit in line.station_limits.items()):
                continue
            pieces = {(m.equipment, t.id in back and layout == "u-sided") for t, m in steps if m.equipment}
            for crew in crews(here, station):
                loads = [load_of(line, person, steps, bool(front and back)) / len(crew) for person in crew]
                if ignore_cycle_time or max(loads) <= line.cycle_time:
                    names = frozenset(person.name for person in crew if person)
                    bought = ([name for name, _ in pieces] + ["assistant"] * any(m.assistant for m in modes)) * len(
                        crew
                    )
                    cost = line.station_cost * len(crew) + sum(resources[name].cost for name in bought)
                    reseated = -sum(seats.get(name) == station for name in names)
                    squares = sum(load**2 for load in loads)
                    figures = Figures(cost, len(crew), len(crew) - 1, max(loads), squares, moves, reseated)
                    found.add((names, tuple(r for r in bought if resources[r].available is not None), figures))
        return found

    @functools.cache
    def completions(left, station):
        found = set() if left else {(frozenset(), (), Figures())}
        inner = [(a, b) for a, b in arcs if a in left and b in left]
        fronts = [s for s in subsets(left) if all(a in s for a, b in inner if b in s)]
        backs = [frozenset()] if layout == "straight" else [left - front for front in fronts]
        for front, back in itertools.product(fronts, backs):
            if (front or back) and not front & back and is_allowed(line, front, back, station):
                for names, bought, figures in ways(front, back, station):
                    for others, later, rest in completions(left - front - back, station + 1):
                        counts = Counter(bought + later)
                        if not names & others and all(n <= resources[r].available for r, n in counts.items()):
                            found.add((names | others, tuple(sorted(bought + later)), figures.with_rest(rest)))
        return _unbeaten(found)

    return [figures for _, _, figures in completions(frozenset(tasks), 1)]


def _unbeaten(found):
    kept = {}
    for names, bought, figures in sorted(found, key=lambda way: way[2]):
        rivals = kept.setdefault((names, bought), [])
        if not any(all(a <= b for a, b in zip(rival, figures, strict=True)) for rival in rivals):
            rivals.append(figures)
    return [(*key, figures) for key, own in kept.items() for figures in own]
