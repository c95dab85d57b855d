"""Listing rounds stop by stop, as far as prices on the stops leave hope.

A round's *value* is its walk less the prices of its stops. If no round's value is below `cheapest`, then k rounds that
serve some stops walk at least those stops' prices and k times that. A round begins at its first stop in the flow.
"""

import math
from typing import NamedTuple

import numpy as np

from pipeline.runtime.arrays import FloatCube, Floats, Ints, IntTable
from pipeline.runtime.kernels import entry, inlined, kernel, scramble, stopped
from pipeline.simulation.rounds.stops import Stops

STEPS = 256  # into which a cycle is divided for `Guide.ahead`
SAVING = 1e-7  # of a cycle; less walking than this is no saving


class Guide(NamedTuple):
    prices: Floats
    ahead: FloatCube  # by first stop, last stop so far and steps left: no way to finish adds less value
    cheapest: float


class Path(NamedTuple):
    """The stops taken so far, round after round. All but `taken` go by depth."""

    taken: Ints
    stop: Ints
    head: Ints  # the depth at which its round begins
    untried: Ints  # the first stop that has not been tried as the next
    able: Ints
    kind: Ints  # of the operator with whom the round was closed here, or -1
    #: Sums over its round so far. `time` and `least` include the walks, and `passed` is the work left behind.
    walk: Floats
    time: Floats
    least: Floats
    spread: Floats
    value: Floats
    passed: Floats


class Rest(NamedTuple):
    """What is left where a round begins, by depth."""

    operators: Ints
    state: IntTable  # the stops and the people that are taken, as a number each
    walked: Floats
    prices: Floats
    work: Floats


class Memory(NamedTuple):
    """The least walking with which each state was reached. A new state takes the slot of an old one."""

    states: IntTable
    walked: Floats
    worth: Ints  # by kind, what a person adds to a state; empty if states do not fit a number


def new_path(size: int) -> Path:
    return Path(*np.zeros((6, size), dtype=np.int64), *np.zeros((6, size)))


@entry
def tabulate_in_order(stops: Stops, prices: Floats, ahead: FloatCube) -> None:
    """Fill `Guide.ahead` for rounds in the order of flow. Times are rounded down, so it never promises too much."""
    size = len(prices)
    for first in range(size):
        for last in range(size - 1, first - 1, -1):
            own, home = ahead[first, last], stops.walks[last, first]
            for steps in range(STEPS + 1):
                own[steps] = home if home * STEPS < steps + 1 else math.inf
            for stop in range(last + 1, size):
                onward, value = ahead[first, stop], stops.walks[last, stop] - prices[stop]
                needed = np.uint64(min(stops.walks[last, stop] + stops.least[stop], 2.0) * STEPS)
                for steps in range(needed, np.uint64(STEPS + 1)):  # unsigned, so that the loop is vectorised
                    own[steps] = min(own[steps], onward[steps - needed] + value)


@inlined
def _take(stops: Stops, path: Path, depth: int, stop: int, head: int) -> None:
    path.taken[stop], path.stop[depth], path.head[depth], path.kind[depth] = 1, stop, head, -1
    path.untried[depth] = 1 + (stop if stops.in_order else path.stop[head])


@inlined
def _begin(stops: Stops, guide: Guide, path: Path, depth: int, stop: int) -> None:
    _take(stops, path, depth, stop, depth)
    path.walk[depth] = path.passed[depth] = 0.0
    path.time[depth], path.least[depth], path.spread[depth] = stops.manual[stop], stops.least[stop], stops.spread[stop]
    path.able[depth], path.value[depth] = stops.able[stop], -guide.prices[stop]


@inlined
def _is_a_detour(stops: Stops, path: Path, depth: int, stop: int) -> bool:
    """Whether the way to `stop` is shorter with the last stop visited earlier, or an earlier one last."""
    walks, last = stops.walks, path.stop[depth]
    for place in range(path.head[depth], depth - 1):
        one, other, before = path.stop[place], path.stop[place + 1], path.stop[depth - 1]
        saved = walks[before, last] + walks[last, stop] - walks[before, stop]
        if walks[one, last] + walks[last, other] - walks[one, other] < saved - 1e-12:
            return True
        after = path.stop[place + 2]
        saved = walks[one, other] + walks[other, after] - walks[one, after]
        if walks[last, other] + walks[other, stop] - walks[last, stop] < saved - 1e-12:
            return True
    return False


@kernel
def _extend(stops: Stops, guide: Guide, path: Path, depth: int, limit: float, others: int) -> bool:
    """Take the next stop with which the round may end at a value within `limit`, and leave `others` enough room."""
    first, last, size = path.stop[path.head[depth]], path.stop[depth], len(path.taken)
    for stop in range(path.untried[depth], size):
        if path.taken[stop]:
            continue
        passed = path.passed[depth]
        if stops.in_order and passed > others:
            break
        path.passed[depth] += stops.least[stop]
        walk, able = stops.walks[last, stop], path.able[depth] & stops.able[stop]
        least, value = path.least[depth] + walk + stops.least[stop], path.value[depth] + walk - guide.prices[stop]
        if least > 1 or not able or value + guide.ahead[first, stop, int((1 - least) * STEPS + 1e-6)] > limit:
            continue
        time, spread = path.time[depth] + walk + stops.manual[stop], path.spread[depth] + stops.spread[stop]
        if time + math.sqrt(spread) > 1 or (not stops.in_order and _is_a_detour(stops, path, depth, stop)):
            continue
        path.untried[depth], new = stop + 1, depth + 1
        _take(stops, path, new, stop, path.head[depth])
        path.walk[new], path.time[new], path.least[new], path.spread[new] = path.walk[depth] + walk, time, least, spread
        path.able[new], path.value[new], path.passed[new] = able, value, passed
        return True
    path.untried[depth] = size
    return False


@inlined
def _way_home(stops: Stops, path: Path, depth: int) -> float:
    """The walk that closes the round; infinite if that does not fit."""
    walk = stops.walks[path.stop[depth], path.stop[path.head[depth]]]
    return walk if path.time[depth] + walk + math.sqrt(path.spread[depth]) <= 1 else math.inf


@entry
def find_cheapest(stops: Stops, guide: Guide, path: Path, routes: IntTable, effort: int, stop: Ints) -> float:
    """For each first stop, put the round of least value below 0 in `routes`, ended by -1. Returns a bound on all."""
    size, cheapest = len(path.taken), 0.0
    for first in range(size):
        depth, best, routes[first, 0], tried = 0, 0.0, -1, 0
        _begin(stops, guide, path, 0, first)
        while depth >= 0:
            tried += 1
            if tried <= effort and not stopped(stop) and _extend(stops, guide, path, depth, best, size):
                depth += 1
                continue
            value = path.value[depth] + _way_home(stops, path, depth)
            if value < best:
                best, routes[first, depth + 1] = value, -1
                for place in range(depth + 1):
                    routes[first, place] = path.stop[place]
            path.taken[path.stop[depth]], depth = 0, depth - 1
        if tried > effort or stopped(stop):
            steps = int(max(0.0, 1 - stops.least[first]) * STEPS + 1e-6)
            best = min(best, guide.ahead[first, first, steps] - guide.prices[first])
        cheapest = min(cheapest, best)
    return cheapest


@inlined
def _is_new(memory: Memory, rest: Rest, depth: int) -> bool:
    if len(memory.worth) == 0:
        return True
    taken, people = rest.state[depth, 0], rest.state[depth, 1]
    slot = scramble(taken ^ scramble(people)) & (len(memory.walked) - 1)
    is_known = memory.states[slot, 0] == taken and memory.states[slot, 1] == people
    if is_known and memory.walked[slot] <= rest.walked[depth]:
        return False
    memory.states[slot, 0], memory.states[slot, 1], memory.walked[slot] = taken, people, rest.walked[depth]
    return True


@inlined
def _leave_rest(memory: Memory, path: Path, rest: Rest, depth: int, walked: float) -> None:
    head, new = path.head[depth], depth + 1
    rest.operators[new], rest.walked[new] = rest.operators[head] - 1, walked
    rest.prices[new] = rest.prices[head] - (path.walk[depth] - path.value[depth])
    rest.work[new] = rest.work[head] - (path.least[depth] - path.walk[depth])
    if len(memory.worth):
        rest.state[new, 0] = rest.state[head, 0]
        rest.state[new, 1] = rest.state[head, 1] + memory.worth[path.kind[depth]]
        for place in range(head, new):
            rest.state[new, 0] |= 1 << path.stop[place]


@entry
def find_rounds(
    stops: Stops, guide: Guide, path: Path, rest: Rest, memory: Memory, best: IntTable,
    ceiling: float, any_will_do: bool, effort: int, stop: Ints,
) -> bool:  # fmt: skip
    """Look for the rounds that walk least, within `ceiling`, and say whether the search came to its end.

    The rows of `best` get the stops in order, and the kind of operator where a round ends. It uses up `stops.staff`.
    """
    size, depth = len(path.taken), 0
    _begin(stops, guide, path, 0, 0)
    for _ in range(effort):
        if depth < 0 or stopped(stop):
            break
        head = path.head[depth]
        others = rest.operators[head] - 1
        may_walk = min(ceiling - rest.walked[head], others + 1 - rest.work[head]) + 1e-10
        limit = may_walk - rest.prices[head] - others * guide.cheapest
        if _extend(stops, guide, path, depth, limit, others):
            depth += 1
            continue
        kind, home = path.kind[depth] + 1, _way_home(stops, path, depth)
        if kind > 0:
            stops.staff[kind - 1] += 1
        while kind < len(stops.staff) and not (stops.staff[kind] and path.able[depth] >> kind & 1):
            kind += 1
        if kind == len(stops.staff) or path.value[depth] + home > limit:
            path.taken[path.stop[depth]], depth = 0, depth - 1
            continue
        path.kind[depth], walked = kind, rest.walked[head] + path.walk[depth] + home
        stops.staff[kind] -= 1
        if depth == size - 1 and walked <= ceiling:
            for place in range(size):
                best[0, place], best[1, place] = path.stop[place], path.kind[place]
            if any_will_do:
                return True
            ceiling = walked - SAVING
        elif depth < size - 1 and others > 0:
            _leave_rest(memory, path, rest, depth, walked)
            if rest.work[depth + 1] <= others + 1e-10 and _is_new(memory, rest, depth + 1):
                first = path.stop[head]
                while path.taken[first]:
                    first += 1
                depth += 1
                _begin(stops, guide, path, depth, first)
    return depth < 0
