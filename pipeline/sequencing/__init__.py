"""Mixed-model sequences, setups and unit cost.

Start at `planning`, whose `sequence` returns what `schedule` defines. `levels` and `mix` turn a line into arrays.
`tradeoff` finds level sequences with `greedy`, `search` and the bounds in `floors`. `batches` orders the models for
the least setup time, and `unit_cost` prices a unit.
"""
