"""Annealing among the layouts with the fewest stations, towards one that needs few operators.

A state is one order of the tasks along the line, cut into stations. For a fixed order, the fewest operators on a
U follow from a small dynamic programme. The real second stage may also reorder within a station, so it never
needs more.
"""

import math
from typing import NamedTuple

from pipeline.runtime.arrays import Floats, Ints, IntTable
from pipeline.runtime.kernels import entry, inlined, kernel, random_below, random_unit, stopped

_HOT, _COLD = 0.03, 0.002  # in operators


class Rules(NamedTuple):
    """Row 0 of `times` and `capacity` is the worst scenario, which the stations must fit. Lists end with -1."""

    times: IntTable
    capacity: Ints
    weight: Floats
    predecessors: IntTable
    bonds: IntTable  # 2 * task + 1 for together, + 0 for apart
    pinned: Ints  # the station, or -1


class Workspace(NamedTuple):
    """A layout is two rows: the task at each place, and its station."""

    current: IntTable
    trial: IntTable
    best: IntTable
    place: Ints
    load: Ints
    work_before: Ints
    reach: IntTable
    random: Ints


@inlined
def _copy(source: IntTable, target: IntTable) -> None:
    for at in range(source.shape[1]):
        target[0, at], target[1, at] = source[0, at], source[1, at]


@inlined
def _relocate(layout: IntTable, random: Ints, source: int, span: int) -> int:
    """Move the task at `source` to a place nearby, and into the station of one of its new neighbours."""
    size = layout.shape[1]
    target = min(size - 1, max(0, source - span + random_below(random, 2 * span + 1)))
    task, step = layout[0, source], 1 if target > source else -1
    for at in range(source, target, step):
        layout[0, at], layout[1, at] = layout[0, at + step], layout[1, at + step]
    neighbour = target + 2 * random_below(random, 2) - 1
    layout[0, target], layout[1, target] = task, layout[1, neighbour if 0 <= neighbour < size else target]
    return target


@kernel
def _is_valid(rules: Rules, space: Workspace) -> bool:
    layout, size = space.trial, space.trial.shape[1]
    space.load[:] = 0
    for at in range(size):
        task, station = layout[0, at], layout[1, at]
        space.place[task] = at
        space.load[station] += rules.times[0, task]
        in_order = 0 <= station - (layout[1, at - 1] if at else -1) <= 1
        if space.load[station] > rules.capacity[0] or not in_order or 0 <= rules.pinned[task] != station:
            return False
    for task in range(size):
        for other in rules.predecessors[task]:
            if other >= 0 and space.place[other] > space.place[task]:
                return False
        for bond in rules.bonds[task]:
            if bond >= 0 and (layout[1, space.place[bond >> 1]] == layout[1, space.place[task]]) != bond & 1:
                return False
    return layout[1, size - 1] == len(space.load) - 1


@kernel
def _operators(rules: Rules, space: Workspace, scenario: int) -> float:
    """The fewest operators for the trial's order, plus under a half for how much is left to the last of them."""
    size, capacity, before = space.trial.shape[1], rules.capacity[scenario], space.work_before
    for at in range(size):
        before[at + 1] = before[at] + rules.times[scenario, space.trial[0, at]]
    # After some operators, the places from `front` up to reach[front] are left.
    space.reach[0, :], space.reach[0, 0] = size + 1, size
    for done in range(size):
        reach, next_reach, least = space.reach[done & 1], space.reach[~done & 1], before[size]
        next_reach[:] = size + 1
        for front in range(size):
            end = reach[front]
            if end > size:
                continue
            least, back = min(least, before[end] - before[front]), end
            while back > front and before[end] - before[back - 1] <= capacity:
                back -= 1
            for taken in range(front, end):
                room = capacity - (before[taken] - before[front])
                if room < 0:
                    break
                while before[end] - before[back] > room:
                    back += 1
                next_reach[taken] = min(next_reach[taken], max(back, taken))
        if least <= capacity:
            return done + 1 + 0.49 * least / capacity
    return size


@entry
def improve(rules: Rules, space: Workspace, moves: int, evaluations: int, goal: float, stop: Ints) -> None:
    """Leave the best layout in `best`. Ends early once its weighted operators are down to `goal`."""
    size, energy, least, evaluated = space.current.shape[1], math.inf, math.inf, 0
    span = 2 + size // len(space.load)
    for move in range(moves):
        _copy(space.current, space.trial)
        at = random_below(space.random, size)
        for _ in range(1 + random_below(space.random, 3) if move else 0):  # later moves make room for the first
            at = _relocate(space.trial, space.random, at, span)
            at = min(size - 1, max(0, at - span // 2 + random_below(space.random, span + 1)))
        if not _is_valid(rules, space):
            continue
        whole = trial = 0.0
        for scenario in range(len(rules.weight)):
            operators = _operators(rules, space, scenario)
            whole += rules.weight[scenario] * math.floor(operators)
            trial += rules.weight[scenario] * operators
        if whole + 1e-6 * trial < least:
            least = whole + 1e-6 * trial
            _copy(space.trial, space.best)
        evaluated += 1
        temperature = _HOT * (_COLD / _HOT) ** max(move / moves, evaluated / evaluations)
        if trial <= energy - temperature * math.log(random_unit(space.random)):
            energy = trial
            _copy(space.trial, space.current)
        if whole <= goal + 1e-9 or evaluated == evaluations or stopped(stop):
            return
