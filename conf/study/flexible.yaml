# @package _global_
# Simaria's design on generated lines: 50 scenarios, by the exact method and by the ants with and without pheromone.
defaults:
  - override /generator: simaria
  - override /solver: [auto, ants-ten-seeds]
  - override /simulation: none

command: flex
