"""Solvers that find a balance and prove nothing. The exact solvers also use them for a start.

Start at `rpw`, the ranked positional weight rule; `mrpw` adapts it to several product models. `anneal` and `ants`
each steer the compiled loop in their `_kernel` file. `anneal_run` sets up the `anneal_state` of one run, and `elastic`
cools it in the way that long lines need.
"""
