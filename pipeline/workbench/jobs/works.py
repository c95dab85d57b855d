"""What jobs do. The methods are imported late, in the job's process, so that the server never loads them."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.line import Balance, InputError, Layout, Line, Result
from pipeline.line.numbers import LARGEST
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
    free = without_costs(_within(line, stations) if stations else line)
    fewest = balancing.solve(free, layout, from_balance=today, time_limit=options["time_limit"] / 2, on_progress=show)
    if fewest.balance:
        options = options | {"max_moves": fewest.moved, "start": fewest.balance}
    return solve(line, layout, options, report)


def _within(line: Line, stations: int) -> Line:
    """The line on which any load fits, and no task goes beyond so many stations."""
    tasks = []
    for task in line.tasks:
        allowed = tuple(filter(task.may_be_at, range(1, min(stations, len(line.tasks)) + 1)))
        if not allowed:
            raise InputError(f"task {task.id!r} may be at none of the first {stations} stations")
        tasks.append(replace(task, allowed_stations=allowed))
    return replace(line, tasks=tuple(tasks), cycle_time=LARGEST, max_workplaces=1)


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
