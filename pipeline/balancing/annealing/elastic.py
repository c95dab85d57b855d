"""One cooling with elastic stations, which is what a long line needs.

Against a hard cycle time, nearly every move on a full line is refused. Here time has a price instead, and overload at
first costs only a little more, so tasks flow along the line while equipment and assistants find their places. The price
is steered so that all work just fits all stations, and the stations stiffen as the line cools.
"""

from pipeline.balancing.annealing.run import Run, entry_of
from pipeline.balancing.annealing.tallies import COST, FAULTS, HELPED_ROOM, OVERLOAD, ROOM
from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure, load_step
from pipeline.balancing.core.problem import RESOURCES
from pipeline.balancing.core.progress import NO_PLAN

_STAGES = 100
_EXTRA_STAGES = 20  # of further stiffening, for a run that has no valid state yet
# At the first stage and at the last, in typical purchases.
_TEMPERATURE = 0.16, 0.034
_FAULT = 0.5, 2.4
_STIFFNESS = 0.4, 10  # what overload costs beyond other time, in usual prices of time
_STEERING = 0.8  # how far the price moves in a stage, when each station is a whole task too full
_FADING = 0.68  # the share of the price that is gone at the end
_HELPED_PREMIUM = 0.77  # the share of an assistant's cost that is charged on the time at that station
_FINEST_EVENING = 0.001  # of the temperature, as small differences of load matter in the end


def cool_elastically(run: Run, moves: int, first_stage: int = 0) -> float:
    """Offer the run's best balance. Returns its value or, without one, the last state's cost with its faults priced.

    `moves` are those of all stages. A later `first_stage` keeps more of the balance that the run starts from.
    """
    workshop, problem, progress, totals = run.workshop, run.workshop.problem, run.workshop.progress, run.state.totals
    purchase, is_for_cost = workshop.purchase, progress.aim.measure is Measure.COST
    least, most = (share / workshop.task_time for share in (0.2, 0.6))
    usual_price, goal = most, progress.bound
    if is_for_cost:
        goal = max(goal, run.workplaces * problem.station_cost + bounds.least_resource_cost(problem))
    if is_for_cost and RESOURCES in problem.features:
        usual_price = min(max(problem.station_cost / purchase / float(problem.loads.workplace_capacity), least), most)
    price = usual_price if is_for_cost else 0
    for stage in range(first_stage, _STAGES + _EXTRA_STAGES):
        if progress.finished or run.value <= goal or (stage >= _STAGES and run.value < NO_PLAN):
            break
        temperature = _set_prices(run, stage / _STAGES, price, usual_price)
        run.cool(temperature, temperature, moves // _STAGES + 1, goal)
        excess = -int(totals[ROOM]) / run.workplaces / workshop.task_time
        price = max(0, price + usual_price * _STEERING * min(max(excess, -1), 1))
    run.offer()
    broken = purchase * (usual_price * _STIFFNESS[1] * int(totals[OVERLOAD]) + _FAULT[1] * int(totals[FAULTS]))
    return min(run.value, run.workplaces * problem.station_cost + int(totals[COST]) + broken)


def _set_prices(run: Run, age: float, price_of_time: float, usual_price: float) -> float:
    """Set the weights for this age of a run, and return its temperature."""
    workshop, problem, aim, weight = run.workshop, run.workshop.problem, run.workshop.progress.aim, run.prices.weight
    typical = {Measure.COST: workshop.purchase}
    if aim.minds(Measure.SQUARED_LOADS):
        typical[Measure.SQUARED_LOADS] = max(1, workshop.task_time * problem.time_unit / load_step(problem)) ** 2 / 4
    weight[entry_of(aim.measure)] = 1 / typical.get(aim.measure, 3)
    for measure in aim.caps.keys() - {aim.measure}:
        run.prices.beyond_cap[entry_of(measure)] = _between(_FAULT, age) / typical.get(measure, 3)
    weight[OVERLOAD], weight[FAULTS] = usual_price * _between(_STIFFNESS, age**2.5), _between(_FAULT, age)
    weight[ROOM], age = -price_of_time, min(age, 1)
    if aim.measure is Measure.COST:  # an assistant is paid for as their station fills
        premium = _HELPED_PREMIUM * problem.assistant_cost / workshop.purchase / float(problem.loads.workplace_capacity)
        weight[ROOM], weight[HELPED_ROOM] = (-(1 - _FADING * age**3) * own for own in (price_of_time, premium))
    evening = _between((1, _FINEST_EVENING), age**3) if aim.measure is Measure.SQUARED_LOADS else 1
    return _between(_TEMPERATURE, age) * evening


def _between(ends: tuple[float, float], age: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** age)
