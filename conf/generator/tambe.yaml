# 36 mixed-model lines, each with a bill of materials and a setup matrix. A list is a factor.
_target_: generators.mixed_model.generate
seed: ${seed}
draws: 3
tasks: [12, 25]
flexibility_ratio: 0.5
cycle_time: 30
flexibility_factor: 1.1
longest_time: 20 # a task draws a time from 1 to this, and each model takes half to all of it
models: [3, 5, 8]
units: [20, 40] # split among the models at random; the demand is 100 times that
part_levels: 3 # below the models
parts_per_level: 4
part_share: 0.5 # the chance that a model or part contains a given part of the next level
largest_quantity: 4
longest_setup: 9 # setup times are drawn from 1 to this
