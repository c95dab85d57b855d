"""Asking CP-SAT for a balance that is better than the best so far."""

from ortools.sat.python import cp_model

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Progress
from pipeline.balancing.general import measures, rules
from pipeline.balancing.general.model import Decisions
from pipeline.balancing.milp import cp_sat
from pipeline.balancing.milp.binary_model import whole_bound

_BYTES_PER_CHOICE = 8000
_BY_CORES = (Measure.MOVES, Measure.RESEATED)  # few of their terms are ever 1, which suits that search


def choices(progress: Progress) -> int:
    """About how many variables the model has."""
    return sum(map(len, progress.problem.options)) * (_positions(progress).count + len(progress.problem.loads.paces))


def improve(progress: Progress, solver: cp_model.CpSolver) -> None:
    """Report what the solver finds and proves, within the limits that it has been given."""
    aim, ceiling = progress.aim, _ceiling(progress)
    positions = _positions(progress)
    if positions.stations < 1:
        progress.raise_bound(ceiling + 1)
        return
    progress.limits.require(_BYTES_PER_CHOICE * choices(progress))
    model = _model(progress, positions)
    solver.parameters.optimize_with_core = aim.measure in _BY_CORES
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.stop_after_first_solution = aim.target is not None
    solver.best_bound_callback = lambda bound: progress.raise_bound(min(whole_bound(bound), ceiling + 1))
    status = cp_sat.run(solver, model.cp, progress.limits, _Reporter(model, progress))
    if status == cp_model.OPTIMAL:
        progress.raise_bound(round(solver.objective_value))
    elif status == cp_model.INFEASIBLE:
        progress.raise_bound(ceiling + 1)


def _ceiling(progress: Progress) -> int:
    """The worst value that is still of use."""
    return progress.cost - 1 if progress.aim.target is None else min(progress.aim.target, progress.cost - 1)


def _positions(progress: Progress) -> Positions:
    aim = progress.aim
    cost = _ceiling(progress) if aim.measure is Measure.COST else aim.caps[Measure.COST]
    return Positions(progress.problem, bounds.most_stations(progress.problem, cost), aim.minds(Measure.MOVES))


def _model(progress: Progress, positions: Positions) -> Decisions:
    aim = progress.aim
    model = Decisions(progress.problem, positions, progress.limits)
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
    return model


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: Decisions, progress: Progress) -> None:
        super().__init__()
        self._model, self._progress = model, progress

    def on_solution_callback(self) -> None:
        self._progress.offer_balance(self._model.balance(self.boolean_value))
