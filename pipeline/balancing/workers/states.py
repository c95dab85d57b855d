"""Judging states: whether another is further on, and how much of the operators who are left their tasks need."""

import math

import numpy as np

from pipeline.balancing.workers.records import GRAINS, OUT_OF_REACH, TOLERANCE, Left, Team, has
from pipeline.runtime.arrays import Floats, FloatTable, Ints, IntTable
from pipeline.runtime.kernels import entry, inlined, kernel, stopped

_STRIDE = 0.2
_MOST_EXCESS = 1.5  # by which one step raises a weight
_LEAST_WEIGHT = 1e-6  # from which a few steps can still raise it


@inlined
def task_of(move: int, size: int) -> int:
    return move if move < size else move - size


@kernel
def tabulate_gains(gains: FloatTable, moves: Ints, work: Ints, prices: Floats, room: int) -> int:
    """Knapsacks without precedence, and with the work rounded down to whole grains. Returns a grain's bits."""
    shift = 0
    while room >> shift >= GRAINS:
        shift += 1
    grains = (room >> shift) + 1
    for free in range(grains):
        gains[len(moves), free] = 0.0
    for place in range(len(moves) - 1, -1, -1):
        task = task_of(moves[place], len(work))
        size, price = np.uint64(work[task] >> shift), prices[task]  # unsigned, so that the loops are vectorised
        for free in range(grains):
            gains[place, free] = gains[place + 1, free]
        for rest in range(np.uint64(grains) - size):
            gains[place, rest + size] = max(gains[place, rest + size], gains[place + 1, rest] + price)
    return shift


@kernel
def unpack(left: Left, state: Ints, first_operator: int, weights: Floats, shares: FloatTable) -> tuple[int, int]:
    """List the tasks and the operators that are left, with their weights and shares, and count both."""
    tasks = people = 0
    for task in range(len(left.tasks)):
        left.tasks[tasks] = task
        tasks += has(state, task)
    for person in range(len(left.operators)):
        if has(state, first_operator + person):
            left.operators[people], left.weights[people] = person, weights[person]
            for at in range(tasks):
                left.shares[people, at] = shares[left.tasks[at], person]
            people += 1
    return tasks, people


@kernel
def greatest(weights: Floats, ranked: Floats, people: int, count: int) -> float:
    """The sum of the `count` greatest weights. If they are not all, `ranked` then has them in order."""
    total = 0.0
    for person in range(people):
        place = person
        while count < people and place and ranked[place - 1] < weights[person]:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = weights[person]
    for place in range(count):
        total += ranked[place]
    return total


@kernel
def find_cheapest(left: Left, tasks: int, people: int) -> None:
    """For each task, the operator whose weighted share is least. Without branches, several tasks go at once."""
    lowest, cheapest = left.lowest, left.cheapest
    for at in range(tasks):
        lowest[at] = math.inf
    for place in range(people):
        weight = left.weights[place]
        for at in range(tasks):
            price, least, holder = weight * left.shares[place, at], lowest[at], cheapest[at]
            cheapest[at] = holder + (place - holder) * (price < least)
            lowest[at] = min(least, price)


@entry
def weigh(
    team: Team, left: Left, states: IntTable, weights: FloatTable, scores: Floats, busy: Floats, stations: int,
    steps: int, stop: Ints,
) -> None:  # fmt: skip
    """Improve each state's weights, by raising those of the operators who are asked for too much.

    Its score becomes the greatest ratio found of what its tasks need to what `stations` operators can give.
    `busy` is room for the shares that fall to each operator.
    """
    for row in range(len(states)):
        if stopped(stop):
            return
        tasks, people = unpack(left, states[row], team.first_operator, weights[row], team.shares)
        best, step = -1.0, _STRIDE
        for _ in range(steps):
            find_cheapest(left, tasks, people)
            for place in range(people):
                busy[place] = 0.0
            need, supply = 0.0, greatest(left.weights, left.ranked, people, stations)
            for at in range(tasks):
                busy[left.cheapest[at]] += left.shares[left.cheapest[at], at]
                need += left.lowest[at]
            ratio = need / supply
            if ratio > best:
                best = ratio
                for place in range(people):
                    weights[row, left.operators[place]] = max(left.weights[place] / supply, _LEAST_WEIGHT)
            else:
                step *= 0.7
            if ratio > 1 + TOLERANCE or ratio == 0:
                break
            for place in range(people):
                is_spare = stations < people and left.weights[place] < left.ranked[stations - 1]
                excess = busy[place] / ratio - (0.0 if is_spare else 1.0)
                left.weights[place] *= 1 + step * min(excess, _MOST_EXCESS)
        scores[row] = min(best, OUT_OF_REACH)


@entry
def mark_dominated(states: IntTable, order: Ints, rivals: IntTable, owners: Ints, scores: Floats, stop: Ints) -> None:
    """Give an endless score to a state if another has the same operators and only some of its tasks.

    In `order`, states with the same operators stand together, with the fewest tasks first. `rivals` is room for the
    tasks of those that the others are compared with, and `owners` for their rows.
    """
    task_words, count = rivals.shape[1], 0
    for at in range(len(order)):
        if stopped(stop):
            return
        row = order[at]
        for word in range(task_words, states.shape[1]):
            if count and states[row, word] != states[owners[0], word]:
                count = 0
        done = ~states[row, 0]
        for rival in range(count):
            difference = rivals[rival, 0] & done
            if difference:
                continue
            for word in range(1, task_words):
                difference |= rivals[rival, word] & ~states[row, word]
            if difference == 0:
                scores[owners[rival]] = min(scores[owners[rival]], scores[row])
                scores[row] = math.inf
                break
        if scores[row] < math.inf and count < len(rivals):
            for word in range(task_words):
                rivals[count, word] = states[row, word]
            owners[count] = row
            count += 1
