"""The exact search for lines with equipment, assistants or side constraints. See docs/search-resources.md.

Start at `size_search`, which divides the effort among three strands, with what is `shared` between them: `proving`
settles the `sizes` one by one, and `annealing` and `neighbourhoods` look for balances. `pooling` bounds each size, with
the `groups` that can share a piece. `encoding` writes a size as clauses and rows over the tasks' `ways`, and the solver
in `learning` answers it.
"""
