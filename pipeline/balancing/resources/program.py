"""A linear program that may grow by rows, and the bound that its duals prove. It knows nothing of lines."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from pipeline.balancing.core.progress import Limits
from pipeline.balancing.milp.highs import new_highs

ROUNDING = 1e-9  # of the terms of a sum: far more than floats can lose
_SIMPLEX_WORK = 10**9  # iterations times entries, in one solve

Term = tuple[int, float]  # a variable and its coefficient
Range = tuple[float, float]


class Multipliers(NamedTuple):
    """Any solution costs at least `base`, plus its values at the positive `reduced` and its slack at the `duals`."""

    base: float
    duals: np.ndarray
    reduced: np.ndarray


class Program:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._costs: list[float] = []
        self._most: list[float] = []
        self._upper: list[float] = []
        self._rows: list[int] = []  # by entry, as are the next two
        self._variables: list[int] = []
        self._coefficients: list[float] = []
        self._row_limits: list[tuple[float, float]] = []
        self._highs = new_highs()
        self._highs.setOptionValue("presolve", "off")  # each solve goes on from the last
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(limits.seconds_left == 0))

    def variable(self, cost: float = 0, most: float = 1, upper: float = math.inf) -> int:
        """Add one that is at most `most` in any solution that matters. Only `upper` is told to HiGHS."""
        self._costs.append(cost)
        self._most.append(most)
        self._upper.append(upper)
        return len(self._costs) - 1

    def row(self, terms: Iterable[Term], lower: float = -math.inf, upper: float = 0) -> int:
        for variable, coefficient in terms:
            self._rows.append(len(self._row_limits))
            self._variables.append(variable)
            self._coefficients.append(coefficient)
        self._row_limits.append((lower, upper))
        return len(self._row_limits) - 1

    def solve(self, ranges: Mapping[int, Range]) -> np.ndarray:
        """The values of a solution, with some variables kept within `ranges`."""
        highs = self._highs
        self._pass_on()
        for variable, (lower, upper) in ranges.items():
            highs.changeColBounds(variable, lower, upper)
        # Any multipliers give a bound, so a hard program is cut short.
        highs.setOptionValue("simplex_iteration_limit", max(500, _SIMPLEX_WORK // len(self._rows)))
        highs.setOptionValue("time_limit", highs.getRunTime() + self._limits.seconds_left)
        highs.run()
        self._limits.require()
        return np.array(highs.getSolution().col_value)

    def multipliers(self) -> Multipliers:
        """Those of the last `solve`. What they prove is worked out here, so nothing rests on HiGHS."""
        lower, upper = np.array(self._row_limits).T
        duals = np.nan_to_num(np.array(self._highs.getSolution().row_dual), posinf=0, neginf=0)
        duals = np.where(lower == upper, duals, np.minimum(duals, 0))
        costs, variables, terms = (
            np.array(self._costs),
            np.array(self._variables),
            self._coefficients * duals[self._rows],
        )
        reduced = costs - np.bincount(variables, terms, len(costs))
        reduced -= ROUNDING * (costs + np.bincount(variables, abs(terms), len(costs)))
        base = duals @ upper - ROUNDING * (abs(duals) @ upper) + np.minimum(reduced, 0) @ self._most
        return Multipliers(base, duals, reduced)

    def _pass_on(self) -> None:
        """Give HiGHS the variables and the rows that it lacks."""
        model = self._highs
        if not model.getNumCol():
            count = len(self._costs)
            model.addVars(count, np.zeros(count), np.array(self._upper))
            model.changeColsCost(count, np.arange(count, dtype=np.int32), np.array(self._costs))
        if (first := model.getNumRow()) < len(self._row_limits):
            starts = np.searchsorted(self._rows, np.arange(first, len(self._row_limits)))
            lower, upper = np.array(self._row_limits[first:]).T.copy()
            variables, coefficients = np.array(self._variables[starts[0] :]), np.array(self._coefficients[starts[0] :])
            model.addRows(len(starts), lower, upper, len(variables), starts - starts[0], variables, coefficients)
