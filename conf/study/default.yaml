# @package _global_
# Kara's factorial design: 135 lines, each straight and U. Sized for a laptop.
defaults:
  - override /solver: [auto, rpw, milp-paper-small]

time_limit: 10
