"""A cell's rounds for each demand, and the demand at which each further person is needed."""

import time
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipeline.line import InputError, Line, Scenario, Status
from pipeline.line.numbers import exact, plain
from pipeline.line.timing_rules import refuse_timing
from pipeline.simulation.engine.cell import Cell
from pipeline.simulation.rounds.planning import Planner, Rounds

_LEVELS_FOR_A_STEP = 2
_STEPS_BELOW = 8  # the fewest operators that a scenario needs


class Wishes(NamedTuple):
    walking: bool
    crossing: bool
    time_limit: float
    seed: int

    def planner(self, cell: Cell) -> Planner:
        return Planner(cell.as_it_stands(), self.walking, self.crossing, self.seed)


@dataclass(frozen=True)
class HeadCount:
    """So many operators make at most `demand` in the working time, at their shortest cycle time."""

    operators: int
    cycle_time: float
    demand: float
    status: Status


def rounds_of(cell: Cell, operators: int | None, wishes: Wishes) -> Rounds:
    refuse_timing(cell.line, "rounds")
    if operators is None and cell.line.takt is None:
        raise InputError("cycle_time: rounds need one; give it, a demand, scenarios, or the number of --operators")
    if operators is None:
        return wishes.planner(cell).fewest_operators(wishes.time_limit)
    return wishes.planner(cell).shortest_cycle(operators, wishes.time_limit)


def at_demand(line: Line, scenario: Scenario) -> Line:
    """The line at the scenario's cycle time, making its model alone if it names one."""
    cycle_time = plain(exact(line.day) / exact(scenario.demand))
    if scenario.model is None:
        return replace(line, cycle_time=cycle_time)
    models = {
        name: replace(own, demand=scenario.demand * (name == scenario.model)) for name, own in line.models.items()
    }
    return replace(line, cycle_time=cycle_time, models=models, sequence=())


def at_the_highest_demand(line: Line) -> Line:
    return at_demand(line, max(line.scenarios, key=lambda scenario: scenario.demand))


def head_counts(cell: Cell, known: list[Rounds], wishes: Wishes) -> tuple[HeadCount, ...]:
    """From few operators up to as many as the `known` rounds have, or until more would not help."""
    planner, deadline = wishes.planner(cell), time.monotonic() + wishes.time_limit
    counts = [rounds.operators for rounds in known if rounds.operators]
    most = max(counts, default=0) if len(counts) == len(known) else len(cell.stages)
    found: list[HeadCount] = []
    for operators in range(max(1, min(counts, default=1) - _STEPS_BELOW), most + 1):
        starts = [rounds for rounds in known if 0 < (rounds.operators or 0) <= operators]
        start = min(starts, key=lambda rounds: rounds.cycle_time or 0, default=None)
        seconds = max(0.05, (deadline - time.monotonic()) / min(4, most + 1 - operators))
        best = planner.shortest_cycle(operators, seconds, start, _LEVELS_FOR_A_STEP)
        if best.cycle_time and not (found and best.cycle_time >= found[-1].cycle_time):
            found.append(HeadCount(operators, best.cycle_time, cell.working_time / best.cycle_time, best.status))
            known = [*known, best]
            if best.cycle_time <= planner.shortest_possible * (1 + 1e-5):
                break
    return tuple(found)
