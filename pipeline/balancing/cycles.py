"""The shortest cycle time: for a number of stations, or for any other question that a solver can answer."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import count
from time import perf_counter

from pipeline.balancing.core.aims import Aim, without_costs
from pipeline.balancing.core.problem import OPERATORS, Problem
from pipeline.balancing.core.progress import NO_PLAN, Limits, Progress
from pipeline.balancing.goals import BestSoFar, Method, attempt, why_infeasible
from pipeline.line import Balance, InputError, Layout, Line
from pipeline.line.balance import Point
from pipeline.line.numbers import LARGEST, plain
from pipeline.line.workload import shortest_cycle

_DESCENT_LEAD = 2  # rounds
_DESCENT_STEP = Fraction(1, 200)  # of the cycle time, at least
_ASCENT_STEP = Fraction(1, 8)  # of the gap


class Bisection:
    """Asks the solver at one cycle time after another whether some balance will do.

    One hard question must not use up the time, so the bisection is repeated with growing effort: a question
    left open sends it upwards without raising the bound.
    """

    def __init__(self, problem: Problem, workplaces: int, question: Callable[[Fraction], Progress]) -> None:
        """`problem` is the line at an ample cycle time, and no balance that will do has more than `workplaces`."""
        self._line, self._steps, self._question = problem.line, problem.loads.cycle_steps, question
        paces = sorted(problem.loads.paces, reverse=True)
        all_paces = sum(paces[:workplaces]) if problem.line.crew else workplaces * problem.line.team_size
        least = max(max(problem.fastest) / (paces[0] * problem.widest), Fraction(sum(problem.fastest)) / all_paces)
        self.lower = min(math.ceil(least * problem.time_unit / step) * step for step in self._steps)
        #: Where operators differ the bound is far off, and the proof comes from just below the best balance.
        self.descends = problem.features == [OPERATORS]
        self._left_open: dict[Fraction, Progress] = {}  # the descent's last question, to go on with
        self.best: Balance | None = None
        self.upper = Fraction()  # the cycle time that it needs
        self.note: str | None = None
        #: The time on the deadline's clock, the best cycle time and the bound, at each change of either.
        self.changes: list[tuple[float, Fraction | None, Fraction | None]] = []

    def keep(self, balance: Balance) -> None:
        self.upper, self.best = shortest_cycle(self._line, balance), balance
        self.record_change()

    def record_change(self) -> None:
        self.changes.append((perf_counter(), self.upper if self.best else None, self.lower))

    def run(self, method: Method, limits: Limits) -> None:
        for rounds in count(1):
            if not self._bisect(method, rounds, limits):
                break
            if self.descends:
                self._close_in(method, limits)
                break

    def _close_in(self, method: Method, limits: Limits) -> None:
        """Most effort goes to the question just below the best balance, and the rest to raising the bound."""
        for rounds in count(2):
            can_go_on = self._descend(method, rounds + _DESCENT_LEAD, limits)
            can_go_on |= self._ascend(method, rounds, limits)
            if not can_go_on or self.lower >= self.upper:
                break

    def _bisect(self, method: Method, rounds: int, limits: Limits) -> bool:
        """Bisect once with this effort, and say whether more effort could settle more."""
        low, worth_repeating = max(min(self._steps), self.lower), False
        while low < (upper := self.upper) and limits.seconds_left:
            # The optimum is usually near the bound, so lean towards it.
            cycle_time = self._at_most(low + min((self._below(upper) - low) / 2, low / 4))
            question = self._ask(method, cycle_time, rounds)
            if self.upper > cycle_time:
                low = self._above(cycle_time)
                worth_repeating |= question.out_of_rounds and not question.proven
        return worth_repeating and self.lower < self.upper

    def _descend(self, method: Method, rounds: int, limits: Limits) -> bool:
        """Ask for a little less than the best balance needs. Says whether a question ran out of rounds."""
        while (low := max(min(self._steps), self.lower)) < (upper := self.upper) and limits.seconds_left:
            middle = self._at_most((low + self._below(upper)) / 2)
            cycle_time = max(middle, self._below(upper * (1 - _DESCENT_STEP)))
            question = self._ask(method, cycle_time, rounds)
            if self.lower <= cycle_time < self.upper:
                self._left_open = {cycle_time: question}
                return question.out_of_rounds
        return False

    def _ascend(self, method: Method, rounds: int, limits: Limits) -> bool:
        """Ask for a little more than the bound. Says whether a question ran out of rounds."""
        while (low := max(min(self._steps), self.lower)) < (upper := self.upper) and limits.seconds_left:
            cycle_time = self._at_most(low + (self._below(upper) - low) * _ASCENT_STEP)
            question = self._ask(method, cycle_time, rounds)
            if self.lower <= cycle_time < self.upper:
                return question.out_of_rounds
        return False

    def _ask(self, method: Method, cycle_time: Fraction, rounds: int) -> Progress:
        question = self._left_open.get(cycle_time) or self._question(cycle_time)
        question.max_rounds, question.hint = rounds, self.best
        attempt(method, question)
        if question.balance and question.cost <= (NO_PLAN if question.aim.target is None else question.aim.target):
            self.keep(question.balance)
        elif question.proven:
            self.lower = self._above(cycle_time)
            self.record_change()
        else:
            self.note = question.note or self.note
        return question

    def _at_most(self, time: Fraction) -> Fraction:
        return max(time // step * step for step in self._steps)

    def _below(self, time: Fraction) -> Fraction:
        return max((math.ceil(time / step) - 1) * step for step in self._steps)

    def _above(self, time: Fraction) -> Fraction:
        return min((time // step + 1) * step for step in self._steps)


def ample_cycle_time(line: Line, layout: Layout, stations: int) -> Fraction:
    """No load exceeds it, so the question at this cycle time is whether there is any balance at all."""
    if line.zoning.groups:
        raise InputError("zoning, groups: what a group must do depends on the cycle time, so give one, not stations")
    loads = Problem(replace(line, cycle_time=LARGEST), layout, stations).loads
    return loads.most_work * loads.time_unit / min(loads.paces)


class ShortestCycle:
    """The goal of the shortest cycle time for so many stations. What time is left then goes to lowering the cost."""

    def __init__(
        self, line: Line, layout: Layout, limits: Limits, start: Balance | None, aim: Aim, stations: int
    ) -> None:
        self._line, self._layout, self._limits, self._stations = line, layout, limits, stations
        self._start, self._aim, self._free = start, aim, without_costs(line)
        self._loosest = self._question(ample_cycle_time(line, layout, stations))
        self.problem = self._loosest.problem
        self._bisection = Bisection(self.problem, stations, self._question)
        self._cheapening: Progress | None = None

    def pursue(self, method: Method) -> None:
        bisection = self._bisection
        bisection.record_change()
        self._find_any(method)
        bisection.note = self._loosest.note
        if self._loosest.balance is None:
            if self._loosest.proven:
                bisection.changes.append((perf_counter(), None, None))
            return
        bisection.keep(self._loosest.balance)
        self._shorten(method)
        if bisection.lower >= bisection.upper:
            self._cheapening = self._progress(self._line, bisection.upper or min(self.problem.loads.cycle_steps))
            attempt(method, self._cheapening, bisection.best)

    def _find_any(self, method: Method) -> None:
        attempt(method, self._loosest, self._start)

    def _shorten(self, method: Method) -> None:
        self._bisection.run(method, self._limits)

    def _progress(self, line: Line, cycle_time: Fraction) -> Progress:
        line = replace(line, cycle_time=cycle_time)  # type: ignore[arg-type]
        return Progress(Problem(line, self._layout, self._stations), self._limits, aim=self._aim)

    def _question(self, cycle_time: Fraction) -> Progress:
        return self._progress(self._free, cycle_time)

    def standing(self) -> BestSoFar:
        if self._loosest.proven and self._loosest.balance is None:
            return BestSoFar(None, None, None, True, why_infeasible(self._loosest))
        bound, balance = self._bisection.lower, self._bisection.best
        if self._cheapening and self._cheapening.balance:
            balance = self._cheapening.balance
        longest = shortest_cycle(self._line, balance) if balance else None
        proven = longest is not None and longest <= bound
        return BestSoFar(balance, plain(bound), longest, proven, None if proven else self._bisection.note)

    def history(self, began: float) -> tuple[Point, ...]:
        def number(cycle_time: Fraction | None) -> float | None:
            return None if cycle_time is None else plain(cycle_time)

        changes = self._bisection.changes.copy()  # a solver that was left behind may still add to them
        return tuple((round(moment - began, 4), number(best), number(bound)) for moment, best, bound in changes)
