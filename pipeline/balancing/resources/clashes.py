"""Rows for the pooled line: groups that cannot all be formed, although each fits a station alone."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import islice
from operator import or_
from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.problem import Problem
from pipeline.balancing.resources.groups import Group
from pipeline.balancing.resources.rivalry import Rivalry, numbers_in
from pipeline.balancing.resources.ways import Ways

_IN_USE, _MOSTLY = 1e-4, 0.2  # values of a group
_VIOLATION = 0.02
_PAIRS_TRIED, _LARGEST_CLIQUE = 8, 100


class Clash(NamedTuple):
    """No balance has more than `most` of these groups and ways together. Both are given by their numbers."""

    groups: list[int]
    ways: list[int]
    most: int


class ClashFinder:
    def __init__(self, problem: Problem, ways: Ways, groups: Sequence[Group]) -> None:
        self._problem, self._ways, self._groups = problem, ways, groups
        self._is_shared = np.array([len(group.users) > 1 for group in groups], dtype=bool)
        self._times = [ways.time_if(helped) for helped in (False, True)]
        self.rivalry = Rivalry(problem, ways, groups)

    def violated(self, group_values: np.ndarray, way_values: np.ndarray) -> list[Clash]:
        """Some clashes that a solution of the pooled line ignores."""
        rivalry, values = self.rivalry, group_values * self._is_shared
        order = np.argsort(-values, kind="stable")
        if cliques := list(self._cliques(order[values[order] > _IN_USE][::-1], values)):
            return cliques
        by_task = np.where(self._ways.exists, way_values[self._ways.number], 0)
        stations = rivalry.stations(rivalry.compatible(order[values[order] > _MOSTLY].tolist()))
        crowds = [clash for station in stations if (clash := self._crowd(station, by_task))]
        return [c for c in crowds if values[c.groups].sum() + way_values[c.ways].sum() > c.most + _VIOLATION]

    def _cliques(self, in_use: np.ndarray, values: np.ndarray) -> Iterator[Clash]:
        """Sets of which any two rule each other out. They grow greedily, and `in_use` has the greatest value last."""
        all_in_use = sum(1 << group for group in in_use.tolist())
        rivals = [_bits_at(self.rivalry.rivals(group, all_in_use), in_use) for group in in_use.tolist()]  # by place
        weights, covered = values[in_use].tolist(), set[int]()
        for first in reversed(range(len(in_use))):
            seconds = () if first in covered else islice(numbers_in(rivals[first]), _PAIRS_TRIED)
            grown = [_grown([first, second], lambda place, among: rivals[place] & among) for second in seconds]
            weight, best = max(((sum(weights[place] for place in own), own) for own in grown), default=(0, []))
            if weight > 1 + _VIOLATION:
                covered.update(best)
                # Groups that are not in use yet join too, or they would only take the others' place.
                yield Clash(_grown(in_use[best].tolist(), self.rivalry.rivals), [], 1)

    def _crowd(self, station: list[int], way_values: np.ndarray) -> Clash | None:
        """If these groups overfill their station, with the ways that its tasks mostly take: the few that suffice."""
        ways, rivalry = self._ways, self.rivalry
        taken = {task: int(way_values[task].argmax()) for task in self._along(station) if way_values[task].max() > 0.5}
        if not self._overfills(station, taken):
            return None
        for task in sorted(taken, key=lambda task: way_values[task].max()):
            if self._overfills(station, fewer := {other: way for other, way in taken.items() if other != task}):
                taken = fewer
        for group in reversed(station.copy()):
            rest = [other for other in station if other != group]
            if any(self._overfills(part, taken) for part in rivalry.stations(rest)):
                station = rest
        times, no_quicker = self._times[self._groups[station[0]].helped], []
        for task, way in taken.items():
            no_quicker += ways.number[task, ways.exists[task] & (times[task] >= times[task, way])].tolist()
        larger = reduce(or_, map(rivalry.containing, station))
        return Clash(list(numbers_in(larger)), no_quicker, len(station) + len(taken) - 1)

    def _along(self, station: list[int]) -> list[int]:
        return list(self._problem.members(self.rivalry.seating(station).station).tolist())

    def _overfills(self, station: list[int], taken: Mapping[int, int]) -> bool:
        groups = [self._groups[group] for group in station]
        if len({group.helped for group in groups}) > 1:
            return True
        least, times = self._ways.least[int(groups[0].helped)], self._times[groups[0].helped]
        known = {task: times[task, way] for task, way in taken.items()}
        known |= {task: time for group in groups for task, time in group.users.items()}
        return bool(sum(known.get(task, least[task]) for task in self._along(station)) > self._problem.capacity)


def _grown(clique: list[int], rivals: Callable[[int, int], int]) -> list[int]:
    fitting = -1  # all
    for member in clique:
        fitting = rivals(member, fitting)
    while fitting and len(clique) < _LARGEST_CLIQUE:
        clique.append(fitting.bit_length() - 1)
        fitting = rivals(clique[-1], fitting)
    return clique


def _bits_at(bits: int, places: np.ndarray) -> int:
    """A bit set of only these places of another, in their order."""
    packed = np.frombuffer(bits.to_bytes(max(bits.bit_length(), int(places.max())) // 8 + 1, "little"), dtype=np.uint8)
    chosen = packed[places >> 3] >> (places & 7) & 1
    return int.from_bytes(np.packbits(chosen, bitorder="little").tobytes(), "little")
