"""The two things that a solve can minimise: cost for a cycle time, or the cycle time for a number of stations."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import NamedTuple, Protocol

from pipeline.balancing.core import bounds
from pipeline.balancing.core.problem import RESOURCES, Problem, time_unit
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Limits, Progress
from pipeline.line import Balance, InputError, InvalidBalance, Layout, Line, Resource
from pipeline.line.balance import Point
from pipeline.line.checker import needed_cycle_times
from pipeline.line.numbers import plain

Method = Callable[[Problem, Progress], None]


class Standing(NamedTuple):
    """Where a solve stands. Proven without a balance means infeasible."""

    balance: Balance | None
    bound: float | None
    cycle_time: Fraction | None
    proven: bool
    note: str | None


class Goal(Protocol):
    problem: Problem

    def pursue(self, method: Method) -> None: ...

    def standing(self) -> Standing:
        """Safe to call from another thread while `pursue` runs."""

    def history(self, began: float) -> tuple[Point, ...]:
        """The changes of cost and bound so far, in seconds since `began`."""


def without_costs(line: Line) -> Line:
    """The same line, on which any balance is optimal: solving it asks only whether there is one."""
    equipment = {name: Resource(0, resource.available) for name, resource in line.equipment.items()}
    return replace(line, station_cost=0, assistants=Resource(0, line.assistants.available), equipment=equipment)


def attempt(method: Method, progress: Progress, start: Balance | None = None) -> None:
    """Run a solver, unless the quick bounds and the start already settle the problem."""
    progress.note = bounds.obstacle(progress.problem)
    progress.raise_bound(NO_PLAN if progress.note else bounds.cost_bound(progress.problem))
    if start:
        with contextlib.suppress(InvalidBalance):  # it is a hint, and may come from another layout or cycle time
            progress.offer_balance(start)
    try:
        if not progress.finished:
            method(progress.problem, progress)
    except GiveUp as reason:
        progress.note = None if progress.proven else str(reason) or None


def _why_infeasible(problem: Problem) -> str:
    limits = [feature.replace(RESOURCES, "the stock of equipment and assistants") for feature in problem.features]
    return f"no balance meets precedence and the cycle time together with {' and '.join(limits)}"


class LeastCost:
    def __init__(self, line: Line, layout: Layout, limits: Limits, start: Balance | None) -> None:
        self.problem = Problem(line, layout)
        self.progress, self._start = Progress(self.problem, limits), start

    def pursue(self, method: Method) -> None:
        attempt(method, self.progress, self._start)

    def standing(self) -> Standing:
        now = replace(self.progress)
        if now.bound == NO_PLAN:
            reason = now.note or _why_infeasible(now.problem)
            return Standing(None, None, now.problem.line.takt, True, reason)
        bound = plain(min(now.bound, now.cost) * now.problem.cost_unit)
        return Standing(now.balance, bound, now.problem.line.takt, now.proven, now.note)

    def history(self, began: float) -> tuple[Point, ...]:
        def in_money(whole: int) -> float | None:
            return None if whole == NO_PLAN else plain(whole * self.problem.cost_unit)

        changes = self.progress.changes.copy()  # a solver that was left behind may still add to them
        return tuple((round(moment - began, 4), in_money(cost), in_money(bound)) for moment, cost, bound in changes)


class ShortestCycle:
    """Bisects the cycle time, asking the solver each time whether any balance fits the stations.

    One hard question must not use up the time, so the bisection is repeated with growing effort: a question
    left open sends it upwards without raising the bound. What time is left then goes to lowering the cost.
    """

    def __init__(self, line: Line, layout: Layout, limits: Limits, start: Balance | None, stations: int) -> None:
        if line.zoning.groups:
            raise InputError(
                "zoning, groups: what a group must do depends on the cycle time, so give one, not stations"
            )
        self._line, self._layout, self._limits, self._stations = line, layout, limits, stations
        self._unit, self._start = time_unit(line), start
        # No load exceeds this, so the question at this capacity is whether there is any balance at all.
        self._ample = max(1, sum(max(max(line.loads_of(m)) for m in task.modes) for task in line.tasks) // self._unit)
        self._loosest = self._question(self._ample)
        self.problem = self._loosest.problem
        fastest = self.problem.fastest
        self._lower = max(*fastest, bounds.ceil_div(sum(fastest), stations))
        self._best: Balance | None = None
        self._note: str | None = None
        self._cheapening: Progress | None = None

    def pursue(self, method: Method) -> None:
        attempt(method, self._loosest, self._start)
        self._best, self._note = self._loosest.balance, self._loosest.note
        if self._best is None:
            return
        for rounds in count(1):
            if not self._bisect(method, rounds):
                break
        if self._lower >= self._upper():
            self._cheapening = self._progress(self._line, self._upper())
            attempt(method, self._cheapening, self._best)

    def _bisect(self, method: Method, rounds: int) -> bool:
        """One bisection. Says whether more effort could settle more."""
        low, worth_repeating = max(1, self._lower), False
        while low < self._upper() and self._limits.seconds_left:
            # The optimum is usually near the bound, so lean towards it.
            capacity = low + min((self._upper() - 1 - low) // 2, low // 4)
            question = replace(self._question(capacity), max_rounds=rounds)
            attempt(method, question)
            if question.balance:
                self._best = question.balance
                continue
            low = capacity + 1
            if question.proven:
                self._lower = low
            else:
                self._note = question.note or self._note
                worth_repeating |= question.out_of_rounds
        return worth_repeating and self._lower < self._upper()

    def _upper(self) -> int:
        return max(needed_cycle_times(self._line, self._best).values()) // self._unit if self._best else NO_PLAN

    def _progress(self, line: Line, capacity: int) -> Progress:
        line = replace(line, cycle_time=max(1, capacity) * self._unit)  # type: ignore[arg-type]
        return Progress(Problem(line, self._layout, self._stations), self._limits)

    def _question(self, capacity: int) -> Progress:
        return self._progress(without_costs(self._line), capacity)

    def standing(self) -> Standing:
        if self._loosest.bound == NO_PLAN:
            reason = self._loosest.note or _why_infeasible(self._loosest.problem)
            return Standing(None, None, None, True, reason)
        bound = self._lower * self._unit
        balance = self._best
        if self._cheapening and self._cheapening.balance:
            balance = self._cheapening.balance
        longest = max(needed_cycle_times(self._line, balance).values()) if balance else None
        proven = longest is not None and longest <= bound
        return Standing(balance, plain(bound), longest, proven, None if proven else self._note)

    def history(self, began: float) -> tuple[Point, ...]:
        return ()  # its bound is on the cycle time, so it has none to set against a cost
