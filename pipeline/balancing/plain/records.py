"""The arrays that the search passes to its kernels.

A station takes tasks from the front of what is left, from its back, or on a U from both. A *move* is a task
and such an end: move `i` takes task `i` from the front, and move `size + i` takes it from the back.
"""

from enum import IntFlag
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.problem import Problem
from pipeline.runtime.arrays import Floats, Ints, IntTable

_LONGEST_SUM_TABLE = 2**16  # in time units
_LARGEST_SUM_TABLE = 2**22  # in words


class Rule(IntFlag):
    """What prunes the search. Each is valid without the others."""

    MAXIMAL = 1
    JACKSON = 2
    SUMS = 4
    TAILS = 8
    SHARES = 16
    PRICES = 32
    MEMORY = 64
    ALL = 127


class Graph(NamedTuple):
    rules: int
    capacity: int
    times: Ints
    #: Move `m` waits for the tasks `waits[starts[m]:starts[m + 1]]` directly, and for the set `behind[m]` in all.
    starts: Ints
    waits: Ints
    behind: IntTable
    #: With a chance to be on time, `times` are only bounds, and these three give the load. Else they are empty.
    means: Ints
    spreads: Ints
    margin_step: Ints


class Step(NamedTuple):
    """How to fill the next station."""

    moves: Ints  # those allowed, each after all that it waits for
    values: Floats  # per task; the state with the least value left ranks first
    weights: IntTable  # per task and measure; no station holds more than `most[measure]`
    most: Ints
    spans: Ints  # per move, the stations needed from its own to the far end of the line
    span: int  # the stations from this one to the far end
    later: int  # the stations that may be filled after this one
    effort: int  # decisions to take or pass over a move, over all states
    from_both_ends: bool
    may_stay_empty: bool  # while it waits for a fixed station
    is_proof: bool  # no earlier level has lost a state


class Level(NamedTuple):
    """The best states with one more station: a hash table, and a heap whose root is the worst."""

    sets: IntTable  # of the tasks left
    scores: Floats
    parents: Ints
    heap: Ints
    buckets: Ints
    homes: Ints
    chain: Ints
    tally: Ints


COUNT, DROPPED, UNFINISHED, TRIED = range(4)  # in `Level.tally`


class Scratch(NamedTuple):
    """Work space for one state. Its *candidates* are the moves that might join the next station."""

    number: Ints  # per move, its place among the candidates, or -1
    moves: Ints
    times: Ints
    twins: Ints  # the later candidate that takes the same task, if not negative
    ratios: Floats  # the most value per unit of time from this candidate on
    blocks: IntTable  # the candidates that are out once this one is passed over
    reach: Ints  # the words of `blocks[k]` in use: from that of `k` up to this one
    sums: IntTable  # the sums of times that can be made from this candidate on; no columns if too large
    alive: IntTable  # per depth, the candidates still open
    frames: IntTable
    gains: Floats
    passed: Ints
    excess: Ints  # per measure, the weight that the next station must take
    child: Ints


def bit_rows(sets: list[int], size: int) -> IntTable:
    length = 8 * (size // 64 + 1)
    packed = bytearray().join(bits.to_bytes(length, "little") for bits in sets)
    return np.frombuffer(packed, dtype=np.int64).reshape(len(sets), -1)


def members(rows: IntTable, size: int) -> np.ndarray:
    """Bit sets as rows of 0 and 1."""
    return np.unpackbits(rows.view(np.uint8), axis=-1, count=size, bitorder="little")


def weigh(rows: IntTable, weights: Ints) -> Ints:
    """The weight of each bit set, by a table for each of its bytes."""
    padded = np.zeros(64 * rows.shape[1], dtype=np.int64)
    padded[: len(weights)] = weights
    tables = padded.reshape(-1, 8) @ np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0, bitorder="little")
    total = np.zeros(len(rows), dtype=np.int64)
    for table, column in zip(tables, rows.view(np.uint8).T, strict=True):
        total += table[column]
    return total


def new_graph(problem: Problem, rules: Rule) -> Graph:
    waits = problem.predecessors + problem.successors
    on_time = [np.empty(0, dtype=np.int64)] * 3
    if problem.line.on_time:
        on_time = [problem.tables.work.flatten(), problem.tables.spread.flatten(), problem.tables.margin_step]
    return Graph(
        int(rules),
        problem.capacity,
        np.array(problem.fastest, dtype=np.int64),
        np.array([0, *accumulate(map(len, waits))], dtype=np.int64),
        np.array([task for tasks in waits for task in tasks], dtype=np.int64),
        bit_rows(problem.ancestors + problem.descendants, problem.size),
        *on_time,
    )


def new_level(width: int, words: int) -> Level:
    parents, heap, homes, chain = np.empty((4, width), dtype=np.int64)
    buckets = np.empty(1 << width.bit_length(), dtype=np.int64)
    sets = np.empty((width, words), dtype=np.int64)
    return Level(sets, np.empty(width), parents, heap, buckets, homes, chain, np.zeros(4, dtype=np.int64))


def new_scratch(problem: Problem, measures: int) -> Scratch:
    def ints(*shape: int) -> np.ndarray:
        return np.empty(shape, dtype=np.int64)

    rows = problem.size * len(problem.legs) + 2
    words, sum_words = rows // 64 + 1, problem.capacity // 64 + 1
    if problem.capacity > _LONGEST_SUM_TABLE or rows * sum_words > _LARGEST_SUM_TABLE:
        sum_words = 0
    return Scratch(
        number=ints(2 * problem.size),
        moves=ints(rows),
        times=ints(rows),
        twins=ints(rows),
        ratios=np.empty(rows),
        blocks=ints(rows, words),
        reach=ints(rows),
        sums=ints(rows, sum_words),
        alive=ints(problem.size + 2, words),
        frames=ints(problem.size + 2, 5),
        gains=np.empty(problem.size + 2),
        passed=ints(rows),
        excess=ints(measures),
        child=ints(problem.size // 64 + 1),
    )
