"""What all solvers share.

Start at `problem`, the line in whole numbers, and `progress`, where a solver reports its plans and bounds.
`plans` has what a solver chooses, `aims` what it minimises, and `loads` what fills a station.
`positions` numbers the legs of the stations, `bounds` has the quick lower bounds, `pins` the deadlines that fixed
stations set, and `stock` decides whether the equipment and assistants allow any balance. `threads` shares a solve
among cores.
"""
