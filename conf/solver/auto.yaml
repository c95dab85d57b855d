auto:
  name: auto
  time_limit: ${time_limit}
  max_tasks: null
  start_from_straight: true # U jobs wait for the straight balance and start from it
  u_sided_if_shared: true # solve u-sided where the U optimum shares equipment across a station
  settings: {}
