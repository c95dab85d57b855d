"""The search for lines on which the order within a station matters. See docs/search-timed.md.

Start at `search`. `beam` finds good balances for any mix of rules, from the stations that `sampling` draws. `alone` is
the exact search for setups without other rules, and `weights` bounds the setups. Other proofs come from the exact
model.
"""

from pipeline.balancing.timed.search import solve

__all__ = ["solve"]
