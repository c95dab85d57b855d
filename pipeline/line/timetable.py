"""When each task of a station starts, on a line with posts, several people or setups between tasks.

A task starts once its predecessors in the station have ended, and its person has ended their task before and set up for
this one. All ends within the cycle. The setup back to a person's first task may reach into the next cycle, as far as
they wait there anyway.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import combinations, pairwise

from pipeline.line import graph
from pipeline.line.errors import Fault
from pipeline.line.model import Line
from pipeline.line.numbers import exact, plain
from pipeline.line.stations import Person, Step, Workstation

Times = Mapping[str, Fraction]  # by task
_FINEST = 2520 * 1000  # a start is a whole number of these parts of a time unit, or of the tasks' own
_FEW_TRIES, _MOST_TRIES = 100, 3000  # steps placed, for one choice of posts


def starts_at(line: Line, station: Workstation, times: Times) -> dict[str, Fraction]:
    """The starts that the station states, or else the earliest for its people's order, as far as that can be kept."""
    if all(step.start is not None for step in station.steps):
        return _stated(station, times)
    order = work_order(line, station)
    post_of = {step.task: step.post for step in station.steps}
    rounds = [[id for id in order if post_of[id] == person.post] for person in station.people]
    return _earliest(line, order, rounds, times)


def _stated(station: Workstation, times: Times) -> dict[str, Fraction]:
    """A float may not hold a start exactly, as with means over models. The times tell what it stands for."""
    denominator = math.lcm(_FINEST, *(time.denominator for time in times.values()))
    starts = {}
    for step in station.steps:
        start = exact(step.start)
        on_the_grid = Fraction(round(Fraction(step.start or 0) * denominator), denominator)
        starts[step.task] = on_the_grid if float(start) != step.start == float(on_the_grid) else start
    return starts


def is_complete(line: Line, steps: Iterable[Step]) -> bool:
    """Whether each step has its start and, where the line has them, its post."""
    return all(step.start is not None and (step.post or not line.post_names) for step in steps)


def work_order(line: Line, station: Workstation) -> list[str]:
    """The station's tasks, each after its predecessors and, unless that forms a circle, after its person's last."""
    here = {step.task for step in station.steps}
    after = {step.task: [id for id in line.tasks_by_id[step.task].after if id in here] for step in station.steps}
    before = {then.task: [one.task] for person in station.people for one, then in pairwise(person.steps)}
    waits = {id: own + before.get(id, []) for id, own in after.items()}
    return graph.topological_order(after if graph.find_cycle(waits) else waits)


def _earliest(line: Line, order: list[str], rounds: list[list[str]], times: Times) -> dict[str, Fraction]:
    """Whoever would not be back in time for their first task begins it later, as long as that mends it."""
    before = {after: one for own in rounds for one, after in pairwise(own)}
    release, at_once = dict.fromkeys((own[0] for own in rounds), Fraction()), None
    for _ in range(len(rounds) + 1):
        starts: dict[str, Fraction] = {}
        for id in order:
            ready = [starts[other] + times[other] for other in line.tasks_by_id[id].after if other in times]
            if id in before:
                ready.append(starts[before[id]] + times[before[id]] + line.setup(before[id], id))
            starts[id] = max([release.get(id, Fraction()), *ready])
        at_once = at_once or starts
        if line.takt is None or any(starts[id] + times[id] > line.takt for id in order):
            break
        back = {own[0]: starts[own[-1]] + times[own[-1]] + line.setup(own[-1], own[0], True) for own in rounds}
        if all(time <= starts[first] + line.takt for first, time in back.items()):
            return starts
        release = {first: max(starts[first], time - line.takt) for first, time in back.items()}
    return at_once or {}


def in_order(person: Person, starts: Times, times: Times) -> list[Step]:
    return sorted(person.steps, key=lambda step: (starts[step.task], times[step.task]))


def needed_cycle(line: Line, steps: list[Step], starts: Times, times: Times) -> Fraction:
    """The shortest cycle that one person's steps fit, with these starts."""
    first, last = steps[0].task, steps[-1].task
    end = starts[last] + times[last]
    return max(end, end + line.setup(last, first, backward=True) - starts[first])


def timetable_faults(line: Line, station: Workstation, starts: Times, times: Times) -> Iterator[Fault]:
    number = station.number
    if len(station.people) > line.team_size:
        text = f"station {number} has {len(station.people)} people, and may have {line.team_size}"
        yield Fault(text, station=number, remedy=None if line.posts else "--max-people allows more")
    for step in station.steps:
        id, allowed = step.task, line.tasks_by_id[step.task].posts or line.post_names or (None,)
        if step.post not in allowed and (line.posts or step.post is None):
            where = "has no post" if step.post is None else f"is at the post {step.post!r}"
            yield Fault(f"task {id!r} {where}, and must be at {' or '.join(map(repr, allowed))}", (id,), number)
        if starts[id] < 0:
            yield Fault(f"task {id!r} starts before the cycle does", (id,), number)
        for other in line.tasks_by_id[id].after:
            if other in times and starts[id] < starts[other] + times[other]:
                yield Fault(f"task {id!r} starts before its predecessor {other!r} ends", (id, other), number)
    for person in station.people:
        for (before, *_), (id, *_) in pairwise(in_order(person, starts, times)):
            if starts[id] < (ready := starts[before] + times[before] + line.setup(before, id)):
                cause = f"its operator is ready only at {plain(ready):.12g}, after {before!r}"
                yield Fault(f"task {id!r} starts at {plain(starts[id]):.12g}, but {cause}", (id, before), number)


def with_starts(station: Workstation, starts: Times) -> Workstation:
    place = {id: number for number, id in enumerate(starts)}  # which settles the order of tasks that take no time
    steps = sorted(station.steps, key=lambda step: place[step.task])
    return Workstation.of(station.number, (step._replace(start=plain(starts[step.task])) for step in steps))


def arranged(line: Line, station: Workstation, times: Times) -> Workstation:
    """The station with a post and a start for each step.

    Its own posts and order stay if they are whole and fit the cycle. Otherwise a short search keeps the posts that it
    has, and looks for the fewest people who fit, or else for the shortest cycle.
    """

    def cycle_of(own: Workstation) -> Fraction:
        starts = _stated(own, times)
        return max(needed_cycle(line, in_order(person, starts, times), starts, times) for person in own.people)

    found = []
    if not line.post_names or all(step.post is not None for step in station.steps):
        found.append(with_starts(station, starts_at(line, station, times)))
    for posts in _choices_of_posts(line, station):
        if found and line.takt is not None and cycle_of(found[-1]) <= line.takt:
            break
        steps = _Arranging(line, station, times, posts).best()
        timed = Workstation.of(station.number, steps)
        found.append(with_starts(timed, starts_at(line, timed, times)))
    return min(found, key=lambda own: max(cycle_of(own), line.takt or 0))


def _choices_of_posts(line: Line, station: Workstation) -> Iterator[tuple[str | None, ...]]:
    """From the fewest people up. If no number that is allowed can do all the tasks, it is everyone."""
    needs = [{step.post} if step.post else set(line.tasks_by_id[step.task].posts or ()) for step in station.steps]
    everyone = tuple(dict.fromkeys([*line.post_names, *(step.post for step in station.steps if step.post)]))
    counts = range(1, min(line.team_size, len(needs)) + 1)
    is_free = line.posts or any(needs)
    choices = [own for k in counts for own in (combinations(everyone, k) if is_free else [everyone[:k]])]
    fitting = [own for own in choices if own and all(not need or need.intersection(own) for need in needs)]
    yield from fitting[:20] or [everyone] if everyone else [(None,)]


class _Arranging:
    """A depth-first search that gives one ready task after another to a post, the soonest start first."""

    def __init__(self, line: Line, station: Workstation, times: Times, posts: tuple[str | None, ...]) -> None:
        self._line, self._steps, self._posts = line, station.steps, posts
        self._times = {id: float(time) for id, time in times.items()}
        self._after = {id: [other for other in line.tasks_by_id[id].after if other in times] for id in times}
        self._tails = dict(self._times)
        for id in reversed(graph.topological_order(self._after)):
            for other in self._after[id]:
                self._tails[other] = max(self._tails[other], self._times[other] + self._tails[id])
        self._best: list[Step] = []
        self._cycle, self._tries = float("inf"), 0

    def best(self) -> list[Step]:
        path: list[tuple[Step, float]] = []
        stack = [self._next(path)]
        enough = float(self._line.takt or 0)
        is_hopeless = 0 < enough * len(self._posts) < sum(self._times.values()) * (1 - 1e-9)
        most_tries = _FEW_TRIES if is_hopeless else _MOST_TRIES
        while stack and (not self._best or (self._tries < most_tries and self._cycle > enough)):
            del path[len(stack) - 1 :]
            if not stack[-1]:
                stack.pop()
                continue
            path.append(stack[-1].pop())
            self._tries += 1
            if len(path) == len(self._steps):
                self._consider(path)
            elif path[-1][1] + self._tails[path[-1][0].task] < self._cycle:
                stack.append(self._next(path))
        return self._best

    def _next(self, path: list[tuple[Step, float]]) -> list[tuple[Step, float]]:
        """Each ready step at each of its posts, with its start; the most promising comes last."""
        ends = {step.task: start + self._times[step.task] for step, start in path}
        last, choices = {step.post: step.task for step, _ in path}, []
        for step in self._steps:
            id = step.task
            if id not in ends and all(other in ends for other in self._after[id]):
                allowed = (step.post,) if step.post else self._line.tasks_by_id[id].posts or self._posts
                for post in (post for post in self._posts if post in allowed):
                    free = ends[last[post]] + float(self._line.setup(last[post], id)) if post in last else 0
                    start = max([free, *(ends[other] for other in self._after[id])])
                    if not path or start >= path[-1][1] or not self._best:  # any timetable can be built in time order
                        choices.append((step._replace(post=post, start=None), start))
        return sorted(choices, key=lambda choice: (choice[1], -self._tails[choice[0].task]))[::-1]

    def _consider(self, path: list[tuple[Step, float]]) -> None:
        cycle = 0.0
        for post in {step.post for step, _ in path}:
            own = [(step.task, start) for step, start in path if step.post == post]
            end, back = own[-1][1] + self._times[own[-1][0]], float(self._line.setup(own[-1][0], own[0][0], True))
            cycle = max(cycle, end, end + back - own[0][1])
        if cycle < self._cycle:
            self._cycle, self._best = cycle, [step for step, _ in path]
