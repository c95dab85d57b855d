"""Brute force for posts, several people and setups between tasks. It shares no code with the solvers or the checker."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from pipeline import Line, Mode, Model, Resource, Task, TaskSetups, Zoning

RULES = ("posts", "max_people", "task_setups", "positions")
OTHERS = ("modes", "models", "zoning", "pins")


class Figures(NamedTuple):
    cost: int
    stations: int
    moves: int


def timed_line(seed, rules, tasks=5):
    rng = random.Random(seed)
    ids, cycle = [str(k) for k in range(tasks)], rng.randint(9, 16)
    posts = rng.choice([("left", "right")] * 3 + [("left", "right", "under")]) if "posts" in rules else ()
    density, longest_setup = rng.choice([0.1, 0.3, 0.6]), rng.choice([2, 4, 9])

    def time():
        one = rng.randint(0 if rng.random() < 0.1 else 1, 8)
        return {"A": one, "B": rng.randint(0, 8)} if "models" in rules else one

    def table(keys):
        return {one: {other: rng.randint(0, longest_setup) for other in keys if rng.random() < 0.8} for one in keys}

    def task(k):
        modes = [Mode(time())]
        if "modes" in rules and rng.random() < 0.5:
            modes.append(Mode(time(), *rng.choice([("tool", False), (None, True)])))
        return Task(
            ids[k],
            tuple(modes),
            tuple(id for id in ids[:k] if rng.random() < density),
            station=rng.randint(1, 2) if "pins" in rules and rng.random() < 0.25 else None,
            posts=tuple(rng.sample(posts, rng.randint(1, 2))) if posts and rng.random() < 0.7 else None,
            position=rng.choice("abc") if "positions" in rules else None,
        )

    pair = (tuple(rng.sample(ids, 2)),) if "zoning" in rules else ()
    return Line(
        tuple(map(task, range(tasks))),
        cycle,
        station_cost=3,
        equipment={"tool": Resource(1, rng.choice([1, None]))},
        assistants=Resource(2),
        models={"A": Model(1), "B": Model(1)} if "models" in rules else {},
        zoning=rng.choice([Zoning(together=pair), Zoning(apart=pair)]),
        posts=posts,
        max_people=rng.choice([1, 2] if posts else [2, 3]) if "max_people" in rules else None,
        task_setups=TaskSetups(table(ids), table(ids)) if "task_setups" in rules else TaskSetups(),
        position_times={a: {b: rng.randint(1, 3) * (a != b) for b in "abc"} for a in "abc" if "positions" in rules},
    )


def mean_time(mode):
    return Fraction(sum(mode.time.values()), 2) if isinstance(mode.time, dict) else mode.time


def setup(line, one, other, way):
    walk = line.position_times[one.position][other.position] if line.position_times else 0
    return walk + getattr(line.task_setups, way).get(one.id, {}).get(other.id, 0)


def has_starts(line, rounds, times, cycle):
    """Whether the starts, each pushed as late as the others force it, settle within the cycle."""
    gaps = [(other, task.id, times[other]) for own in rounds for task in own for other in task.after if other in times]
    for own in rounds:
        gaps += [(a.id, b.id, times[a.id] + setup(line, a, b, "forward")) for a, b in pairwise(own)]
        gaps.append((own[-1].id, own[0].id, times[own[-1].id] + setup(line, own[-1], own[0], "backward") - cycle))
    starts = dict.fromkeys(times, 0)
    while all(starts[id] + times[id] <= cycle for id in times):
        late = [(after, starts[before] + gap) for before, after, gap in gaps if starts[before] + gap > starts[after]]
        if not late:
            return True
        starts.update(late)
    return False


def fewest_people(line, tasks, modes, cycle):
    """The fewest who can do these tasks at one station, or None."""
    times = {task.id: mean_time(mode) for task, mode in zip(tasks, modes, strict=True)}
    posts = line.posts or range(line.max_people or 1)
    choices = sorted(product(*(task.posts or posts for task in tasks)), key=lambda own: len(set(own)))
    for choice in (own for own in choices if len(set(own)) <= (line.max_people or len(posts))):
        people = [[task for task, own in zip(tasks, choice, strict=True) if own == post] for post in set(choice)]
        has_room = all(sum(times[task.id] for task in own) <= cycle for own in people)
        if has_room and any(has_starts(line, rounds, times, cycle) for rounds in product(*map(permutations, people))):
            return len(people)
    return None


def all_balances(line, layout, cycle, today=None, inserts=False):
    """The figures of every valid balance. `today` has a station for each task, on the front leg."""
    tasks = line.tasks

    @cache
    def ways(numbers):
        """Each cost and number of tools with which a station can do these tasks."""
        found, own = set(), [tasks[k] for k in numbers]
        for modes in product(*(task.modes for task in own)):
            if people := fewest_people(line, own, modes, cycle):
                tool, assistant = any(mode.equipment for mode in modes), any(mode.assistant for mode in modes)
                found.add((3 * people + tool + 2 * assistant, tool))
        return found

    for count in range(1, len(tasks) + 1):
        for places in _places(line, count, layout):
            at = {task.id: station for task, (station, _) in zip(tasks, places, strict=True)}
            is_zoned = all(at[a] == at[b] for own in line.zoning.together for a, b in combinations(own, 2))
            if len(set(at.values())) < count or not is_zoned or any(at[a] == at[b] for a, b in line.zoning.apart):
                continue
            numberings = _renumberings(sorted(set(today.values())), count) if inserts else [{k: k for k in range(9)}]
            moves = today and min(
                sum(place != (number.get(today[id]), False) for id, place in zip(at, places, strict=True))
                for number in numberings
            )
            loads = [tuple(k for k, id in enumerate(at) if at[id] == number) for number in range(1, count + 1)]
            for chosen in product(*map(ways, loads)):
                if sum(tool for _, tool in chosen) <= (line.equipment["tool"].available or count):
                    yield Figures(sum(cost for cost, _ in chosen), count, moves or 0)


def _renumberings(stations, count):
    """Each way in which some of today's stations are, in their order, some of so many new ones."""
    for kept in range(len(stations) + 1):
        for old, new in product(combinations(stations, kept), combinations(range(1, count + 1), kept)):
            yield dict(zip(old, new, strict=True))


def _places(line, count, layout, placed=()):
    if len(placed) == len(line.tasks):
        yield placed
        return
    task, flow = line.tasks[len(placed)], [(k, False) for k in range(1, count + 1)]
    flow += [(k, True) for k in range(count, 0, -1)] if layout == "u" else []
    for place in flow[max((flow.index(placed[int(other)]) for other in task.after), default=0) :]:
        if task.station in (None, place[0]):
            yield from _places(line, count, layout, (*placed, place))
