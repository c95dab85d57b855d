"""One U of fixed workstations for all demand scenarios.

Start at `design`, which has `flex`. It solves each of the `scenarios` as an ordinary line, and chooses among `layouts`.
"""
