"""Which tasks must share a station, and which must not."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING

from pipeline.line import graph

if TYPE_CHECKING:
    from pipeline.line.model import Line


@dataclass(frozen=True)
class Zoning:
    """Each set in `together` shares one station, and no two tasks of a set in `apart` do.

    Tasks of different `groups` never share a station, and a group keeps to one station where it can.
    """

    together: tuple[tuple[str, ...], ...] = ()
    apart: tuple[tuple[str, ...], ...] = ()
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.together or self.apart or self.groups)

    def clash(self, tasks: Iterable[str]) -> tuple[str, str] | None:
        """Two of these tasks that must not share a station."""
        here = set(tasks)
        from_each_group = [next((task for task in group if task in here), None) for group in self.groups.values()]
        for rivals in (*self.apart, from_each_group):
            if len(found := [task for task in rivals if task in here]) > 1:
                return str(found[0]), str(found[1])
        return None

    def rivals(self) -> Iterator[tuple[str, str]]:
        """Every pair that must not share a station."""
        for tasks in self.apart:
            yield from combinations(tasks, 2)
        for first, second in combinations(self.groups.values(), 2):
            yield from ((a, b) for a in first for b in second)

    def faults(self, ids: set[str]) -> Iterator[str]:
        named = {"together": self.together, "apart": self.apart} | {
            f"group {g!r}": (t,) for g, t in self.groups.items()
        }
        faults = [
            f"zoning, {place}: " + (f"task {task!r} is named twice" if task in ids else f"unknown task {task!r}")
            for place, sets in named.items()
            for tasks in sets
            for index, task in enumerate(tasks)
            if task not in ids or task in tasks[:index]
        ]
        group_of: dict[str, str] = {}
        for name, tasks in self.groups.items():
            for task in tasks:
                if group_of.setdefault(task, name) != name:
                    faults.append(f"zoning, groups: task {task!r} is in both {group_of[task]!r} and {name!r}")
        yield from faults
        for shared in () if faults else joined(self.together):
            if pair := self.clash(shared):
                yield f"zoning: tasks {pair[0]!r} and {pair[1]!r} must share a station, and also must not"


def joined(sets: Iterable[Sequence[str]]) -> list[list[str]]:
    """The sets with those that overlap merged."""
    home: dict[str, list[str]] = {}
    for tasks in sets:
        for task in tasks:
            own, first = home.setdefault(task, [task]), home[tasks[0]]
            if own is not first:
                first += own
                home |= dict.fromkeys(own, first)
    return [tasks for task, tasks in home.items() if task == tasks[0] and len(tasks) > 1]


def blocks(line: "Line", together: Iterable[Sequence[str]]) -> list[list[str]]:
    """What shares a station on a straight line: each set with the tasks between, also by way of other sets."""
    order = graph.topological_order(line.predecessors)
    index, after = {task: i for i, task in enumerate(order)}, line.predecessors
    ancestors = graph.reachable([[index[p] for p in after[task]] for task in order], range(len(order)))
    sets = [[index[task] for task in tasks] for tasks in joined(together)]
    # Per set, all that can come no later than it.
    earlier = [sum(1 << i for i in tasks) for tasks in sets]
    masks = list(earlier)
    for k, tasks in enumerate(sets):
        for task in tasks:
            earlier[k] |= ancestors[task]
    for via, mask in enumerate(masks):
        earlier = [bits | earlier[via] if bits & mask else bits for bits in earlier]
    found = []
    for mask, bits in zip(masks, earlier, strict=True):
        later = sum(other for other, own in zip(masks, earlier, strict=True) if own & mask)
        found.append([task for i, task in enumerate(order) if bits >> i & 1 and (ancestors[i] | 1 << i) & later])
    return joined(found)


def shared_stations(line: "Line") -> list[list[str]]:
    """The sets that must share a station: `together`, and each group in turn that a straight line has room for."""
    together: list[Sequence[str]] = list(line.zoning.together)
    for group in line.zoning.groups.values():
        if group and not any(
            why_not_one_station(line, block) for block in blocks(line, [*together, group]) if group[0] in block
        ):
            together.append(group)
    return joined(together)


def why_not_one_station(line: "Line", ids: Sequence[str]) -> str | None:
    wanted = set(ids)
    tasks = [task for task in line.tasks if task.id in wanted]
    if pair := line.zoning.clash(ids):
        return f"{pair[0]!r} and {pair[1]!r} must not share one"
    if len({task.station for task in tasks} - {None}) > 1:
        return "they are fixed to different stations"
    least = [[min(loads) for loads in zip(*map(line.loads_of, task.modes), strict=True)] for task in tasks]
    is_too_much = line.takt is not None and any(sum(loads) > line.takt for loads in zip(*least, strict=True))
    return "together they exceed the cycle time" if is_too_much else None
