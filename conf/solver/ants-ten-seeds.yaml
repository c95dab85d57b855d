# For `command: flex`: the colony with and without its pheromone, ten times each.
defaults:
  - ants
  - _self_

ants:
  seeds: 10
ants-no-pheromone: {name: ants, seeds: 10, settings: {pheromone_weight: 0}}
