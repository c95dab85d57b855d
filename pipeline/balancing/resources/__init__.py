"""The exact search for lines with equipment, assistants or side constraints.

Start at `size_search`, which settles one number of stations and assistants at a time. `encoding` writes each such
question as clauses and rows, and the solver in `learning` answers it.
"""
