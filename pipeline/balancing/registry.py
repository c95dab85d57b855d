"""The solvers by name. Each is a module with `solve(problem, progress, **settings)`, imported on first use."""

import importlib

from pipeline.balancing.progress import Solver
from pipeline.line import InputError
from pipeline.versions import code_version

SOLVERS = ("auto", "milp", "milp-paper", "cp-sat", "rpw", "anneal")


def prepare(name: str) -> Solver:
    """The solver, ready to run: importing it compiles its kernels or loads them from the cache."""
    if name not in SOLVERS:
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(SOLVERS)}")
    solver: Solver = importlib.import_module(f"pipeline.balancing.{name.replace('-', '_')}").solve
    return solver


def solver_version(name: str) -> str:
    """A hash of the code that a solver's results can depend on."""
    return code_version("balancing")
