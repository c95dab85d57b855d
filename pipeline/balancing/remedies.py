"""The nearest changes that make an infeasible line feasible. Each is backed by a checked balance."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from pipeline.balancing.core.aims import without_costs
from pipeline.balancing.solving import solve
from pipeline.line import Balance, Layout, Line, Operator, Resource, Result, Zoning
from pipeline.line.numbers import DECIMALS, LARGEST, exact, plain
from pipeline.line.plant import MOST_TO_CHOOSE
from pipeline.line.units import with_unit
from pipeline.line.workload import load_alone

_SECONDS_A_QUESTION = 1
_MOST_RESOURCES = 30


def with_remedies(line: Line, result: Result, today: Balance | None = None, inserts: bool = False) -> Result:
    """The result, with the remedies in its note if it is infeasible."""
    cures = "; or with ".join(remedies(line, result.layout, today, inserts)) if result.status == "infeasible" else ""
    return replace(result, note=f"{result.note}. It works with {cures}") if cures else result


def remedies(line: Line, layout: Layout, today: Balance | None = None, inserts: bool = False) -> list[str]:
    """`today` is given if the moves from it were limited."""
    free = without_costs(line)
    seconds = 5 * _SECONDS_A_QUESTION
    if today and (moved := solve(free, layout, from_balance=today, insert_stations=inserts, time_limit=seconds).moved):
        return [f"--max-moves {moved}"]
    found = [*_longer_cycle(free, layout), *_more_workplaces(free, layout), *_more_stock(free, layout)]
    found += [remedy for remedy, eased in _without_a_rule(free) if _works(eased, layout)]
    if layout != "u" and not line.post_names and _works(free, "u"):
        found.append("layout u")
    return [f"more moves and {remedy}" for remedy in found] if today else found


def _works(line: Line, layout: Layout) -> bool:
    return solve(line, layout, time_limit=_SECONDS_A_QUESTION).balance is not None


def _without_a_rule(line: Line) -> Iterator[tuple[str, Line]]:
    if line.zoning:
        yield "dropping the zoning", replace(line, zoning=Zoning())
    unpinned = tuple(replace(task, station=None, side=None) for task in line.tasks)
    if unpinned != line.tasks:
        yield "freeing the fixed tasks", replace(line, tasks=unpinned, stations={})
    anywhere = tuple(replace(task, allowed_stations=None) for task in line.tasks)
    if anywhere != line.tasks:
        yield "allowing every task at every station", replace(line, tasks=anywhere)
    for name in line.station_limits:
        yield f"a higher limit on {name!r}", replace(line, station_limits={**line.station_limits, name: LARGEST})
    if line.on_time:
        yield "a lower chance to be on time", replace(line, on_time=None)
    if line.crew:
        newcomer = Operator("+".join(["", *line.crew]))  # a name that nobody has
        yield "one more operator at the standard pace", replace(line, operators=(*line.operators, newcomer))


def _longest_task(line: Line) -> Fraction:
    return max(min(load_alone(line, task.on_average(mode)) for mode in task.modes) for task in line.tasks)


def _more_workplaces(line: Line, layout: Layout) -> Iterator[str]:
    assert line.takt is not None
    if line.is_timed:
        return
    fewest = max(line.max_workplaces + 1, 0 if line.crew else math.ceil(_longest_task(line) / line.takt))
    for count in range(fewest, min(fewest + 1, MOST_TO_CHOOSE) + 1):
        if _works(replace(line, max_workplaces=count), layout):
            yield f"up to {count} parallel workplaces at a station (--max-workplaces {count})"
            return


def _longer_cycle(line: Line, layout: Layout) -> Iterator[str]:
    longest_task = _longest_task(line) / line.max_workplaces
    is_the_cause = longest_task > (line.takt or 0) and not line.crew
    if is_the_cause and _works(replace(line, cycle_time=plain(longest_task)), layout):
        yield f"a cycle time of {_typed(line, longest_task)}, the smallest that works"
    elif not line.zoning.groups:
        result = solve(line, layout, stations=len(line.tasks) * line.max_workplaces, time_limit=3 * _SECONDS_A_QUESTION)
        if result.cycle_time:
            remedy = f"a cycle time of {_typed(line, exact(result.cycle_time))}"
            yield remedy + (", the smallest that works" if result.status == "optimal" else " (a shorter one may do)")


def _typed(line: Line, time: Fraction) -> str:
    """The time as text, rounded up so that it works when it is typed in."""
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
