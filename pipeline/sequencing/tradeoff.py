"""The most level sequence, and the most level one for each setup budget."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from pipeline.sequencing.greedy import greedy_rule, printed_rule
from pipeline.sequencing.mix import Mix, PricedSequence, is_below
from pipeline.sequencing.search import affordable_width, search


@dataclass
class Effort:
    """`work` sizes the searches, so that results repeat. The clock only stops a machine that is too slow for it."""

    work: float
    deadline: float
    was_cut_short: bool = False

    @contextmanager
    def part(self, work_share: float, time_share: float) -> Iterator["Effort"]:
        """A share of the work, and of the time that is left, for one step."""
        now = time.perf_counter()
        step = Effort(self.work * work_share, now + (self.deadline - now) * time_share)
        yield step
        self.was_cut_short |= time.perf_counter() > step.deadline


def rule_plans(mix: Mix) -> list[PricedSequence]:
    return [mix.plan(units) for units in (greedy_rule(mix), printed_rule(mix)) if mix.meets_demand(units)]


def most_level(
    mix: Mix, known: list[PricedSequence], floors: np.ndarray, effort: Effort
) -> tuple[PricedSequence, bool]:
    """The best plan, and whether it is proven. Narrow beams come first, and give the wide one its ceiling."""
    best, widest = min(known, key=lambda plan: plan.objective), affordable_width(mix, effort.work)
    for width in sorted({min(widest, 16), min(widest, max(16, widest // 16)), widest}):
        if not is_below(floors.sum(), best.objective):
            break
        outcome = search(mix, floors, best.objective, width, effort.deadline)
        best = min([best, *outcome.plans], key=lambda plan: plan.objective)
        if outcome.is_complete:
            return best, True
    return best, not is_below(floors.sum(), best.objective)


def frontier(plans: Iterable[PricedSequence]) -> list[PricedSequence]:
    """The plans that no other beats in both, by rising setup time."""
    kept: list[PricedSequence] = []
    for plan in sorted(plans, key=lambda plan: (plan.setup_time, plan.objective)):
        if not kept or is_below(plan.objective, kept[-1].objective):
            kept.append(plan)
    return kept


def trade_off(
    mix: Mix, known: list[PricedSequence], floors: np.ndarray, effort: Effort, budget: float = math.inf
) -> tuple[list[PricedSequence], bool]:
    """The frontier of the known plans and new ones, and whether it is exact up to `budget`."""
    outcome = search(mix, floors, math.inf, affordable_width(mix, effort.work), effort.deadline, budget)
    return frontier(known + outcome.plans), outcome.is_complete


def in_lots(mix: Mix, walk: list[int]) -> PricedSequence:
    """Each model's demand split evenly over its places in `walk`. A place that gets no unit is skipped."""
    places, sizes = np.array(walk), np.zeros(len(walk), dtype=np.int64)
    for model, units in enumerate(mix.demand):
        own = np.flatnonzero(places == model)
        sizes[own] = np.diff(np.rint(np.linspace(0, units, len(own) + 1)))
    return mix.plan(np.repeat(places, sizes))


def in_rounds(mix: Mix, order: list[int], deadline: float) -> list[PricedSequence]:
    """The batch order run twice, three times and so on with smaller lots: what a beam is too short-sighted for."""
    rounds = np.unique(np.geomspace(1, mix.demand.max(), 30).round().astype(int))
    return [in_lots(mix, order * int(count)) for count in rounds if time.perf_counter() < deadline]
