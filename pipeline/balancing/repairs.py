"""The goal of a repair: the fewest moves that make today's line valid, and then the best line within as many."""

from collections.abc import Callable
from dataclasses import replace

from pipeline.balancing.core.aims import Measure, without_costs
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, Limits, Progress
from pipeline.balancing.cycles import ample_cycle_time
from pipeline.balancing.goals import BestSoFar, Goal, Method, attempt, why_infeasible
from pipeline.balancing.preferences import Preferences, for_a_share, part_of
from pipeline.line import Balance, Layout, Line
from pipeline.line.balance import Point
from pipeline.line.workload import shortest_cycle

_SHARE = 0.7  # of the time, for the moves


class Repairing:
    def __init__(
        self,
        line: Line,
        layout: Layout,
        stations: int | None,
        limits: Limits,
        preferences: Preferences,
        start: Balance | None,
        next_goal: Callable[[Preferences, Balance], Goal],
    ) -> None:
        free = without_costs(line)
        if stations:
            free = replace(free, cycle_time=ample_cycle_time(line, layout, stations))  # type: ignore[arg-type]
        self.problem = Problem(free, layout, stations)
        aim = replace(preferences.aim, measure=Measure.MOVES, caps={**preferences.aim.caps, Measure.COST: 0})
        self._fewest = Progress(self.problem, part_of(limits), aim=aim)
        self._line, self._stations, self._limits, self._start = line, stations, limits, start
        self._preferences, self._next_goal = preferences, next_goal
        self._then: Goal | None = None

    def pursue(self, method: Method) -> None:
        fewest = self._fewest
        with for_a_share(fewest.limits, self._limits, _SHARE, once=lambda: fewest.balance):
            attempt(method, fewest, self._start)
        if fewest.balance:
            within = replace(self._preferences, repair=False, max_moves=fewest.cost, least_moves=fewest.bound)
            self._then = self._next_goal(within, fewest.balance)
            self._then.pursue(method)

    def standing(self) -> BestSoFar:
        fewest = replace(self._fewest)
        cycle_time = None if self._stations else self._line.takt
        if fewest.balance is None:
            is_hopeless = fewest.bound == NO_PLAN
            return BestSoFar(
                None, None, cycle_time, is_hopeless, why_infeasible(fewest) if is_hopeless else fewest.note
            )
        best = self._then.standing() if self._then else None
        if best is None or best.balance is None:
            best = BestSoFar(
                fewest.balance, None, cycle_time or shortest_cycle(self._line, fewest.balance), False, None
            )
        if not fewest.proven:
            return best._replace(proven=False, note=f"fewer moves may do, but not fewer than {fewest.bound}")
        goal = "the cycle time" if self._stations else "the cost"
        doubt = f"the number of moves is proven least; {goal} is the least that was found with as many"
        return best if best.proven or best.note else best._replace(note=doubt)

    def history(self, began: float) -> tuple[Point, ...]:
        return self._then.history(began) if self._then else ()
