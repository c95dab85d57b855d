"""Among the balances with the same cost and stations, the one with the most even load. CP-SAT does the search."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from pipeline.balancing.core.loads import CROSSOVER, ON_TIME
from pipeline.balancing.core.problem import ALLOWED_STATIONS, OPERATORS, PARALLEL, Problem
from pipeline.balancing.core.progress import GiveUp, Limits, Progress
from pipeline.balancing.milp import cp_sat
from pipeline.balancing.milp.tight_model import TightModel
from pipeline.line import Balance, Layout, Line
from pipeline.line.numbers import common_unit
from pipeline.line.workload import work_by_model

_MOST_UNITS = 10**7  # in a load; its square must stay exact
_MOST_CHOICES = 20_000
_BEYOND_THE_MODEL = {ALLOWED_STATIONS, CROSSOVER, ON_TIME, OPERATORS, PARALLEL}


class Evened(NamedTuple):
    balance: Balance
    proven: bool


def even_out(
    line: Line,
    layout: Layout,
    balance: Balance,
    limits: Limits,
    effort: float,
    split: Sequence[Sequence[str]] = (),
    price: float = 0,
) -> Evened:
    """Minimise the sum of squared idle times over the stations and, weighted by demand, the models.

    Each station that takes from one of the sets in `split` adds `price`, in squared seconds. `effort` is CP-SAT's
    deterministic time, which is near seconds but repeats exactly.
    The result is never less even than `balance`.
    """
    problem = Problem(line, layout, balance.workplaces)
    if _BEYOND_THE_MODEL.intersection(problem.features):
        return Evened(balance, False)
    if balance.stations == 1 or problem.size * balance.stations > _MOST_CHOICES:
        return Evened(balance, balance.stations == 1 and all(len(task.modes) == 1 for task in line.tasks))
    problem.options = problem.usable  # a slower mode may even the load
    progress = Progress(problem, limits)
    progress.offer_balance(balance)
    try:
        tight = TightModel(problem, progress)
        tight.require_work_at(balance.stations)
        tight.model.row(enumerate(tight.model.costs), upper=progress.cost)
    except GiveUp:
        return Evened(balance, False)
    model, variables = cp_sat.translate(tight.model)
    terms = _squared_idle_times(model, variables, tight)
    if terms is None:
        return Evened(balance, False)
    number = {task.id: i for i, task in enumerate(problem.tasks)}
    for tasks in split:
        for station in range(balance.stations):
            takes = model.new_bool_var("")
            for task in tasks:
                for variable in tight.at_station(number[task], station):
                    model.add_implication(variables[variable], takes)
            terms.append(price * takes)
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, effort
    solver.parameters.absolute_gap_limit = 0
    status = cp_sat.run(solver, model, limits)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Evened(balance, False)
    progress.balance, progress.cost = None, progress.cost + 1
    tight.model.offer(list(solver.response_proto.solution))
    found = progress.balance or balance
    best = min(found, balance, key=lambda candidate: unevenness(line, candidate, split, price))
    return Evened(best, status == cp_model.OPTIMAL)


def unevenness(line: Line, balance: Balance, split: Sequence[Sequence[str]] = (), price: float = 0) -> float:
    shares, cycle = _shares(line), float(line.takt or 0)
    station = {assignment.task: assignment.station for assignment in balance.assignments}
    squares = sum(
        shares[model] * (cycle - load) ** 2 for model, loads in work_by_model(line, balance).items() for load in loads
    )
    total = squares * float(line.unit_seconds) ** 2 + price * sum(len({station[t] for t in tasks}) for tasks in split)
    return float(f"{total:.11g}")  # the last bits must not choose between equals


def _shares(line: Line) -> Mapping[str | None, float]:
    return {model: float(share) for model, share in line.shares.items()} or {None: 1.0}


def _squared_idle_times(
    model: cp_model.CpModel, variables: list[cp_model.IntVar], tight: TightModel
) -> list[cp_model.LinearExpr] | None:
    """The squared idle times, as load² - 2 * cycle * load, which differs by a constant and needs no fractions."""
    line, terms = tight.problem.line, []
    for name, share in _shares(line).items():
        if not share:
            continue
        unit = common_unit(line.time_of(task.on_average(mode).time, name) for task in line.tasks for mode in task.modes)
        step, cycle = unit * line.unit_seconds, (line.takt or 0) * line.unit_seconds  # so ties fall alike in any unit
        work: list[list[tuple[int, int]]] = [[] for _ in range(tight.positions.stations)]
        for task, choices in zip(tight.problem.tasks, tight.choices, strict=True):
            for (position, option), variable in choices.items():
                time = line.time_of(task.on_average(option.mode).time, name)
                work[tight.positions.station[position]].append((variable, time // unit))
        for parts in work:
            most = sum(time for _, time in parts)
            if line.load_limit == "weighted":
                most = min(most, int((line.takt or 0) / unit / (line.shares[name] if name else 1)))
            if most > _MOST_UNITS:
                return None
            load, square = model.new_int_var(0, most, ""), model.new_int_var(0, most**2, "")
            model.add(load == sum(time * variables[variable] for variable, time in parts))
            model.add_multiplication_equality(square, [load, load])
            terms.append(share * float(step**2) * square - 2 * share * float(cycle * step) * load)
    return terms
