"""Drawing conclusions from clauses and rows, and taking them back."""

from pipeline.balancing.resources.learning.state import (
    DIRTY_SIZE,
    HEADER,
    HEAP_SIZE,
    LENGTH,
    LEVEL,
    NO_CONFLICT,
    PROPAGATED,
    SIZE,
    UNDO_SIZE,
    Clauses,
    Order,
    Rows,
    Trail,
    assign,
    row_reason,
    sift_up,
    watch,
)
from pipeline.runtime.kernels import kernel


@kernel
def propagate(trail: Trail, clauses: Clauses, rows: Rows) -> int:
    """Assign all that follows. Returns NO_CONFLICT, or the reason that failed."""
    counts, value, store, watches = trail.counts, trail.value, clauses.store, clauses.watches
    while counts[PROPAGATED] < counts[SIZE] or counts[DIRTY_SIZE] > 0:
        if counts[PROPAGATED] == counts[SIZE]:
            # Rows are dearer than clauses, so they wait: forbid every term that no longer fits.
            counts[DIRTY_SIZE] -= 1
            row = rows.dirty[counts[DIRTY_SIZE]]
            rows.is_dirty[row] = 0
            slack = rows.limit[row] - rows.used[row]
            for group in range(rows.first_group[row], rows.first_group[row + 1]):
                term, room = rows.first_term[group], slack + rows.counted[group]
                if rows.weight[term] <= slack:
                    break
                while term < rows.first_term[group + 1] and rows.weight[term] > room:
                    if value[rows.literal[term]] == 0:
                        assign(trail, rows.literal[term] ^ 1, row_reason(term))
                    term += 1
            continue

        literal = trail.literals[counts[PROPAGATED]]
        counts[PROPAGATED] += 1
        for use in range(rows.first_use[literal], rows.first_use[literal + 1]):
            term = rows.uses[use]
            group = rows.group[term]
            if rows.weight[term] > rows.counted[group]:
                row = rows.row[group]
                rows.undo[counts[UNDO_SIZE]], rows.undo[counts[UNDO_SIZE] + 1] = group, rows.counted[group]
                counts[UNDO_SIZE] += 2
                rows.used[row] += rows.weight[term] - rows.counted[group]
                rows.counted[group] = rows.weight[term]
                if rows.used[row] > rows.limit[row]:
                    return row_reason(term)
                if not rows.is_dirty[row]:
                    rows.is_dirty[row], rows.dirty[counts[DIRTY_SIZE]] = 1, row
                    counts[DIRTY_SIZE] += 1

        # Each clause that watches the literal now false needs another one to watch, or forces its last.
        falsified, conflict = literal ^ 1, NO_CONFLICT
        kept = clauses.watch_start[falsified]
        for at in range(kept, clauses.watch_end[falsified], 2):
            other, address = watches[at], watches[at + 1]
            if value[other] <= 0 and conflict == NO_CONFLICT:
                if address >= 0:
                    first = address + HEADER
                    other = store[first] ^ store[first + 1] ^ falsified
                    if value[other] <= 0:
                        spare, end = first + 2, first + store[address + LENGTH]
                        while spare < end and value[store[spare]] < 0:
                            spare += 1
                        if spare < end:
                            store[first], store[first + 1], store[spare] = other, store[spare], falsified
                            watch(clauses, store[first + 1], other, address)
                            continue
                if value[other] == 0:
                    assign(trail, other, max(address, ~address))
                elif value[other] < 0:
                    conflict = max(address, ~address)
            watches[kept], watches[kept + 1] = other, address
            kept += 2
        clauses.watch_end[falsified] = kept
        if conflict != NO_CONFLICT:
            return conflict
    return NO_CONFLICT


@kernel
def backtrack(trail: Trail, rows: Rows, order: Order, level: int) -> None:
    counts = trail.counts
    if counts[LEVEL] <= level:
        return
    for place in range(trail.level_start[level], counts[SIZE]):
        literal = trail.literals[place]
        variable = literal >> 1
        trail.value[literal] = trail.value[literal ^ 1] = 0
        order.phase[variable] = literal & 1
        if order.heap_place[variable] < 0:
            order.heap_place[variable] = counts[HEAP_SIZE]
            counts[HEAP_SIZE] += 1
            sift_up(order, variable)
    for at in range(counts[UNDO_SIZE] - 2, trail.level_undo[level] - 2, -2):
        group, before = rows.undo[at], rows.undo[at + 1]
        rows.used[rows.row[group]] -= rows.counted[group] - before
        rows.counted[group] = before
    for at in range(counts[DIRTY_SIZE]):
        rows.is_dirty[rows.dirty[at]] = 0
    counts[SIZE] = counts[PROPAGATED] = trail.level_start[level]
    counts[UNDO_SIZE], counts[DIRTY_SIZE], counts[LEVEL] = trail.level_undo[level], 0, level
