"""Asking CP-SAT for a balance that is better than the best so far."""

from ortools.sat.python import cp_model

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Progress
from pipeline.balancing.general import measures, rules
from pipeline.balancing.general.model import Decisions
from pipeline.balancing.general.timing import Timetable
from pipeline.balancing.milp import cp_sat
from pipeline.balancing.milp.binary_model import whole_bound
from pipeline.line import Balance
from pipeline.line.workload import at_the_earliest

_BYTES_PER_CHOICE = 8000
_BY_CORES = (Measure.MOVES, Measure.RESEATED)  # few of their terms are ever 1, which suits that search


def choices(progress: Progress) -> int:
    """About how many variables the model has."""
    problem = progress.problem
    places = _positions(progress).count * max(1, len(problem.line.post_names)) + len(problem.loads.paces)
    return sum(map(len, problem.options)) * places + 2 * problem.size**2 * problem.line.has_task_setups


def improve(progress: Progress, solver: cp_model.CpSolver) -> None:
    """Report what the solver finds and proves, within the limits that it has been given."""
    aim, ceiling = progress.aim, _ceiling(progress)
    positions = _positions(progress)
    if positions.stations < 1:
        progress.raise_bound(ceiling + 1)
        return
    progress.limits.require(_BYTES_PER_CHOICE * choices(progress))
    model = Decisions(progress.problem, positions, progress.limits)
    timetable = Timetable(model) if progress.problem.line.is_timed else None
    model.people = timetable.people if timetable else model.people
    _add_rules_and_aim(model, progress)
    solver.parameters.optimize_with_core = aim.measure in _BY_CORES
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.stop_after_first_solution = aim.target is not None
    solver.best_bound_callback = lambda bound: progress.raise_bound(min(whole_bound(bound), ceiling + 1))
    status = cp_sat.run(solver, model.cp, progress.limits, _Reporter(model, timetable, progress))
    if status == cp_model.OPTIMAL:
        progress.raise_bound(round(solver.objective_value))
    elif status == cp_model.INFEASIBLE:
        progress.raise_bound(ceiling + 1)


def counted_solver(threads: int, effort: float) -> cp_model.CpSolver:
    """`effort` is CP-SAT's deterministic time, which is near seconds but repeats exactly."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = threads, effort
    return solver


def _ceiling(progress: Progress) -> int:
    """The worst value that is still of use."""
    return progress.cost - 1 if progress.aim.target is None else min(progress.aim.target, progress.cost - 1)


def _positions(progress: Progress) -> Positions:
    aim = progress.aim
    cost = _ceiling(progress) if aim.measure is Measure.COST else aim.caps[Measure.COST]
    stations = bounds.most_stations(progress.problem, cost)
    if aim.measure is Measure.STATIONS:
        stations = min(stations, _ceiling(progress))
    return Positions(progress.problem, stations, aim.minds(Measure.MOVES))


def _add_rules_and_aim(model: Decisions, progress: Progress) -> None:
    aim = progress.aim
    for keep in rules.RULES:
        keep(model)
    model.cp.add(sum(literal for opens in model.opens for literal in opens) <= progress.problem.total_workplaces)
    bought = rules.buy_resources(model)
    for measure, cap in aim.caps.items():
        model.cp.add(measures.as_sum(model, measure, bought, aim.today) <= cap)
    value = measures.as_sum(model, aim.measure, bought, aim.today)
    if _ceiling(progress) < NO_PLAN - 1:
        model.cp.add(value <= _ceiling(progress))
    model.cp.add(value >= progress.bound)
    model.cp.minimize(value)
    if hint := progress.balance or progress.hint:
        model.hint(hint)
    if model.cp.validate():
        raise GiveUp(measures.TOO_MANY_DIGITS)


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: Decisions, timetable: Timetable | None, progress: Progress) -> None:
        super().__init__()
        self._model, self._timetable, self._progress = model, timetable, progress

    def on_solution_callback(self) -> None:
        slots = self._timetable.slots(self.value) if self._timetable else ()
        balance = self._model.balance(self.boolean_value, slots)
        if slots:
            balance = Balance.of(at_the_earliest(self._model.problem.line, own) for own in balance.workstations)
        self._progress.offer_balance(balance)
