"""What jobs do. The methods are imported late, in the job's process, so that the server never loads them."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.line import Balance, Layout, Line, Result
from pipeline.runtime.startup import quick_imports
from pipeline.workbench.jobs.process import Report


class Solved(NamedTuple):
    result: Result
    max_moves: int | None = None
    is_exploring: bool = False  # a repair still looks for the fewest moves, and ignores the goal


def solve(line: Line, layout: Layout, options: dict[str, Any], report: Report) -> Solved:
    with quick_imports():
        from pipeline import balancing
        from pipeline.balancing.remedies import with_remedies

        balancing.load("auto")

    def solved(result: Result) -> Solved:
        return Solved(result, result.moved, result.bound is None) if options.get("repair") else Solved(result)

    result = balancing.solve(line, layout, on_progress=lambda now: report(solved(now)), **options)
    report(solved(result))
    return solved(result if options["stations"] else with_remedies(line, result))


def simulate(line: Line, layout: Layout, balance: Balance, report: Report) -> dict[str, Any]:
    from pipeline.simulation.simulate import simulate as run

    return run(line, "stations", layout=layout, balance=balance).to_dict()


class CellRounds(NamedTuple):
    cases: list[dict[str, Any]]  # for each demand, the fields of its rounds
    crossing: bool
    page: bytes


def rounds(line: Line, operators: int | None, crossing: bool, time_limit: float, report: Report) -> CellRounds:
    from pipeline.report.lines.staffing import write_staffing_report
    from pipeline.simulation.staff import staff

    staffing = staff(line, cell=True, operators=operators, crossing=crossing, time_limit=time_limit, trace=True)
    cases = []
    for name, own, run in staffing.rounds_by_demand():
        cases.append(own.to_dict() | {"name": name, "output": run and run.output_per_day.mean})
    with tempfile.TemporaryDirectory() as folder:
        write_staffing_report(staffing, file := Path(folder, "rounds.html"))
        return CellRounds(cases, crossing, file.read_bytes())
