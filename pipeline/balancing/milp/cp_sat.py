"""Running OR-Tools' CP-SAT within a solve's limits, and the tightened model on it."""

import math
import threading
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model

from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, Limits, Progress
from pipeline.balancing.heuristics import anneal
from pipeline.balancing.milp.binary_model import BinaryModel, whole_bound
from pipeline.balancing.milp.tight_model import TightModel
from pipeline.line import SolverError


def minimise(problem: Problem, progress: Progress, solver: cp_model.CpSolver) -> None:
    anneal.warm_start(problem, progress)
    if progress.finished:
        return
    model = TightModel(problem, progress).model
    solver.best_bound_callback = lambda bound: progress.raise_bound(whole_bound(bound))
    status = run(solver, translate(model)[0], progress.limits, _Reporter(model))
    if status == cp_model.OPTIMAL:
        progress.raise_bound(round(solver.objective_value))
    elif status == cp_model.INFEASIBLE and progress.balance is None:
        progress.raise_bound(NO_PLAN)


def run(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    limits: Limits,
    reporter: cp_model.CpSolverSolutionCallback | None = None,
) -> Any:
    solver.parameters.random_seed = limits.seed % 2**31
    solver.parameters.catch_sigint_signal = False
    over = threading.Event()

    def stop_when_told() -> None:
        while not over.wait(0.05):
            if limits.seconds_left == 0:
                solver.stop_search()

    threading.Thread(target=stop_when_told, daemon=True).start()
    try:
        status = solver.solve(model, reporter)
    finally:
        over.set()
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refuses the model: {solver.solution_info()[:300]}")
    return status


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: BinaryModel) -> None:
        super().__init__()
        self._model = model

    def on_solution_callback(self) -> None:
        self._model.offer(list(self.response_proto.solution))


def translate(model: BinaryModel) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    translated = cp_model.CpModel()
    variables = [translated.new_bool_var("") for _ in model.costs]
    for (start, end), lower, upper in zip(pairwise(model.starts), model.lower, model.upper, strict=True):
        terms = [variables[v] for v in model.variables[start:end]]
        translated.add_linear_constraint(
            cp_model.LinearExpr.weighted_sum(terms, model.coefficients[start:end].tolist()),
            int(lower) if math.isfinite(lower) else cp_model.INT_MIN,
            int(upper) if math.isfinite(upper) else cp_model.INT_MAX,
        )
    translated.minimize(cp_model.LinearExpr.weighted_sum(variables, model.costs))
    if model.start:
        chosen = set(model.start)
        for number, variable in enumerate(variables):
            translated.add_hint(variable, number in chosen)
    return translated, variables
