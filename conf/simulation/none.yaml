# No simulation.
defaults:
  - varying
  - _self_

replications: 0
