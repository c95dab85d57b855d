"""Which two groups rule each other out, and which must share a station. Sets of groups are bit sets of their numbers.

If precedence puts the station of one group no later than another's, and that one's no later than the first, they are
the same station. All that they bring along must then fit it. This also holds around a ring of three groups or more.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import islice
from operator import or_

import numpy as np

from pipeline.balancing.core.problem import Problem
from pipeline.balancing.resources.groups import Group, Seating, work_of
from pipeline.balancing.resources.ways import Ways

_FRONT, _BACK = 0, 1
_MOST_WEIGHED = 200  # pairs, in one question


class Rivalry:
    """It knows only the groups of two users or more."""

    def __init__(self, problem: Problem, ways: Ways, groups: Sequence[Group]) -> None:
        self._problem, self._groups, self._least = problem, groups, ways.least.tolist()
        self._users = [[0] * problem.size, [0] * problem.size]  # by leg and task, the groups that have it there
        self._of_type, self._of_pool = defaultdict[int, int](int), [0, 0]
        for number, group in enumerate(groups):
            if len(group.users) > 1:
                for task in group.users:
                    self._users[group.leg_of(task)][task] |= 1 << number
                self._of_type[group.equipment] |= 1 << number
                self._of_pool[group.helped] |= 1 << number
        order = range(problem.size)
        # The same for that task or any before it, and for it or any after it.
        self._up_to = [_gathered(users, problem.predecessors, order) for users in self._users]
        self._from = [_gathered(users, problem.successors, reversed(order)) for users in self._users]
        self._known: dict[int, tuple[int, int]] = {}  # by group: its rivals, and those that are if they do not fit

    def rivals(self, number: int, among: int) -> int:
        """Those of some groups that cannot be formed together with this one. Among very many it may miss some."""
        group = self._groups[number]
        rivals, joining = self._known.get(number) or self._at_a_glance(group)
        for other in islice(numbers_in(joining & among), _MOST_WEIGHED):
            rivals |= self._overfill(group, self._groups[other]) << other
            joining ^= 1 << other
        self._known[number] = rivals, joining
        return rivals & among & ~(1 << number)

    def _at_a_glance(self, group: Group) -> tuple[int, int]:
        rivals = self._beside(group, self._up_to[_BACK], self._from[_FRONT])  # no front leg follows a back leg
        for task in group.users:
            rivals |= self._users[_FRONT][task] | self._users[_BACK][task]
        joining = self._no_earlier(group) & self._beside(group, self._up_to[_FRONT], self._from[_BACK])
        rivals |= joining & (self._of_type[group.equipment] | self._of_pool[not group.helped])
        return rivals, joining & ~rivals

    def compatible(self, groups: list[int]) -> list[int]:
        """These groups, without those that an earlier one rules out."""
        chosen, left = [], sum(1 << group for group in groups)
        for group in groups:
            if left >> group & 1:
                chosen.append(group)
                left ^= self.rivals(group, left)
        return chosen

    def stations(self, groups: list[int]) -> list[list[int]]:
        """These groups, in the sets that must share a station."""
        among = sum(1 << group for group in groups)
        reach = {group: self._no_earlier(self._groups[group]) & among for group in groups}
        for via in groups:
            reach = {group: own | reach[via] if own >> via & 1 else own for group, own in reach.items()}
        by_reach = defaultdict(list)  # each reaches itself, so equal reach means that they reach each other
        for group, own in reach.items():
            by_reach[own].append(group)
        return list(by_reach.values())

    def seating(self, station: list[int]) -> Seating:
        return reduce(Seating.joined, (self._groups[group].seating for group in station))

    def seatings(self, is_formed: np.ndarray) -> list[Seating]:
        """The stations that these groups take."""
        shared = [number for number in np.flatnonzero(is_formed).tolist() if len(self._groups[number].users) > 1]
        return [self.seating(station) for station in self.stations(self.compatible(shared))]

    def containing(self, number: int) -> int:
        """The groups that have this one's users on the same legs, with the same kind of piece and of station."""
        group = self._groups[number]
        alike = self._of_type[group.equipment] & self._of_pool[group.helped]
        for task in group.users:
            alike &= self._users[group.leg_of(task)][task]
        return alike

    def _no_earlier(self, group: Group) -> int:
        return self._beside(group, self._from[_FRONT], self._up_to[_BACK])

    def _beside(self, group: Group, for_front: list[int], for_back: list[int]) -> int:
        return reduce(or_, ((for_back if group.leg_of(task) else for_front)[task] for task in group.users))

    def _overfill(self, one: Group, other: Group) -> bool:
        least, capacity = self._least[one.helped], self._problem.capacity
        extra = sum(time - least[task] for group in (one, other) for task, time in group.users.items())
        return extra + work_of(one.seating.joined(other.seating).station, least, capacity) > capacity


def numbers_in(bits: int) -> Iterator[int]:
    while bits:
        number = bits.bit_length() - 1
        yield number
        bits ^= 1 << number


def _gathered(own: list[int], neighbours: list[list[int]], order: Iterable[int]) -> list[int]:
    gathered = own.copy()
    for task in order:
        for neighbour in neighbours[task]:
            gathered[task] |= gathered[neighbour]
    return gathered
