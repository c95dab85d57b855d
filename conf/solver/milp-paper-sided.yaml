# The printed procedure: M1 and M2, then M3 where the M2 optimum shares equipment across a station.
defaults:
  - milp-paper
  - _self_

milp-paper:
  u_sided_if_shared: true
