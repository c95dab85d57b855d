"""The nearest changes that make an infeasible line feasible. Each is backed by a checked balance."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from pipeline.balancing.goals import without_costs
from pipeline.balancing.solving import solve
from pipeline.line import Layout, Line, Resource, Zoning
from pipeline.line.numbers import DECIMALS, exact, plain
from pipeline.line.units import with_unit

_SECONDS_A_QUESTION = 1
_MOST_RESOURCES = 30


def remedies(line: Line, layout: Layout) -> list[str]:
    free = without_costs(line)
    found = [*_longer_cycle(free, layout), *_more_stock(free, layout)]
    unpinned = tuple(replace(task, station=None, side=None) for task in free.tasks)
    if line.zoning and _works(replace(free, zoning=Zoning()), layout):
        found.append("dropping the zoning")
    if unpinned != free.tasks and _works(replace(free, tasks=unpinned, stations={}), layout):
        found.append("freeing the fixed tasks")
    if layout != "u" and _works(free, "u"):
        found.append("layout u")
    return found


def _works(line: Line, layout: Layout) -> bool:
    return solve(line, layout, time_limit=_SECONDS_A_QUESTION).balance is not None


def _longer_cycle(line: Line, layout: Layout) -> Iterator[str]:
    longest_task = max(min(max(line.loads_of(mode)) for mode in task.modes) for task in line.tasks)
    if longest_task > (line.takt or 0) and _works(replace(line, cycle_time=plain(longest_task)), layout):
        yield f"a cycle time of {_typed(line, longest_task)}, the smallest that works"
    elif not line.zoning.groups:
        result = solve(line, layout, stations=len(line.tasks), time_limit=3 * _SECONDS_A_QUESTION)
        if result.cycle_time:
            remedy = f"a cycle time of {_typed(line, exact(result.cycle_time))}"
            if result.status == "optimal":
                remedy += ", the smallest that works"
            yield remedy


def _typed(line: Line, time: Fraction) -> str:
    """Rounded up, so that it works when it is typed in."""
    return with_unit(
        f"{math.ceil(time * 10**DECIMALS) / 10**DECIMALS:.{DECIMALS}f}".rstrip("0").rstrip("."), line.time_unit
    )


def _more_stock(line: Line, layout: Layout) -> Iterator[str]:
    def stocked(name: str | None, available: int | None) -> Line:
        if name is None:
            return replace(line, assistants=Resource(0, available))
        return replace(line, equipment={**line.equipment, name: Resource(0, available)})

    resources: list[tuple[str | None, Resource]] = [(None, line.assistants), *line.equipment.items()]
    for name, resource in resources[:_MOST_RESOURCES]:
        if resource.available is not None and _works(stocked(name, None), layout):
            counts = range(resource.available + 1, resource.available + 6)
            enough = next((count for count in counts if _works(stocked(name, count), layout)), "more")
            what = "assistants" if name is None else f"of equipment {name!r}"
            yield f"{enough} {what} in place of {resource.available}"
