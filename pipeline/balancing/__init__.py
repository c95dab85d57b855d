"""Tasks and resources to stations: bounds, heuristics, MILPs and the exact search, behind one `solve`."""

from pipeline.balancing.registry import SOLVERS, prepare, solver_version
from pipeline.balancing.solving import INTERRUPTED, is_feasible, solve

__all__ = ["INTERRUPTED", "SOLVERS", "is_feasible", "prepare", "solve", "solver_version"]
