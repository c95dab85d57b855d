"""The solver `cp-sat`, to compare `auto` with: the tightened model if that covers the line, or else the general one."""

from ortools.sat.python import cp_model

from pipeline.balancing.core.problem import CLASSIC, Problem
from pipeline.balancing.core.progress import Progress
from pipeline.balancing.milp import cp_sat
from pipeline.line import InputError


def solve(problem: Problem, progress: Progress, *, threads: int = 1, linearization: int = 1) -> None:
    """`linearization` is CP-SAT's `linearization_level`: how much of the model its LP sees, from 0 to 2."""
    for name, value, most in (("threads", threads, 10_000), ("linearization", linearization, 2)):
        if not (isinstance(value, int) and 0 <= value <= most):
            raise InputError(f"solver cp-sat: {name} must be a whole number from 0 to {most}, not {value!r}")
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.linearization_level = linearization
    if progress.aim.is_cost_alone and set(problem.features) <= set(CLASSIC):
        cp_sat.minimise(problem, progress, solver)
    else:
        from pipeline.balancing.general import search as general

        general.solve_exactly(problem, progress, solver)
