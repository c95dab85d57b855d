"""What jobs do. The methods are imported late, in the job's process, so that the server never loads them."""

from dataclasses import replace
from typing import Any, NamedTuple

from pipeline.line import Balance, Layout, Line, Result
from pipeline.line.numbers import LARGEST
from pipeline.startup import quick_imports
from pipeline.workbench.jobs import Report


class Solved(NamedTuple):
    result: Result
    max_moves: int | None = None
    is_exploring: bool = False  # a repair still looks for the fewest moves, and ignores the goal


def solve(line: Line, layout: Layout, options: dict[str, Any], report: Report) -> Solved:
    with quick_imports():
        from pipeline import balancing
        from pipeline.balancing.remedies import with_remedies

        balancing.load("auto")
    most = options.get("max_moves")
    result = balancing.solve(line, layout, on_progress=lambda now: report(Solved(now, most)), **options)
    report(Solved(result, most))
    return Solved(result if options["stations"] else with_remedies(line, result), most)


def repair(line: Line, layout: Layout, options: dict[str, Any], report: Report) -> Solved:
    """The fewest moves that make the line valid, and then the best line within as many."""
    from pipeline import balancing
    from pipeline.balancing.goals import without_costs

    def show(now: Result) -> None:
        report(Solved(now, is_exploring=True))

    stations, today = options["stations"], options["from_balance"]
    free = without_costs(replace(line, cycle_time=LARGEST) if stations else line)
    fewest = balancing.solve(free, layout, from_balance=today, time_limit=options["time_limit"] / 2, on_progress=show)
    if fewest.balance and fewest.balance.workplaces <= (stations or LARGEST):
        options = options | {"max_moves": fewest.moved, "start": fewest.balance}
    return solve(line, layout, options, report)


def simulate(line: Line, layout: Layout, balance: Balance, report: Report) -> dict[str, Any]:
    from pipeline.staffing import hybrid

    return hybrid.simulate(line, "stations", layout=layout, balance=balance).to_dict()
