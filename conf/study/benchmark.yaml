# @package _global_
# The exact solvers side by side, one thread each, on one draw of Kara's design: 90 problems.
defaults:
  - override /solver: [auto-alone, cp-sat, milp, milp-paper]
  - override /simulation: none

time_limit: 10

generator:
  draws: 1
