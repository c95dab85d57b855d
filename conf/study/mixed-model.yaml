# @package _global_
# Tambe's printed methods against the default ones, on generated lines: balance, level sequence and batch order.
defaults:
  - override /generator: tambe
  - override /solver: [auto, paper]
  - override /simulation: none

command: sequence
time_limit: 2
