"""When each stage starts in a cycle, and so what work in process the rounds need to make their rate.

Each operator repeats their round once a cycle, and begins it so that their first stage in the flow never waits. A unit
then waits less than a cycle before any stage, so one place between two stages is enough. The simulation starts with the
units of this timetable in their places. People who never wait needlessly can only be ahead of it.

Where times vary, at least one unit lies between two operators, so that one's delay is not at once the other's.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from pipeline.simulation.engine.cell import Cell

_TIE = 1e-9  # of a cycle


class Timing(NamedTuple):
    routes: list[tuple[int, ...]]  # each from the stop at which its operator stands when a cycle begins
    stock: list[int]  # by stage, the units that have then begun it, and not yet the next
    work_in_process: int  # the most units in the cell at one time


def timing_of(cell: Cell, routes: Sequence[tuple[int, ...]], walks: np.ndarray) -> Timing:
    """`routes` list stages. Times here are in cycles, from the moment at which one unit enters."""
    cycle, route_of = float(cell.cycle_time), {stage: route for route in routes for stage in route}
    visits: dict[int, float] = {}
    starts, ready = [], _TIE
    for number, stage in enumerate(cell.stages):
        if number in route_of and number not in visits:
            route = _from(route_of[number], number)
            spans = [
                (float(cell.stages[one].manual_time) + walks[one, other]) / cycle for one, other in pairwise(route)
            ]
            visits |= zip(route, accumulate(spans, initial=ready), strict=True)
        visit = visits.get(number, ready)
        cycles_later = math.ceil(ready - visit - _TIE)
        starts.append(math.floor(visit) + cycles_later)
        ready = visit + cycles_later + float(stage.time) / cycle
    rotated = []
    for route in routes:
        route = _from(route, min(route))
        wrapped = [stage for stage in route if math.floor(visits[stage]) > math.floor(visits[route[0]])]
        rotated.append(_from(route, wrapped[0]) if wrapped else route)
    stock = [later - earlier for earlier, later in pairwise(starts)]
    is_steady = not (cell.line.times_vary or cell.line.units_differ)
    hand_overs = [] if is_steady else [k for k in range(len(stock)) if route_of.get(k) != route_of.get(k + 1)]
    cushioned = [max(units, int(stage in hand_overs)) for stage, units in enumerate(stock)]
    return Timing(rotated, [*cushioned, 0], max(1, math.ceil(ready - 2 * _TIE)) + sum(cushioned) - sum(stock))


def _from(route: tuple[int, ...], first: int) -> tuple[int, ...]:
    return route[route.index(first) :] + route[: route.index(first)]
