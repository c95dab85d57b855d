"""The method for any mix of rules, and for every measure that a solve can minimise. See docs/plant.md.

Start at `search`. It alternates `exact`, a `model` on CP-SAT whose `rules` and `measures` are one function each, with
`annealing`, and takes a bound on the cost from `pooled`.
"""

from pipeline.balancing.general.search import solve, solve_exactly

__all__ = ["solve", "solve_exactly"]
