# Ten lines with two product models: five with four demand scenarios and five with six. A list is a factor.
_target_: generators.flexible.generate
seed: ${seed}
tasks: [25, 30, 35, 45, 70]
flexibility_ratio: 0.45
demand_levels: [2, 3] # for each model, in a horizon of 480
longest_time: 12 # times are drawn from 0.5 to this, and vary by up to 20% between the models
skipped: 0.1 # the chance that a model does not need a task
