"""The pages on a study: its `report`, and the `comparison` of two solvers.

Start with `report`, which orders the sections. Those on balancing use `pi_tables`, `solve_tables` and `figures`;
`simulations`, `flexible` and `sequences` add the sections for the other kinds of job.
"""
