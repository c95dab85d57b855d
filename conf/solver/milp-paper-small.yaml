# The printed models, on the sizes where seconds get them somewhere.
defaults:
  - milp-paper
  - _self_

milp-paper:
  max_tasks: 20
