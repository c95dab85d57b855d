"""The solver's memory, and the small operations on it."""

from typing import NamedTuple

from pipeline.runtime.arrays import Floats, Ints, ShortInts
from pipeline.runtime.kernels import inlined

# Entries of `Trail.counts`.
SIZE, PROPAGATED, LEVEL, UNDO_SIZE, DIRTY_SIZE, HEAP_SIZE, CLAUSES_END, WATCHES_END, CONFLICTS, LEARNT = range(10)
COUNTS = 10

# A reason is the address of a clause, DECISION, or `row_reason(term)`.
DECISION = -1
NO_CONFLICT = -1

# A clause is its header and then its literals, of which the first two are watched.
LENGTH, GLUE, LAST_USED, HEADER = range(4)  # glue is 0 for the formula's own clauses


class Trail(NamedTuple):
    """The assignment so far, in the order in which it was made."""

    counts: Ints
    value: ShortInts  # by literal: 1 true, -1 false, 0 open
    literals: ShortInts
    level: ShortInts  # by variable, as are the next two
    place: ShortInts
    reason: ShortInts
    level_start: ShortInts
    level_undo: ShortInts


class Clauses(NamedTuple):
    store: ShortInts
    watches: ShortInts  # pairs (another literal of the clause, its address or, if binary, ~address)
    watch_start: ShortInts  # by literal, as are the next three
    watch_end: ShortInts
    watch_room: ShortInts
    occurrences: ShortInts  # a literal never has more watches than this, so propagation needs no checks


class Rows(NamedTuple):
    """Capacity rows. A row's groups, and a group's terms, come heaviest first."""

    limit: Ints
    used: Ints
    first_group: ShortInts
    first_term: ShortInts  # by group, as are the next two
    row: ShortInts
    counted: Ints
    literal: ShortInts  # by term, as are the next two
    weight: Ints
    group: ShortInts
    first_use: ShortInts  # by literal, into `uses`
    uses: ShortInts
    undo: Ints  # pairs (group, what it counted before)
    dirty: ShortInts
    is_dirty: ShortInts


class Order(NamedTuple):
    """Which variable to decide next: the one most active in recent conflicts, with the value it last had."""

    activity: Floats  # the last entry is the current bump
    heap: ShortInts
    heap_place: ShortInts  # -1 when not in the heap
    phase: ShortInts


@inlined
def row_reason(term: int) -> int:
    """Turns a term into a reason, and back."""
    return -2 - term


@inlined
def assign(trail: Trail, literal: int, reason: int) -> None:
    size, variable = trail.counts[SIZE], literal >> 1
    trail.value[literal], trail.value[literal ^ 1] = 1, -1
    trail.level[variable], trail.place[variable], trail.reason[variable] = trail.counts[LEVEL], size, reason
    trail.literals[size] = literal
    trail.counts[SIZE] = size + 1


@inlined
def watch(clauses: Clauses, literal: int, other: int, address: int) -> None:
    end = clauses.watch_end[literal]
    clauses.watches[end], clauses.watches[end + 1] = other, address
    clauses.watch_end[literal] = end + 2


@inlined
def watch_clause(clauses: Clauses, address: int) -> None:
    first, second = clauses.store[address + HEADER], clauses.store[address + HEADER + 1]
    tagged = ~address if clauses.store[address + LENGTH] == 2 else address
    watch(clauses, first, second, tagged)
    watch(clauses, second, first, tagged)


@inlined
def sift_up(order: Order, variable: int) -> None:
    place = order.heap_place[variable]
    while place > 0 and order.activity[order.heap[(place - 1) >> 1]] < order.activity[variable]:
        parent = order.heap[(place - 1) >> 1]
        order.heap[place], order.heap_place[parent] = parent, place
        place = (place - 1) >> 1
    order.heap[place], order.heap_place[variable] = variable, place


@inlined
def pop_most_active(order: Order, counts: Ints) -> int:
    counts[HEAP_SIZE] -= 1
    size, top, place = counts[HEAP_SIZE], order.heap[0], 0
    last = order.heap[size]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and order.activity[order.heap[child + 1]] > order.activity[order.heap[child]]
        if order.activity[order.heap[child]] <= order.activity[last]:
            break
        order.heap[place], order.heap_place[order.heap[child]] = order.heap[child], place
        place = child
    order.heap[place], order.heap_place[last] = last, place
    order.heap_place[top] = -1
    return top
