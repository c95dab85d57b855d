"""Operators to stations.

Start at `hybrid`, for `staff` and `simulate`: `stations` builds the cell, and `forms` or `best` gives it a crew.
`placing` puts operators who differ on given stations.
`flexible` has `flex`, one U for all demand `scenarios`, which it chooses among `layouts`. `scenario_cell` makes one
such scenario ready to simulate.
"""
