"""What a solve pursues. Here it is the least cost; `cycles` and `preferences` have the other goals."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Protocol

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Aim, Measure
from pipeline.balancing.core.obstacles import obstacle
from pipeline.balancing.core.problem import RESOURCES, Problem
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Limits, Progress
from pipeline.line import Balance, InvalidBalance, Layout, Line
from pipeline.line.balance import Point
from pipeline.line.numbers import plain

Method = Callable[[Problem, Progress], None]


class BestSoFar(NamedTuple):
    """Where a solve stands. Proven without a balance means infeasible."""

    balance: Balance | None
    bound: float | None
    cycle_time: Fraction | None
    proven: bool
    note: str | None


class Goal(Protocol):
    problem: Problem

    def pursue(self, method: Method) -> None: ...

    def standing(self) -> BestSoFar:
        """Safe to call from another thread while `pursue` runs."""

    def history(self, began: float) -> tuple[Point, ...]:
        """The changes so far of what is minimised and of its bound, in seconds since `began`."""


def attempt(method: Method, progress: Progress, start: Balance | None = None) -> None:
    """Run a solver, unless the quick bounds and the start already settle the problem."""
    progress.note, progress.hint = obstacle(progress.problem), start or progress.hint or progress.aim.today
    if progress.note:
        progress.raise_bound(NO_PLAN)
    elif progress.aim.measure is Measure.COST:
        progress.raise_bound(bounds.cost_bound(progress.problem))
    for balance in filter(None, (progress.aim.today, start)):
        with contextlib.suppress(InvalidBalance):  # it may come from another layout or cycle time
            progress.offer_balance(balance)
    try:
        if not progress.finished:
            method(progress.problem, progress)
    except GiveUp as reason:
        progress.note = None if progress.proven else str(reason) or None


def why_infeasible(progress: Progress) -> str:
    stock = "the stock of equipment and assistants"
    limits = [stock if feature == RESOURCES else feature for feature in progress.problem.features]
    if Measure.MOVES in progress.aim.caps:
        limits.append(f"at most {progress.aim.caps[Measure.MOVES]} of today's tasks moved")
    return progress.note or f"no balance meets precedence and the cycle time together with {' and '.join(limits)}"


class LeastCost:
    def __init__(self, line: Line, layout: Layout, limits: Limits, start: Balance | None, aim: Aim) -> None:
        self.problem = Problem(line, layout)
        self.progress, self._start = Progress(self.problem, limits, aim=aim), start

    def pursue(self, method: Method) -> None:
        attempt(method, self.progress, self._start)

    def standing(self) -> BestSoFar:
        now = replace(self.progress)
        if now.bound == NO_PLAN:
            return BestSoFar(None, None, now.problem.line.takt, True, why_infeasible(now))
        bound = plain(min(now.bound, now.cost) * now.problem.cost_unit)
        return BestSoFar(now.balance, bound, now.problem.line.takt, now.proven, now.note)

    def history(self, began: float) -> tuple[Point, ...]:
        def in_money(whole: int) -> float | None:
            return None if whole == NO_PLAN else plain(whole * self.problem.cost_unit)

        changes = self.progress.changes.copy()  # a solver that was left behind may still add to them
        return tuple((round(moment - began, 4), in_money(cost), in_money(bound)) for moment, cost, bound in changes)
