"""Simulated annealing on a line of so many workplaces, for any mix of rules and any measure.

Start at `run`, which sets up one run from the problem's `workshop`. `elastic` cools it in the way that long lines need.
The kernels are `moves`, which are made of `steps`, and `tallies`, which keeps the totals that price them.
`with_rules` compiles them a second time, for lines with further rules.
Solvers choose the sizes to try: see `heuristics/anneal.py`, `resources/annealing.py` and `general/annealing.py`.
"""
