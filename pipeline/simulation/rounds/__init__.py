"""Rounds: the fewest operators who each go round their workplaces once a cycle. See docs/cells.md.

Start at `planning`, which turns a cell into `stops` and the answer into a crew, with the `timing` of its work in
process; `demands` does so for each scenario. `search` asks one `question` after another. A question has `annealing` for
good rounds, and `prices` and `listing` for the proof. `zones` has the rounds that do not cross.
"""
