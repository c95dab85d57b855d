"""Building a binary model row by row, and solving it with HiGHS on one thread."""

import math
from array import array
from collections.abc import Iterable, Sequence
from typing import Any

import highspy
import numpy as np

from pipeline.balancing.problem import Placement, Plan
from pipeline.balancing.progress import NO_PLAN, GiveUp, Progress
from pipeline.line import InvalidBalance

Terms = Iterable[tuple[int, float]]  # (variable, coefficient)
_BYTES_PER_TERM = 600  # HiGHS keeps several copies of the matrix
_Status = highspy.HighsModelStatus


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def ones(variables: Iterable[int], sign: float = 1) -> list[tuple[int, float]]:
    return [(variable, sign) for variable in variables]


class BinaryModel:
    """A minimisation over binary variables with whole costs, some of which stand for a task's placement."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._costs: list[int] = []
        self._starts, self._variables = array("i", [0]), array("i")
        self._coefficients, self._lower, self._upper = array("d"), array("d"), array("d")
        self._meanings: list[tuple[int, Placement, tuple[int, ...]]] = []

    def variable(self, cost: int = 0) -> int:
        self._costs.append(cost)
        return len(self._costs) - 1

    def means(self, task: int, placement: Placement, *variables: int) -> None:
        """Declare that `task` has this placement when all these variables are 1."""
        self._meanings.append((task, placement, variables))

    def row(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> None:
        for variable, coefficient in terms:
            self._variables.append(variable)
            self._coefficients.append(coefficient)
        self._starts.append(len(self._variables))
        self._lower.append(lower)
        self._upper.append(upper)
        self._progress.limits.require(len(self._variables) * _BYTES_PER_TERM)

    def solve(self, start: Iterable[int] = ()) -> None:
        """Report plans and bounds as HiGHS finds them. `start` lists the variables that are 1 in a known solution."""
        progress = self._progress
        bound_before, start = progress.bound, list(start)
        status, bound = self._run("on", start)
        if status == _Status.kInfeasible or bound > progress.cost:
            # Presolve has been wrong before, and no checker can see a wrong "infeasible".
            progress.bound = bound_before
            status, bound = self._run("off", start)
        if status == _Status.kInfeasible and progress.balance is None:
            progress.raise_bound(NO_PLAN)
        elif bound <= progress.cost:
            progress.raise_bound(bound)
        if status == _Status.kOptimal and not progress.proven:
            raise GiveUp("the times have more digits than the MILP solver's tolerances can tell apart")

    def _run(self, presolve: str, start: Sequence[int]) -> tuple[Any, int]:
        limits, count = self._progress.limits, len(self._costs)
        highs = new_highs()
        options = {"presolve": presolve, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "random_seed": limits.seed % 2**31}
        for name, value in (options | {"time_limit": limits.seconds_left}).items():
            highs.setOptionValue(name, value)  # type: ignore[arg-type]
        everything = np.arange(count, dtype=np.int32)
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, everything, np.array(self._costs, dtype=float))
        highs.changeColsIntegrality(count, everything, np.ones(count, dtype=np.uint8))
        rows = [
            np.array(part) for part in (self._lower, self._upper, self._starts, self._variables, self._coefficients)
        ]
        highs.addRows(len(self._lower), rows[0], rows[1], len(self._variables), *rows[2:])
        if start:
            highs.setSolution(count, everything, np.isin(everything, start).astype(float))
        highs.cbMipImprovingSolution.subscribe(lambda event: self._offer(event.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(self._poll)
        highs.run()
        if highs.getSolution().value_valid:
            self._offer(highs.getSolution().col_value)
        return highs.getModelStatus(), _whole_bound(highs.getInfo().mip_dual_bound)

    def _poll(self, event: Any) -> None:
        if (bound := _whole_bound(event.data_out.mip_dual_bound)) < self._progress.cost:
            self._progress.raise_bound(bound)
        if self._progress.finished:
            event.interrupt()

    def _offer(self, values: Sequence[float] | np.ndarray) -> None:
        chosen = {task: p for task, p, variables in self._meanings if all(values[v] > 0.5 for v in variables)}
        if len(chosen) == self._progress.problem.size:
            plan: Plan = [chosen[task] for task in sorted(chosen)]
            try:
                self._progress.offer(plan)
            except InvalidBalance:
                return  # valid only within HiGHS's tolerances


def _whole_bound(bound: float) -> int:
    """Costs are whole, so a bound rounds up, once its float error is allowed for."""
    return math.ceil(bound - 1e-4 - 1e-9 * abs(bound)) if math.isfinite(bound) else 0
