"""The one checker. Every balance passes it before anyone sees it."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import pairwise

from pipeline.line.balance import LAYOUTS, Assignment, Balance, Layout
from pipeline.line.errors import InputError, InvalidBalance
from pipeline.line.model import Line
from pipeline.line.numbers import exact, plain, total
from pipeline.line.tasks import Mode, Task
from pipeline.line.zoning import joined


def check(line: Line, balance: Balance, layout: Layout) -> float:
    """The cost of `balance`. Raises `InvalidBalance` if it breaks a rule of the line or the layout."""
    require_layout(layout)
    _check_assignments(line, balance, layout)
    _check_precedence(line, balance)
    _check_loads(line, balance)
    _check_zoning(line, balance)
    return plain(exact(line.station_cost) * balance.stations + _resource_cost(line, balance, layout))


def mode_of(line: Line, task: Task, assignment: Assignment) -> Mode:
    """The mode that an assignment names. With product models, its time is the mean weighted by demand."""
    for mode in task.modes:
        same_resources = (mode.equipment, mode.assistant) == (assignment.equipment, assignment.assistant)
        if same_resources and (assignment.time == mode.time or assignment.time == plain(line.time_of(mode.time))):
            return mode
    raise InvalidBalance(f"task {task.id!r} has no mode with this time, equipment and assistant")


def fixed_balance(line: Line) -> Balance:
    assignments = []
    for task in line.tasks:
        mode, *others = task.modes
        if others:
            raise InputError(f"task {task.id!r}: on a line with fixed stations, keep only the mode that is used")
        time = plain(line.time_of(mode.time))
        assignments.append(
            Assignment(task.id, task.station or 0, task.side or "front", time, mode.equipment, mode.assistant)
        )
    return Balance(tuple(assignments))


def station_loads(line: Line, balance: Balance) -> dict[int, Fraction]:
    """The exact mean work at each station."""
    tasks = {task.id: task for task in line.tasks}
    loads: dict[int, Fraction] = defaultdict(Fraction)
    for assignment in balance.assignments:
        loads[assignment.station] += line.time_of(mode_of(line, tasks[assignment.task], assignment).time)
    return dict(sorted(loads.items()))


def model_loads(line: Line, balance: Balance) -> dict[str | None, list[float]]:
    """For each model, or None on a line without any, the load of each station."""
    tasks = {task.id: task for task in line.tasks}
    loads: dict[str | None, list[float]] = {model: [0.0] * balance.stations for model in line.models or [None]}  # type: ignore[union-attr]
    for assignment in balance.assignments:
        time = mode_of(line, tasks[assignment.task], assignment).time
        for model, own in loads.items():
            own[assignment.station - 1] += float(line.time_of(time, model))
    return loads


def needed_cycle_times(line: Line, balance: Balance) -> dict[int, Fraction]:
    """The shortest cycle time that each station allows: the greatest of its loads."""
    tasks, parts = {task.id: task for task in line.tasks}, defaultdict(list)
    for assignment in balance.assignments:
        parts[assignment.station].append(line.loads_of(mode_of(line, tasks[assignment.task], assignment)))
    return {station: max(map(total, zip(*rows, strict=True))) for station, rows in parts.items()}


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
        if tasks[a.task].station not in (None, a.station) or tasks[a.task].side not in (None, a.side):
            raise InvalidBalance(f"task {a.task!r} is not where the line fixes it")
        if a.side not in sides:
            raise InvalidBalance(f"task {a.task!r} is on side {a.side!r}, which a {layout} line does not have")
    if {a.station for a in balance.assignments} != set(range(1, balance.stations + 1)):
        raise InvalidBalance("stations must be numbered from 1 with no gaps")


def position_of(assignment: Assignment) -> tuple[int, int]:
    """Sorts assignments in the order in which a product meets them."""
    return (1, -assignment.station) if assignment.side == "back" else (0, assignment.station)


def _check_precedence(line: Line, balance: Balance) -> None:
    position = {assignment.task: position_of(assignment) for assignment in balance.assignments}
    for task in line.tasks:
        for predecessor in task.after:
            if position[predecessor] > position[task.id]:
                raise InvalidBalance(f"task {task.id!r} comes before its predecessor {predecessor!r}")


def _check_loads(line: Line, balance: Balance) -> None:
    for station, load in needed_cycle_times(line, balance).items():
        workplaces = (line.stations[station].workplaces if station in line.stations else None) or 1
        if line.takt is not None and load > line.takt * workplaces:
            cycle = f"{plain(line.takt)}" + (f" at each of {workplaces} workplaces" if workplaces > 1 else "")
            raise InvalidBalance(f"station {station} has a load of {plain(load)}, over the cycle time {cycle}")


def _check_zoning(line: Line, balance: Balance) -> None:
    if not line.zoning:
        return
    station_of, tasks_at = {}, defaultdict(list)
    for assignment in balance.assignments:
        station_of[assignment.task] = assignment.station
        tasks_at[assignment.station].append(assignment.task)
    # Whether a group has room in one station is not known without a cycle time.
    shared = line.shared_stations if line.takt else joined(line.zoning.together)
    for first, *others in shared:
        if stray := next((task for task in others if station_of[task] != station_of[first]), None):
            raise InvalidBalance(f"tasks {first!r} and {stray!r} must share a station")
    for station, tasks in tasks_at.items():
        if pair := line.zoning.clash(tasks):
            raise InvalidBalance(f"tasks {pair[0]!r} and {pair[1]!r} must not share station {station}")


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
