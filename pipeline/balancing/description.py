"""A line in a few figures, and how good a given balance of it is."""

import math
from typing import Any

from pipeline.balancing.core import bounds
from pipeline.balancing.core.problem import Problem
from pipeline.line import Balance, Line
from pipeline.line.checker import station_loads
from pipeline.line.numbers import plain


def describe(line: Line) -> dict[str, Any]:
    """What `linelab check --json` prints about a line. Times are those of each task's fastest mode."""
    times = [min(line.time_of(mode.time) for mode in task.modes) for task in line.tasks]
    figures: dict[str, Any] = {
        "name": line.name,
        "tasks": len(line.tasks),
        "arcs": sum(len(task.after) for task in line.tasks),
        "models": len(line.models),
        "equipment_types": len(line.equipment),
        "work_content": plain(sum(times[1:], times[0])),
        "longest_task": plain(max(times)),
        "flexibility_ratio": round(line.flexibility_ratio, 4),
        "cycle_time": line.takt and plain(line.takt),
        "bounds": {},
    }
    for layout in ("straight", "u") if line.takt and not line.has_fixed_stations else ():
        problem = Problem(line, layout)  # type: ignore[arg-type]
        obstacle = bounds.obstacle(problem)
        stations = None if obstacle else bounds.fewest_stations(problem)
        cost = stations and plain(
            (stations * problem.station_cost + bounds.least_resource_cost(problem)) * problem.cost_unit
        )
        figures["bounds"][layout] = {"stations": stations, "cost": cost, "obstacle": obstacle}
    return figures


def efficiency_and_smoothness(line: Line, balance: Balance, cycle_time: float) -> tuple[float, float]:
    """The share of the stations' time that is work, and the root of the squared gaps to the fullest station."""
    loads = station_loads(line, balance).values()
    efficiency = float(sum(loads)) / (len(loads) * cycle_time) if cycle_time else 0.0
    fullest = max(loads)
    return efficiency, math.sqrt(sum((fullest - load) ** 2 for load in loads))
