cp-sat:
  name: cp-sat
  time_limit: ${time_limit}
  max_tasks: null
  start_from_straight: false
  u_sided_if_shared: false
  settings: {}
