"""The method for any mix of rules, and for every measure that a solve can minimise. See docs/search-general.md.

Start at `search`. It alternates `exact`, a `model` on CP-SAT whose `rules` and `measures` are one function each, with
`annealing`, and takes a bound on the cost from `pooled`. `timing` adds posts, starts and setups to the model.
"""
