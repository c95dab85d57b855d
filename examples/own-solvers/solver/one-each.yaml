one-each:
  name: program
  settings:
    command: ['{python}', one_each.py] # also known: {instance}, {layout}, {time_limit}, {seed}
