# For timing: no head start from the straight balance, and no extra solves.
defaults:
  - auto
  - _self_

auto:
  start_from_straight: false
  u_sided_if_shared: false
