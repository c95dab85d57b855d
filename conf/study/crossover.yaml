# @package _global_
# At what crossover time does the U stop paying, and how much does balancing for the walk win back?
defaults:
  - override /solver: [auto, auto-blind]

time_limit: 2

solver:
  auto:
    u_sided_if_shared: false

generator:
  tasks: [15, 20, 25, 30]
  cycle_time: [30, 60]
  draws: 1
  crossover_time: [1, 2, 4, 6, 9, 12]

simulation:
  solvers: [auto, blind]
  replications: 10
  walking: [0, 1] # the loss is measured against the same balance without its walks

tracking:
  jobs: false # a run for each job would take longer than the jobs
