"""One cooling with elastic stations, which is what a long line needs.

Against a hard cycle time, nearly every move on a full line is refused. Here time has a price instead, and overload at
first costs only a little more, so tasks flow along the line while equipment and assistants find their places. The price
is steered so that all work just fits all stations, and the stations stiffen as the line cools.
"""

import numpy as np

from pipeline.balancing.core.progress import NO_PLAN, Progress
from pipeline.balancing.heuristics.anneal_kernel import cool
from pipeline.balancing.heuristics.anneal_run import Run, Workshop
from pipeline.balancing.heuristics.anneal_state import ASSISTANTS, COST, FAULTS, HELPED_WORK, OVERLOAD, PRICED, WORK

_STAGES = 100
_EXTRA_STAGES = 20  # of further stiffening, for a run that has no valid state yet
# At the first stage and at the last, in typical purchases: a piece of equipment, or half an assistant.
_TEMPERATURE = 0.16, 0.034
_FAULT = 0.5, 2.4
_STIFFNESS = 0.4, 10  # what overload costs beyond other time, in usual prices of time
_STEERING = 0.8  # how far the price moves in a stage, when each station is a whole task too full
_FADING = 0.68  # the share of the price that is gone at the end
_HELPED_PREMIUM = 0.77  # the share of an assistant's cost that is charged on the time at that station


def cool_elastically(workshop: Workshop, run: Run, moves: int, progress: Progress, first_stage: int = 0) -> float:
    """Offers the best plan of the run. Returns its cost, or without one that of the last state with its faults priced.

    A later `first_stage` keeps more of the plan that the run starts from.
    """
    problem, totals, stations = workshop.problem, run.state.totals, len(run.state.load)
    purchase = max(workshop.piece_cost, problem.assistant_cost / 2)
    least, most = (share * purchase / workshop.task_time for share in (0.2, 0.6))
    price = usual_price = min(max(problem.station_cost / problem.capacity, least), most)
    premium = _HELPED_PREMIUM * problem.assistant_cost / problem.capacity
    weights = np.zeros(PRICED)
    for stage in range(first_stage, _STAGES + _EXTRA_STAGES):
        if progress.finished or (stage >= _STAGES and run.cost < NO_PLAN):
            break
        age = stage / _STAGES
        unfaded = 1 - _FADING * min(age, 1) ** 3
        weights[COST], weights[FAULTS] = 1, purchase * _between(_FAULT, age)
        weights[WORK], weights[HELPED_WORK] = unfaded * price, unfaded * (price + premium)
        weights[ASSISTANTS] = -unfaded * premium * problem.capacity  # so a full station pays the premium just once
        weights[OVERLOAD] = usual_price * _between(_STIFFNESS, age**2.5)
        temperature = purchase * _between(_TEMPERATURE, min(age, 1))
        cool(run.shop, run.state, weights, temperature, temperature, moves // _STAGES + 1, 0, progress.limits.stop)
        excess = int(totals[WORK] + totals[HELPED_WORK]) / stations - problem.capacity
        price = max(0, price + usual_price * _STEERING * min(max(excess / workshop.task_time, -1), 1))
    run.offer(progress)
    broken = usual_price * _STIFFNESS[1] * int(totals[OVERLOAD]) + purchase * _FAULT[1] * int(totals[FAULTS])
    return min(run.cost, stations * problem.station_cost + int(totals[COST]) + broken)


def _between(ends: tuple[float, float], age: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** age)
