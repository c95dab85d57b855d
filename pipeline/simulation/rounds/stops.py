"""The problem in arrays. A *stop* is a stage with manual work, and times are shares of the cycle time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline.runtime.arrays import Floats, FloatTable, Ints

TOLERANCE = 1e-9  # walks are roots, so they are added as floats
MOST_KINDS = 62


class Round(NamedTuple):
    """The stops that one operator serves, in order. People with the same qualifications are of one `kind`."""

    kind: int
    stops: tuple[int, ...]


class Stops(NamedTuple):
    """The stops in the order of flow. A round holds if its work, walks and the root of its spreads fit into 1."""

    manual: Floats
    spread: Floats
    least: Floats  # the manual time with the least share of a margin that it can cause, as in `core/loads.py`
    walks: FloatTable
    able: Ints  # the kinds of people who may serve it, as bits
    staff: Ints  # by kind, how many there are
    in_order: bool  # the order of flow is the shortest way round any of the stops


def stops_at(cycle: float, manual: Floats, margins: Floats, walks: FloatTable, able: Ints, staff: Ints) -> Stops:
    """The stops at this cycle time. `margins` are what each would need alone to end on time."""
    cycle *= 1 + TOLERANCE
    manual, half, walks = manual / cycle, margins / cycle / 2, walks / cycle
    least = np.maximum(manual, (half + np.sqrt(half * half + manual)) ** 2 * (1 - TOLERANCE))
    return Stops(manual, 4 * half * half, least, walks, able, staff, _is_shortest_in_order(walks))


def _is_shortest_in_order(walks: FloatTable) -> bool:
    """Kalmanson's condition, which holds wherever the spots stand round a convex area, as those of a U do."""
    below = np.roll(walks, -1, axis=0)
    gain = walks + np.roll(below, -1, axis=1) - below - np.roll(walks, -1, axis=1)
    apart = abs(np.subtract.outer(*[np.arange(len(walks))] * 2))
    are_disjoint = (apart > 1) & (apart < len(walks) - 1)
    return bool((walks == walks.T).all() and (gain[are_disjoint] > -1e-14).all())


def walk_of(stops: Stops, route: Sequence[int]) -> float:
    return float(stops.walks[route, np.roll(route, -1)].sum())


def time_of(stops: Stops, route: Sequence[int]) -> float:
    own = list(route)
    return float(stops.manual[own].sum()) + walk_of(stops, own) + math.sqrt(stops.spread[own].sum())


def all_walking(stops: Stops, rounds: Sequence[Round]) -> float:
    return sum(walk_of(stops, own.stops) for own in rounds)


def hold(stops: Stops, rounds: Sequence[Round]) -> bool:
    """Whether every stop is served once, by someone who may, and every round fits the cycle."""
    people = np.bincount([own.kind for own in rounds], minlength=len(stops.staff))
    return (
        sorted(stop for own in rounds for stop in own.stops) == list(range(len(stops.manual)))
        and bool((people <= stops.staff).all())
        and all(stops.able[stop] >> own.kind & 1 for own in rounds for stop in own.stops)
        and all(time_of(stops, own.stops) <= 1 + TOLERANCE for own in rounds)
    )


def one_after_another(stops: Stops) -> list[Round] | None:
    """First rounds at once: each operator takes as many of the next stops as they can."""
    rounds, staff, first = list[Round](), stops.staff.copy(), 0
    while first < len(stops.manual):
        end, able = first, sum(1 << kind for kind in np.flatnonzero(staff).tolist())
        while end < len(stops.manual) and able & stops.able[end] and time_of(stops, range(first, end + 1)) <= 1:
            able, end = able & int(stops.able[end]), end + 1
        if end == first:
            return None
        rounds.append(Round(able.bit_length() - 1, tuple(range(first, end))))
        staff[rounds[-1].kind] -= 1
        first = end
    return rounds
