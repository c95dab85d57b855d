"""The general annealing: how many workplaces to try, from where, and at what prices."""

import math

import numpy as np

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure, load_step
from pipeline.balancing.core.crew import Crew
from pipeline.balancing.core.progress import Progress
from pipeline.balancing.general.moves import HELP_OR_NOT, JOIN_OR_PART, SWAP_OPERATORS, cool
from pipeline.balancing.general.run import Run, general_shop
from pipeline.balancing.general.tallies import COST, FAULTS, HELPED_ROOM, OVERLOAD, ROOM, TOTALS, Prices
from pipeline.balancing.heuristics.anneal_run import Workshop
from pipeline.line import Balance

_STAGES, _EXTRA_STAGES = 40, 12  # the extra ones stiffen a run that has found nothing
# At the first stage and at the last. Energy counts typical pieces of equipment, or moved tasks.
_TEMPERATURE = 0.16, 0.034
_FAULT = 0.5, 2.4
_STIFFNESS = 0.3, 6  # the price of a typical task's time beyond the cycle
_FIRST_PRICE, _STEERING = 0.4, 0.5  # of a typical task's time, and how far it moves in a stage
_FADING, _HELPED_PREMIUM = 0.68, 0.77  # as in `heuristics/elastic.py`
_FINEST_EVENING = 0.001  # of the temperature, as small differences of load matter in the end


class Annealing:
    def __init__(self, progress: Progress, crew: Crew) -> None:
        self._problem, self._progress, self._crew = progress.problem, progress, crew
        problem = progress.problem
        self._workshop = Workshop(problem, progress.limits.seed)
        self._shop, self._random = general_shop(self._workshop, crew, progress.aim), self._workshop.generator
        has_help = any(option.assistant for options in problem.options for option in options)
        kinds = {SWAP_OPERATORS: crew.differs, JOIN_OR_PART: problem.widest > 1, HELP_OR_NOT: has_help}
        self._kinds = np.array([kind for kind, applies in kinds.items() if applies], dtype=np.int64)
        self._fewest = max(bounds.fewest_stations(problem), bounds.fewest_workplaces(problem))
        self._aim = _entry(progress.aim.measure)
        self._purchase = max(self._workshop.piece_cost, problem.assistant_cost / 2 * has_help)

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
            workplaces += 1 + workplaces // (30 if self._shop.is_numbered else 8)

    def improve(self, moves_per_task: int) -> None:
        """Walk down to fewer workplaces while that works; then try the same number, and one more."""
        progress = self._progress
        if progress.balance is None:
            self.start(moves_per_task)
        for change in (-1, 0, -1, 0, 1):
            while progress.balance and not progress.finished:
                workplaces, value = min(progress.balance.workplaces + change, self._most_workplaces()), progress.cost
                is_warm = self._shop.is_numbered or self._aim != COST or self._random.random() < 0.6
                if workplaces >= self._fewest and (change == 0 or self._may_trade_workplaces(change)):
                    self._run(workplaces, moves_per_task, progress.balance if is_warm else None)
                if change >= 0 or progress.cost == value:
                    break

    def _may_trade_workplaces(self, change: int) -> bool:
        buys = any(option.resources for options in self._problem.options for option in options)
        return buys or self._problem.station_cost == 0 or (self._aim == COST and change < 0)

    def _ceiling(self, measure: Measure) -> float:
        """The worst value that is still of use."""
        aim = self._progress.aim
        if measure is not aim.measure:
            return aim.caps.get(measure, math.inf)
        return min(self._progress.cost - 1, math.inf if aim.target is None else aim.target)

    def _most_workplaces(self) -> int:
        return bounds.most_workplaces(self._problem, int(self._ceiling(Measure.COST)))

    def _run(self, workplaces: int, moves_per_task: int, start: Balance | None) -> None:
        problem, progress = self._problem, self._progress
        run = Run(self._workshop, self._crew, self._shop, workplaces, start)
        prices = Prices(np.zeros(TOTALS), np.zeros(TOTALS), np.zeros(TOTALS))
        prices.cap[ROOM:COST], prices.cap[COST:] = math.inf, [self._ceiling(measure) for measure in Measure]
        prices.cap[COST] -= workplaces * problem.station_cost
        ceiling, least = prices.cap[self._aim], progress.bound
        if self._aim == COST:
            least = max(least - workplaces * problem.station_cost, bounds.least_resource_cost(problem))
        price_of_time = _FIRST_PRICE * (self._aim == COST)
        first_stage = int(self._random.integers(_STAGES // 6, _STAGES * 3 // 4)) if start else 0
        moves = moves_per_task * problem.size // (_STAGES - first_stage) + 1
        for stage in range(first_stage, _STAGES + _EXTRA_STAGES):
            has_found = prices.cap[self._aim] < ceiling
            if progress.finished or prices.cap[self._aim] < least or (has_found and stage >= _STAGES):
                break
            temperature = self._set(prices, stage / _STAGES, price_of_time)
            cool(
                run.shop, run.state, prices, self._kinds, self._aim, temperature, moves, run.best, progress.limits.stop
            )
            # Time has a price too, so that faster modes are taken until all work just fits all workplaces.
            excess = -run.state.totals[ROOM] / workplaces / self._workshop.task_time
            price_of_time = max(0, price_of_time + _STEERING * min(max(excess, -1), 1))
        if prices.cap[self._aim] < ceiling:
            progress.offer_balance(run.balance())

    def _set(self, prices: Prices, age: float, price_of_time: float) -> float:
        """Sets the weights for this age of a run, and gives its temperature."""
        task_time = self._workshop.task_time
        task_steps = max(1.0, float(task_time * self._problem.time_unit / load_step(self._problem)))
        typical = {Measure.COST: self._purchase, Measure.SQUARED_LOADS: task_steps**2 / 4}
        for measure in Measure:
            unit = typical.get(measure, 3)
            if measure is self._progress.aim.measure:
                prices.weight[_entry(measure)] = 1 / unit
            elif measure in self._progress.aim.caps:
                prices.beyond_cap[_entry(measure)] = _between(_FAULT, age) / unit
        prices.weight[OVERLOAD] = _between(_STIFFNESS, age**2.5) / task_time
        prices.weight[FAULTS], prices.weight[ROOM] = _between(_FAULT, age), -price_of_time / task_time
        if self._aim == COST:  # an assistant is paid for as their station fills
            unfaded = 1 - _FADING * min(age, 1) ** 3
            prices.weight[ROOM] *= unfaded
            share = _HELPED_PREMIUM * self._problem.assistant_cost / float(self._problem.workplace_capacity)
            prices.weight[HELPED_ROOM] = -unfaded * share / self._purchase * (age < 1)
        temperature = _between(_TEMPERATURE, min(age, 1))
        if self._progress.aim.measure is Measure.SQUARED_LOADS:
            temperature *= _between((1, _FINEST_EVENING), min(age, 1) ** 3)
        return temperature


def _entry(measure: Measure) -> int:
    """Of the totals."""
    return COST + list(Measure).index(measure)


def _between(ends: tuple[float, float], age: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** age)
