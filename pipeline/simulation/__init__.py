"""Staffing a balanced line, and simulating it.

Start at `simulate`, which runs one form of staffing, and `staff`, which compares several. `staffing` builds the cell
and its crew, `rounds` finds the crew that needs the fewest people, and `engine` is the discrete-event model that runs
them.
"""
