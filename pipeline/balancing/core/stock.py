"""Whether a line has a straight balance, decided quickly in the usual cases.

Stations are unlimited, so only the stock can make a line infeasible. Tasks that share a piece of equipment or an
assistant share a station, and so does every task between them. The search gives each task that needs it a mode and
pieces, and fails where such a forced station is overloaded. Every other task gets a station of its own.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, product

from pipeline.balancing.core.plans import Option
from pipeline.balancing.core.problem import Problem

_MOST_STEPS = 20_000  # counted in steps and not seconds, so that every machine takes the same path


def suffices(problem: Problem) -> bool | None:
    """Whether some straight line of any length stays within the stock; None if the search runs out of steps."""
    search = _Search(problem)
    if not all(search.modes):
        return False
    stack = [_State()]
    for _ in range(_MOST_STEPS):
        if not stack:
            return False
        state = stack.pop()
        tasks = search.unsettled(state)
        if not tasks:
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
    pieces: dict[int, tuple[int, ...]] = field(default_factory=dict)  # each piece in use, by its first task
    stations: tuple[_Station, ...] = ()


class _Search:
    def __init__(self, problem: Problem) -> None:
        self.before, self.after, self.modes = problem.ancestors, problem.descendants, problem.options
        self.cycle_time, self.fastest, self.members = problem.capacity, problem.fastest, problem.members
        users = Counter(name for modes in self.modes for name in {n for mode in modes for n in mode.resources})
        self.scarce = {name: count for name, count in problem.stock.items() if count < users[name]}
        self.unaided = [min((m.time for m in modes if not self._needs(m)), default=math.inf) for modes in self.modes]
        self.needy = [task for task, time in enumerate(self.unaided) if time == math.inf]

    def unsettled(self, state: _State) -> list[int]:
        """The tasks that cannot simply do without scarce resources: they need one, or their station is too full."""
        tasks = [task for task in self.needy if task not in state.times]
        for station in state.stations:
            open_tasks = [
                t for t in self.members(station.tasks).tolist() if t not in state.times and t not in self.needy
            ]
            if self._load(station, state.times, self.unaided) > self.cycle_time:
                tasks += [task for task in open_tasks if self.fastest[task] < self.unaided[task]]
        return tasks

    def fewest_choices(self, state: _State, tasks: list[int]) -> list[_State]:
        """The choices of the task that has fewest, so that a dead end shows early."""
        best = list(self._choices(state, tasks[0]))
        for task in tasks[1:]:
            choices = list(islice(self._choices(state, task), len(best)))
            if len(choices) < len(best):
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

    def _holders(self, state: _State, task: int, name: int) -> tuple[int, ...]:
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
                if other.tasks & before:
                    before |= other.before
                if other.tasks & after:
                    after |= other.after
        return _Station(before & after, before, after)

    def _needs(self, mode: Option) -> list[int]:
        return [name for name in mode.resources if name in self.scarce]

    def _load(self, station: _Station, chosen: dict[int, float], otherwise: Sequence[float]) -> float:
        return sum(chosen.get(task, otherwise[task]) for task in self.members(station.tasks).tolist())
