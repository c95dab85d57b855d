"""Prices on the stops that bound the walking of so many operators: the duals of a linear program over rounds."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from pipeline.balancing.core.progress import Limits
from pipeline.balancing.milp.highs import new_highs
from pipeline.runtime.arrays import FloatCube, Floats
from pipeline.simulation.rounds.listing import SAVING, STEPS, Guide, find_cheapest, new_path, tabulate_in_order
from pipeline.simulation.rounds.stops import Stops, walk_of

_FURTHER_OPERATOR = 20  # what the program pays for one, in cycles of walking
_STEADINESS = 0.7  # the weight of the best prices so far, which keeps the duals from swinging
_EFFORT = 50_000  # for the cheapest round from one first stop


def guide_for(stops: Stops, prices: Floats) -> Guide:
    """A guide whose `cheapest` is right only if no price is above 0."""
    if not stops.in_order:
        return Guide(prices, _ahead_in_any_order(stops, prices), 0.0)
    ahead = np.empty((len(prices), len(prices), STEPS + 1))
    tabulate_in_order(stops, prices, ahead)
    return Guide(prices, ahead, 0.0)


def _ahead_in_any_order(stops: Stops, prices: Floats) -> FloatCube:
    """Two knapsacks of the later stops: one pays the shortest walk to each, and the other the shortest way home."""
    size = len(prices)
    nearest = np.minimum((stops.walks + np.diag(np.full(size, 2.0))).min(axis=0), 2)
    home = np.minimum(shortest_path(csgraph_from_dense(stops.walks, null_value=np.inf)).T, 2)[..., None]
    by_nearest = (nearest[:, None] * (1 - np.eye(size)))[..., None]
    by_nearest = by_nearest - _knapsacks(stops.least + nearest, prices - nearest)[:, None]
    left = np.arange(STEPS + 1) - (home * STEPS).astype(int)
    by_home = home - np.take_along_axis(_knapsacks(stops.least, prices)[:, None], np.maximum(left, 0), axis=2)
    return np.ascontiguousarray(np.where(left < 0, np.inf, np.maximum(by_nearest, by_home)))


def _knapsacks(times: Floats, gains: Floats) -> np.ndarray:
    """By stop and steps, the most that the stops after it can gain."""
    most = np.zeros((len(times), STEPS + 1))
    for stop in range(len(times) - 1, 0, -1):
        steps = min(int(times[stop] * STEPS), STEPS + 1)
        most[stop - 1] = most[stop]
        most[stop - 1, steps:] = np.maximum(most[stop, steps:], most[stop, : STEPS + 1 - steps] + gains[stop])
    return most


class Pricing:
    """`guide` has the best prices so far, and `bound` is the least walking by them."""

    def __init__(self, stops: Stops, operators: int, limits: Limits) -> None:
        size = len(stops.manual)
        self._stops, self._operators, self._limits = stops, operators, limits
        self.guide, self.bound, self.is_solved = guide_for(stops, np.zeros(size)), 0.0, False
        self._routes: set[tuple[int, ...]] = set()
        self._highs = new_highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", 4)  # primal, as only columns are added
        for lower, upper in [*[(1, 1)] * size, (-np.inf, operators)]:
            self._highs.addRow(lower, upper, 0, np.empty(0, dtype=np.int32), np.empty(0))
        self._highs.addCol(_FURTHER_OPERATOR, 0, np.inf, 1, np.array([size], dtype=np.int32), np.array([-1.0]))
        for stop in range(size):
            self.add((stop,))

    def add(self, route: tuple[int, ...]) -> bool:
        """Give the program a round, and say whether it is new."""
        if route in self._routes:
            return False
        self._routes.add(route)
        rows = np.array([*route, len(self._stops.manual)], dtype=np.int32)
        self._highs.addCol(walk_of(self._stops, route), 0, np.inf, len(rows), rows, np.ones(len(rows)))
        return True

    def improve(self, solves: int, enough: float) -> None:
        """Go on for so many solves, or until the bound is above `enough`."""
        for _ in range(solves):
            if self.is_solved or self.bound > enough:
                return
            self._limits.require()
            self._highs.run()
            *duals, of_an_operator = self._highs.getSolution().row_dual
            self.is_solved = self._highs.getObjectiveValue() < self.bound + SAVING or not any(
                self._add_cheapest(np.array(duals), of_an_operator, steadiness) for steadiness in (_STEADINESS, 0)
            )

    def _add_cheapest(self, duals: Floats, of_an_operator: float, steadiness: float) -> bool:
        """Try prices between the duals and the best ones, and say whether they show a round that the program needs.

        The bound rests on the listing alone, so no error of the program can make it wrong.
        """
        stops, size = self._stops, len(duals)
        guide = guide_for(stops, steadiness * self.guide.prices + (1 - steadiness) * duals)
        routes = np.empty((size, size + 1), dtype=np.int64)
        cheapest = find_cheapest(stops, guide, new_path(size), routes, _EFFORT, self._limits.stop)
        if (bound := float(guide.prices.sum()) + self._operators * cheapest) > self.bound:
            self.guide, self.bound = guide._replace(cheapest=cheapest), bound
        found = [tuple(row[: row.index(-1)]) for row in routes.tolist() if row[0] >= 0]
        needed = [own for own in found if walk_of(stops, own) - duals[list(own)].sum() < of_an_operator - 1e-9]
        return sum(map(self.add, needed)) > 0
