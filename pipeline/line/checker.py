"""The one checker. Every balance passes it before anyone sees it.

Each rule is one function that yields its faults. Those that need no more than one station are in `station_rules.py`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from pipeline.line.balance import LAYOUTS, Assignment, Balance, Layout, position_of
from pipeline.line.errors import Fault, InputError, InvalidBalance
from pipeline.line.model import Line
from pipeline.line.numbers import exact, plain, total
from pipeline.line.stations import Workstation
from pipeline.line.steps import named_mode
from pipeline.line.tasks import Resource, Task
from pipeline.line.workload import Workload, workload
from pipeline.line.zoning import joined

_MOST_NAMED = 10  # faults in one message


def check(line: Line, balance: Balance, layout: Layout) -> float:
    """The cost of a balance. Raises `InvalidBalance`, which names the broken rules, if it is not valid.

    Args:
        line: The line with its rules.
        balance: Its stations, from a solve or from anywhere else.
        layout: `straight`, `u`, or `u-sided`, where no piece of equipment serves both legs.
    """
    if broken := [fault.text for fault in faults(line, balance, layout)]:
        raise InvalidBalance(in_one_sentence(broken))
    return cost_of(line, balance, layout)


def in_one_sentence(texts: Sequence[str]) -> str:
    others = [f"and {len(texts) - _MOST_NAMED} more"] if len(texts) > _MOST_NAMED else []
    return "; ".join([*texts[:_MOST_NAMED], *others])


def faults(
    line: Line, balance: Balance, layout: Layout, workload_of: Callable[[Line, Workstation], Workload] = workload
) -> Iterator[Fault]:
    """Every rule that `balance` breaks. `workload_of` is for a caller that remembers the stations' workloads."""
    require_layout(layout)
    if mismatches := list(_each_task_once(line, balance)) or list(_known_modes(line, balance)):
        yield from mismatches  # the other rules would make no sense of it
        return
    yield from _legs_and_numbers(balance, "straight" if line.post_names else layout)
    yield from order_faults(line.tasks, {assignment.task: assignment for assignment in balance.assignments})
    yield from _rows_agree(line, balance)
    for station in balance.workstations:
        yield from workload_of(line, station).faults
    yield from faults_across_stations(line, balance.workstations, layout)


def order_faults(tasks: Iterable[Task], assignments: Mapping[str, Assignment]) -> Iterator[Fault]:
    for task in tasks:
        for predecessor in task.after:
            if position_of(assignments[predecessor]) > position_of(assignments[task.id]):
                yield Fault(f"task {task.id!r} comes before its predecessor {predecessor!r}", (task.id, predecessor))


def faults_across_stations(line: Line, stations: Sequence[Workstation], layout: Layout) -> Iterator[Fault]:
    yield from _together(line, stations) if line.zoning else ()
    yield from _one_station_each(stations) if line.crew else ()
    for name, resource, count in purchases(line, stations, layout):
        if resource.available is not None and count > resource.available:
            yield Fault(f"{name}: {count} used, but only {resource.available} available")


def cost_of(line: Line, balance: Balance, layout: Layout) -> float:
    """What the balance costs, whether or not it is valid."""
    bought = [exact(resource.cost) * count for _, resource, count in purchases(line, balance.workstations, layout)]
    return plain(total([exact(line.station_cost) * balance.people, *bought]))


def purchases(line: Line, stations: Sequence[Workstation], layout: Layout) -> list[tuple[str, Resource, int]]:
    """The resources that the stations need, with their counts. Each workplace has its own."""
    pieces: Counter[str] = Counter()
    for station in stations if line.equipment else ():
        for name in (name for name, _ in station.pieces_by_leg) if layout == "u-sided" else station.equipment:
            pieces[name] += station.workplaces
    bought = [(f"equipment {name!r}", line.equipment[name], count) for name, count in sorted(pieces.items())]
    return [*bought, ("assistants", line.assistants, sum(own.workplaces for own in stations if own.has_assistant))]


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


def layouts_to_compare(line: Line) -> list[Layout]:
    """Straight and U, unless the line has no U."""
    return ["straight"] if line.post_names else ["straight", "u"]


def require_support(line: Line, layout: str) -> None:
    if line.post_names and layout != "straight":
        raise InputError(f"{'posts' if line.posts else 'max_people'}: a U cannot honour them; use the layout straight")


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
        if not named_mode(line, a.step, a.operator):
            for_whom = f" for operator {a.operator!r}" if a.operator in line.crew else ""
            yield Fault(f"task {a.task!r} has no mode with this time, equipment and assistant{for_whom}", (a.task,))


def _legs_and_numbers(balance: Balance, layout: Layout) -> Iterator[Fault]:
    sides = ("front",) if layout == "straight" else ("front", "back")
    for a in balance.assignments:
        if a.side not in sides:
            yield Fault(f"task {a.task!r} is on side {a.side!r}, which a {layout} line does not have", (a.task,))
    if {a.station for a in balance.assignments} != set(range(1, balance.stations + 1)):
        yield Fault("stations must be numbered from 1 with no gaps")


def _rows_agree(line: Line, balance: Balance) -> Iterator[Fault]:
    """Each row repeats its station's workplaces and operators."""
    for station, rows in zip(balance.workstations, balance.by_station.values(), strict=True):
        number, crew = station.number, sorted(station.crew)
        if any(a.workplaces != station.workplaces for a in rows):
            yield Fault(f"the tasks of station {number} disagree on its number of workplaces", station=number)
        if line.crew and crew and any(a.operator is None or sorted(a.crew) != crew for a in rows):
            yield Fault(f"the tasks of station {number} disagree on its operator", station=number)


def _together(line: Line, stations: Sequence[Workstation]) -> Iterator[Fault]:
    station_of = {step.task: station.number for station in stations for step in station.steps}
    # Whether a group has room in one station is not known without a cycle time.
    for first, *others in line.shared_stations if line.takt else joined(line.zoning.together):
        if stray := next((task for task in others if station_of[task] != station_of[first]), None):
            yield Fault(f"tasks {first!r} and {stray!r} must share a station", (first, stray))


def _one_station_each(stations: Sequence[Workstation]) -> Iterator[Fault]:
    first_at: dict[str, int] = {}
    for number, name in ((station.number, name) for station in stations for name in station.crew):
        if first_at.setdefault(name, number) != number:
            yield Fault(f"operator {name!r} is at both station {first_at[name]} and {number}", station=number)
