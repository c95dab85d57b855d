"""Columns of times, which name the line's unit."""

import math
from collections.abc import Iterable

from pipeline.line.units import headed
from pipeline.report.machinery.tables import Column


def time_column(heading: str, unit: str | None, times: Iterable[float | None], decimals: int = 2) -> Column:
    """A column with `decimals`, or as many more as its longest time needs to show four digits."""
    longest = max((time or 0 for time in times), default=0)
    if longest > 1e-9:
        decimals = max(decimals, 3 - math.floor(math.log10(longest)))
    return Column(headed(heading, unit), f",.{decimals}f")
