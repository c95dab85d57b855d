"""Judging states: whether another is further on, and how much of the operators who are left their tasks need."""

import math

from pipeline.balancing.workers.records import OUT_OF_REACH, TOLERANCE, Scratch, Team, has
from pipeline.kernels import Floats, FloatTable, Ints, IntTable, entry, kernel, stopped

_MOST_EXCESS = 1.5  # by which one step raises a weight
_LEAST_WEIGHT = 1e-6  # from which a few steps can still raise it


@kernel
def unpack(team: Team, scratch: Scratch, state: Ints, weights: Floats) -> tuple[int, int]:
    """List the tasks and the operators that are left, with the operators' weights, and count both."""
    tasks = people = 0
    for task in range(len(scratch.tasks)):
        scratch.tasks[tasks] = task
        tasks += has(state, task)
    for person in range(len(scratch.operators)):
        scratch.operators[people], scratch.weights[people] = person, weights[person]
        people += has(state, team.first_operator + person)
    return tasks, people


@kernel
def greatest(scratch: Scratch, people: int, count: int) -> float:
    """The sum of the `count` greatest weights. If they are not all, `scratch.ranked` then has them in order."""
    ranked, total = scratch.ranked, 0.0
    for person in range(people):
        place = person
        while count < people and place and ranked[place - 1] < scratch.weights[person]:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = scratch.weights[person]
    for place in range(count):
        total += ranked[place]
    return total


@kernel
def _gather_shares(team: Team, scratch: Scratch, tasks: int, people: int) -> None:
    """Side by side, the processor can price several tasks at once."""
    for place in range(people):
        person = scratch.operators[place]
        for at in range(tasks):
            scratch.shares[place, at] = team.shares[scratch.tasks[at], person]


@kernel
def _need(scratch: Scratch, tasks: int, people: int) -> float:
    """Give each task to the operator for whom its weighted share is least, and add those up."""
    lowest, cheapest, total = scratch.lowest, scratch.cheapest, 0.0
    for at in range(tasks):
        lowest[at] = math.inf
    for place in range(people):
        weight, shares = scratch.weights[place], scratch.shares[place]
        scratch.busy[place] = 0.0
        for at in range(tasks):
            price, least, holder = weight * shares[at], lowest[at], cheapest[at]
            cheapest[at] = holder + (place - holder) * (price < least)
            lowest[at] = min(least, price)
    for at in range(tasks):
        scratch.busy[cheapest[at]] += scratch.shares[cheapest[at], at]
        total += lowest[at]
    return total


@entry
def weigh(
    team: Team, scratch: Scratch, states: IntTable, weights: FloatTable, scores: Floats, stations: int, steps: int,
    stride: float, stop: Ints,
) -> None:  # fmt: skip
    """Improve each state's weights, by raising those of the operators who are asked for too much.

    Its score becomes the greatest ratio found of what its tasks need to what `stations` operators can give.
    """
    for row in range(len(states)):
        if stopped(stop):
            return
        tasks, people = unpack(team, scratch, states[row], weights[row])
        _gather_shares(team, scratch, tasks, people)
        best, step = -1.0, stride
        for _ in range(steps):
            supply = greatest(scratch, people, stations)
            ratio = _need(scratch, tasks, people) / supply
            if ratio > best:
                best = ratio
                for place in range(people):
                    weights[row, scratch.operators[place]] = max(scratch.weights[place] / supply, _LEAST_WEIGHT)
            else:
                step *= 0.7
            if ratio > 1 + TOLERANCE or ratio == 0:
                break
            for place in range(people):
                is_spare = stations < people and scratch.weights[place] < scratch.ranked[stations - 1]
                excess = scratch.busy[place] / ratio - (0.0 if is_spare else 1.0)
                scratch.weights[place] *= 1 + step * min(excess, _MOST_EXCESS)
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
