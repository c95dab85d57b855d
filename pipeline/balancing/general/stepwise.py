"""Spending a few spare moves one at a time, each where it saves most.

With equipment almost every move can save a little. Annealing seldom finds the best few, and the exact model for all of
them at once may take a minute to give any answer.
"""

from dataclasses import replace

from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.problem import RESOURCES
from pipeline.balancing.core.progress import Progress
from pipeline.balancing.general.outward import MOST_MOVES, Outward


class Stepwise:
    def __init__(self, progress: Progress, threads: int) -> None:
        self._progress, self._threads, aim = progress, threads, progress.aim
        self._reached, self._spare = progress.balance, 0
        is_for_cost = aim.measure is Measure.COST and aim.target is None and aim.caps.keys() == {Measure.MOVES}
        if is_for_cost and RESOURCES in progress.problem.features and self._reached and aim.today:
            self._spare = aim.caps[Measure.MOVES] - len(self._reached.moves_from(aim.today, aim.inserts))
        self.applies = 1 < self._spare <= MOST_MOVES

    def advance(self, steps: int, effort: float) -> None:
        """Go on from its own last line, since a better one from elsewhere may have no move to spare."""
        progress = self._progress
        for _ in range(steps):
            if not (self.applies and self._spare and self._reached) or progress.finished:
                return
            aim = replace(progress.aim, today=self._reached, caps={Measure.MOVES: 1})
            step = Progress(progress.problem, progress.limits, aim=aim)
            step.offer_balance(self._reached)
            before = step.cost
            Outward(step, self._threads).search(effort)
            self._reached, self._spare = step.balance, self._spare - 1 if step.cost < before else 0
            if step.balance:
                progress.offer_balance(step.balance)
