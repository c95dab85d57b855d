"""Asking CP-SAT for a balance that is better than the best so far."""

from collections.abc import Set

from ortools.sat.python import cp_model

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Progress
from pipeline.balancing.general import measures, rules
from pipeline.balancing.general.model import Decisions, Sum
from pipeline.balancing.general.nearby import Nearby
from pipeline.balancing.general.timing import Timetable
from pipeline.balancing.milp import cp_sat
from pipeline.balancing.milp.binary_model import whole_bound
from pipeline.line import Balance
from pipeline.line.workload import at_the_earliest

CHOICES_AN_EFFORT = 10_000  # a larger model takes longer to build than to use
_BYTES_PER_CHOICE = 8000
_BY_CORES = (Measure.MOVES, Measure.RESEATED)  # few of their terms are ever 1, which suits that search


def choices(progress: Progress, moves: int | None = None, free: Set[int] | None = None) -> int:
    """About how many variables the model has."""
    return _choices(progress.problem, _positions(progress, moves, free), is_near=moves is not None)


def _choices(problem: Problem, positions: Positions, is_near: bool) -> int:
    posts, people = max(1, len(problem.line.post_names)), len(problem.loads.paces)
    places = [positions.count] * problem.size
    if is_near:
        places = [
            1 if task in positions.liftable else int(positions.allowed(task).sum()) for task in range(problem.size)
        ]
    ways = sum(len(own) * (count * posts + people) for own, count in zip(problem.options, places, strict=True))
    return ways + people * positions.stations + 2 * problem.size**2 * problem.line.has_task_setups


def improve(
    progress: Progress, solver: cp_model.CpSolver, moves: int | None = None, free: Set[int] | None = None
) -> list[int]:
    """Report what the solver finds and proves, within the limits that it has been given.

    `moves` and `free` are those of `Nearby`. Returns the tasks that the last answer has lifted.
    """
    aim, ceiling = progress.aim, _ceiling(progress)
    if moves is not None and aim.measure is Measure.MOVES:
        ceiling = min(ceiling, moves)
    positions = _positions(progress, moves, free)
    if positions.stations < 1:
        progress.raise_bound(ceiling + 1)
        return []
    progress.limits.require(_BYTES_PER_CHOICE * _choices(progress.problem, positions, is_near=moves is not None))
    model = Decisions(progress.problem, positions, progress.limits)
    timetable = Timetable(model) if progress.problem.line.is_timed else None
    model.people = timetable.people if timetable else model.people
    # Of equal answers, one that lifts nothing is a balance.
    scale = (moves or 0) + 1 if model.lifted else 1
    model.cp.minimize(scale * _add_rules_and_aim(model, progress, ceiling) + sum(model.lifted.values()))
    if model.cp.validate():
        raise GiveUp(measures.TOO_MANY_DIGITS)
    solver.parameters.optimize_with_core = aim.measure in _BY_CORES and moves is None
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.stop_after_first_solution = aim.target is not None and not model.lifted
    solver.best_bound_callback = lambda bound: progress.raise_bound(min(whole_bound(bound) // scale, ceiling + 1))
    reporter = _Reporter(model, timetable, progress)
    if moves is None:
        status = cp_sat.run(solver, model.cp, progress.limits, reporter)
    else:
        _set_for_small_changes(solver, aim.measure)
        status = cp_sat.run(solver, model.cp, progress.limits)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):  # checking each answer would take longer than finding it
            reporter.report(solver)
    if status == cp_model.OPTIMAL:
        progress.raise_bound(round(solver.objective_value) // scale)
    elif status == cp_model.INFEASIBLE:
        progress.raise_bound(ceiling + 1)
    return reporter.lifted


def counted_solver(threads: int, effort: float) -> cp_model.CpSolver:
    """`effort` is CP-SAT's deterministic time, which is near seconds but repeats exactly."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = threads, effort
    return solver


def _set_for_small_changes(solver: cp_model.CpSolver, measure: Measure) -> None:
    """With most tasks fixed, the stations are small knapsacks, which take longer to simplify than to solve."""
    parameters = solver.parameters
    parameters.max_presolve_iterations = 1
    parameters.symmetry_level = parameters.cp_model_probing_level = 0
    parameters.presolve_inclusion_work_limit = parameters.merge_at_most_one_work_limit = 0
    parameters.find_big_linear_overlap = parameters.auto_detect_greater_than_at_least_one_of = False
    parameters.cp_model_use_sat_presolve = parameters.use_sat_inprocessing = False
    if measure is Measure.MOVES:
        parameters.linearization_level = 0
    else:  # a linear program leads to a low cost sooner than the hint does
        parameters.linearization_level, parameters.hint_conflict_limit = 2, 0


def _ceiling(progress: Progress) -> int:
    """The worst value that is still of use."""
    return progress.cost - 1 if progress.aim.target is None else min(progress.aim.target, progress.cost - 1)


def _positions(progress: Progress, moves: int | None, free: Set[int] | None) -> Positions:
    problem, aim, ceiling = progress.problem, progress.aim, _ceiling(progress)
    stations = bounds.most_stations(problem, ceiling if aim.measure is Measure.COST else aim.caps[Measure.COST])
    if aim.measure is Measure.STATIONS:
        stations = min(stations, ceiling)
    if not aim.minds(Measure.MOVES):
        return Positions(problem, stations)
    most = min(aim.caps.get(Measure.MOVES, NO_PLAN), ceiling if aim.measure is Measure.MOVES else NO_PLAN)
    return Nearby(problem, aim, max(0, stations), max(0, min(most, problem.size if moves is None else moves)), free)


def _add_rules_and_aim(model: Decisions, progress: Progress, ceiling: int) -> Sum:
    """Add all but the objective, and return the measure."""
    aim = progress.aim
    for keep in rules.RULES:
        keep(model)
    model.cp.add(sum(literal for opens in model.opens for literal in opens) <= progress.problem.total_workplaces)
    bought = rules.buy_resources(model)
    for measure, cap in aim.caps.items():
        model.cp.add(measures.as_sum(model, measure, bought, aim.today) <= cap)
    value = measures.as_sum(model, aim.measure, bought, aim.today)
    if ceiling < NO_PLAN - 1:
        model.cp.add(value <= ceiling)
    model.cp.add(value >= progress.bound)
    if hint := (progress.balance or progress.hint) if model.positions.is_numbered else aim.today:
        model.hint(hint)
    return value


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: Decisions, timetable: Timetable | None, progress: Progress) -> None:
        super().__init__()
        self._model, self._timetable, self._progress = model, timetable, progress
        self.lifted: list[int] = []

    def on_solution_callback(self) -> None:
        self.report(self)

    def report(self, answer: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> None:
        self.lifted = [task for task, is_lifted in self._model.lifted.items() if answer.boolean_value(is_lifted)]
        if self.lifted:
            return
        slots = self._timetable.slots(answer.value) if self._timetable else ()
        balance = self._model.balance(answer.boolean_value, slots)
        if slots:
            balance = Balance.of(at_the_earliest(self._model.problem.line, own) for own in balance.workstations)
        self._progress.offer_balance(balance)
