"""A discrete-event model of a line, in which operators and workplaces are separate resources.

Start at `cell`, the line as it stands on the floor in `stages`. `replication` runs it once on its `arrays`, for as
long as `settling` says, and `results` sums up many runs.
The kernels are `core` (the event loop), `units` and `draws`, and `records` holds their arrays.
"""
