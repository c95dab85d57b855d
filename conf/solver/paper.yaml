# Tambe's printed heuristics for mixed-model lines.
paper:
  name: paper
  time_limit: ${time_limit}
  max_tasks: null
  settings: {}
