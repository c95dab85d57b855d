"""What a solver shares with the thread that waits for it: its limits, its best plan and its bound."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from pipeline.balancing.core.aims import Aim, Measure, measured
from pipeline.balancing.core.plans import Plan
from pipeline.balancing.core.problem import Problem
from pipeline.line import Balance, check
from pipeline.line.today import with_timetables

NO_PLAN = 2**62  # the cost while there is no plan; as a bound, the proof that there is none
_reporting = threading.Lock()  # a solver may have several threads


class GiveUp(Exception):
    """Ends a solver early, keeping what it has reported. A message becomes the result's note."""


@dataclass
class Limits:
    deadline: float  # on time.perf_counter's clock
    seed: int = 0
    memory: int = 2 * 10**9  # bytes
    #: Set by the waiting thread at the deadline or on Ctrl-C. An array, so that kernels can watch it.
    stop: np.ndarray = field(default_factory=lambda: np.zeros(1, dtype=np.int64))
    #: Seconds past the deadline for which an outside program that has no balance yet is awaited, unless `stop` is set.
    overtime: float = 0

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop[0] else max(0.0, self.deadline - time.perf_counter())

    def require(self, memory: int = 0) -> None:
        """Give up if the time is over, or if `memory` bytes are more than allowed."""
        if memory > self.memory:
            raise GiveUp(f"gave up the proof at the memory limit of {self.memory / 1e9:g} GB")
        if self.seconds_left == 0:
            raise GiveUp


@dataclass
class Progress:
    """Solvers report here as they go, so a solve has an answer whenever it is stopped."""

    problem: Problem
    limits: Limits
    #: Solvers that work in rounds of growing effort give up after this many, and then set `out_of_rounds`.
    max_rounds: int = NO_PLAN
    out_of_rounds: bool = False
    balance: Balance | None = None
    cost: int = NO_PLAN
    bound: int = 0
    note: str | None = None
    #: The time on the deadline's clock, the cost and the bound, at each change of either.
    changes: list[tuple[float, int, int]] = field(default_factory=list)
    #: `cost` and `bound` are of its measure.
    aim: Aim = field(default_factory=Aim)
    #: A balance that may break some rules, to start a search from.
    hint: Balance | None = None
    #: What a solver that ran out of rounds has left here, to go on from if it is given more.
    paused: object = None

    @property
    def plan(self) -> Plan | None:
        return self.problem.plan_of(self.balance) if self.balance else None

    @property
    def proven(self) -> bool:
        if self.aim.target is not None:
            return self.cost <= self.aim.target or self.bound > self.aim.target
        return self.bound >= self.cost

    @property
    def finished(self) -> bool:
        return self.proven or self.limits.seconds_left == 0

    def offer(self, plan: Plan, ties: bool = False) -> bool:
        """Check a plan, and keep it if it is the cheapest so far, or with `ties` as cheap.

        Raises `InvalidBalance` for a wrong one.
        """
        if len({placement.station for placement in plan}) > self.problem.total_workplaces:
            return False  # a bisection brings many of these, and checking takes time
        return self.offer_balance(self.problem.balance_of(plan), ties)

    def cost_of(self, balance: Balance) -> int:
        cost = check(self.problem.line, balance, self.problem.layout)
        return self.problem.whole_cost(cost) if self.aim.measure is Measure.COST else self._measured(balance)

    def _measured(self, balance: Balance, measure: Measure | None = None) -> int:
        return measured(self.problem, balance, measure or self.aim.measure, self.aim)

    def offer_balance(self, balance: Balance, ties: bool = False) -> bool:
        balance = with_timetables(self.problem.line, balance)
        cost = self.cost_of(balance)
        if any(self._measured(balance, measure) > cap for measure, cap in self.aim.caps.items()):
            return False
        with _reporting:
            is_cheap_enough = cost <= self.cost if ties else cost < self.cost
            if not is_cheap_enough or balance.workplaces > self.problem.total_workplaces:
                return False
            is_cheaper = cost < self.cost
            self.balance, self.cost = balance, cost
            if is_cheaper:
                self._record_change()
            return True

    def raise_bound(self, bound: int) -> None:
        """Record that no plan is cheaper than both `bound` and the best one so far."""
        with _reporting:
            bound = min(bound, self.cost)
            if bound > self.bound:
                self.bound = bound
                self._record_change()

    def withdraw_bound(self, trusted: int) -> None:
        """Go back to the bound `trusted`, as if no higher one had ever been reported."""
        self.bound = trusted
        self.changes = [(moment, cost, min(bound, trusted)) for moment, cost, bound in self.changes]

    def may_start_round(self, number: int) -> bool:
        self.out_of_rounds = not self.finished and number >= self.max_rounds
        return not self.finished and not self.out_of_rounds

    def _record_change(self) -> None:
        self.changes.append((time.perf_counter(), self.cost, self.bound))


Solver = Callable[..., None]  # (problem, progress, **settings)
