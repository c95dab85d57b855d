"""From a line to a cell and its crew.

Start at `cells`, which builds the cell, and `crews`, which takes its crew from `forms` or `best`. `placing` puts
operators who differ on given stations, and `scenario_cell` makes a scenario of a flexible line ready to simulate.
"""
