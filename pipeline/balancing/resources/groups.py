"""The groups of tasks that can share one piece of equipment.

Its users are in one station, and so is every task between two of them on the same leg. All of that must fit the cycle
time, which is why tasks that precedence keeps far apart cannot share a piece.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pipeline.balancing.core.problem import Problem
from pipeline.balancing.resources.ways import Ways

_MOST_GROUPS, _GROUPS_IN_ALL = 1500, 10_000


class Seating(NamedTuple):
    """Bit sets for some tasks in one station: those of each leg with all before them, and with all after them."""

    before_front: int = 0
    after_front: int = 0
    before_back: int = 0
    after_back: int = 0

    @staticmethod
    def of(problem: Problem, task: int, on_back: bool) -> "Seating":
        before, after = problem.ancestors[task] | 1 << task, problem.descendants[task] | 1 << task
        return Seating(0, 0, before, after) if on_back else Seating(before, after)

    @property
    def station(self) -> int:
        """All tasks that must then be in that station."""
        return self.before_front & self.after_front | self.before_back & self.after_back

    def joined(self, other: "Seating") -> "Seating":
        return Seating(*map(int.__or__, self, other))


class Group(NamedTuple):
    """All who use one piece, each on a given leg. A lone user may be on either, and has an empty seating."""

    equipment: int
    helped: bool
    users: dict[int, int]  # each one's time
    ways: tuple[int, ...]  # theirs, by number
    seating: Seating
    workplaces: int  # that the station needs at least, each with a piece

    def leg_of(self, user: int) -> int:
        """0 for the front, and 1 for the back."""
        return self.seating.after_back >> user & 1


class GroupFinder:
    """Lists the groups of one equipment type after another, with a limited effort for each and for all."""

    def __init__(self, problem: Problem, ways: Ways) -> None:
        self._problem, self._ways, self._left = problem, ways, _GROUPS_IN_ALL
        self._least_times = ways.least.tolist()

    def groups(self, equipment: int, helped: bool, uses: Mapping[int, int]) -> list[Group] | None:
        """Every group of the tasks in `uses`, which has each one's way; or None if they are too many to list."""
        problem, order, least = self._problem, sorted(uses), self._least_times[helped]
        times, numbers = (
            {task: int(table[task, way]) for task, way in uses.items()}
            for table in (self._ways.time, self._ways.number)
        )
        groups: list[Group] = []
        stack: list[tuple[dict[int, int], Seating, int]] = [({}, Seating(), 0)]
        while stack and len(groups) <= min(_MOST_GROUPS, self._left):
            smaller, seated, start = stack.pop()
            for place in range(start, len(order)):
                users = smaller | {order[place]: times[order[place]]}
                extra = sum(time - least[task] for task, time in users.items())
                for seating in _with_user(problem, seated, order[place]):
                    work = extra + work_of(seating.station, least, problem.capacity)
                    if work <= problem.capacity:
                        stack.append((users, seating, place + 1))
                        if smaller or not seating.after_back:
                            ways, own = tuple(numbers[task] for task in users), seating if smaller else Seating()
                            groups.append(Group(equipment, helped, users, ways, own, self._workplaces(work)))
        self._left -= len(groups)
        return None if stack else groups

    def _workplaces(self, work: int) -> int:
        problem = self._problem
        fitting = (k for k in range(1, problem.widest) if work <= math.floor(k * problem.loads.workplace_capacity))
        return next(fitting, problem.widest)


def _with_user(problem: Problem, seating: Seating, task: int) -> Iterator[Seating]:
    """Users come in precedence order. On a sided U a piece serves one leg, which is as good as a straight line."""
    if not seating.after_back >> task & 1:  # what follows a task on the back leg cannot be on the front
        yield seating.joined(Seating.of(problem, task, on_back=False))
    if problem.is_u and not problem.is_sided:
        yield seating.joined(Seating.of(problem, task, on_back=True))


def work_of(tasks: int, times: Sequence[int], enough: int) -> int:
    """The time of the tasks in a bit set, added up only until it is more than `enough`."""
    work = 0
    while tasks and work <= enough:
        work += times[(tasks & -tasks).bit_length() - 1]
        tasks &= tasks - 1
    return work
