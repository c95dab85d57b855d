"""The main loop: decide, propagate, learn from the conflict, jump back."""

from pipeline.balancing.resources.learning.analysis import Scratch, first_unique_cut, minimise, prepare_backjump
from pipeline.balancing.resources.learning.formula import TRUE, Verdict
from pipeline.balancing.resources.learning.propagation import backtrack, propagate
from pipeline.balancing.resources.learning.state import (
    CLAUSES_END,
    CONFLICTS,
    DECISION,
    GLUE,
    HEADER,
    LAST_USED,
    LEARNT,
    LENGTH,
    LEVEL,
    NO_CONFLICT,
    SIZE,
    UNDO_SIZE,
    WATCHES_END,
    Clauses,
    Order,
    Rows,
    Trail,
    assign,
    pop_most_active,
    watch_clause,
)
from pipeline.runtime.arrays import Ints, IntTable, ShortInts
from pipeline.runtime.kernels import entry, kernel, stopped

_OPEN, _SATISFIED, _IMPOSSIBLE, _REFUSED = map(int, Verdict)


@entry
def store_clauses(literals: ShortInts, shapes: IntTable, store: ShortInts) -> int:
    """Copy tables of clauses with these shapes, without the clauses that hold anyway. Returns where they end."""
    read = end = 0
    for table in range(len(shapes)):
        length = shapes[table, 1]
        for _ in range(shapes[table, 0]):
            is_needed = True
            for at in range(length):
                store[end + HEADER + at] = literals[read + at]
                is_needed &= literals[read + at] != TRUE
            store[end + LENGTH], store[end + GLUE], store[end + LAST_USED] = length, 0, 0
            read += length
            if is_needed:
                end += HEADER + length
    return end


@entry
def tidy(trail: Trail, clauses: Clauses, used_since: int, kept_glue: int) -> bool:
    """At level 0: simplify the clauses, forget weak learnt ones, and watch the rest afresh. False if one is empty."""
    store, counts, read, end = clauses.store, trail.counts, 0, 0
    known = counts[SIZE]  # what is assigned from here on is left to propagation
    clauses.occurrences[:] = 0
    counts[LEARNT] = 0
    while read < counts[CLAUSES_END]:
        first, length, glue, last_used = (
            read + HEADER,
            store[read + LENGTH],
            store[read + GLUE],
            store[read + LAST_USED],
        )
        read = first + length
        keep, kept = glue <= kept_glue or last_used >= used_since, 0
        for at in range(first, read):
            if trail.value[store[at]] == 0 or trail.place[store[at] >> 1] >= known:
                store[end + HEADER + kept] = store[at]
                kept += 1
            elif trail.value[store[at]] > 0:
                keep = False
        if keep and (kept == 0 or (kept == 1 and trail.value[store[end + HEADER]] < 0)):
            return False
        if keep and kept == 1 and trail.value[store[end + HEADER]] == 0:
            assign(trail, store[end + HEADER], DECISION)
        if keep and kept > 1:
            store[end + LENGTH], store[end + GLUE], store[end + LAST_USED] = kept, glue, last_used
            for at in range(end + HEADER, end + HEADER + kept):
                clauses.occurrences[store[at]] += 1
            counts[LEARNT] += glue > 0
            end += HEADER + kept
    counts[CLAUSES_END], counts[WATCHES_END] = end, 0
    for literal in range(len(trail.value)):
        clauses.watch_start[literal] = clauses.watch_end[literal] = counts[WATCHES_END]
        clauses.watch_room[literal] = clauses.occurrences[literal]
        counts[WATCHES_END] += 2 * clauses.occurrences[literal]
    read = 0
    while read < end:
        watch_clause(clauses, read)
        read += HEADER + store[read + LENGTH]
    return True


@kernel
def _remember(clauses: Clauses, counts: Ints, learnt: ShortInts, length: int, glue: int) -> int:
    """Store and watch a learnt clause. Returns its address, or -1 if memory is full."""
    address = counts[CLAUSES_END]
    if address + HEADER + length > len(clauses.store):
        return -1
    for at in range(length):
        literal = learnt[at]
        if clauses.occurrences[literal] == clauses.watch_room[literal]:
            room, start, old = 2 * clauses.watch_room[literal] + 8, counts[WATCHES_END], clauses.watch_start[literal]
            if start + 2 * room > len(clauses.watches):
                return -1
            for moved in range(clauses.watch_end[literal] - old):
                clauses.watches[start + moved] = clauses.watches[old + moved]
            clauses.watch_start[literal], clauses.watch_room[literal] = start, room
            clauses.watch_end[literal] += start - old
            counts[WATCHES_END] += 2 * room
        clauses.occurrences[literal] += 1
        clauses.store[address + HEADER + at] = literal
    clauses.store[address + LENGTH], clauses.store[address + GLUE] = length, glue
    clauses.store[address + LAST_USED] = counts[CONFLICTS] & 0x7FFFFFFF
    counts[CLAUSES_END] += HEADER + length
    counts[LEARNT] += 1
    watch_clause(clauses, address)
    return address


@entry
def search(
    trail: Trail, clauses: Clauses, rows: Rows, order: Order, scratch: Scratch, wishes: Ints, until: int, decay: float,
    stop: Ints,
) -> int:  # fmt: skip
    """Search from level 0 until a verdict, `until` conflicts in all, or full memory; then go back to level 0.

    The literals `wishes` are decided first. The search also ends, as REFUSED, if they cannot all hold.
    A satisfying assignment is left in `order.phase`, for the variables that are not fixed at level 0.
    """
    counts, verdict, granted = trail.counts, _OPEN, 0
    while True:
        conflict = propagate(trail, clauses, rows)
        if conflict == NO_CONFLICT:
            if counts[SIZE] == len(trail.literals):
                verdict = _SATISFIED
                break
            if counts[CONFLICTS] >= until or stopped(stop):
                break
            while granted < len(wishes) and trail.value[wishes[granted]] > 0:
                granted += 1
            decision = wishes[granted] if granted < len(wishes) else TRUE
            if trail.value[decision] < 0:
                verdict = _REFUSED
                break
            while trail.value[decision] != 0:
                variable = pop_most_active(order, counts)
                decision = 2 * variable + order.phase[variable]
            trail.level_start[counts[LEVEL]], trail.level_undo[counts[LEVEL]] = counts[SIZE], counts[UNDO_SIZE]
            counts[LEVEL] += 1
            assign(trail, decision, DECISION)
            continue
        if counts[LEVEL] == 0:
            return _IMPOSSIBLE
        counts[CONFLICTS] += 1
        granted = 0
        length = first_unique_cut(trail, clauses.store, rows, order, scratch, conflict)
        length = minimise(trail, clauses.store, scratch, length)
        glue = prepare_backjump(trail, scratch, length)
        backtrack(trail, rows, order, trail.level[scratch.learnt[1] >> 1] if length > 1 else 0)
        address = _remember(clauses, counts, scratch.learnt, length, glue) if length > 1 else 0
        if address < 0:
            break
        assign(trail, scratch.learnt[0], address)
        order.activity[-1] /= decay
        if order.activity[-1] > 1e100:
            for variable in range(len(order.activity)):
                order.activity[variable] *= 1e-100
    backtrack(trail, rows, order, 0)
    return verdict
