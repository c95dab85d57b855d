"""A line in a few figures, and how good a given balance of it is."""

import math
from typing import Any

from pipeline.balancing.core import bounds, obstacles
from pipeline.balancing.core.problem import Problem
from pipeline.line import Balance, Layout, Line, checker
from pipeline.line.numbers import plain
from pipeline.line.workload import workloads


def describe(line: Line) -> dict[str, Any]:
    """What `linelab check --json` prints about a line. Times are those of each task's fastest mode."""
    times = [line.least_time(task) for task in line.tasks]
    figures: dict[str, Any] = {
        "name": line.name,
        "tasks": len(line.tasks),
        "arcs": sum(len(task.after) for task in line.tasks),
        "models": len(line.models),
        "equipment_types": len(line.equipment),
        "time_unit": line.time_unit,
        "work_content": plain(sum(times[1:], times[0])),
        "longest_task": plain(max(times)),
        "flexibility_ratio": round(line.flexibility_ratio, 4),
        "cycle_time": None if line.takt is None else plain(line.takt),
        "bounds": {},
    }
    if line.takt and not line.has_fixed_stations:
        figures["bounds"] = {layout: _quick_bounds(line, layout) for layout in checker.layouts_to_compare(line)}
    return figures


def _quick_bounds(line: Line, layout: Layout) -> dict[str, Any]:
    problem = Problem(line, layout)
    if obstacle := obstacles.obstacle(problem):
        return {"stations": None, "cost": None, "obstacle": obstacle}
    stations = bounds.fewest_stations(problem)
    workplaces = max(stations, bounds.fewest_workplaces(problem))
    cost = workplaces * problem.station_cost + bounds.least_resource_cost(problem)
    return {"stations": stations, "cost": plain(cost * problem.cost_unit), "obstacle": None}


def efficiency_and_smoothness(line: Line, balance: Balance, cycle_time: float) -> tuple[float, float]:
    """The share of the workplaces' time that is work, and the root of the squared gaps to the fullest one."""
    loads = []
    for own in workloads(line, balance):
        loads += [person.work / own.station.workplaces for person in own.team] * own.station.workplaces
    efficiency = float(sum(loads)) / (len(loads) * cycle_time) if cycle_time else 0.0
    fullest = max(loads)
    return efficiency, math.sqrt(sum((fullest - load) ** 2 for load in loads))
