"""The one checker. Every balance passes it before anyone sees it.

Each rule is one function that yields its faults. Those in `_STATION_RULES` need no more than one station's tasks.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from pipeline.line.balance import LAYOUTS, Assignment, Balance, Layout, position_of
from pipeline.line.errors import InputError, InvalidBalance
from pipeline.line.loads import Steps, limited_loads, operator_loads, standard_mode
from pipeline.line.model import Line
from pipeline.line.numbers import exact, plain, ranges, total
from pipeline.line.tasks import Resource, Task
from pipeline.line.zoning import joined


class Fault(NamedTuple):
    """A broken rule in words, with the tasks or the station that break it."""

    text: str
    tasks: tuple[str, ...] = ()
    station: int | None = None


def check(line: Line, balance: Balance, layout: Layout) -> float:
    """The cost of `balance`. Raises `InvalidBalance` if it breaks a rule of the line or the layout."""
    if fault := next(faults(line, balance, layout), None):
        raise InvalidBalance(fault.text)
    return cost_of(line, balance, layout)


def faults(
    line: Line, balance: Balance, layout: Layout, of_station: Callable[[Steps], Iterable[Fault]] | None = None
) -> Iterator[Fault]:
    """Every rule that `balance` breaks. `of_station` is for a caller that remembers what `station_faults` said."""
    require_layout(layout)
    if mismatches := list(_each_task_once(line, balance)) or list(_known_modes(line, balance)):
        yield from mismatches  # the other rules would make no sense of it
        return
    yield from _legs_and_numbers(balance, layout)
    yield from order_faults(line.tasks, {assignment.task: assignment for assignment in balance.assignments})
    for steps in balance.by_station.values():
        yield from of_station(steps) if of_station else station_faults(line, steps)
    yield from faults_across_stations(line, balance, layout)


def order_faults(tasks: Iterable[Task], assignments: Mapping[str, Assignment]) -> Iterator[Fault]:
    for task in tasks:
        for predecessor in task.after:
            if position_of(assignments[predecessor]) > position_of(assignments[task.id]):
                yield Fault(f"task {task.id!r} comes before its predecessor {predecessor!r}", (task.id, predecessor))


def faults_across_stations(line: Line, balance: Balance, layout: Layout) -> Iterator[Fault]:
    yield from _together(line, balance)
    yield from _one_station_each(line, balance)
    yield from _stock(line, balance, layout)


def station_faults(line: Line, steps: Steps) -> Iterator[Fault]:
    for rule in _STATION_RULES:
        yield from rule(line, steps[0].station, steps)


def cost_of(line: Line, balance: Balance, layout: Layout) -> float:
    """Whether or not the balance is valid."""
    bought = [exact(resource.cost) * count for _, resource, count in purchases(line, balance, layout) if count]
    return plain(total([exact(line.station_cost) * balance.workplaces, *bought]))


def check_operators(line: Line, stations: Balance, operators: Balance) -> None:
    """The second stage of a flexible U: `operators` is a U balance of `line` that keeps the order of `stations`."""
    check(line, operators, "u")
    position = {assignment.task: position_of(assignment) for assignment in operators.assignments}
    met = sorted(stations.assignments, key=lambda assignment: (position[assignment.task], assignment.station))
    for first, second in pairwise(met):
        if first.station > second.station:
            raise InvalidBalance(f"task {first.task!r} is done before task {second.task!r}, whose station comes first")


def require_layout(layout: str) -> None:
    if layout not in LAYOUTS:
        raise InputError(f"unknown layout {layout!r}; choose from {', '.join(LAYOUTS)}")


def _each_task_once(line: Line, balance: Balance) -> Iterator[Fault]:
    counts = Counter(assignment.task for assignment in balance.assignments)
    for id in line.tasks_by_id:
        if counts[id] != 1:
            yield Fault(f"task {id!r} is assigned {counts[id]} times", (id,))
    for id in counts:
        if id not in line.tasks_by_id:
            yield Fault(f"the line has no task {id!r}")


def _known_modes(line: Line, balance: Balance) -> Iterator[Fault]:
    for a in balance.assignments:
        if line.crew and (strangers := [name for name in a.crew if name not in line.crew]):
            yield Fault(f"task {a.task!r} goes to {strangers[0]!r}, who is not among the operators", (a.task,))
            continue
        if a.workplaces < 1:
            yield Fault(f"task {a.task!r} is at a station of {a.workplaces} workplaces", (a.task,))
        try:
            standard_mode(line, line.tasks_by_id[a.task], a)
        except InvalidBalance as error:
            yield Fault(str(error), (a.task,))


def _legs_and_numbers(balance: Balance, layout: Layout) -> Iterator[Fault]:
    sides = ("front",) if layout == "straight" else ("front", "back")
    for a in balance.assignments:
        if a.side not in sides:
            yield Fault(f"task {a.task!r} is on side {a.side!r}, which a {layout} line does not have", (a.task,))
    if {a.station for a in balance.assignments} != set(range(1, balance.stations + 1)):
        yield Fault("stations must be numbered from 1 with no gaps")


def _places(line: Line, station: int, steps: Steps) -> Iterator[Fault]:
    for a in steps:
        task = line.tasks_by_id[a.task]
        if task.station not in (None, station) or task.side not in (None, a.side):
            yield Fault(f"task {a.task!r} is not where the line fixes it", (a.task,))
        elif not task.may_be_at(station):
            allowed = ranges(task.allowed_stations or ())
            yield Fault(f"task {a.task!r} is at station {station}, and is allowed only at {allowed}", (a.task,))


def _workplaces(line: Line, station: int, steps: Steps) -> Iterator[Fault]:
    count, most = steps[0].workplaces, max(line.max_workplaces, _stated_workplaces(line, station))
    if any(a.workplaces != count for a in steps):
        yield Fault(f"the tasks of station {station} disagree on its number of workplaces", station=station)
    elif count > most:
        yield Fault(f"station {station} has {count} workplaces, and max_workplaces is {most}", station=station)


def _stated_workplaces(line: Line, station: int) -> int:
    return (line.stations[station].workplaces if station in line.stations else None) or 1


def _operators(line: Line, station: int, steps: Steps) -> Iterator[Fault]:
    if not line.crew:
        return
    crew, needed = steps[0].crew, steps[0].workplaces
    if any(sorted(a.crew) != sorted(crew) for a in steps):
        yield Fault(f"the tasks of station {station} disagree on its operator", station=station)
    elif len(set(crew)) != needed or len(crew) != needed or steps[0].operator is None:
        wanted = "one operator" if needed == 1 else f"{needed} operators, one for each workplace"
        yield Fault(f"station {station} needs {wanted}, and has {len(set(crew)) or 'none'}", station=station)
    for name in crew:
        if not line.crew[name].may_serve(station):
            yield Fault(f"operator {name!r} may not work at station {station}", station=station)
        for a in steps:
            if a.task in line.crew[name].cannot:
                yield Fault(f"operator {name!r} cannot do task {a.task!r}", (a.task,), station)


def _cycle_time(line: Line, station: int, steps: Steps) -> Iterator[Fault]:
    if line.takt is None:
        return
    workplaces = max(steps[0].workplaces, _stated_workplaces(line, station))
    load = max(operator_loads(line, steps).values())
    if load > line.takt * workplaces:
        cycle = f"{plain(line.takt):.12g}" + (f" at each of {workplaces} workplaces" if workplaces > 1 else "")
        text = f"station {station} has a load of {plain(load):.12g}, over the cycle time {cycle}"
        yield Fault(text, station=station)


def _limits(line: Line, station: int, steps: Steps) -> Iterator[Fault]:
    if not line.station_limits:
        return
    for name, load in limited_loads(line, steps).items():
        if load > exact(limit := line.station_limits[name]):
            yield Fault(f"station {station} has {plain(load)} of {name!r}, over the limit of {limit}", station=station)


def _apart(line: Line, station: int, steps: Steps) -> Iterator[Fault]:
    if line.zoning and (pair := line.zoning.clash(a.task for a in steps)):
        yield Fault(f"tasks {pair[0]!r} and {pair[1]!r} must not share station {station}", pair, station)


_STATION_RULES = (_places, _workplaces, _operators, _cycle_time, _limits, _apart)


def _together(line: Line, balance: Balance) -> Iterator[Fault]:
    if not line.zoning:
        return
    station_of = {assignment.task: assignment.station for assignment in balance.assignments}
    # Whether a group has room in one station is not known without a cycle time.
    for first, *others in line.shared_stations if line.takt else joined(line.zoning.together):
        if stray := next((task for task in others if station_of[task] != station_of[first]), None):
            yield Fault(f"tasks {first!r} and {stray!r} must share a station", (first, stray))


def _one_station_each(line: Line, balance: Balance) -> Iterator[Fault]:
    if not line.crew:
        return
    first_at: dict[str, int] = {}
    for station, steps in balance.by_station.items():
        for name in steps[0].crew:
            if first_at.setdefault(name, station) != station:
                yield Fault(f"operator {name!r} is at both station {first_at[name]} and {station}", station=station)


def _stock(line: Line, balance: Balance, layout: Layout) -> Iterator[Fault]:
    for name, resource, count in purchases(line, balance, layout):
        if resource.available is not None and count > resource.available:
            yield Fault(f"{name}: {count} used, but only {resource.available} available")


def purchases(line: Line, balance: Balance, layout: Layout) -> list[tuple[str, Resource, int]]:
    """Each workplace has its own of all that its station uses."""
    installed = {
        (a.equipment, a.station, a.side if layout == "u-sided" else None): a.workplaces
        for a in balance.assignments
        if a.equipment is not None
    }
    pieces: Counter[str] = Counter()
    for (equipment, _, _), count in installed.items():
        pieces[equipment] += count
    assistants = sum({a.station: a.workplaces for a in balance.assignments if a.assistant}.values())
    bought = [(f"equipment {name!r}", line.equipment[name], count) for name, count in sorted(pieces.items())]
    return [*bought, ("assistants", line.assistants, assistants)]
