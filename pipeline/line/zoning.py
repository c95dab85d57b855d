"""Which tasks must share a station, and which must not."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations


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

    @cached_property
    def group_of(self) -> dict[str, str]:
        return {task: name for name, tasks in self.groups.items() for task in tasks}

    @cached_property
    def _sets_apart(self) -> dict[str, list[int]]:
        """By task, the numbers of its sets in `apart`."""
        numbers: dict[str, list[int]] = {}
        for number, tasks in enumerate(self.apart):
            for task in tasks:
                numbers.setdefault(task, []).append(number)
        return numbers

    def clash(self, tasks: Iterable[str]) -> tuple[str, str] | None:
        """Two of these tasks that must not share a station."""
        first_of_set: dict[int, str] = {}
        first_in_a_group = None
        for task in tasks:
            for number in self._sets_apart.get(task, ()):
                if first_of_set.setdefault(number, task) != task:
                    return first_of_set[number], task
            if task in self.group_of:
                first_in_a_group = first_in_a_group or task
                if self.group_of[task] != self.group_of[first_in_a_group]:
                    return first_in_a_group, task
        return None

    def rivals(self) -> Iterator[tuple[str, str]]:
        """Every pair that must not share a station."""
        for tasks in self.apart:
            yield from combinations(tasks, 2)
        for first, second in combinations(self.groups.values(), 2):
            yield from ((a, b) for a in first for b in second)

    def faults(self, ids: set[str]) -> Iterator[str]:
        named = [("together", tasks) for tasks in self.together]
        named += [("apart", tasks) for tasks in self.apart]
        named += [(f"group {name!r}", tasks) for name, tasks in self.groups.items()]
        faults = []
        for place, tasks in named:
            for index, task in enumerate(tasks):
                if task not in ids:
                    faults.append(f"zoning, {place}: unknown task {task!r}")
                elif task in tasks[:index]:
                    faults.append(f"zoning, {place}: task {task!r} is named twice")
        group_of: dict[str, str] = {}
        for name, tasks in self.groups.items():
            for task in tasks:
                if group_of.setdefault(task, name) != name:
                    faults.append(f"zoning, groups: task {task!r} is in both {group_of[task]!r} and {name!r}")
        if faults:
            yield from faults
            return
        for shared in joined(self.together):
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
