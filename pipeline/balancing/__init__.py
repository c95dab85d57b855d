"""Tasks and resources to stations: bounds, heuristics, MILPs and the exact search, behind one `solve`.

Start at `solving`. It takes a solver from `registry` and runs it towards one of the `goals`; `auto` is the default.
The `outside_` files run a user's solver, and `exporting` writes a model for another engine.
Imports point one way: from the files here to the exact searches `plain` and `resources`, then to `milp`, then to
`heuristics` and `annealing`, and last to `core`.
"""

from pipeline.balancing.registry import SOLVERS, load, prepare, solver_version
from pipeline.balancing.solving import INTERRUPTED, is_feasible, solve

__all__ = ["INTERRUPTED", "SOLVERS", "is_feasible", "load", "prepare", "solve", "solver_version"]
