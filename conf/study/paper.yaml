# @package _global_
# Kara's design with the printed models and the printed limit of 3 hours a solve. Meant for many cores.
defaults:
  - override /solver: [milp-paper-sided]

simulation:
  solvers: [milp-paper]

time_limit: 10800
