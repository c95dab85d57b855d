"""The tasks of a table.

Start with `task_table`, whose rows `task_entries` reads, with `times` and `names`. `links` finds the arcs that stand
apart, and `bridging` hands on those of rows that are no tasks.
"""
