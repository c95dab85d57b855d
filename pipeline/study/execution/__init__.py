"""Running a plan's jobs on Ray.

Start with `runner.py`. `cluster` reaches Ray, `workers` keeps the processes, and `scheduler` feeds them within the
`budget` while `progress` counts. The time left comes from the `timings` of a `sample` that runs first.
"""
