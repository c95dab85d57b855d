"""The exact search for lines with equipment, assistants or side constraints. See docs/search-resources.md.

Start at `size_search`, which divides the effort among three strands, with what is `shared` between them: `proving`
settles the `sizes` one by one, and `annealing` and `neighbourhoods` look for balances, the first from `sketches`.
`pooling` bounds each size by a linear `program`, with the `groups` that share a piece, their `rivalry` and `clashes`.
`encoding` writes a size as clauses and rows: the `outline` of the tasks' `ways`, with `sharing` and `stretches`, and
their `places`. The solver in `learning` answers it.
"""
