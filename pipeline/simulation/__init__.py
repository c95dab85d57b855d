"""Staffing a balanced line, and simulating it.

Start at `simulate`, which runs one form of staffing, and `staff`, which compares several. `staffing` builds the cell
and its crew, and `engine` is the discrete-event model that runs them.
"""
