"""The exact search for lines whose only feature is operators who differ. See docs/search-workers.md.

Start at `search`, which runs passes of `beam`, each with one of the `guides`. `loads`, `states` and `catalogue` are
their kernels, and `records` their arrays. `prices` bounds the stations where there are more operators than needed.
"""

from pipeline.balancing.workers.search import solve, suits

__all__ = ["solve", "suits"]
