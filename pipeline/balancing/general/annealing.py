"""Annealing in the general method: how many workplaces to try, and from where."""

from pipeline.balancing.annealing.elastic import cool_elastically
from pipeline.balancing.annealing.run import Run
from pipeline.balancing.annealing.workshop import Workshop
from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.problem import RESOURCES
from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.line import Balance


class Annealing:
    def __init__(self, progress: Progress) -> None:
        self._problem, self._progress, self._workshop = progress.problem, progress, Workshop(progress)
        self._random = self._workshop.generator
        self._fewest = max(bounds.fewest_stations(self._problem), bounds.fewest_workplaces(self._problem))
        self._is_for_cost = progress.aim.measure is Measure.COST

    def start(self, moves_per_task: int) -> None:
        """Look for any balance, on ever longer lines."""
        progress, most = self._progress, self._most_workplaces()
        if self._problem.station_cost == 0 and most < 2 * self._fewest:
            workplaces = most
        elif progress.hint:
            workplaces = progress.hint.workplaces
        else:
            workplaces = self._fewest + 1 + self._fewest // 10
        for attempt in range(8):
            workplaces = min(max(workplaces, self._fewest), most)
            if progress.balance or progress.finished or workplaces < 1:
                return
            self._run(workplaces, moves_per_task, progress.hint if attempt % 3 < 2 else None)
            workplaces += 1 + workplaces // (30 if self._workshop.is_numbered else 8)

    def improve(self, moves_per_task: int) -> None:
        """Walk down to fewer workplaces while that works; then try the same number, and one more."""
        progress = self._progress
        if progress.balance is None:
            self.start(moves_per_task)
        for change in (-1, 0, -1, 0, 1):
            while progress.balance and not progress.finished:
                workplaces, value = min(progress.balance.workplaces + change, self._most_workplaces()), progress.cost
                is_warm = self._workshop.is_numbered or not self._is_for_cost or self._random.random() < 0.6
                if workplaces >= self._fewest and (change == 0 or self._may_trade_workplaces(change)):
                    self._run(workplaces, moves_per_task, progress.balance if is_warm else None)
                if change >= 0 or progress.cost == value:
                    break

    def _may_trade_workplaces(self, change: int) -> bool:
        buys = RESOURCES in self._problem.features
        return buys or self._problem.station_cost == 0 or (self._is_for_cost and change < 0)

    def _most_workplaces(self) -> int:
        aim = self._progress.aim
        if not self._is_for_cost:
            return bounds.most_workplaces(self._problem, aim.caps[Measure.COST])
        of_use = min(self._progress.cost - 1, NO_PLAN if aim.target is None else aim.target)
        return bounds.most_workplaces(self._problem, of_use)

    def _run(self, workplaces: int, moves_per_task: int, start: Balance | None) -> None:
        first_stage = int(self._random.integers(15, 75)) if start else 0
        moves = moves_per_task * self._problem.size * 100 // (100 - first_stage)
        cool_elastically(Run(self._workshop, workplaces, start), moves, first_stage)
