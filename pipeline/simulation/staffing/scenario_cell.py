"""One scenario's staffing of a flexible line, as a cell to simulate."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from pipeline.flexible.design import flex
from pipeline.flexible.scenarios import scenario_line
from pipeline.line import Line, Operator, Station, Zoning
from pipeline.line.balance import position_of
from pipeline.line.today import fixed_balance
from pipeline.simulation.engine.cell import Cell


class _Part(NamedTuple):
    """What one operator does at one workstation."""

    workstation: int
    operator: int
    tasks: list[str]


def scenario_cell(line: Line, name: str, time_limit: float, seed: int) -> Cell:
    """The scenario's cell. Where operators share a workstation, each one's part is a stage, on the same spot."""
    scenario = line.scenario_named(name)
    design = flex(line, time_limit=time_limit, seed=seed)
    alone = scenario_line(line, scenario)
    tasks = {task.id: task for task in alone.tasks}
    workstation = {assignment.task: assignment.station for assignment in design.balance.assignments}
    staffed = design.scenarios[line.scenarios.index(scenario)].balance  # its stations are the operators
    steps = sorted(staffed.assignments, key=lambda a: (workstation[a.task], position_of(a)))
    parts = []
    for (station, operator), group in groupby(steps, lambda a: (workstation[a.task], a.station)):
        parts.append(_Part(station, operator, [assignment.task for assignment in group]))

    def fixed(places: dict[str, int], **changes: object) -> Line:
        placed = tuple(
            replace(tasks[id], station=station, side=None, allowed_stations=None) for id, station in places.items()
        )
        return replace(alone, tasks=placed, zoning=Zoning(), **changes)  # type: ignore[arg-type]

    physical = fixed(workstation, stations=line.stations)
    floor = Cell(physical, fixed_balance(physical), folded=True)
    places = [part.workstation - 1 for part in parts]
    details = {
        k: Station(1, floor.stages[place].buffer, floor.stages[place].breakdowns, tuple(floor.spots[place]))
        for k, place in enumerate(places, start=1)
    }
    served: dict[int, list[int]] = {}
    for k, part in enumerate(parts, start=1):
        served.setdefault(part.operator, []).append(k)
    split = fixed(
        {task: k for k, part in enumerate(parts, start=1) for task in part.tasks},
        stations=details,
        operators=tuple(Operator(str(number), tuple(own)) for number, own in sorted(served.items())),
        floor=replace(line.floor, walking_times=tuple(map(tuple, floor.walking_times[places][:, places].tolist()))),
    )
    return Cell(split, fixed_balance(split), folded=True, labels=_labels([part.workstation for part in parts]))


def _labels(workstations: list[int]) -> list[str]:
    """The parts of a shared workstation 3 are 3.1, 3.2 and so on."""
    labels = []
    for k, station in enumerate(workstations):
        if workstations.count(station) == 1:
            labels.append(str(station))
        else:
            labels.append(f"{station}.{workstations[:k].count(station) + 1}")
    return labels
