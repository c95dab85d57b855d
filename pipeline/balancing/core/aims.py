"""What a solver minimises. That is the cost, unless a solve goes on to choose among balances of equal cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction

from pipeline.balancing.core.problem import Problem
from pipeline.line import Balance, Line, Resource
from pipeline.line.checker import cost_of
from pipeline.line.numbers import common_unit
from pipeline.line.workload import workloads

_FINEST_LOAD = 10**5  # steps in a cycle, so that the squares stay small


class Measure(Enum):
    COST = "the cost"
    MOVES = "the number of tasks that move"
    EXTRA_WORKPLACES = "the number of parallel workplaces"
    SQUARED_LOADS = "the unevenness of the loads"
    RESEATED = "the number of operators who leave their station"
    STATIONS = "the number of stations"  # of a line with teams, which annealing never sees


@dataclass(frozen=True)
class Aim:
    """Minimise `measure`, and keep others within their `caps`.

    With a `target`, the question is only whether some balance reaches it.
    """

    measure: Measure = Measure.COST
    caps: Mapping[Measure, int] = field(default_factory=dict)
    today: Balance | None = None
    target: int | None = None
    inserts: bool = False  # today's stations keep their identity when others are put in or taken out

    @property
    def is_cost_alone(self) -> bool:
        return self.measure is Measure.COST and not self.caps

    def minds(self, measure: Measure) -> bool:
        return measure is self.measure or measure in self.caps

    def in_numbers_of(self, balance: Balance | None) -> "Aim":
        """For a search that knows stations by their numbers alone: today's, renumbered to suit this balance."""
        if not (self.inserts and self.today and balance):
            return self
        return replace(self, today=self.today.numbered_like(balance), inserts=False)


def measured(problem: Problem, balance: Balance, measure: Measure, aim: Aim | None = None) -> int:
    if measure is Measure.COST:
        return problem.whole_cost(cost_of(problem.line, balance, problem.layout))
    if measure is Measure.EXTRA_WORKPLACES:
        return balance.workplaces - balance.stations
    if measure is Measure.STATIONS:
        return balance.stations
    if measure is Measure.SQUARED_LOADS:
        step = load_step(problem)
        loads = [load for own in workloads(problem.line, balance) for load in own.workplace_loads]
        return sum(math.ceil(load / step) ** 2 for load in loads)
    assert aim is not None and aim.today is not None
    today = aim.today
    if measure is Measure.MOVES:
        return len(balance.moves_from(today, aim.inserts))
    now = balance.seats
    return sum(now.get(name) != station for name, station in today.seats.items() if name in problem.line.crew)


def load_step(problem: Problem) -> Fraction:
    """The unit of the loads that are squared. They are rounded up to it only where an exact one would be too fine."""
    return max(common_unit(problem.loads.cycle_steps), (problem.line.takt or Fraction()) / _FINEST_LOAD)


def without_costs(line: Line) -> Line:
    """The same line, on which any balance is optimal: solving it asks only whether there is one."""
    equipment = {name: Resource(0, resource.available) for name, resource in line.equipment.items()}
    return replace(line, station_cost=0, assistants=Resource(0, line.assistants.available), equipment=equipment)
