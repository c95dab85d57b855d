"""Seeded cells, and their best rounds by trying everything. It shares no logic with the search."""

import functools
import itertools
import math
import random
from dataclasses import replace

from scipy.special import ndtri

from pipeline import Floor, Line, Mode, Operator, Station, Task, Variability

RULES = ("machines", "matrix", "positions", "turning", "qualified", "on-time", "frequency")


def random_cell(seed, rules=(), size=None):
    rng = random.Random(seed)
    count = size or rng.randint(1, 7)
    cycle_time = rng.randint(12, 45)
    tasks = []
    for k in range(count):
        manual = rng.choice([0, *range(1, 12)]) if "machines" in rules and k else rng.randint(1, 11)
        machine = rng.choice([0, rng.randint(0, cycle_time - manual)]) if "machines" in rules else 0
        sd = rng.choice([None, 0, 0.8]) if "on-time" in rules and manual + machine else None
        frequency = rng.choice([1, 0.5, 0.1]) if "frequency" in rules and "on-time" not in rules else 1
        tasks.append(Task(f"t{k}", (Mode(manual + machine, manual_time=manual, sd=sd),), frequency=frequency))
    floor = Floor(turning=0.5 * ("turning" in rules))
    if "matrix" in rules:
        rows = [[rng.choice([0, 1, 1.5, 2, 4, 9]) for _ in tasks] for _ in tasks]
        floor = Floor(walking_times=tuple(map(tuple, rows)))
    line = Line(tuple(tasks), cycle_time, floor=floor)
    if "positions" in rules:
        spots = {k + 1: Station(position=(rng.randint(1, 6), rng.randint(1, 5))) for k in range(count)}
        line = replace(line, stations=spots)
    if "qualified" in rules:
        sets = [tuple(k + 1 for k in range(count) if rng.random() < 0.7) for _ in range(rng.randint(2, 4))]
        line = replace(line, operators=tuple(Operator(f"P{k}", qualified=own) for k, own in enumerate(sets)))
    if "on-time" in rules:
        line = replace(line, variability=Variability("normal", 0.1), on_time=rng.choice([0.8, 0.95]))
    return line


def spots_of(line):
    count = len(line.tasks)
    if line.stations:
        return [line.stations[k + 1].position for k in range(count)]
    return [
        (1.5 * min(k, count - 1 - k), 0 if 2 * k + 1 < count else 0.75 if 2 * k + 1 == count else 1.5)
        for k in range(count)
    ]


def walk(line, route):
    spots, total = spots_of(line), 0
    for one, other in zip(route, (*route[1:], route[0]), strict=True):
        if line.floor.walking_times:
            total += line.floor.walking_times[one][other] * (one != other)
        elif spots[one] != spots[other]:
            total += line.floor.turning + math.dist(spots[one], spots[other]) / 1.25
    return total


def _with_margin(line, times_and_modes):
    variance = sum((0.1 * time if mode.sd is None or not time else mode.sd) ** 2 for time, mode in times_and_modes)
    return sum(time for time, _ in times_and_modes) + (ndtri(line.on_time) * math.sqrt(variance) if line.on_time else 0)


def work(line, route):
    tasks = [line.tasks[k] for k in route]
    return _with_margin(line, [(task.modes[0].manual_time * task.frequency, task.modes[0]) for task in tasks])


def longest_workplace(line):
    return max(_with_margin(line, [(task.modes[0].time * task.frequency, task.modes[0])]) for task in line.tasks)


def _partitions(items):
    if not items:
        yield []
        return
    for rest in _partitions(items[1:]):
        yield [(items[0],), *rest]
        for k, part in enumerate(rest):
            yield [*rest[:k], (items[0], *part), *rest[k + 1 :]]


def _are_apart(line, parts):
    """No round passes another's stop on its leg, and those on both legs come in the same order on each."""
    bend = (len(line.tasks) + 1) // 2
    legs = [[[k for k in part if k < bend], [-k for k in part if k >= bend]] for part in parts]
    for one, other in itertools.combinations(legs, 2):
        orders = {(max(a) < min(b)) - (max(b) < min(a)) for a, b in zip(one, other, strict=True) if a and b}
        if 0 in orders or len(orders) > 1:
            return False
    return True


def all_ways(line, crossing=True):
    """For each way to share out the workplaces: its operators, its walking, and the shortest cycle that it allows."""

    @functools.cache
    def shortest(part):
        orders = [(part[0], *rest) for rest in itertools.permutations(part[1:])] if crossing else [part, part[::-1]]
        return min(walk(line, order) for order in orders)

    def can_be_staffed(parts):
        crews = itertools.permutations(line.operators, len(parts))
        pairs = (zip(crew, parts, strict=True) for crew in crews)
        return any(all(k + 1 in person.qualified for person, part in own for k in part) for own in pairs)

    ways = []
    for parts in _partitions([k for k, task in enumerate(line.tasks) if task.modes[0].manual_time]):
        if (crossing or _are_apart(line, parts)) and (not line.operators or can_be_staffed(parts)):
            longest = max(longest_workplace(line), *(work(line, part) + shortest(part) for part in parts))
            ways.append((len(parts), sum(map(shortest, parts)), longest))
    return ways
