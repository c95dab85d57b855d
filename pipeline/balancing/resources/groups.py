"""The groups of tasks that can share one piece of equipment.

Its users are in one station, and so is every task between two of them on the same leg. All of that must fit the cycle
time, which is why tasks that precedence keeps far apart cannot share a piece.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pipeline.balancing.core.problem import Problem

_MOST_GROUPS = 300
_MOST_SEATINGS, _SEATINGS_IN_ALL = 3000, 80_000


class Group(NamedTuple):
    users: tuple[int, ...]
    station: int  # the bit set of all tasks that must then be in their station
    workplaces: int = 1  # that this station needs at least, each with a piece


class _Leg(NamedTuple):
    """Bit sets: the users on one leg with all that comes before them, and with all that comes after."""

    before: int = 0
    after: int = 0


class _Seating(NamedTuple):
    front: _Leg
    back: _Leg

    @property
    def station(self) -> int:
        return self.front.before & self.front.after | self.back.before & self.back.after


class GroupFinder:
    """Lists the groups of one equipment type after another, with a limited effort for each and for all."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._seatings_left = problem, _SEATINGS_IN_ALL

    def groups(self, users: Mapping[int, int], least_times: Sequence[int]) -> list[Group] | None:
        """Every group of these users, or None if they are too many to list.

        `users` has each one's time with the equipment, and `least_times` that of any task at such a station.
        """
        problem, order = self._problem, sorted(users)
        give_up_at = max(0, self._seatings_left - _MOST_SEATINGS)
        groups: list[Group] = []
        stack: list[tuple[tuple[int, ...], list[_Seating], int]] = [((), [_Seating(_Leg(), _Leg())], 0)]
        while stack:
            smaller, seatings, start = stack.pop()
            for place in range(start, len(order)):
                group = (*smaller, order[place])
                extra = sum(users[task] - least_times[task] for task in group)
                room = problem.capacity - extra
                seated = [new for seating in seatings for new in _with_user(problem, seating, order[place])]
                self._seatings_left -= len(seated)
                if self._seatings_left < give_up_at or len(groups) > _MOST_GROUPS:
                    return None
                if fitting := [seating for seating in seated if _fits(seating.station, least_times, room)]:
                    station = -1
                    for seating in fitting:
                        station &= seating.station
                    groups.append(Group(group, station, self._workplaces(fitting, least_times, extra)))
                    stack.append((group, fitting, place + 1))
        return groups

    def _workplaces(self, seatings: list[_Seating], least_times: Sequence[int], extra: int) -> int:
        for count in range(1, self._problem.widest):
            room = math.floor(count * self._problem.loads.workplace_capacity) - extra
            if any(_fits(seating.station, least_times, room) for seating in seatings):
                return count
        return self._problem.widest


def _with_user(problem: Problem, seating: _Seating, task: int) -> Iterator[_Seating]:
    """Users come in precedence order. On a sided U a piece serves one leg, which is as good as a straight line."""

    def joined(leg: _Leg) -> _Leg:
        return _Leg(leg.before | problem.ancestors[task] | 1 << task, leg.after | problem.descendants[task] | 1 << task)

    if not seating.back.after >> task & 1:  # what follows a task on the back leg cannot be on the front
        yield seating._replace(front=joined(seating.front))
    if problem.is_u and not problem.is_sided:
        yield seating._replace(back=joined(seating.back))


def _fits(tasks: int, times: Sequence[int], room: int) -> bool:
    while tasks and room >= 0:
        room -= times[(tasks & -tasks).bit_length() - 1]
        tasks &= tasks - 1
    return room >= 0
