"""The small steps that the moves are made of."""

import math

from pipeline.balancing.annealing.tallies import Shop, State
from pipeline.runtime.kernels import inlined, random_below, random_unit

_NEVER = 15  # times the temperature: a rise that is not worth drawing a number for


@inlined
def window(shop: Shop, state: State, task: int) -> tuple[int, int]:
    """The first and last position that the task can take while all others stay."""
    first, last, slot = 0, len(shop.station) - 1, 0
    while shop.predecessors[task, slot] >= 0:
        first = max(first, state.position[shop.predecessors[task, slot]])
        slot += 1
    slot = 0
    while shop.successors[task, slot] >= 0:
        last = min(last, state.position[shop.successors[task, slot]])
        slot += 1
    return first, last


@inlined
def nearest_leg(shop: Shop, station: int, first: int, last: int) -> int:
    """The station's position that lies in this window, or nearest to it."""
    back = len(shop.station) - 1 - station
    if shop.station[back] != station:
        return station
    return back if max(first - back, back - last) < max(first - station, station - last) else station


@inlined
def partners_station(shop: Shop, state: State, task: int) -> int:
    """The station of a random task that could share some equipment with this one; -1 if the draw finds none."""
    equipment = shop.equipment[task, random_below(state.random, shop.tools[task])]
    if equipment < 0:
        return -1
    start, end = shop.first_user[equipment], shop.first_user[equipment + 1]
    return shop.station[state.position[shop.possible_users[start + random_below(state.random, end - start)]]]


@inlined
def is_accepted(state: State, rise: float, temperature: float) -> bool:
    if rise <= 0 or rise > _NEVER * temperature:
        return rise <= 0
    return rise < -temperature * math.log(random_unit(state.random))


@inlined
def enlist(state: State, task: int, station: int) -> None:
    head = len(state.position) + station
    state.following[task], state.preceding[task] = state.following[head], head
    state.preceding[state.following[head]] = task
    state.following[head] = task
    state.members[station] += 1


@inlined
def delist(state: State, task: int, station: int) -> None:
    state.following[state.preceding[task]] = state.following[task]
    state.preceding[state.following[task]] = state.preceding[task]
    state.members[station] -= 1
