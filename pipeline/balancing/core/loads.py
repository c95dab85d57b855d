"""The loads of `line/workload.py` in whole numbers. Every solver gets them from here.

Where operators differ, solvers count *work*: an operator's time multiplied by their pace. A faster one then has more
room in a cycle, and the tasks keep their standard times, which have a far larger common unit than the paced ones.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from pipeline.line import Line, Mode, Operator, Task
from pipeline.line.numbers import common_unit, exact, total
from pipeline.line.people import as_done_by
from pipeline.line.variation import spread_of, steps_for
from pipeline.line.workload import crossing
from pipeline.runtime.arrays import IntCube, Ints, IntTable

MODEL_LIMITS, STATION_LIMITS, CROSSOVER = "a flexibility factor", "station limits", "a crossover time"
ON_TIME, TEAMS, SETUPS = "a chance to be on time", "posts or several people", "setups between tasks"

Work = tuple[Fraction, ...]  # for each of a station's loads that must fit the cycle time


class LoadTables(NamedTuple):
    """The loads for each operator. Where they are alike, one stands for all. A *way* is one option of one task."""

    work: IntCube  # by way, operator and timed load
    unable: IntTable  # by way and operator: they cannot do the task, or it exceeds their room
    amounts: IntTable  # by way and station limit
    capacity: int  # for each of those
    room: IntTable  # by operator and number of workplaces from 0, the work that a station holds
    walk: IntTable  # by operator and timed load, what working on both legs adds
    spread: IntTable  # by way and operator, as in `line/variation.py`; no rows without `on_time`
    margin_step: Ints  # by operator, the work that a step of the margin takes


class WholeLoads:
    """A station has several loads, which must each fit `capacity`: the `timed` ones, and then one for each limit.

    With parallel workplaces or operators who differ, the figures here are the best that any station can have. With
    `on_time`, a task's time has the least share of a margin that it can cause. So what follows from them is still a
    bound, and `tables` has the exact ones.
    """

    def __init__(self, line: Line, tasks: Sequence[Task], is_u: bool, widest: int) -> None:
        assert line.takt is not None
        self._line, self._tasks, self._takt, self._widest = line, tasks, line.takt, widest
        self._limits = _whole_limits(line)
        people = _People(line)
        self._work = [[people.work_for(task, mode) for mode in task.modes] for task in tasks]
        self.paces = [exact(person.pace or 1) for person in line.crew.values()] or [Fraction(1)]
        walk = line.loads_of(crossing(line) if is_u else Mode(0))  # which takes everyone the same time
        self._walks = [tuple(load * pace for load in walk) for pace in self.paces]
        # By task, and last for the walk: all the loads that it can add.
        loads = [[load for mode in task for work in mode.able for load in work] for task in self._work]
        loads.append([load for walk in self._walks for load in walk])
        steps = [line.margin_step * pace for pace in self.paces] if line.on_time else []
        setups = _setup_times(line)
        unit = common_unit(load for own in (*loads, steps, *setups) for load in own)
        if setups:  # several people's ways back can hang together, and then share a cycle's last fraction
            loads.append([sum(map(max, setups), Fraction()) * len(tasks)])
            unit /= math.lcm(*range(1, line.team_size + 1))
        if steps:
            widest_spread = sum(max(max(self._spreads(task, mode)) for mode in task.modes) for task in tasks)
            loads.append([steps_for(widest_spread) * max(steps)])
        most_work = max(unit, total([max(own, default=Fraction()) for own in loads]))
        room = min(line.takt * max(self.paces) * widest, most_work)
        largest_limit = max((limit for _, limit in self._limits.values()), default=0)
        self.time_unit = unit / max(1, math.ceil(largest_limit**2 * unit / room))  # see `_as_share_of`
        self.most_work = most_work // self.time_unit  # no station can hold more
        self._room = room // self.time_unit
        #: What one person has in a cycle. `capacity` is that of all who can be at a station.
        self.cycle, self.capacity = self._room, max(1, self._room * line.team_size)
        self.workplace_capacity = self.capacity if widest == 1 else line.takt * max(self.paces) / self.time_unit
        self.timed, self._margin_steps = len(walk), self._in_units(steps)
        #: What working on both legs adds to each load.
        self.crossing = (*self._in_units(min(self._walks)), *[0] * len(self._limits))
        #: Every cycle time that a balance can need is a multiple of one of these.
        self.cycle_steps = {unit / pace / count for pace in self.paces for count in range(1, widest + 1)}

    @property
    def features(self) -> dict[str, bool]:
        present = {MODEL_LIMITS: self.timed > 1, STATION_LIMITS: bool(self._limits), CROSSOVER: any(self.crossing)}
        line = self._line
        return present | {ON_TIME: bool(self._margin_steps), TEAMS: bool(line.post_names), SETUPS: line.has_task_setups}

    @cached_property
    def setups(self) -> IntCube:
        """The forward and the backward setups, from task to task."""
        line, number = self._line, {task.id: k for k, task in enumerate(self._tasks)}
        whole = cache(lambda time: exact(time) // self.time_unit)
        setups = np.zeros((2, len(number), len(number)), dtype=np.int64)
        for way, table in zip(setups, (line.task_setups.forward, line.task_setups.backward), strict=True):
            for before, row in table.items():
                way[number[before], [number[after] for after in row]] = list(map(whole, row.values()))
        if line.position_times:
            positions, at = np.unique([str(task.position) for task in self._tasks], return_inverse=True)
            walks = np.array([[whole(line.walk_along(start, end)) for end in positions] for start in positions])
            setups += walks[at][:, at]
        return setups

    def of(self, task: int, mode: Mode) -> tuple[int, ...] | None:
        """What the task adds to each load in this mode, or None if it fits no station."""
        loads = self._without_margin(task, mode)
        if loads is None or not self._margin_steps or self._line.crew:
            return loads
        spread, step = spread_of(self._line, mode), self._margin_steps[0]
        if loads[0] + step * steps_for(spread) > self._room:
            return None
        return _with_share_of_margin(loads[0], step * math.sqrt(spread), self.capacity), *loads[1:]

    def _spreads(self, task: Task, mode: Mode) -> list[int]:
        people: list[Operator | None] = [*self._line.crew.values()] or [None]
        return [spread_of(self._line, as_done_by(self._line, person, task, mode)) for person in people]

    def _without_margin(self, task: int, mode: Mode) -> tuple[int, ...] | None:
        own = self._tasks[task]
        able = self._work[task][own.modes.index(mode)].able
        loads = self._in_units(map(min, zip(*able, strict=True)))
        for name, (unit, limit) in self._limits.items():
            loads += (_as_share_of(self.capacity, exact(own.load_in(mode, name)) // unit, limit),)
        fits = able and max(loads[: self.timed]) <= self._room and max(loads) <= self._room * self._line.team_size
        return loads if fits else None

    def tables(self, ways: Sequence[tuple[int, Mode]]) -> LoadTables:
        """Each of the `ways` is a task with a mode that fits some station."""
        counts, cycle = range(self._widest + 1), self._takt / self.time_unit
        room = np.array([[min(math.floor(cycle * pace * k), self.most_work) for k in counts] for pace in self.paces])
        least = np.array([self._without_margin(*way) for way in ways], dtype=np.int64)
        work = np.repeat(least[:, None, : self.timed], len(self.paces), axis=1)
        unable = np.zeros(work.shape[:2], dtype=np.int64)
        for way, (task, mode) in enumerate(ways if self._line.crew else ()):
            kinds, kind_of = self._work[task][self._tasks[task].modes.index(mode)]
            if len(kinds) > 1:
                work[way] = np.array([self._in_units(own) if own else least[way, : self.timed] for own in kinds])[
                    kind_of
                ]
                unable[way] = np.array([own is None for own in kinds])[kind_of]
        unable |= work.max(axis=-1) > room[:, -1]
        room *= self._line.team_size
        work = np.where(unable[..., None], least[:, None, : self.timed], work)  # a fault needs no overload as well
        walk = np.array([self._in_units(walk) for walk in self._walks])
        spreads = [self._spreads(self._tasks[task], mode) for task, mode in ways if self._margin_steps]
        spread = np.array(spreads, dtype=np.int64).reshape(-1, len(self.paces))
        amounts, steps = least[:, self.timed :].copy(), np.array(self._margin_steps, dtype=np.int64)
        return LoadTables(work, unable, amounts, self.capacity, room, walk, spread, steps)

    def _in_units(self, work: Iterable[Fraction]) -> tuple[int, ...]:
        above, below = self.time_unit.as_integer_ratio()  # whole numbers divide far sooner than fractions
        return tuple(load.numerator * below // (load.denominator * above) for load in work)


class _Works(NamedTuple):
    """The operators' work for one mode. Most share it with others, and fractions are slow."""

    kinds: list[Work | None]  # None for those who cannot do it, and for a kind that nobody is of
    kind_of: Ints  # by operator

    @property
    def able(self) -> list[Work]:
        return [work for work in self.kinds if work]


class _People:
    def __init__(self, line: Line) -> None:
        self._line, self._people = line, list(line.crew.values())
        paces, self._pace_of = np.unique([person.pace or 1 for person in self._people] or [1], return_inverse=True)
        self._paces = [exact(pace) for pace in paces.tolist()]
        self._paced: dict[tuple[Work, Work], list[Work]] = {}  # by the whole work and its manual part
        self._alike = np.zeros_like(self._pace_of)
        self._special: dict[str, list[int]] = defaultdict(list)  # by task, those with a time of their own or none
        for number, person in enumerate(self._people):
            for id in {*person.times, *person.cannot}:
                self._special[id].append(number)

    def work_for(self, task: Task, mode: Mode) -> _Works:
        """Without a machine's time, the pace makes no difference to the work."""
        standard = self._line.loads_of(task.on_average(mode))
        kinds: list[Work | None] = [standard]
        kind_of = self._alike
        if self._people and mode.manual_time is not None:
            manual = self._line.loads_of(task.on_average(Mode(mode.manual_time)))
            kinds, kind_of = [*self._by_pace(standard, manual)], self._pace_of
        if special := self._special.get(task.id):
            kind_of = kind_of.copy()
            kind_of[special] = len(kinds) + np.arange(len(special))
            kinds += [self._own_work(self._people[number], task, mode) for number in special]
            kinds = [work if count else None for work, count in zip(kinds, np.bincount(kind_of).tolist(), strict=True)]
        return _Works(kinds, kind_of)

    def _by_pace(self, standard: Work, manual: Work) -> list[Work]:
        if (standard, manual) not in self._paced:
            parts = [(by_hand, load - by_hand) for load, by_hand in zip(standard, manual, strict=True)]
            self._paced[standard, manual] = [
                tuple(by_hand + by_machine * pace for by_hand, by_machine in parts) for pace in self._paces
            ]
        return self._paced[standard, manual]

    def _own_work(self, person: Operator, task: Task, mode: Mode) -> Work | None:
        if task.id in person.cannot:
            return None
        loads = self._line.loads_of(task.on_average(as_done_by(self._line, person, task, mode)))
        return tuple(load * exact(person.pace or 1) for load in loads)


def _setup_times(line: Line) -> list[set[Fraction]]:
    """The times that occur in each of the tables that give setups."""
    tables = line.task_setups.forward, line.task_setups.backward, line.position_times
    times = [{time for row in table.values() for time in row.values()} for table in tables if line.has_task_setups]
    return [set(map(exact, own)) for own in times if own]


def _with_share_of_margin(mean: int, margin: float, capacity: int) -> int:
    """The time t = mean + margin · √(t / capacity), where `margin` is what the task needs alone.

    The times of a station's tasks then add up to no more than its load. For their shares t / capacity add up to at most
    1, so by Cauchy and Schwarz their margins, each times the root of its share, add up to at most the station's margin.
    """
    half = margin / math.sqrt(capacity) / 2
    return max(mean, math.floor((half + math.sqrt(half * half + mean)) ** 2 * (1 - 1e-12)))


def _whole_limits(line: Line) -> dict[str, tuple[Fraction, int]]:
    """For each of the `station_limits` that could ever bind, the unit of its loads and the limit in that unit."""
    limits = {}
    for name, limit in line.station_limits.items():
        loads = [[exact(task.load_in(mode, name)) for mode in task.modes] for task in line.tasks]
        if sum(map(max, loads)) > exact(limit):
            unit = common_unit(load for own in loads for load in own)
            limits[name] = unit, exact(limit) // unit
    return limits


def _as_share_of(capacity: int, load: int, limit: int) -> int:
    """A load scaled so that its limit becomes `capacity`. That is exact if `capacity` is at least the limit squared."""
    return load * (capacity // limit) if 0 < load <= limit else (capacity + 1) * min(load, 1)
