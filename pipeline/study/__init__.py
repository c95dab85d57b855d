"""Studies: many lines, solvers and simulations from one config.

Start with `run.py`. It calls `prepare` (config to plan), `execution` (the jobs on Ray) and `reporting`, which uses
`export` (journal to tables) and `tracking`. `status` and `compare` read a folder. Below these lie `jobs`, `design`
and `record`.
"""
