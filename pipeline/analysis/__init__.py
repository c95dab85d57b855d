"""Statistics on tables of study results.

Start at `summary`, a study in a few numbers. `pairs` and `simulations` set a U against a straight line, and `solvers`
and `comparison` set solvers against each other, with the gaps of `convergence`. `ranking` sets many solvers
side by side, with `rank_tests` and `anytime`; `claims` and `findings` say what cannot be true, and what is a record.
`seeds`, `anova`, `means` and `levels` are the statistical tools, and
`printed` keys Kara's results by a study's factors.
"""
