"""The fewest operators for a cycle time, or the shortest cycle time for so many, and then the least walking."""

import contextlib
import math
from collections.abc import Callable
from itertools import count

import numpy as np

from pipeline.balancing.core.progress import GiveUp, Limits
from pipeline.simulation.rounds.question import Question
from pipeline.simulation.rounds.stops import Round, Stops, hold, one_after_another, time_of
from pipeline.simulation.rounds.zones import best_zones

_WALKING_LEVELS = 4  # the head count comes first, so the walking gets a bounded effort
_SOLVES_FOR_THE_BOUND = 60
_CLOSE, _JUST_BELOW = 1e-3, 1 - 1e-8  # of a cycle time


class Search:
    """`stops_at` gives the problem at a cycle time. With a `bend`, rounds must not cross.

    What it has found stands in its fields, whenever it is stopped.
    """

    def __init__(self, stops_at: Callable[[float], Stops], bend: int | None, limits: Limits) -> None:
        self._stops_at, self._bend, self._limits = stops_at, bend, limits
        self.best: list[Round] | None = None
        self.cycle_time = math.inf
        #: On the operators, or on the cycle time; infinite once it is proven that no rounds hold.
        self.bound: float = 0
        self.walks_least = False

    def fewest_operators(self, cycle_time: float) -> None:
        stops, self.cycle_time = self._stops_at(cycle_time), cycle_time
        # A stop is walked to from its nearest at least, unless it has an operator to itself.
        nearest = (stops.walks + np.eye(len(stops.walks))).min(axis=0)
        shares = np.minimum(stops.least + nearest, 1)
        self.bound = max(1, math.ceil(shares.sum() - 1e-9), int((shares > 0.5 + 1e-9).sum()))
        self._offer(stops, one_after_another(stops))
        with contextlib.suppress(GiveUp):
            if self._bend is None:
                self._reduce(stops)
            self._walk_less(stops)

    def _reduce(self, stops: Stops) -> None:
        people, questions = min(int(stops.staff.sum()), len(stops.manual)), dict[int, Question]()

        def asked(operators: int) -> Question:
            return questions.get(operators) or questions.setdefault(operators, Question(stops, operators, self._limits))

        while self.bound <= (fewer := len(self.best) - 1 if self.best else people):
            self._limits.require()
            question = asked(fewer)
            question.work()
            if question.is_settled and not self._offer(stops, question.best):
                self.bound = fewer + 1
            if self.best and not question.is_settled and question.level == 1:  # it may well stay the answer
                self._work_on_walking(stops, levels=1)
            while not question.is_settled and self.bound < fewer:
                asked(int(self.bound)).price(_SOLVES_FOR_THE_BOUND * question.level)
                if not asked(int(self.bound)).is_settled:
                    break
                self.bound += 1
        if self.best is None:
            self.bound = math.inf

    def shortest_cycle(self, operators: int, floor: float, start: list[Round] | None, levels: float = math.inf) -> None:
        """No cycle is shorter than `floor`. `levels` limits the effort for each question."""
        whole = self._stops_at(1.0)
        ample = float(whole.manual.sum() + whole.walks.max(axis=1).sum() + whole.spread.sum() ** 0.5) * 1.01 + floor
        self.bound = max(floor, float(whole.manual.sum()) / operators)
        self._shorten(ample, floor, start or one_after_another(self._stops_at(ample)), operators)
        with contextlib.suppress(GiveUp):
            for level in count(1):
                self._bisect(operators, floor, ample, level)
                if self.bound >= self.cycle_time or level >= levels:
                    break
            if self.best and levels == math.inf:
                self._walk_less(self._stops_at(self.cycle_time), may_drop_people=True)

    def _bisect(self, operators: int, floor: float, ample: float, level: int) -> None:
        """Bisect once. A question that is left open sends it upwards without raising the bound."""
        low = self.bound
        while low < self.cycle_time:
            is_close = self.cycle_time - low < _CLOSE * low
            cycle_time = self.cycle_time * _JUST_BELOW if is_close else low + min((self.cycle_time - low) / 2, low / 4)
            cycle_time = min(cycle_time, ample) if self.best else ample
            rounds, is_settled = self._ask(self._stops_at(cycle_time), operators, level)
            if rounds:
                self._shorten(cycle_time, floor, rounds, operators)
            else:
                low = self.cycle_time if is_close or not self.best else cycle_time
                self.bound = low if is_settled else self.bound

    def _ask(self, stops: Stops, operators: int, level: int) -> tuple[list[Round] | None, bool]:
        self._limits.require()
        if self._bend is not None:
            rounds = best_zones(stops, self._bend, self._limits)
            return rounds if rounds and len(rounds) <= operators else None, True
        question = Question(stops, operators, self._limits)
        while not question.is_settled and question.level < level:
            question.work()
        return question.best, question.is_settled

    def _shorten(self, cycle_time: float, floor: float, rounds: list[Round] | None, operators: int) -> None:
        if rounds and len(rounds) <= operators:
            stops = self._stops_at(cycle_time)
            self._offer(stops, rounds)
            longest = max(time_of(stops, own.stops) for own in rounds) * cycle_time * (1 + 1e-9)
            self.cycle_time = max(floor, longest)
            self.bound = self.cycle_time if self.bound >= self.cycle_time * _JUST_BELOW else self.bound

    def _walk_less(self, stops: Stops, may_drop_people: bool = False) -> None:
        """With `may_drop_people`, the bound is on the cycle time, and fewer people than asked for may reach that."""
        if self._bend is not None:
            self._offer(stops, best_zones(stops, self._bend, self._limits))
            self.walks_least = True
            if not may_drop_people:
                self.bound = len(self.best) if self.best else math.inf
            return
        while may_drop_people and self.best and len(self.best) > 1:
            if not self._offer(stops, self._ask(stops, len(self.best) - 1, 1)[0]):
                break
        if self.best:
            self.walks_least = self._work_on_walking(stops, _WALKING_LEVELS)

    def _work_on_walking(self, stops: Stops, levels: int) -> bool:
        """Improve the best rounds, and say whether their walking is proven least."""
        question = Question(stops, len(self.best or ()), self._limits, self.best)
        while not question.is_settled and question.level < levels:
            try:
                self._limits.require()
                question.work()
            finally:
                self._offer(stops, question.best)
        return question.is_settled

    def _offer(self, stops: Stops, rounds: list[Round] | None) -> bool:
        if rounds:
            assert hold(stops, rounds), rounds
            self.best = rounds
        return bool(rounds)
