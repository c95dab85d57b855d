# @package _global_
# Kara's design carried to 300 tasks: 90 lines, each straight and U. About half an hour on 2 cores.
defaults:
  - override /solver: [auto]
  - override /simulation: none

time_limit: 25

solver:
  auto:
    u_sided_if_shared: false # the time goes to PI

generator:
  tasks: [50, 100, 150, 200, 300]
  draws: 2
  equipment:
    stock_grows_above: 50
