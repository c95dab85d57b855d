"""Statistics on tables of study results.

Start at `summary`, a study in a few numbers. `pairs` and `simulations` set a U against a straight line, and `solvers`
and `comparison` set solvers against each other, with the gaps of `convergence`. `anova`, `means` and `levels` are the
statistical tools, and `printed` holds published results to show beside ours.
"""
