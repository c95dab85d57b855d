"""Running a plan's jobs on Ray.

Start with `runner.py`. `cluster` reaches Ray, `workers` keeps the processes, and `scheduler` feeds them within the
`budget` while `progress` counts.
"""
