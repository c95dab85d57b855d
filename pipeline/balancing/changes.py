"""What each further move from today's balance buys."""

import time
from typing import Any

from pipeline.balancing.solving import INTERRUPTED, solve
from pipeline.line import Balance, Layout, Line, Result

_SHARE = 0.3  # of the time that is left, for one step


def worth_of_moves(
    line: Line, layout: Layout, today: Balance, known: Result, time_limit: float, **options: Any
) -> list[Result]:
    """The best line within ever more moves, wherever that improves. `known` is one of them.

    It walks down from the best line of all, each time with one move fewer than the last answer took.
    """
    deadline, most = time.monotonic() + time_limit, None
    steps = [known] if known.balance else []

    def value(result: Result) -> tuple[float, float]:
        return (result.cycle_time or 0) if options.get("stations") else 0, result.cost or 0

    while (most is None or most >= 0) and (left := deadline - time.monotonic()) > 0.1:
        start = known.balance if most is None or (known.moved or 0) <= most else None
        result = solve(
            line, layout, from_balance=today, max_moves=most, start=start, time_limit=_SHARE * left, **options
        )
        if result.moved is None or result.note == INTERRUPTED:
            break
        steps.append(result)
        most = result.moved - 1
    worthwhile: list[Result] = []
    for result in sorted(steps, key=lambda result: (result.moved, value(result), result.status != "optimal")):
        if not worthwhile or value(result) < value(worthwhile[-1]):
            worthwhile.append(result)
    return worthwhile
