"""Settling the open sizes, the cheapest first. Only this strand raises the bound."""

from dataclasses import dataclass, field

from pipeline.balancing.core.problem import Size
from pipeline.balancing.core.progress import NO_PLAN
from pipeline.balancing.resources.encoding import Encoding
from pipeline.balancing.resources.learning import Verdict
from pipeline.balancing.resources.shared import SharedSearch, size_of

FIRST_CONFLICTS, _MOST_CONFLICTS = 500, 4000  # in a chore
_HARD_CASE = 3000  # effort; by then the solver also knows which variables are worth splitting on
_RUNGS = 8  # between a size's bound and the best cost
_MARGINS = 64  # to choose from, as the best cost falls
_OUTLINED_ABOVE = 60  # tasks; a shorter line is placed so soon that one encoding is cheaper than two
_LEAST_EFFORT = 200


@dataclass
class _Case:
    """The work on one size. Its parts divide its balances among them, so that several threads can share it."""

    size: Size
    first_bound: int
    has_places: bool  # as soon as the outline alone cannot raise the bound
    bound: int = 0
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
        if self._begins_with_outlines and (plan := self._progress.plan):  # near it, an outline is soonest found
            near = self._shared.sizes.cheapest(self._progress.cost, 2, near=size_of(plan), reach=1)
            cheapest = {size: bound for size, bound in near.items() if size not in self._shared.outlines} | cheapest
        if self._cases.keys() - cheapest.keys():
            still_open = self._shared.sizes.cheapest(self._progress.cost)
            self._cases = {size: case for size, case in self._cases.items() if size in still_open}
        for size, bound in cheapest.items():
            self._cases.setdefault(size, _Case(size, bound, has_places=not self._begins_with_outlines)).bound = bound
        self._cheapest = [self._cases[size] for size in cheapest]

    @property
    def _begins_with_outlines(self) -> bool:
        return self._shared.pooled is not None and self._shared.problem.size > _OUTLINED_ABOVE

    def next_effort(self) -> int | None:
        case = self._next_case()
        return self._setting_up(case) if case else None

    def _setting_up(self, case: _Case) -> int:
        return 0 if case.waiting else self._shared.encoding_effort(case.size, case.has_places)

    def do_chore(self) -> None:
        case = self._next_case()
        assert case is not None
        case.in_hand += 1
        self._attempt(case)
        case.in_hand -= 1

    def _next_case(self) -> _Case | None:
        """Cheaper sizes get more effort. One that has no encoding waits while the others' fill the memory."""
        in_use = self._memory_in_use()
        spare = self._progress.limits.memory // 2 - in_use
        free = [
            case
            for case in self._cheapest
            if case.waiting
            or (not case.in_hand and (not in_use or self._shared.encoding_memory(case.size, case.has_places) <= spare))
        ]
        due = [(case.effort + self._setting_up(case) + _LEAST_EFFORT) * (2 + rank) for rank, case in enumerate(free)]
        return free[due.index(min(due))] if free else None

    def _memory_in_use(self) -> int:
        return sum(part.solver.memory for case in self._cases.values() for part in case.waiting)

    def _attempt(self, case: _Case) -> None:
        shared, limits = self._shared, self._progress.limits
        part = self._take_part(case)
        conflicts, before = min(max(FIRST_CONFLICTS, case.effort), _MOST_CONFLICTS), part.solver.conflicts
        spare_memory = (limits.memory - self._memory_in_use()) // (4 * shared.threads)
        aims_low = case.chores % (4 if case.has_places else 3) != 2  # now and then a dearer answer will do
        case.chores += 1
        with shared.unlocked():
            cost, plan = self._progress.cost, None
            while True:
                part.lower_budget(shared.equipment_budget(case.size, cost))
                wishes = part.widest_margin(self._margin(case, cost, aims_low))
                verdict = part.solver.solve(conflicts, limits.stop, spare_memory, wishes)
                if verdict != Verdict.SATISFIED or not part.places:
                    break
                plan = part.plan()
                cost = shared.problem.cost_of(plan)  # which lowers the budget, so ask again
            if plan:
                self._progress.offer(plan)
        case.effort += part.solver.conflicts - before
        self.effort += part.solver.conflicts - before
        if verdict != Verdict.IMPOSSIBLE:
            case.waiting.append(part)
        if case.in_hand == 1:
            shared.sizes.raise_equipment(case.size, min((p.least_equipment for p in case.waiting), default=NO_PLAN))
        if verdict == Verdict.SATISFIED:  # in outline
            choices = part.choices()
            shared.outlines[case.size] = min(choices, shared.outlines.get(case.size, choices), key=lambda own: own.cost)
            if aims_low:
                case.waiting, case.has_places, case.chores = [], True, 0

    def _margin(self, case: _Case, cost: int, aims_low: bool) -> int:
        """By how much to ask for less than `cost`."""
        if aims_low:
            return cost - case.bound - (cost - case.first_bound) // _RUNGS
        if case.has_places:
            return 0
        # A loose budget gives the solver no lead, and a tight one may have no outline. So it tries several in turn.
        outline, quarters = self._shared.outlines.get(case.size), (2, 1, 3)[case.chores // 3 % 3]
        dearest = min(cost, outline.cost) if outline else cost
        return cost - case.bound - (dearest - case.bound) * quarters // 4

    def _take_part(self, case: _Case) -> Encoding:
        shared, size = self._shared, case.size
        if not case.waiting:
            self._progress.limits.require(shared.encoding_memory(size, case.has_places))
            self.effort += self._setting_up(case)
            prices, gap = shared.prices_around(size), self._progress.cost - 1 - case.bound
            margins = sorted({gap * step // _MARGINS for step in range(_MARGINS)} - {0}, reverse=True) if prices else []
            with shared.unlocked():
                budget = shared.equipment_budget(size)
                return Encoding(shared.problem, shared.ways, size, budget, prices, margins, case.has_places)
        part = case.waiting.pop(0)
        parts = sum(len(other.waiting) + other.in_hand for other in self._cheapest)
        if parts < shared.threads and case.has_places and case.effort >= _HARD_CASE:
            case.waiting += part.split()
        return part
