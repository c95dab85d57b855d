"""What each further percent of being on time costs."""

import time
from typing import Any

from pipeline.balancing.solving import INTERRUPTED, solve
from pipeline.line import Line, Result

_CHANCES = (0.5, 0.7, 0.8, *(percent / 100 for percent in range(90, 100)), 0.999)
_SHARE = 0.25  # of the time that is left, for one solve


def price_of_certainty(line: Line, known: Result, time_limit: float, **options: Any) -> dict[float, Result]:
    """The best line for rising chances, with `known` for the line's own.

    It walks down from the highest, so each balance is the start for the next and none is dearer than a surer one.
    """
    assert line.on_time is not None
    deadline, results, start = time.monotonic() + time_limit, {}, None
    for chance in sorted({*_CHANCES, line.on_time}, reverse=True):
        left = max(0.2, _SHARE * (deadline - time.monotonic()))
        if chance == line.on_time:
            results[chance] = known
        else:
            results[chance] = solve(line, known.layout, on_time=chance, start=start, time_limit=left, **options)
        if results[chance].note == INTERRUPTED:
            break
        start = results[chance].balance or start
    return dict(sorted(results.items()))
