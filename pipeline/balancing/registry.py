"""The solvers by name. Each is a module with `solve(problem, progress, **settings)`, imported on first use."""

import functools
import hashlib
import importlib
from pathlib import Path

from pipeline.balancing.progress import Solver
from pipeline.line import InputError

SOLVERS = ("auto", "milp", "milp-paper", "cp-sat", "rpw", "anneal")


def prepare(name: str) -> Solver:
    """The solver, ready to run: importing it compiles its kernels or loads them from the cache."""
    if name not in SOLVERS:
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(SOLVERS)}")
    solver: Solver = importlib.import_module(f"pipeline.balancing.{name.replace('-', '_')}").solve
    return solver


@functools.cache
def solver_version(name: str) -> str:
    """A hash of the code that a solver's results can depend on."""
    package = Path(__file__).parent
    sources = [*package.rglob("*.py"), *package.parent.glob("line/*.py"), package.parent / "kernels.py"]
    digest = hashlib.sha256(name.encode())
    for source in sorted(sources):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:12]
