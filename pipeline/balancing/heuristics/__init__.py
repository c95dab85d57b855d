"""Solvers that find a balance and prove nothing. The exact solvers also use them for a start.

Start at `rpw`, the ranked positional weight rule; `mrpw` adapts it to several product models. `anneal` chooses the
sizes of line for the package `annealing`, and `ants` steers the compiled loop in `ants_kernel`.
"""
