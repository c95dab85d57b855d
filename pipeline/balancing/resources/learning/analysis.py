"""Turning a conflict into a clause that keeps it from happening again."""

from typing import NamedTuple

from pipeline.balancing.resources.learning.state import (
    CONFLICTS,
    HEADER,
    LAST_USED,
    LENGTH,
    LEVEL,
    SIZE,
    Order,
    Rows,
    Trail,
    row_reason,
    sift_up,
)
from pipeline.runtime.arrays import ShortInts
from pipeline.runtime.kernels import kernel

_UNSEEN, _IMPLIED, _NEEDED = range(3)


class Scratch(NamedTuple):
    learnt: ShortInts
    explanation: ShortInts
    mark: ShortInts  # by variable
    marked: ShortInts
    stack: ShortInts
    level_seen: ShortInts  # by level: the last conflict whose clause has it


@kernel
def _explain_row(trail: Trail, rows: Rows, term: int, before: int, out: ShortInts) -> int:
    """Write the false literals of a clause that rules `term` out, from the trail up to `before`. Returns how many.

    The row is overfull by some surplus, which is spent on leaving out or weakening the lightest groups.
    """
    own, count = rows.group[term], 0
    row = rows.row[own]
    surplus = rows.weight[term] - rows.limit[row] - 1
    for group in range(rows.first_group[row + 1] - 1, rows.first_group[row] - 1, -1):
        if group != own and rows.counted[group] > 0:
            for other in range(rows.first_term[group], rows.first_term[group + 1]):
                if trail.value[rows.literal[other]] > 0 and trail.place[rows.literal[other] >> 1] < before:
                    surplus += rows.weight[other]
                    out[count] = other
                    count += 1
                    break
    kept = 0
    for at in range(count):
        chosen = heaviest = out[at]
        if trail.level[rows.literal[heaviest] >> 1] == 0:
            continue
        if rows.weight[heaviest] <= surplus:
            surplus -= rows.weight[heaviest]
            continue
        for other in range(heaviest + 1, rows.first_term[rows.group[heaviest] + 1]):
            earlier = trail.place[rows.literal[other] >> 1] < trail.place[rows.literal[chosen] >> 1]
            if (
                trail.value[rows.literal[other]] > 0
                and earlier
                and rows.weight[heaviest] - rows.weight[other] <= surplus
            ):
                chosen = other
        surplus -= rows.weight[heaviest] - rows.weight[chosen]
        out[kept] = rows.literal[chosen] ^ 1
        kept += 1
    return kept


@kernel
def first_unique_cut(trail: Trail, store: ShortInts, rows: Rows, order: Order, scratch: Scratch, conflict: int) -> int:
    """Resolve until one literal of the current level is left. It comes first in `learnt`; returns the length."""
    length, pending, reason, before, resolved = 1, 0, conflict, trail.counts[SIZE], -1
    while True:
        if reason >= 0:
            store[reason + LAST_USED] = trail.counts[CONFLICTS] & 0x7FFFFFFF
            causes = store[reason + HEADER : reason + HEADER + store[reason + LENGTH]]
        else:
            count = _explain_row(trail, rows, row_reason(reason), before, scratch.explanation)
            scratch.explanation[count] = rows.literal[row_reason(reason)] ^ 1
            causes = scratch.explanation[: count + 1]
        for at in range(len(causes)):
            variable = causes[at] >> 1
            if variable != resolved and scratch.mark[variable] == _UNSEEN and trail.level[variable] > 0:
                scratch.mark[variable] = _IMPLIED
                order.activity[variable] += order.activity[-1]
                if order.heap_place[variable] >= 0:
                    sift_up(order, variable)
                if trail.level[variable] == trail.counts[LEVEL]:
                    pending += 1
                else:
                    scratch.learnt[length] = causes[at]
                    length += 1
        before -= 1
        while scratch.mark[trail.literals[before] >> 1] == _UNSEEN:
            before -= 1
        resolved = trail.literals[before] >> 1
        scratch.mark[resolved], reason = _UNSEEN, trail.reason[resolved]
        pending -= 1
        if pending == 0:
            scratch.learnt[0] = trail.literals[before] ^ 1
            return length


@kernel
def minimise(trail: Trail, store: ShortInts, scratch: Scratch, length: int) -> int:
    """Drop the literals that the others imply through clauses, and clear the marks. Returns the new length."""
    mark, stack, marked, kept = scratch.mark, scratch.stack, length - 1, 1
    for at in range(1, length):
        scratch.marked[at - 1] = scratch.learnt[at] >> 1
    for at in range(1, length):
        root = scratch.learnt[at] >> 1
        stack[0], stack[1], top = root, 0, 0  # pairs (variable, literals of its reason looked at)
        implied = trail.reason[root] >= 0
        while implied and top >= 0:
            reason = trail.reason[stack[top]]
            if stack[top + 1] == store[reason + LENGTH]:
                mark[stack[top]] = _IMPLIED
                top -= 2
                continue
            cause = store[reason + HEADER + stack[top + 1]] >> 1
            stack[top + 1] += 1
            if cause == stack[top] or trail.level[cause] == 0 or mark[cause] == _IMPLIED:
                continue
            implied = mark[cause] == _UNSEEN and trail.reason[cause] >= 0
            if implied:
                mark[cause], scratch.marked[marked] = _NEEDED, cause  # until all its causes are seen to be implied
                marked += 1
                top += 2
                stack[top], stack[top + 1] = cause, 0
        if not implied:
            scratch.learnt[kept] = scratch.learnt[at]
            kept += 1
    for at in range(marked):
        mark[scratch.marked[at]] = _UNSEEN
    return kept


@kernel
def prepare_backjump(trail: Trail, scratch: Scratch, length: int) -> int:
    """Put the deepest of the other literals second. Returns the glue: how many levels the clause spans."""
    learnt, glue, stamp = scratch.learnt, 1, trail.counts[CONFLICTS] & 0x7FFFFFFF
    for at in range(1, length):
        level = trail.level[learnt[at] >> 1]
        glue += scratch.level_seen[level] != stamp
        scratch.level_seen[level] = stamp
        if level > trail.level[learnt[1] >> 1]:
            learnt[1], learnt[at] = learnt[at], learnt[1]
    return glue
