# @package _global_
# Four small lines, to see the whole path work.
defaults:
  - override /solver: [auto, rpw]

time_limit: 2

simulation:
  replications: 3
  walking: [1]

generator:
  tasks: [10]
  flexibility_ratio: [0.25, 0.75]
  cycle_time: [40]
  draws: 2
