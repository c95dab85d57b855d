"""The exact search for lines without resources: the fewest stations, straight or U. See docs/search-plain.md."""

from pipeline.balancing.plain.search import solve

__all__ = ["solve"]
