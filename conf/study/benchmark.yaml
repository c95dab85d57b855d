# @package _global_
# The exact solvers side by side, one thread each, on one draw of Kara's design: 90 problems.
defaults:
  - override /solver: [auto, cp-sat, milp, milp-paper]
  - override /simulation: none

time_limit: 10

generator:
  draws: 1

solver:
  auto: # no head start, and no extra solves
    start_from_straight: false
    u_sided_if_shared: false
