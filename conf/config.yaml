# What `linelab run` starts from. A file in study/ changes it, and the command line changes both.
defaults:
  - _self_
  - generator: kara # where the instances come from
  - solver: [auto] # each file adds one labelled solver under `solver`
  - simulation: varying
  - cluster: local
  - tracking: local
  - study: default

name: null # null takes the name of the study file
output_dir: outputs/${name}
seed: 0 # of the generator and the solvers
layouts: [straight, u]
time_limit: 10 # seconds a solve, for each solver that sets none of its own
