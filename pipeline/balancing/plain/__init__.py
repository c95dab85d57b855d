"""The exact search for lines without resources: the fewest stations, straight or U. See docs/search-plain.md.

Start at `search`, which runs passes of `beam` in the orders of `ranking`. `greedy` gives the first balance, and
`packing` the bounds. `loads` and `level` are the kernels, and `records` their arrays. `deadlines` adds fixed stations,
and `orders` setups between tasks.
"""

from pipeline.balancing.plain.search import Search, solve

__all__ = ["Search", "solve"]
