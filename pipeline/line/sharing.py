"""Which tasks end up in one station, once zoning meets precedence, the cycle time and the stock."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from fractions import Fraction
from itertools import islice

from pipeline.line import graph
from pipeline.line.data import LineData
from pipeline.line.numbers import exact
from pipeline.line.people import as_done_by
from pipeline.line.plant import Operator
from pipeline.line.tasks import Mode, Task
from pipeline.line.zoning import joined

ResourceKey = str | None  # an equipment type's name, or None for the assistants


def blocks(line: LineData, together: Iterable[Sequence[str]]) -> list[list[str]]:
    """What shares a station on a straight line: each set with the tasks between, also by way of other sets."""
    sets = joined(together)
    bonds = _Bonds(line, sets)
    return joined(bonds.block_of(tasks) for tasks in sets)


def shared_stations(line: LineData) -> list[list[str]]:
    """The sets that must share a station: `together`, and each group in turn that a straight line has room for."""
    together: list[Sequence[str]] = list(line.zoning.together)
    if not line.zoning.groups:
        return joined(together)
    bonds = _Bonds(line, together)
    claims = _Claims(line, bonds)
    for name, group in line.zoning.groups.items():
        if len(group) < 2:
            continue
        block = bonds.block_of(group)
        lacking = claims.out_of_reach(name, block)
        if not why_not_one_station(line, block, lacking):
            together.append(group)
            bonds.add(group)
            claims.claim(name, block, lacking)
    return joined(together)


def why_not_one_station(
    line: LineData, ids: Sequence[str], lacking: Set[ResourceKey] = frozenset(), workplaces: int = 1
) -> str | None:
    """Why these tasks cannot share a station, if they cannot.

    Only modes in stock count, and none that needs `lacking`.
    """
    tasks = [line.tasks_by_id[id] for id in ids]
    if pair := line.zoning.clash(ids):
        return f"{pair[0]!r} and {pair[1]!r} must not share one"
    if len({task.station for task in tasks} - {None}) > 1:
        return "they are fixed to different stations"
    named = {station for task in tasks for station in task.allowed_stations or ()}
    if named and not any(all(task.may_be_at(station) for task in tasks) for station in named):
        return "no station is allowed to all of them"
    for name, limit in line.station_limits.items():
        if sum(min(exact(task.load_in(mode, name)) for mode in task.modes) for task in tasks) > exact(limit):
            return f"together they exceed the limit on {name!r}"
    if line.crew and not _able(line, tasks):
        return "no operator can do all of them"
    return None if _fit(line, tasks, lacking, workplaces) else "together they exceed the cycle time"


def _able(line: LineData, tasks: Sequence[Task]) -> list[Operator]:
    return [person for person in line.crew.values() if not any(task.id in person.cannot for task in tasks)]


def _fit(line: LineData, tasks: Sequence[Task], lacking: Set[ResourceKey], workplaces: int = 1) -> bool:
    choices = [[mode for mode in _modes_in_stock(line, task) if not _needs(mode) & lacking] for task in tasks]

    def fit_with(person: Operator | None) -> bool:
        least = []
        for task, modes in zip(tasks, choices, strict=True):
            own = [line.loads_of(task.on_average(as_done_by(line, person, task, mode))) for mode in modes]
            least.append([min(loads) for loads in zip(*own, strict=True)])
        return line.takt is None or all(sum(loads) <= line.takt * workplaces for loads in zip(*least, strict=True))

    return all(choices) and any(map(fit_with, _able(line, tasks) if line.crew else [None]))


def _needs(mode: Mode) -> set[ResourceKey]:
    needs: set[ResourceKey] = {None} if mode.assistant else set()
    return needs if mode.equipment is None else needs | {mode.equipment}


def _stock(line: LineData, resource: ResourceKey) -> int | None:
    return (line.assistants if resource is None else line.equipment[resource]).available


def _modes_in_stock(line: LineData, task: Task) -> Sequence[Mode]:
    """A task that has none is reported as that, and not as a fault of the zoning."""
    return [mode for mode in task.modes if all(_stock(line, need) != 0 for need in _needs(mode))] or task.modes


class _Claims:
    """Groups share no station, so a piece that one cannot do without is lost to the others."""

    def __init__(self, line: LineData, bonds: "_Bonds") -> None:
        self._line, self._bonds = line, bonds
        self._groups: dict[ResourceKey, set[str]] = defaultdict(set)
        self._ungrouped: dict[ResourceKey, list[str]] = defaultdict(list)  # in no group and needing it, longest first
        self._loads = {
            task.id: min(line.loads_of(task.on_average(mode))[0] for mode in _modes_in_stock(line, task))
            for task in line.tasks
        }
        for task in line.tasks:
            for resource in set.intersection(*map(_needs, _modes_in_stock(line, task))):
                if task.id in line.zoning.group_of:
                    self._groups[resource].add(line.zoning.group_of[task.id])
                else:
                    self._ungrouped[resource].append(task.id)
        for users in self._ungrouped.values():
            users.sort(key=self._loads.__getitem__, reverse=True)
        self._work = {resource: self._load(users) for resource, users in self._ungrouped.items()}

    def out_of_reach(self, group: str, block: list[str]) -> set[ResourceKey]:
        lacking = set()
        for resource, stock in self._limited(block).items():
            is_taken = len(self._groups[resource] - {group}) >= stock
            if is_taken or self._needs_more_stations(block, resource, stock):
                lacking.add(resource)
        return lacking

    def claim(self, group: str, block: list[str], lacking: set[ResourceKey]) -> None:
        for resource in self._limited(block):
            if why_not_one_station(self._line, block, lacking | {resource}):
                self._groups[resource].add(group)

    def _needs_more_stations(self, block: list[str], resource: ResourceKey, stock: int) -> bool:
        """Whether the block and the other tasks that need the resource are sure not to fit `stock` stations."""
        users, inside, takt = self._ungrouped[resource], set(block), self._line.takt
        if takt is None or not users:
            return False
        load = self._load(block)
        if load + self._work[resource] - self._load(inside.intersection(users)) > stock * takt:
            return True
        if stock == 1:
            one_station = self._bonds.block_of(list(inside.union(users)))
            return not _fit(self._line, [self._line.tasks_by_id[id] for id in one_station], set())
        others = (self._loads[id] for id in users if id not in inside)
        longest = list(islice(heapq.merge([load], others, reverse=True), stock + 1))
        return len(longest) > stock and longest[-2] + longest[-1] > takt  # no two of them share a station

    def _load(self, ids: Iterable[str]) -> Fraction:
        return sum((self._loads[id] for id in ids), Fraction())

    def _limited(self, block: list[str]) -> dict[ResourceKey, int]:
        used = {need for id in block for mode in self._line.tasks_by_id[id].modes for need in _needs(mode)}
        return {resource: stock for resource in used if (stock := _stock(self._line, resource))}


class _Bonds:
    """Precedence, and the sets that are known to share a station. Sets of tasks are bit sets."""

    def __init__(self, line: LineData, sets: Iterable[Sequence[str]]) -> None:
        after = line.predecessors
        self._order = graph.topological_order(after)
        self._index = {task: i for i, task in enumerate(self._order)}
        predecessors = [[self._index[other] for other in after[task]] for task in self._order]
        successors: list[list[int]] = [[] for _ in self._order]
        for task, own in enumerate(predecessors):
            for other in own:
                successors[other].append(task)
        self._ancestors = graph.reachable(predecessors, range(len(self._order)))
        self._descendants = graph.reachable(successors, reversed(range(len(self._order))))
        self._partners: dict[int, int] = {}
        self._bound = 0  # the tasks that have partners
        for tasks in sets:
            self.add(tasks)

    def add(self, tasks: Sequence[str]) -> None:
        bits = self._bits(tasks)
        self._bound |= bits
        for task in _members(bits):
            self._partners[task] = self._partners.get(task, 0) | bits

    def block_of(self, tasks: Sequence[str]) -> list[str]:
        """These tasks with all that can come neither before nor after their station."""
        bits = self._bits(tasks)
        between = self._reach(bits, self._ancestors) & self._reach(bits, self._descendants)
        return [self._order[task] for task in _members(between)]

    def _reach(self, start: int, related: list[int]) -> int:
        reached, done = start, 0
        while waiting := reached & (start | self._bound) & ~done:
            for task in _members(waiting):
                reached |= related[task] | self._partners.get(task, 0)
            done |= waiting
        return reached

    def _bits(self, tasks: Sequence[str]) -> int:
        return sum(1 << self._index[task] for task in tasks)


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
