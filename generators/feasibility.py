"""Whether a drawn line has a straight balance, decided quickly in the usual cases.

Stations are unlimited, so only the stock can make a line infeasible. Tasks that share a piece of equipment or an
assistant share a station, and so does every task between them. The search gives each task that needs it a mode and
pieces, and fails where such a forced station is overloaded. Every other task gets a station of its own.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, product

from generators.precedence import members
from pipeline.line import Line, Mode
from pipeline.line.graph import reachable, topological_order

_ASSISTANT = None  # the assistants' key among the equipment names
_MOST_STEPS = 20_000  # counted in steps and not seconds, so that every machine takes the same path


def has_straight_balance(line: Line) -> bool:
    verdict = quick_verdict(line)
    if verdict is None:
        from pipeline.balancing import is_feasible  # slow to load, and seldom needed

        return is_feasible(line, layout="straight")
    return verdict


def quick_verdict(line: Line) -> bool | None:
    """The exact answer for a line with whole-number times, or None if the search runs out of steps."""
    search = _Search(line)
    if not all(search.modes):
        return False
    stack = [_State()]
    for _ in range(_MOST_STEPS):
        if not stack:
            return False
        state = stack.pop()
        if not (tasks := search.unsettled(state)):
            return True
        stack += reversed(search.fewest_choices(state, tasks))
    return None


@dataclass(frozen=True)
class _Station:
    """Bit sets of a station's tasks, and of those that must come no later and no earlier."""

    tasks: int
    before: int
    after: int


@dataclass(frozen=True)
class _State:
    times: dict[int, float] = field(default_factory=dict)  # of the tasks whose mode is chosen
    pieces: dict[str | None, tuple[int, ...]] = field(default_factory=dict)  # each piece in use, by its first task
    stations: tuple[_Station, ...] = ()


class _Search:
    def __init__(self, line: Line) -> None:
        by_id = {task.id: task for task in line.tasks}
        index = {id: i for i, id in enumerate(topological_order(line.predecessors))}
        predecessors = [[index[p] for p in by_id[id].after] for id in index]
        successors: list[list[int]] = [[] for _ in index]
        for task, earlier in enumerate(predecessors):
            for predecessor in earlier:
                successors[predecessor].append(task)
        self.before = reachable(predecessors, range(len(index)))
        self.after = reachable(successors, reversed(range(len(index))))
        self.cycle_time = line.cycle_time or math.inf
        self.modes = [[mode for mode in by_id[id].modes if mode.time <= self.cycle_time] for id in index]

        stock: dict[str | None, int | None] = {name: kind.available for name, kind in line.equipment.items()}
        stock[_ASSISTANT] = line.assistants.available
        users = Counter(name for modes in self.modes for name in {n for mode in modes for n in _resources(mode)})
        self.scarce = {name: count for name, count in stock.items() if count is not None and count < users[name]}
        self.fastest = [min((mode.time for mode in modes), default=math.inf) for modes in self.modes]
        self.unaided = [min((m.time for m in modes if not self._needs(m)), default=math.inf) for modes in self.modes]
        self.needy = [task for task, time in enumerate(self.unaided) if time == math.inf]

    def unsettled(self, state: _State) -> list[int]:
        """The tasks that cannot simply do without scarce resources: they need one, or their station is too full."""
        tasks = [task for task in self.needy if task not in state.times]
        for station in state.stations:
            open_tasks = [t for t in members(station.tasks) if t not in state.times and t not in self.needy]
            if self._load(station, state.times, self.unaided) > self.cycle_time:
                tasks += [task for task in open_tasks if self.fastest[task] < self.unaided[task]]
        return tasks

    def fewest_choices(self, state: _State, tasks: list[int]) -> list[_State]:
        """The choices of the task that has fewest, so that a dead end shows early."""
        best = list(self._choices(state, tasks[0]))
        for task in tasks[1:]:
            if len(choices := list(islice(self._choices(state, task), len(best)))) < len(best):
                best = choices
        return best

    def _choices(self, state: _State, task: int) -> Iterator[_State]:
        for mode in self.modes[task]:
            needs, times = self._needs(mode), state.times | {task: mode.time}
            for holders in product(*(self._holders(state, task, name) for name in needs)):
                station = self._station(state, {task, *holders})
                if self._load(station, times, self.fastest) <= self.cycle_time:
                    opened = [name for name, holder in zip(needs, holders, strict=True) if holder == task]
                    pieces = state.pieces | {name: (*state.pieces.get(name, ()), task) for name in opened}
                    others = (other for other in state.stations if not other.tasks & station.tasks)
                    yield _State(times, pieces, (*others, station) if station.tasks != 1 << task else state.stations)

    def _holders(self, state: _State, task: int, name: str | None) -> tuple[int, ...]:
        """The tasks whose piece `task` could share; itself stands for a new piece."""
        in_use = state.pieces.get(name, ())
        return (task, *in_use) if len(in_use) < self.scarce[name] else in_use

    def _station(self, state: _State, tasks: set[int]) -> _Station:
        """The station that holds `tasks`, with all that lies between them, also by way of other stations."""
        before = after = 0
        for task in tasks:
            before |= self.before[task] | 1 << task
            after |= self.after[task] | 1 << task
        previous = None
        while previous != (before, after):
            previous = before, after
            for other in state.stations:
                before |= other.before if other.tasks & before else 0
                after |= other.after if other.tasks & after else 0
        return _Station(before & after, before, after)

    def _needs(self, mode: Mode) -> list[str | None]:
        return [name for name in _resources(mode) if name in self.scarce]

    @staticmethod
    def _load(station: _Station, chosen: dict[int, float], otherwise: list[float]) -> float:
        return sum(chosen.get(task, otherwise[task]) for task in members(station.tasks))


def _resources(mode: Mode) -> list[str | None]:
    return [*([mode.equipment] if mode.equipment is not None else []), *([_ASSISTANT] if mode.assistant else [])]
