"""The one checker. Every balance passes it before anyone sees it."""

from collections import Counter
from fractions import Fraction

from pipeline.line.balance import LAYOUTS, Assignment, Balance, Layout
from pipeline.line.errors import InputError, InvalidBalance
from pipeline.line.model import Line, Mode
from pipeline.line.numbers import exact, plain


def check(line: Line, balance: Balance, layout: Layout) -> float:
    """The cost of `balance`. Raises `InvalidBalance` if it breaks a rule of the line or the layout."""
    require_layout(layout)
    _check_assignments(line, balance, layout)
    _check_precedence(line, balance)
    _check_loads(line, balance)
    return plain(exact(line.station_cost) * balance.stations + _resource_cost(line, balance, layout))


def require_layout(layout: str) -> None:
    if layout not in LAYOUTS:
        raise InputError(f"unknown layout {layout!r}; choose from {', '.join(LAYOUTS)}")


def _check_assignments(line: Line, balance: Balance, layout: Layout) -> None:
    tasks = {task.id: task for task in line.tasks}
    counts = Counter(assignment.task for assignment in balance.assignments)
    for id in tasks:
        if counts[id] != 1:
            raise InvalidBalance(f"task {id!r} is assigned {counts[id]} times")
    sides = ("front",) if layout == "straight" else ("front", "back")
    for a in balance.assignments:
        if a.task not in tasks:
            raise InvalidBalance(f"the line has no task {a.task!r}")
        if Mode(a.time, a.equipment, a.assistant) not in tasks[a.task].modes:
            raise InvalidBalance(f"task {a.task!r} has no mode with this time, equipment and assistant")
        if a.side not in sides:
            raise InvalidBalance(f"task {a.task!r} is on side {a.side!r}, which a {layout} line does not have")
    if {a.station for a in balance.assignments} != set(range(1, balance.stations + 1)):
        raise InvalidBalance("stations must be numbered from 1 with no gaps")


def _position(assignment: Assignment) -> tuple[int, int]:
    return (1, -assignment.station) if assignment.side == "back" else (0, assignment.station)


def _check_precedence(line: Line, balance: Balance) -> None:
    position = {assignment.task: _position(assignment) for assignment in balance.assignments}
    for task in line.tasks:
        for predecessor in task.after:
            if position[predecessor] > position[task.id]:
                raise InvalidBalance(f"task {task.id!r} comes before its predecessor {predecessor!r}")


def _check_loads(line: Line, balance: Balance) -> None:
    if line.cycle_time is None:
        return
    for station, load in balance.loads.items():
        if load > exact(line.cycle_time):
            raise InvalidBalance(
                f"station {station} has a load of {plain(load)}, over the cycle time {line.cycle_time}"
            )


def _resource_cost(line: Line, balance: Balance, layout: Layout) -> Fraction:
    installed = {
        (a.equipment, a.station, a.side if layout == "u-sided" else None)
        for a in balance.assignments
        if a.equipment is not None
    }
    pieces = Counter(equipment for equipment, _, _ in installed)
    used = [(f"equipment {name!r}", line.equipment[name], count) for name, count in sorted(pieces.items())]
    used.append(("assistants", line.assistants, len({a.station for a in balance.assignments if a.assistant})))
    for name, resource, count in used:
        if resource.available is not None and count > resource.available:
            raise InvalidBalance(f"{name}: {count} used, but only {resource.available} available")
    return sum((exact(resource.cost) * count for _, resource, count in used), Fraction())
