name: smoke
label: null
command: solve
output_dir: stored
budget: null
seed: 0
layouts:
- straight
- u
time_limit: 2.0
generator:
  _target_: generators.factorial.generate
  tasks: 6
  flexibility_ratio: 0.5
  cycle_time:
  - 40
  draws: 1
  seed: 0
  station_cost: 10
  equipment:
    types: null
    types_per_task: 0.3
    stock:
      low: 1
      high: 2
    cost:
      low: 1
      high: 6
  assistants:
    available: null
    available_per_task: 0.2
    cost: 6
  times:
    distribution: uniform
    low: 1
    high: 15
  modes:
    needs_equipment: 0.25
    may_use_equipment: 0.25
    second_equipment: 0.25
    needs_assistant: 0.06
    may_use_assistant: 0.5
  feasible_at: 30
  max_redraws: 200
solver:
  auto:
    name: auto
    time_limit: 2.0
    max_tasks: null
    seeds: 1
    start_from_straight: false
    u_sided_if_shared: false
    settings: {}
simulation:
  solvers:
  - auto
  replications: 2
  horizon: null
  warm_up: null
  variability:
    distribution: lognormal
    cv: 0.2
  dispatching: longest-waiting
  time_limit: 3600.0
  staffing:
  - stations
  walking:
  - 1.0
  buffer:
  - null
cluster:
  address: null
  workers: null
tracking:
  uri: null
  experiment: linelab
