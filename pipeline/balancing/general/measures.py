"""Each measure of `core/aims.py`, as a sum over the exact model's variables."""

import math
from collections.abc import Mapping
from fractions import Fraction

from pipeline.balancing.core.aims import Measure, load_step
from pipeline.balancing.core.bounds import most_workplaces
from pipeline.balancing.core.plans import ASSISTANT
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import GiveUp
from pipeline.balancing.general.model import Decisions, Sum
from pipeline.line import Balance

TOO_MANY_DIGITS = "gave up the proof, as the numbers have too many digits for it"
_LARGEST_TERM = 2**62


def as_sum(model: Decisions, measure: Measure, bought: Mapping[int, Sum], today: Balance | None) -> Sum:
    if measure is Measure.COST:
        return _cost(model, bought)
    if measure is Measure.EXTRA_WORKPLACES:
        return sum(literal for opens in model.opens for literal in opens[1:])
    if measure is Measure.STATIONS:
        return sum(opens[0] for opens in model.opens)
    if measure is Measure.SQUARED_LOADS:
        return _squared_loads(model)
    assert today is not None
    return _moves(model, today) if measure is Measure.MOVES else _reseated(model, today)


def least_squared_loads(problem: Problem, cost: int) -> int:
    """A bound: the least work, in equal shares on the most workplaces that the cost allows."""
    workplaces = most_workplaces(problem, cost)
    share, rest = divmod(math.ceil(sum(problem.fastest) * problem.time_unit / load_step(problem)), workplaces)
    return rest * (share + 1) ** 2 + (workplaces - rest) * share**2


def _cost(model: Decisions, bought: Mapping[int, Sum]) -> Sum:
    problem = model.problem
    prices = {ASSISTANT: problem.assistant_cost, **dict(enumerate(problem.equipment_cost))}
    return problem.station_cost * model.people + sum(prices[resource] * count for resource, count in bought.items())


def _moves(model: Decisions, today: Balance) -> Sum:
    was = {a.task: model.positions.at(a.station - 1, a.side == "back") for a in today.assignments}
    placed = zip(model.problem.tasks, model.at, strict=True)
    return sum(1 - at.get(was[task.id], 0) for task, at in placed if task.id in was)  # type: ignore[arg-type]


def _reseated(model: Decisions, today: Balance) -> Sum:
    was = today.seats
    return sum(
        1 - sum(seat[was[person.name] - 1 : was[person.name]])  # their station may be gone
        for person, seat in zip(model.operators, model.seat, strict=True)
        if person.name in was
    )


def _squared_loads(model: Decisions) -> Sum:
    problem, cp, step = model.problem, model.cp, load_step(model.problem)
    longest, squares = math.ceil((problem.line.takt or 0) / step), []
    for bearer in model.bearers:
        load, square = cp.new_int_var(0, longest, ""), cp.new_int_var(0, longest**2, "")
        cp.add_multiplication_equality(square, [load, load])
        for workplaces in range(1, problem.widest + 1):
            a_step = _rounded_down(step * problem.loads.paces[bearer.person] * workplaces / problem.time_unit, longest)
            if problem.loads.most_work * a_step.denominator + longest * a_step.numerator >= _LARGEST_TERM:
                raise GiveUp(TOO_MANY_DIGITS)
            has_no_more = [~opens for opens in bearer.opens[workplaces : workplaces + 1]]
            for work in bearer.work:
                cp.add(load * a_step.numerator >= work * a_step.denominator).only_enforce_if(has_no_more)
        squares.append(square)
        for opens in () if model.operators else bearer.opens[1:]:  # a station's bearer stands for all its workplaces
            squares.append(cp.new_int_var(0, longest**2, ""))
            cp.add(squares[-1] >= square).only_enforce_if(opens)
    return sum(squares)


def _rounded_down(ratio: Fraction, most: int) -> Fraction:
    """The largest fraction up to `ratio` whose denominator is at most `most`.

    A whole multiple of it, up to `most` times, has the same whole part as that of `ratio`, and far fewer digits.
    """
    nearest = ratio.limit_denominator(max(1, most))
    if nearest <= ratio:
        return nearest
    above, below = nearest.as_integer_ratio()
    denominator = most - (most - pow(above, -1, below)) % below  # of its lower neighbour in the Farey sequence
    return Fraction((above * denominator - 1) // below, denominator)
