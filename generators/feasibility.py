"""A quick test that a long line has a straight balance.

The exact test can take minutes there: it meets a dead end anew for each choice among the types that play no part in it.
"""

from collections import Counter
from dataclasses import replace

from pipeline.balancing import is_feasible
from pipeline.line import Line, Mode, Task


def surely_has_balance(line: Line) -> bool:
    """Whether the line has a balance, which is missed only if a task must use ample equipment in place of its hands."""
    groups = _tight_groups(line)
    tight = set().union(*groups)
    # Without those uses, each task that needs an ample type can have a piece to itself, so that stock is no limit.
    line = replace(line, tasks=tuple(_by_hand_or_with(tight, task, line) for task in line.tasks))
    unlimited = replace(line, assistants=replace(line.assistants, available=None))
    # Mostly one group runs short by itself, which is far quicker to see.
    if not all(is_feasible(_limited_to(types, unlimited)) for types in [*groups, tight]):
        return False
    return _has_ample_assistants(line, tight) or is_feasible(_limited_to(tight, line))


def _tight_groups(line: Line) -> list[set[str]]:
    """Groups of types that stand in for each other, in which more tasks may need a type than it has pieces."""
    group_of = {name: {name} for name in line.equipment}
    users: Counter[str] = Counter()
    for task in line.tasks:
        if not _fits_by_hand(task, line):
            types = {mode.equipment for mode in task.modes if mode.equipment}
            users.update(types)
            joined = set().union(*(group_of[name] for name in types))
            group_of |= dict.fromkeys(joined, joined)
    groups: list[set[str]] = []
    for name, kind in line.equipment.items():
        if kind.available is not None and users[name] > kind.available and group_of[name] not in groups:
            groups.append(group_of[name])
    return groups


def _has_ample_assistants(line: Line, tight: set[str]) -> bool:
    """One for each station with a tight piece, and one for each task that may need one in a station of its own."""
    needed = sum(line.equipment[name].available or 0 for name in tight)
    for task in line.tasks:
        unaided = {mode.equipment for mode in task.modes if not mode.assistant and _fits(mode, line)}
        needed += any(mode.assistant and mode.equipment not in unaided for mode in task.modes)
    return line.assistants.available is None or needed <= line.assistants.available


def _fits(mode: Mode, line: Line) -> bool:
    return line.takt is None or line.time_of(mode.time) <= line.takt


def _fits_by_hand(task: Task, line: Line) -> bool:
    return any(not mode.equipment and _fits(mode, line) for mode in task.modes)


def _by_hand_or_with(types: set[str], task: Task, line: Line) -> Task:
    if not _fits_by_hand(task, line):
        return task
    return replace(task, modes=tuple(mode for mode in task.modes if not mode.equipment or mode.equipment in types))


def _limited_to(types: set[str], line: Line) -> Line:
    lifted = {name: replace(kind, available=None) for name, kind in line.equipment.items() if name not in types}
    return replace(line, equipment={**line.equipment, **lifted})
