# @package _global_
# Kara's factorial design: 135 lines, each straight and U. Sized for a laptop.
defaults:
  - override /solver: [auto, rpw, milp-paper-small]

time_limit: 10

simulation:
  # The design names no unit of time. A multiple of 1 reads its times as seconds, and 1/60 as minutes.
  walking: [0, 0.0166667, 1, 2]
