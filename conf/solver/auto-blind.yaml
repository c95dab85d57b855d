blind:
  name: auto
  time_limit: ${time_limit}
  max_tasks: null
  start_from_straight: true
  u_sided_if_shared: false
  ignore_crossover: true # balances as if crossing the U were free; its simulations still walk
  settings: {}
