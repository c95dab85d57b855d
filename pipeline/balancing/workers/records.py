"""The arrays that the kernels work on.

A state is a row of bits: the tasks that are left and, from the next whole word, the operators who are left.
A move takes a task from one end: moves below the number of tasks from the front, and the others from the back.
"""

from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.crew import CANNOT, Crew
from pipeline.balancing.core.problem import Problem
from pipeline.kernels import Floats, FloatTable, Ints, IntTable, inlined, padded

OUT_OF_REACH = 1e30  # the share of a task that an operator cannot do
TOLERANCE = 1e-9  # a bound in floats must be beaten by this much
GRAINS = 64  # into which a station's room is cut, to bound what a load can still gain


class Team(NamedTuple):
    work: IntTable  # by operator and task; more than their room where they cannot do it
    room: Ints
    shares: FloatTable  # by task and operator, of the operator's room
    twins: Ints  # by operator, the last one before them with the same figures, or -1
    waits_for: IntTable  # by move, the tasks that must be done before it
    first_operator: int  # their bit in a state


class Guide(NamedTuple):
    """Prices of the tasks, and for each operator the most that their load can be worth.

    Without prices, each state has weights of its own in the place of `worth`, and the prices follow from those.
    """

    prices: Floats
    worth: Floats


class Scratch(NamedTuple):
    state: Ints
    tasks: Ints  # those that are left
    operators: Ints  # those who are left
    shares: FloatTable  # by place in `operators` and in `tasks`
    prices: Floats  # by task
    cheapest: Ints  # by task, the operator who sets its price
    lowest: Floats  # by task, that price
    second: Floats  # by task, the price without that operator
    weights: Floats  # by place in `operators`
    ranked: Floats  # the weights, greatest first
    busy: Floats  # by place in `operators`, the shares of the tasks whose price they set
    chain: Ints  # by task, the least work in a load that has it
    moves: Ints  # those within one operator's reach
    gains: FloatTable  # by place in `moves` and grains of room, the most that the moves from there on can add
    taken: Ints  # the places in `moves` of the load so far
    smallest: Ints  # by length of the load, the least work among the moves that it has passed over
    value: Floats  # by length of the load, its price


def new_team(problem: Problem) -> Team:
    crew = Crew(problem)
    room = np.ascontiguousarray(crew.room[:, 1])
    given = crew.work[:, 0, :, 0]
    work = np.ascontiguousarray(np.where(given == CANNOT, room + 1, given).T)
    shares = np.where(given == CANNOT, OUT_OF_REACH, given / np.maximum(room, 1))
    twins, last_with = [], dict[tuple[int, bytes], int]()
    for person in range(crew.size):
        figures = room[person], work[person].tobytes()
        twins.append(last_with.get(figures, -1))
        last_with[figures] = person
    waits_for = padded([*problem.predecessors, *problem.successors])
    return Team(work, room, np.ascontiguousarray(shares), np.array(twins), waits_for, 64 * -(-problem.size // 64))


def new_scratch(team: Team) -> Scratch:
    people, tasks = team.work.shape

    def whole(size: int) -> Ints:
        return np.zeros(size, dtype=np.int64)

    return Scratch(
        state=first_state(team)[0], tasks=whole(tasks), operators=whole(people), prices=np.zeros(tasks),
        cheapest=whole(tasks), lowest=np.zeros(tasks), second=np.zeros(tasks), weights=np.zeros(people),
        ranked=np.zeros(people), busy=np.zeros(people), chain=whole(2 * tasks), moves=whole(2 * tasks),
        gains=np.zeros((2 * tasks + 1, GRAINS)), taken=whole(tasks), smallest=whole(tasks + 1),
        value=np.zeros(tasks + 1), shares=np.zeros((people, tasks)),
    )  # fmt: skip


def first_state(team: Team) -> IntTable:
    """A table of the one state in which everything is left."""
    people, tasks = team.work.shape
    bits = (2**people - 1) << team.first_operator | 2**tasks - 1
    words = -(-bits.bit_length() // 64)
    return np.frombuffer(bits.to_bytes(8 * words, "little"), dtype=np.int64).reshape(1, words).copy()


@inlined
def has(state: Ints, bit: int) -> bool:
    return bool(state[bit >> 6] >> (bit & 63) & 1)


@inlined
def flip(state: Ints, bit: int) -> None:
    state[bit >> 6] ^= np.int64(1) << (bit & 63)
