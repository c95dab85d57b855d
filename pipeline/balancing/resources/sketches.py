"""Laying an outline out along stations, for annealing to start from.

Annealing settles early on which tasks share a piece or an assistant, and seldom on the best choice. An outline knows
that choice, but not where anything stands. A sketch keeps it, and precedence too, on stations that are roughly even.
"""

from collections import defaultdict
from functools import reduce
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.plans import Placement, Plan
from pipeline.balancing.core.problem import Problem, Size
from pipeline.balancing.resources.groups import Seating
from pipeline.balancing.resources.ways import Ways

_JITTER = 0.02  # of the line's length


class Choices(NamedTuple):
    """What an outline has chosen."""

    size: Size
    cost: int
    ways: np.ndarray  # by task, as is the next
    stretches: np.ndarray
    is_formed: np.ndarray  # by group


def sketch(
    problem: Problem, ways: Ways, choices: Choices, of_groups: list[Seating], generator: np.random.Generator
) -> Plan:
    """`of_groups` are the stations that the groups take."""
    tasks, seatings = np.arange(problem.size), of_groups + _helped_stations(problem, choices)
    times, helped, equipment = (table[tasks, choices.ways] for table in (ways.time, ways.helped, ways.equipment))
    along = _ranks(np.array(problem.heads) - problem.tails) + generator.normal(0, _JITTER)
    on_back = _legs(problem, seatings, along)
    along[~on_back], along[on_back] = _ranks(along[~on_back]), _ranks(-along[on_back])
    along += generator.normal(0, _JITTER / 2, problem.size)
    blocks = _blocks_in_order(problem, ways, seatings, on_back, along)
    work = np.array([times[block].sum() for block in blocks])
    stations = _spread(work, helped[[block[0] for block in blocks]], choices.size.stations)
    plan = {}
    for block, station in zip(blocks, stations.tolist(), strict=True):
        for task in block:
            tool = next(tool for tool in problem.tools[task] if tool[0].equipment == equipment[task])
            plan[task] = Placement(station, bool(on_back[task]), tool[int(helped[task])])
    return [plan[task] for task in range(problem.size)]


def _helped_stations(problem: Problem, choices: Choices) -> list[Seating]:
    middle, stations = 2 * choices.size.assistants, defaultdict[int, Seating](Seating)
    for task, stretch in enumerate(choices.stretches.tolist()):
        if stretch % 2:
            station = abs(middle - stretch)
            stations[station] = stations[station].joined(Seating.of(problem, task, on_back=stretch > middle))
    return list(stations.values())


def _spread(work: np.ndarray, is_helped: np.ndarray, stations: int) -> np.ndarray:
    """A station for each block: one of its own if it has an assistant, and else by the work before it."""
    others, helped_before = stations - is_helped.sum(), np.cumsum(is_helped) - is_helped
    shares = np.where(is_helped, 0, work) * others / (work[~is_helped].sum() + 1e-6)
    ends = np.cumsum(shares)
    edges = np.concatenate([[0], np.round(ends[is_helped]), [others]])  # the other stations before each assistant
    first, end = edges[helped_before], edges[helped_before + 1]
    among_others = np.where(is_helped, end, np.maximum(np.minimum(ends - shares / 2, end - 1), first))
    return np.asarray(np.minimum(among_others.astype(int) + helped_before, stations - 1))


def _ranks(values: np.ndarray) -> np.ndarray:
    """From 0 up to 1."""
    return np.argsort(np.argsort(values, kind="stable")) / max(1, len(values))


def _legs(problem: Problem, stations: list[Seating], along: np.ndarray) -> np.ndarray:
    """By task, whether it is on the back leg: where the groups leave the choice, the later half is."""
    on_back, everyone = (along > 0.5) & problem.is_u, reduce(Seating.joined, stations, Seating())
    on_back[problem.members(everyone.before_front)] = False
    on_back[problem.members(everyone.after_back)] = True
    return np.asarray(on_back)


def _blocks_in_order(
    problem: Problem, ways: Ways, stations: list[Seating], on_back: np.ndarray, along: np.ndarray
) -> list[list[int]]:
    """The tasks that must share a station, and all others alone, as near to their places `along` as precedence lets."""
    leader = np.arange(problem.size)
    for seating in stations:
        members = problem.members(seating.station)
        leader[members] = members[0]
    blocks, sorter = defaultdict(list), TopologicalSorter[int]()
    for task, own in enumerate(leader.tolist()):
        blocks[own].append(task)
        sorter.add(own)
    for before, after in ways.arcs.tolist():
        if on_back[before] == on_back[after] and leader[before] != leader[after]:
            first, second = leader[[after, before] if on_back[before] else [before, after]].tolist()
            sorter.add(second, first)
    sorter.prepare()
    ready: list[tuple[float, int]] = []
    ordered = []
    while sorter.is_active():
        for block in sorter.get_ready():
            heappush(ready, (along[blocks[block]].mean(), block))
        block = heappop(ready)[1]
        ordered.append(blocks[block])
        sorter.done(block)
    return ordered
