"""The arrays that the kernels work on.

A state is a row of bits: the tasks that are left and, from the next whole word, the operators who are left.
A move takes a task from one end: moves below the number of tasks from the front, and the others from the back.
"""

from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.problem import Problem
from pipeline.runtime.arrays import Floats, FloatTable, Ints, IntTable
from pipeline.runtime.kernels import inlined, padded

OUT_OF_REACH = 1e30  # the share of a task that an operator cannot do
TOLERANCE = 1e-9  # a bound in floats must be beaten by this much
PLACE, SMALLEST = range(2)  # the columns of `Load.taken`
GRAINS = 64  # into which a station's room is cut, to bound what a load can still gain


class Team(NamedTuple):
    work: IntTable  # by operator and task; more than their room where they cannot do it
    room: Ints
    shares: FloatTable  # by task and operator, of the operator's room
    twins: Ints  # by operator, the last one before them with the same figures, or -1
    waits_for: IntTable  # by move, the tasks that must be done before it
    first_operator: int  # their bit in a state


class Guides(NamedTuple):
    """By state, or in one row for all: the prices of the tasks, and the most that each operator's load can be worth.

    Where `prices` has no columns, `worth` holds weights, and the prices follow from those.
    """

    prices: FloatTable
    worth: FloatTable

    def of(self, rows: Ints) -> "Guides":
        return Guides(self.prices[rows], self.worth[rows])


class Left(NamedTuple):
    """Room to list and to price what is left in one state."""

    tasks: Ints
    operators: Ints
    shares: FloatTable  # by place in `operators` and in `tasks`
    weights: Floats  # by place in `operators`
    ranked: Floats  # the weights, greatest first
    lowest: Floats  # by place in `tasks`, its least weighted share
    cheapest: Ints  # by place in `tasks`, the place of the operator with that share


class Load(NamedTuple):
    """Room to build one operator's loads."""

    state: Ints
    prices: Floats  # by task
    chain: Ints  # by move, the least work in a load that has it; -1 for one that is not open
    moves: Ints  # those within the operator's reach
    gains: FloatTable  # by place in `moves` and grains of room, the most that the moves from there on can add
    taken: IntTable  # by length of the load: the next move's place, and the least work among those passed over
    value: Floats  # by length of the load, its price


def new_team(problem: Problem) -> Team:
    tables = problem.tables  # each task has one way
    room, given = np.ascontiguousarray(tables.room[:, 1]), tables.work[..., 0]
    work = np.ascontiguousarray(np.where(tables.unable, room + 1, given).T)
    shares = np.where(tables.unable, OUT_OF_REACH, given / np.maximum(room, 1))
    twins, last_with = [], dict[tuple[int, bytes], int]()
    for person in range(len(room)):
        figures = room[person], work[person].tobytes()
        twins.append(last_with.get(figures, -1))
        last_with[figures] = person
    waits_for = padded([*problem.predecessors, *problem.successors])
    return Team(work, room, np.ascontiguousarray(shares), np.array(twins), waits_for, 64 * -(-problem.size // 64))


def new_left(team: Team) -> Left:
    people, tasks = team.work.shape
    return Left(
        tasks=np.zeros(tasks, dtype=np.int64), operators=np.zeros(people, dtype=np.int64),
        shares=np.zeros((people, tasks)), weights=np.zeros(people), ranked=np.zeros(people), lowest=np.zeros(tasks),
        cheapest=np.zeros(tasks, dtype=np.int64),
    )  # fmt: skip


def new_load(team: Team) -> Load:
    tasks = len(team.shares)
    chain, moves = np.zeros((2, 2 * tasks), dtype=np.int64)
    return Load(
        state=first_state(team)[0], prices=np.zeros(tasks), chain=chain, moves=moves,
        gains=np.zeros((2 * tasks + 1, GRAINS)), taken=np.zeros((tasks + 1, 2), dtype=np.int64),
        value=np.zeros(tasks + 1),
    )  # fmt: skip


def first_state(team: Team) -> IntTable:
    """A table of the one state in which everything is left."""
    people, tasks = team.work.shape
    bits = (2**people - 1) << team.first_operator | 2**tasks - 1
    return bit_rows([bits], -(-bits.bit_length() // 64))


def bit_rows(sets: list[int], words: int) -> IntTable:
    packed = b"".join(bits.to_bytes(8 * words, "little") for bits in sets)
    return np.frombuffer(packed, dtype=np.int64).reshape(len(sets), words).copy()


def least_work(team: Team) -> Floats:
    """By task, and never 0: the first prices."""
    return np.asarray(team.work.min(axis=0, where=team.work <= team.room[:, None], initial=team.room.max()) + 0.01)


@inlined
def has(state: Ints, bit: int) -> bool:
    return bool(state[bit >> 6] >> (bit & 63) & 1)


@inlined
def flip(state: Ints, bit: int) -> None:
    state[bit >> 6] ^= np.int64(1) << (bit & 63)
