"""The ant colony of Simaria, Sá and Vilarinho: ants build balances, and leave pheromone from task to task."""

from typing import NamedTuple

from pipeline.runtime.arrays import Floats, FloatTable, IntCube, Ints, IntTable
from pipeline.runtime.kernels import entry, inlined, kernel, random_below, random_unit, stopped

_SMALLEST_DEPOSIT = 0.01  # the objective can be negative, and pheromone must not be


class Terrain(NamedTuple):
    """Tables by leg have the front first. Rows of lists end with -1."""

    times: Ints
    capacity: int
    cycle_time: float  # in the same units, unrounded
    legs: int
    releases: IntCube  # by leg and task: the tasks that wait for it
    waits_for: IntTable  # by leg and task: how many it waits for
    ranks: IntCube  # by static rule, leg and task: from 1 to the number of tasks
    rivals: IntTable
    workstation: Ints  # where the first stage put each task; empty in the first stage


class Habits(NamedTuple):
    ants: int
    pheromone_weight: float
    evaporation: float
    exploitation: float
    exploration: float
    efficiency_weight: float
    appeal: Floats  # by rank: the rank to the power of the heuristic's weight


class Nest(NamedTuple):
    pheromone: FloatTable  # from a task, or from the start (the last row), to a task
    attraction: FloatTable  # the same to the power of its weight, fixed for a sub-colony
    tour: IntTable  # per step: task, leg, station
    best: IntTable
    waiting: IntTable
    available: IntTable  # rows of (task, leg), in the order in which they became so
    chances: Floats
    barred_from: Ints  # by task: the last station that holds a rival; -2 once it is placed
    loads: Ints
    visitor: Ints  # by workstation: its last operator
    random: Ints


@inlined
def _choose(terrain: Terrain, habits: Habits, nest: Nest, count: int, last: int, station: int, rule: int) -> int:
    """The row of `available` that the ant takes next, or -1 if none fits the station."""
    size, room = len(terrain.times), terrain.capacity - nest.loads[station]
    chance, total, chosen, stays = random_unit(nest.random), 0.0, -1, False
    for row in range(count):
        task, leg = nest.available[row, 0], nest.available[row, 1]
        nest.chances[row] = 0.0
        if terrain.times[task] > room or nest.barred_from[task] == station:
            continue
        # An operator finishes one workstation before turning to another.
        is_here = (
            len(terrain.workstation) > 0 and last < size and terrain.workstation[task] == terrain.workstation[last]
        )
        if is_here and not stays:
            nest.chances[:row], total, chosen, stays = 0.0, 0.0, -1, True
        if stays and not is_here:
            continue
        # The dynamic rule prefers the task that became available last.
        rank = terrain.ranks[rule, leg, task] if rule < len(terrain.ranks) else max(1, size - (count - 1 - row))
        at_random = chance > habits.exploitation + habits.exploration
        nest.chances[row] = 1.0 if at_random else nest.attraction[last, task] * habits.appeal[rank] + 1e-300
        total += nest.chances[row]
        if chosen < 0 or nest.chances[row] > nest.chances[chosen]:
            chosen = row
    if chosen >= 0 and chance > habits.exploitation:
        total *= random_unit(nest.random)
        for row in range(count):
            total -= nest.chances[row]
            if total <= 0 and nest.chances[row] > 0:
                return row
    return chosen


@kernel
def _walk(terrain: Terrain, habits: Habits, nest: Nest, rule: int) -> int:
    """Build one balance into `tour`, and return its number of stations."""
    size, count, station, last = len(terrain.times), 0, 0, len(terrain.times)
    nest.barred_from[:], nest.loads[:] = -1, 0
    for leg in range(terrain.legs):
        for task in range(size):
            nest.waiting[leg, task] = terrain.waits_for[leg, task]
            if nest.waiting[leg, task] == 0:
                nest.available[count, 0], nest.available[count, 1] = task, leg
                count += 1
    step = 0
    while step < size:
        row = _choose(terrain, habits, nest, count, last, station, rule)
        if row < 0:
            station += 1
            continue
        last, leg = nest.available[row, 0], nest.available[row, 1]
        nest.tour[step, 0], nest.tour[step, 1], nest.tour[step, 2] = last, leg, station
        nest.loads[station] += terrain.times[last]
        nest.barred_from[last] = -2
        step, kept = step + 1, 0
        for row in range(count):
            nest.available[kept, 0], nest.available[kept, 1] = nest.available[row, 0], nest.available[row, 1]
            kept += nest.available[row, 0] != last
        count = kept
        for other in terrain.rivals[last]:
            if other >= 0 and nest.barred_from[other] != -2:
                nest.barred_from[other] = station
        for other in terrain.releases[leg, last]:
            if other < 0:
                break
            nest.waiting[leg, other] -= 1
            if nest.waiting[leg, other] == 0 and nest.barred_from[other] != -2:
                nest.available[count, 0], nest.available[count, 1] = other, leg
                count += 1
    return station + 1


@kernel
def _objective(terrain: Terrain, habits: Habits, nest: Nest, stations: int) -> float:
    """Equation 4, or in the second stage equation 8."""
    work = 0.0
    for station in range(stations):
        work += nest.loads[station]
    idle, imbalance = stations * terrain.cycle_time - work, 0.0
    if stations > 1 and idle > 1e-9:
        for station in range(stations):
            surplus = (terrain.cycle_time - nest.loads[station]) / idle - 1 / stations
            imbalance += surplus * surplus * stations / (stations - 1)
    visits = 0
    nest.visitor[:] = -1
    for step in range(len(terrain.workstation)):
        workstation = terrain.workstation[nest.tour[step, 0]]
        visits += nest.visitor[workstation] != nest.tour[step, 2]
        nest.visitor[workstation] = nest.tour[step, 2]
    return habits.efficiency_weight * work / (stations * terrain.cycle_time) - imbalance - visits / len(nest.visitor)


@entry
def sub_colony(terrain: Terrain, habits: Habits, nest: Nest, record: float, stop: Ints) -> float:
    """Send out one sub-colony. A tour that beats `record` is left in `best`; returns the new record."""
    size = len(terrain.times)
    for task in range(size + 1):
        for other in range(size):
            nest.attraction[task, other] = nest.pheromone[task, other] ** habits.pheromone_weight
            nest.pheromone[task, other] *= 1 - habits.evaporation
    for _ in range(habits.ants):
        stations = _walk(terrain, habits, nest, random_below(nest.random, len(terrain.ranks) + 1))
        quality, last = _objective(terrain, habits, nest, stations), size
        for step in range(size):
            nest.pheromone[last, nest.tour[step, 0]] += max(quality, _SMALLEST_DEPOSIT)
            last = nest.tour[step, 0]
            if quality > record:
                for column in range(3):
                    nest.best[step, column] = nest.tour[step, column]
        record = max(record, quality)
        if stopped(stop):
            break
    return record
