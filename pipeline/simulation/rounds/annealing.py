"""Good rounds for so many operators, by annealing. A round may be overfull on the way, at a price."""

import math
from typing import NamedTuple

import numpy as np

from pipeline.runtime.arrays import Floats, Ints, IntTable
from pipeline.runtime.kernels import entry, inlined, kernel, random_below, random_unit, stopped
from pipeline.simulation.rounds.stops import Round, Stops

_UNQUALIFIED = 0.3  # a stop that its operator may not serve counts as this much of a cycle too many
_LAST_WEIGHT, _COOLING = 12.0, 0.01  # of what is too much, from 1; and the last temperature over the first


class State(NamedTuple):
    """`routes` has a row for each operator and two for a move's trial. A row begins with its number of stops."""

    routes: IntTable
    walk: Floats  # by row, as is the next
    excess: Floats
    operator: Ints  # by stop
    kinds: Ints  # of all people, those at work first
    near: IntTable  # by stop, all stops from the nearest on
    best: IntTable
    best_kinds: Ints
    random: Ints


@inlined
def _weigh(stops: Stops, state: State, row: int, kind: int) -> None:
    route, time, spread, walk, faults = state.routes[row], 0.0, 0.0, 0.0, 0
    for place in range(1, route[0] + 1):
        stop = route[place]
        time, spread = time + stops.manual[stop], spread + stops.spread[stop]
        walk += stops.walks[route[place - 1 if place > 1 else route[0]], stop]
        faults += 1 - (stops.able[stop] >> kind & 1)
    state.walk[row] = walk
    state.excess[row] = max(time + walk + math.sqrt(spread) - 1, 0.0) + _UNQUALIFIED * faults


@kernel
def _try(stops: Stops, state: State, operator: int, row: int, leaving: int, joining: int, kind: int) -> None:
    """Fill a trial row with the operator's route, less one stop and with another at its best place; -1 for none."""
    old, new, count = state.routes[operator], state.routes[row], 0
    for place in range(1, old[0] + 1):
        if old[place] != leaving:
            count += 1
            new[count] = old[place]
    if joining >= 0:
        best, least = 1, math.inf
        for place in range(1, count + 1):
            before, after = new[place - 1 if place > 1 else count], new[place]
            detour = stops.walks[before, joining] + stops.walks[joining, after] - stops.walks[before, after]
            if detour < least:
                best, least = place, detour
        for place in range(count, best - 1, -1):
            new[place + 1] = new[place]
        new[best], count = joining, count + 1
    new[0] = count
    _weigh(stops, state, row, kind)


@inlined
def _accept(state: State, row: int, operator: int) -> None:
    state.walk[operator], state.excess[operator] = state.walk[row], state.excess[row]
    state.routes[operator, 0] = state.routes[row, 0]
    for place in range(1, state.routes[row, 0] + 1):
        state.routes[operator, place] = state.routes[row, place]
        state.operator[state.routes[row, place]] = operator


@inlined
def _move(stops: Stops, state: State, weight: float, allowance: float) -> bool:
    """Hand a stop to the operator of one near it, or swap the two; or let two people swap their rounds."""
    size, trial, kinds, random = len(state.operator), len(state.best), state.kinds, state.random
    stop, chance, way = random_below(random, size), random_unit(random), random_below(random, 16)
    other = state.near[stop, int(size * chance * chance * chance)]
    giver, taker = state.operator[stop], state.operator[other] if way > 1 else random_below(random, trial)
    swaps_people = way == 0 and len(stops.staff) > 1
    if swaps_people:
        stop, other, taker = -1, -1, random_below(random, len(kinds))
    elif giver == taker:
        other = stop
    elif way < 8:
        other = -1
    _try(stops, state, giver, trial, stop, other, kinds[taker if swaps_people else giver])
    change = state.walk[trial] - state.walk[giver] + weight * (state.excess[trial] - state.excess[giver])
    changes_two = giver != taker and taker < trial
    if changes_two:
        _try(stops, state, taker, trial + 1, other, stop, kinds[giver if swaps_people else taker])
        change += state.walk[trial + 1] - state.walk[taker] + weight * (state.excess[trial + 1] - state.excess[taker])
    if change > allowance:
        return False
    _accept(state, trial, giver)
    if changes_two:
        _accept(state, trial + 1, taker)
    if swaps_people:
        kinds[giver], kinds[taker] = kinds[taker], kinds[giver]
    return True


@entry
def cool(stops: Stops, state: State, hot: float, moves: int, any_will_do: bool, stop: Ints) -> float:
    """The least walking of rounds that hold, which are left in `state.best`; infinite if there were none."""
    operators, least, weight, temperature = len(state.best), math.inf, 1.0, hot
    growth, cooling = _LAST_WEIGHT ** (1 / moves), _COOLING ** (1 / moves)
    for operator in range(operators):
        _weigh(stops, state, operator, state.kinds[operator])
    for _ in range(moves):
        weight, temperature = weight * growth, temperature * cooling
        if _move(stops, state, weight, -temperature * math.log(random_unit(state.random))):
            walk = 0.0
            for operator in range(operators):
                walk += state.walk[operator] if state.excess[operator] == 0 else math.inf
                if walk >= least:
                    break
            if walk < least:
                least = walk
                for operator in range(operators):
                    state.best_kinds[operator] = state.kinds[operator]
                    for place in range(state.routes[operator, 0] + 1):
                        state.best[operator, place] = state.routes[operator, place]
        if stopped(stop) or (any_will_do and least < math.inf):
            break
    return least


def anneal(stops: Stops, operators: int, moves: int, any_will_do: bool, random: Ints, stop: Ints) -> list[Round] | None:
    """It starts from equal shares of the work, in the order of flow."""
    size, work = len(stops.manual), np.cumsum(stops.least + 1e-9)
    operator = ((work - stops.least / 2) / (work[-1] * (1 + 1e-9)) * operators).astype(np.int64)
    routes = np.zeros((operators + 2, size + 1), dtype=np.int64)
    for own, route in enumerate(routes[:operators]):
        served = np.flatnonzero(operator == own)
        route[: len(served) + 1] = len(served), *served
    kinds = np.repeat(np.arange(len(stops.staff)), stops.staff)
    near = np.argsort(stops.walks + stops.walks.T, axis=1, kind="stable")
    walk, excess = np.zeros((2, operators + 2))
    state = State(routes, walk, excess, operator, kinds, near, routes[:operators].copy(), kinds.copy(), random)
    hot = 0.1 * float(stops.least.mean()) + 0.7 * _walk_to_a_neighbour(stops) + 1e-9
    if cool(stops, state, hot, moves, any_will_do, stop) == math.inf:
        return None
    rows = zip(state.best_kinds.tolist(), state.best.tolist(), strict=False)
    return [Round(kind, tuple(route[:count])) for kind, (count, *route) in rows if count]


def _walk_to_a_neighbour(stops: Stops) -> float:
    return float(np.sort(stops.walks, axis=1)[:, :2].sum(axis=1).mean())
