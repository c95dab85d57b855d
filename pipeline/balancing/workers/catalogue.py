"""All loads that each operator could have on a straight line, and prices for each state that rest on them.

A load has every task between two of its own. With few tasks a station there are so few such loads that they can be
listed, and an operator's dearest one is worth far less than a knapsack that knows no precedence.
"""

from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.problem import Problem
from pipeline.balancing.workers.records import GRAINS, TOLERANCE, Guides, Left, Team, bit_rows, has
from pipeline.balancing.workers.states import greatest, tabulate_gains
from pipeline.runtime.arrays import Floats, FloatTable, Ints, IntTable, ShortInts
from pipeline.runtime.kernels import entry, kernel, stopped

_MOST_LOADS, _MOST_TRIED = 600_000, 20_000_000
_LEAST_PRICE = 1e-7


class Catalogue(NamedTuple):
    """A tree of loads for each operator, depth first. A load is its parent with one more task, later in the order."""

    first: Ints  # by operator, and one more
    task: ShortInts  # by load, as is the next
    end: ShortInts  # of those that contain it
    # Room to work in.
    path: Ints  # by length of the load, as are the next two
    value: Floats
    blocked: IntTable  # bit rows: what follows the load's tasks, and is not in it
    able: Ints
    place: Ints  # by task, in `able`
    gains: FloatTable
    dearest: IntTable  # by operator, the tasks of the last such load, ended by -1
    prices: Floats
    direction: Floats
    effort: Ints


class Steps(NamedTuple):
    """How prices are improved. The stride shrinks by `decay` with each step that brings nothing."""

    number: int
    stride: float
    decay: float
    memory: float  # the part of a step's direction that is the last one's


def new_catalogue(problem: Problem, team: Team) -> Catalogue | None:
    """None if the loads are too many."""
    people, tasks = team.work.shape
    words = team.first_operator // 64

    def whole(*shape: int) -> np.ndarray:
        return np.zeros(shape, dtype=np.int64)

    task, end = np.zeros((2, _MOST_LOADS), dtype=np.int32)
    catalogue = Catalogue(
        first=whole(people + 1), task=task, end=end, path=whole(tasks + 1), value=np.zeros(tasks + 1),
        blocked=whole(tasks + 1, words), able=whole(tasks + 1), place=whole(tasks), gains=np.zeros((tasks + 1, GRAINS)),
        dearest=whole(people, tasks + 1) - 1, prices=np.zeros(tasks), direction=np.zeros(tasks), effort=whole(1),
    )  # fmt: skip
    fits = _list_loads(team, bit_rows(problem.ancestors, words), bit_rows(problem.descendants, words), catalogue)
    return catalogue if fits else None


@entry
def _list_loads(team: Team, ancestors: IntTable, descendants: IntTable, catalogue: Catalogue) -> bool:
    path, blocked = catalogue.path, catalogue.blocked
    person = length = task = count = used = 0
    for _ in range(_MOST_TRIED):
        work = team.work[person]
        if task < len(work):
            fits = used + work[task] <= team.room[person]
            for word in range(blocked.shape[1] if fits else 0):
                fits &= ancestors[task, word] & blocked[length, word] == 0
                blocked[length + 1, word] = blocked[length, word] | descendants[task, word]
            if fits:
                if count == len(catalogue.task):
                    return False
                blocked[length + 1, task >> 6] &= ~(np.int64(1) << (task & 63))
                catalogue.task[count], path[length] = task, count
                used, length, count = used + work[task], length + 1, count + 1
            task += 1
        elif length:
            length -= 1
            catalogue.end[path[length]], last = count, catalogue.task[path[length]]
            used, task = used - work[last], last + 1
        else:
            person, task = person + 1, 0
            catalogue.first[person] = count
            if person == len(team.room):
                return True
    return False


@kernel
def _dearest_load(catalogue: Catalogue, person: int, work: Ints, room: int) -> float:
    """The most that this operator's load can be worth. Tasks that are done have no price."""
    prices, path, value, dearest = catalogue.prices, catalogue.path, catalogue.value, catalogue.dearest[person]
    count = 0
    for task in range(len(prices)):
        catalogue.able[count], catalogue.place[task] = task, count
        count += work[task] <= room and prices[task] > 0
    shift = tabulate_gains(catalogue.gains, catalogue.able[:count], work, prices, room)
    best, length, looked_at = 0.0, 0, 0
    for task in dearest:  # what is left of the last one is still a load
        if task < 0:
            break
        dearest[length] = task
        best, length = best + prices[task], length + (prices[task] > 0)
    dearest[length], length = -1, 0
    load, end = catalogue.first[person], catalogue.first[person + 1]
    for looked_at in range(2**62):  # noqa: B007
        task = catalogue.task[min(load, end - 1)]
        if load < end and value[length] + catalogue.gains[catalogue.place[task], room >> shift] > best:
            if prices[task] == 0:
                load = catalogue.end[load]
                continue
            path[length], value[length + 1] = load, value[length] + prices[task]
            room, length, load, end = room - work[task], length + 1, load + 1, catalogue.end[load]
            if value[length] > best:
                best, dearest[length] = value[length], -1
                for at in range(length):
                    dearest[at] = catalogue.task[path[at]]
        elif length:
            length -= 1
            room, load = room + work[catalogue.task[path[length]]], end
            end = catalogue.end[path[length - 1]] if length else catalogue.first[person + 1]
        else:
            break
    catalogue.effort[0] += looked_at + 6 * count
    return best + TOLERANCE


@entry
def reprice(
    team: Team, catalogue: Catalogue, left: Left, states: IntTable, guides: Guides, scores: Floats, stations: int,
    steps: Steps, stop: Ints,
) -> None:  # fmt: skip
    """Improve each state's prices, by raising those of the tasks that the dearest loads leave out.

    Its score becomes the greatest ratio found of its tasks' prices to what `stations` operators can take.
    """
    prices, direction, worth = catalogue.prices, catalogue.direction, left.weights
    for row in range(len(states)):
        tasks = people = 0
        for task in range(len(prices)):
            prices[task], direction[task] = guides.prices[row, task] * has(states[row], task), 0.0
            left.tasks[tasks] = task
            tasks += has(states[row], task)
        for person in range(len(team.room)):
            if has(states[row], team.first_operator + person):
                left.operators[people] = person
                people += 1
        best, stride = -1.0, steps.stride
        for _ in range(steps.number):
            demand = 0.0
            for task in left.tasks[:tasks]:
                demand += prices[task]
            for task in left.tasks[:tasks]:
                prices[task], direction[task] = prices[task] / demand, direction[task] * steps.memory + 1
            for place in range(people):
                if stopped(stop):
                    return
                person = left.operators[place]
                worth[place] = _dearest_load(catalogue, person, team.work[person], team.room[person])
            ratio = 1 / greatest(worth, left.ranked, people, stations)
            if ratio > best:
                best = ratio
                for task in range(len(prices)):
                    guides.prices[row, task] = prices[task]
                for place in range(people):
                    guides.worth[row, left.operators[place]] = worth[place]
            else:
                stride *= steps.decay
            if ratio > 1 + TOLERANCE:
                break
            for place in range(people):
                is_used = stations == people or worth[place] >= left.ranked[stations - 1]
                for task in catalogue.dearest[left.operators[place]]:
                    if task < 0 or not is_used:
                        break
                    direction[task] -= ratio
            for task in left.tasks[:tasks]:
                prices[task] = max(prices[task] + stride * direction[task] * (prices[task] + 1 / tasks), _LEAST_PRICE)
        scores[row] = best
