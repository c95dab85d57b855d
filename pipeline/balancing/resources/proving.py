"""Settling the open sizes, the cheapest first. Only this strand raises the bound."""

from dataclasses import dataclass, field

from pipeline.balancing.core.problem import Size
from pipeline.balancing.core.progress import NO_PLAN
from pipeline.balancing.heuristics.anneal import LONG_LINE
from pipeline.balancing.resources.encoding import Encoding
from pipeline.balancing.resources.learning import Verdict
from pipeline.balancing.resources.shared import SharedSearch

FIRST_CONFLICTS, _MOST_CONFLICTS = 500, 4000  # in a chore
_EFFORT_PER_ITERATION = 3
_HARD_CASE = 3000  # effort; by then the solver also knows which variables are worth splitting on
_RUNGS = 8  # between a size's bound and the best cost


@dataclass
class _Case:
    """The work on one size. Its parts divide its balances among them, so that several threads can share it."""

    size: Size
    bound: int = 0
    has_whole_pieces: bool = False
    effort: int = 0
    chores: int = 0
    waiting: list[Encoding] = field(default_factory=list)
    in_hand: int = 0  # the parts that threads hold


class Proving:
    def __init__(self, shared: SharedSearch) -> None:
        self._shared, self._progress = shared, shared.progress
        self._cases: dict[Size, _Case] = {}
        self._cheapest: list[_Case] = []
        self.effort = 0

    def start_anew(self) -> None:
        """Sizes that were encoded without prices are worth encoding again with them."""
        self._cases = {size: case for size, case in self._cases.items() if case.in_hand}

    def raise_bound(self, breadth: int) -> None:
        """Raise the bound to that of the cheapest size, and choose so many of the cheapest to work on."""
        cheapest = self._shared.cheapest_sizes(breadth)
        self._progress.raise_bound(next(iter(cheapest.values()), NO_PLAN))
        if self._cases.keys() - cheapest.keys():
            still_open = self._shared.sizes.cheapest(self._progress.cost)
            self._cases = {size: case for size, case in self._cases.items() if size in still_open}
        self._cheapest = [self._cases.setdefault(size, _Case(size)) for size in cheapest]
        for case in self._cheapest:
            case.bound = cheapest[case.size]

    def next_effort(self) -> int | None:
        case = self._next_case()
        if case is None:
            return None
        return 0 if case.waiting or self._lacks_whole_pieces(case) else self._shared.encoding_effort(case.size)

    def do_chore(self) -> None:
        case = self._next_case()
        assert case is not None
        chore = self._count_whole_pieces if self._lacks_whole_pieces(case) else self._attempt
        case.in_hand += 1
        chore(case)
        case.in_hand -= 1

    def _next_case(self) -> _Case | None:
        """Sizes get equal effort. One that has no encoding waits while the others' fill the memory."""
        if self._cheapest and self._lacks_whole_pieces(self._cheapest[0]):
            return self._cheapest[0]
        in_use = self._memory_in_use()
        spare = self._progress.limits.memory // 2 - in_use
        free = [
            case
            for case in self._cheapest
            if case.waiting or (not case.in_hand and (not in_use or self._shared.encoding_memory(case.size) <= spare))
        ]
        return min(free, key=lambda case: case.effort, default=None)

    def _memory_in_use(self) -> int:
        return sum(part.solver.memory for case in self._cases.values() for part in case.waiting)

    def _lacks_whole_pieces(self, case: _Case) -> bool:
        is_worthwhile = self._shared.problem.size > LONG_LINE or case.effort >= _HARD_CASE
        return self._shared.pooled is not None and is_worthwhile and not (case.has_whole_pieces or case.in_hand)

    def _count_whole_pieces(self, case: _Case) -> None:
        shared = self._shared
        assert shared.pooled is not None
        case.has_whole_pieces = True
        with shared.unlocked():
            least, iterations = shared.pooled.least_equipment(case.size)
        self.effort += _EFFORT_PER_ITERATION * iterations
        shared.sizes.raise_equipment(case.size, least)

    def _attempt(self, case: _Case) -> None:
        shared, limits = self._shared, self._progress.limits
        part = self._take_part(case)
        conflicts, before = min(max(FIRST_CONFLICTS, case.effort), _MOST_CONFLICTS), part.solver.conflicts
        spare_memory = (limits.memory - self._memory_in_use()) // (4 * shared.threads)
        aims_low = case.chores % 4 != 3  # now and then any cheaper balance will do
        case.chores, verdict = case.chores + 1, Verdict.SATISFIED
        with shared.unlocked():
            while verdict == Verdict.SATISFIED:  # each balance lowers the budget, so ask again
                part.lower_budget(shared.equipment_budget(case.size))
                # Margins go down with the budget, and one that reaches the bound is not worth refuting again.
                most = (self._progress.cost - case.bound) * (_RUNGS - 1) // _RUNGS
                wishes = part.widest_margin(most) if aims_low else []
                verdict = part.solver.solve(conflicts, limits.stop, spare_memory, wishes)
                if verdict == Verdict.SATISFIED:
                    self._progress.offer(part.plan())
        case.effort += part.solver.conflicts - before
        self.effort += part.solver.conflicts - before
        if verdict != Verdict.IMPOSSIBLE:
            case.waiting.append(part)
        if case.in_hand == 1:
            shared.sizes.raise_equipment(case.size, min((p.least_equipment for p in case.waiting), default=NO_PLAN))

    def _take_part(self, case: _Case) -> Encoding:
        shared, size = self._shared, case.size
        if not case.waiting:
            self._progress.limits.require(shared.encoding_memory(size))
            self.effort += shared.encoding_effort(size)
            gap, prices = self._progress.cost - 1 - case.bound, shared.prices.get(size)
            margins = sorted({gap * rung // _RUNGS for rung in range(_RUNGS)} - {0}, reverse=True) if prices else []
            with shared.unlocked():
                return Encoding(shared.problem, shared.ways, size, shared.equipment_budget(size), prices, margins)
        part = case.waiting.pop(0)
        parts = sum(len(other.waiting) + other.in_hand for other in self._cheapest)
        if parts < shared.threads and case.effort >= _HARD_CASE:
            case.waiting += part.split()
        return part
