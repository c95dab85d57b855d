"""Setting the solver up from a formula, and steering its restarts and its forgetting."""

import copy

import numpy as np
from numpy.typing import ArrayLike

from pipeline.balancing.resources.learning.analysis import Scratch
from pipeline.balancing.resources.learning.formula import FALSE, TRUE, Formula, Verdict
from pipeline.balancing.resources.learning.loop import search, store_clauses, tidy
from pipeline.balancing.resources.learning.state import (
    CLAUSES_END,
    CONFLICTS,
    COUNTS,
    DECISION,
    DIRTY_SIZE,
    HEADER,
    HEAP_SIZE,
    SIZE,
    Clauses,
    Order,
    Rows,
    Trail,
)

_RESTART_CONFLICTS = 300
_TIDY_CONFLICTS = 6000
_KEPT_GLUE = 8
_ACTIVITY_DECAY = 0.9
_FIRST_LEARNT_ROOM = 100_000  # literals


def _short(size: int) -> np.ndarray:
    return np.zeros(size, dtype=np.int32)


class LearningSolver:
    """Solves a formula a little at a time. Rows may be tightened in between, and all that was learnt stays valid."""

    def __init__(self, formula: Formula, first: np.ndarray) -> None:
        """The literals `first` are tried first, in that order, until conflicts suggest better ones."""
        count = formula.variables
        self._trail = Trail(np.zeros(COUNTS, dtype=np.int64), _short(2 * count), *(_short(count) for _ in range(6)))
        self._trail.value[[TRUE, FALSE]], self._trail.counts[SIZE] = (1, -1), 1
        self._clauses = _clauses(formula, self._trail.counts)
        self._rows = _rows(formula, self._trail.counts)
        self._order = _order(count, first, self._trail.counts)
        self._scratch = Scratch(*(_short(2 * count + len(self._rows.row) + 2) for _ in Scratch._fields))
        self._restarts, self._tidied_at = 0, 0
        self._impossible = not tidy(self._trail, self._clauses, 0, 0) or bool((self._rows.limit < 0).any())

    @property
    def conflicts(self) -> int:
        return int(self._trail.counts[CONFLICTS])

    @property
    def memory(self) -> int:
        parts = (self._trail, self._clauses, self._rows, self._order, self._scratch)
        return sum(array.nbytes for part in parts for array in part)

    def tighten(self, row: int, limit: int) -> None:
        rows, counts = self._rows, self._trail.counts
        rows.limit[row] = min(limit, rows.limit[row])
        self._impossible |= bool(rows.used[row] > limit)
        if not rows.is_dirty[row]:
            rows.is_dirty[row], rows.dirty[counts[DIRTY_SIZE]] = 1, row
            counts[DIRTY_SIZE] += 1

    def solve(self, conflicts: int, stop: np.ndarray, spare_memory: int, wishes: ArrayLike = ()) -> Verdict:
        """Go on for about this many conflicts, or until `stop[0]` is set, growing by at most `spare_memory` bytes.

        It looks only where the literals `wishes` hold.
        """
        end, most_memory = self.conflicts + conflicts, self.memory + spare_memory
        while not self._impossible and self.conflicts < end and not stop[0]:
            self._restarts += 1
            until = self.conflicts + min(_RESTART_CONFLICTS * _luby(self._restarts), conflicts)
            state = (self._trail, self._clauses, self._rows, self._order, self._scratch)
            verdict = search(*state, np.array(wishes, dtype=np.int64), until, _ACTIVITY_DECAY, stop)
            if verdict in (Verdict.SATISFIED, Verdict.REFUSED):
                return Verdict(verdict)
            if verdict == Verdict.IMPOSSIBLE:
                self._impossible = True
            elif self.conflicts < until and not stop[0]:
                self._make_room(most_memory)
            elif self.conflicts > self._tidied_at + _TIDY_CONFLICTS + 2 * self.conflicts**0.5:
                self._forget(unused_since=(self._tidied_at + self.conflicts) // 2, kept_glue=_KEPT_GLUE)
        return Verdict.IMPOSSIBLE if self._impossible else Verdict.OPEN

    def is_refuted(self, literal: int) -> bool:
        return bool(self._trail.value[literal] < 0)

    def split(self, spared: np.ndarray) -> "LearningSolver | None":
        """Assume the most active variable true here, and false in the copy that is returned. None if all are fixed."""
        is_open = self._trail.value[::2] == 0
        is_open[spared >> 1] = False
        if not is_open.any():
            return None
        variable = int(np.where(is_open, self._order.activity[:-1], -1).argmax())
        other = copy.deepcopy(self)
        self._assume(2 * variable)
        other._assume(2 * variable + 1)
        return other

    def _assume(self, literal: int) -> None:
        trail, size = self._trail, self._trail.counts[SIZE]
        trail.value[literal], trail.value[literal ^ 1] = 1, -1
        trail.level[literal >> 1], trail.place[literal >> 1], trail.reason[literal >> 1] = 0, size, DECISION
        trail.literals[size], trail.counts[SIZE] = literal, size + 1

    def holds(self, literals: np.ndarray) -> np.ndarray:
        """Which literals are true, right after `solve` has said SATISFIED."""
        fixed = self._trail.value[literals]
        return np.where(fixed == 0, self._order.phase[literals >> 1] == literals & 1, fixed > 0)

    def _make_room(self, most_memory: int) -> None:
        store, watches = self._clauses.store, self._clauses.watches
        if self.memory + 2 * (store.nbytes + watches.nbytes) > most_memory:
            self._forget(unused_since=self.conflicts - _RESTART_CONFLICTS, kept_glue=1)
        else:
            grown = np.concatenate([store, _short(len(store))])
            self._clauses = self._clauses._replace(store=grown, watches=_short(2 * len(watches)))
            self._forget(unused_since=0, kept_glue=0)

    def _forget(self, unused_since: int, kept_glue: int) -> None:
        self._tidied_at = self.conflicts
        self._impossible = not tidy(self._trail, self._clauses, unused_since, kept_glue)


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ..."""
    while index & (index + 1):
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2


def _clauses(formula: Formula, counts: np.ndarray) -> Clauses:
    literals = np.concatenate([table.ravel() for table in formula.clauses])
    shapes = np.array([table.shape for table in formula.clauses])
    store = np.empty(len(literals) + HEADER * shapes[:, 0].sum() + _FIRST_LEARNT_ROOM, dtype=np.int32)
    counts[CLAUSES_END] = store_clauses(literals, shapes, store)
    store = store[: counts[CLAUSES_END] + _FIRST_LEARNT_ROOM].copy()
    return Clauses(store, _short(4 * len(store)), *(_short(2 * formula.variables) for _ in range(4)))


def _rows(formula: Formula, counts: np.ndarray) -> Rows:
    groups, literals, weights, limits = zip(*formula.rows, strict=True)
    count, literal, weight = len(limits), np.concatenate(literals), np.concatenate(weights).astype(np.int64)
    row, group = np.repeat(np.arange(count), list(map(len, groups))), np.concatenate(groups)
    is_first = (np.diff(row, prepend=-1) != 0) | (np.diff(group, prepend=-1) != 0)
    firsts, group = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    heaviest_first = np.lexsort((-np.maximum.reduceat(weight, firsts), row[firsts]))
    group = np.argsort(heaviest_first)[group]
    order = np.lexsort((-weight, group))
    literal = literal[order].astype(np.int32)
    counts[DIRTY_SIZE] = count
    return Rows(
        limit=np.array(limits, dtype=np.int64),
        used=np.zeros(count, dtype=np.int64),
        first_group=_starts(np.bincount(row[firsts], minlength=count)),
        first_term=_starts(np.bincount(group)),
        row=row[firsts].astype(np.int32),
        counted=np.zeros(len(firsts), dtype=np.int64),
        literal=literal,
        weight=weight[order],
        group=group[order].astype(np.int32),
        first_use=_starts(np.bincount(literal, minlength=2 * formula.variables)),
        uses=np.sort(literal.astype(np.int64) << 32 | np.arange(len(literal))).astype(np.int32),  # the lower halves
        undo=np.zeros(2 * len(literal), dtype=np.int64),
        dirty=np.arange(count, dtype=np.int32),
        is_dirty=np.ones(count, dtype=np.int32),
    )


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)


def _order(count: int, first: np.ndarray, counts: np.ndarray) -> Order:
    activity, phase = np.zeros(count + 1), np.ones(count, dtype=np.int32)
    activity[first >> 1], phase[first >> 1] = np.linspace(1, 0.5, len(first)), first & 1
    activity[-1] = 1
    heap = np.argsort(-activity[:count], kind="stable").astype(np.int32)
    counts[HEAP_SIZE] = count
    return Order(activity, heap, np.argsort(heap).astype(np.int32), phase)
