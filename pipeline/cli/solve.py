"""`linelab solve`."""

import json
import sys
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

import typer

from pipeline.cli.common import PAGE_SUFFIXES, CycleTime, Reader, Report, Seed, naming, with_option_groups
from pipeline.cli.durations import clock_time
from pipeline.cli.terminal import complain, number, printable, say, show_table, tell
from pipeline.cli.unused import balances_without_chance, note_fields, note_option, note_working_time
from pipeline.line import Assignment, Balance, InputError, Layout, Line, Result, percent_improvement
from pipeline.line.loads import model_loads
from pipeline.startup import quick_imports

_LOG_SECONDS = 10
# Spelled out: the registry loads NumPy, and `--help` must be quick.
_SOLVERS = "auto, milp, milp-paper, cp-sat, rpw, anneal, ants, mrpw, paper"
_THREADED = ("auto", "cp-sat")
_PRIORITY_RULES = ("rpw", "mrpw", "paper")


def register(app: typer.Typer) -> None:
    app.command()(with_option_groups(solve))


def solve(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Lines to balance.")],
    layout: Annotated[Layout | None, typer.Option(help="Without it: straight and U side by side.")] = None,
    solver: Annotated[str, typer.Option(help=f"{_SOLVERS}, or FILE.py:FUNCTION.")] = "auto",
    cycle_time: CycleTime = None,
    stations: Annotated[int | None, typer.Option(help="Minimise the cycle time for this many stations.")] = None,
    time_limit: Annotated[float, clock_time("Seconds for each solve.")] = 60,
    memory_limit: Annotated[float, typer.Option(help="GB, at which a solve gives up its proof.")] = 2,
    threads: Annotated[
        int | None, typer.Option(help="Cores for each solve, with auto or cp-sat; 1 repeats exactly.")
    ] = None,
    seed: Seed = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print a line of JSON for each solve.")] = False,
    report: Report = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE.xlsx|csv", help="Write the balance as a table.")] = None,
    *,
    reader: Reader,
) -> None:
    """Balance lines at the least cost, or at the shortest cycle time."""
    with quick_imports():
        from pipeline.balancing import INTERRUPTED, SOLVERS
        from pipeline.formats.files import require_output

    if (report or output) and len(files) > 1:
        raise InputError("--report and --output take one FILE at a time")
    if stations is not None and (cycle_time is not None or reader.demand is not None):
        raise InputError("give a cycle time or a number of stations, not both")
    require_output(report, PAGE_SUFFIXES, files)
    require_output(output, (".xlsx", ".csv"), files)
    options: dict[str, Any] = {"solver": solver, "stations": stations, "seed": seed}
    options |= {"time_limit": time_limit, "memory_limit": memory_limit}
    if threads is not None and threads < 1:
        raise InputError(f"--threads must be at least 1, not {threads}")
    if threads is not None and threads > 1 and solver in SOLVERS and solver not in _THREADED:
        raise InputError(f"--threads: solver {solver} uses one core; choose {' or '.join(_THREADED)}")
    if threads is not None and threads > 1:
        options["threads"] = threads
    status = 0
    for file in files:
        try:
            line = reader.read(file, cycle_time)
            options["stations"] = line.number_of_stations if stations is None and line.takt is None else stations
            results = _solve_file(file, line, [layout] if layout else ["straight", "u"], options)
        except InputError as error:
            complain(error)
            status = 2
            continue
        _note_unused(context, file, line, solver, by_cycle_time=stations is not None)
        if as_json:
            for result in results:
                print(json.dumps(result.to_dict()), flush=True)
        else:
            _show(line, results, by_cycle_time=options["stations"] is not None)
        for result in results:
            if result.note or not result.balance:
                tell(f"{file}: {result.layout}: {result.status}: {result.note or 'no balance was found'}")
        if not any(result.balance for result in results):
            status = max(status, 1)
        elif output:
            from pipeline.formats.balances import write_balances

            write_balances(line, results, output)
        if report:
            from pipeline.report.lines.solve import write_solve_report

            write_solve_report(line, results, report, by_cycle_time=options["stations"] is not None)
        if results[-1].note == INTERRUPTED:
            break
    raise typer.Exit(status)


def _note_unused(context: typer.Context, file: Path, line: Line, solver: str, by_cycle_time: bool) -> None:
    from pipeline.balancing import SOLVERS

    note_fields(file, line, "solve")
    if by_cycle_time:
        note_option(context, file, "--working-time", "--stations finds the cycle time")
    else:
        note_working_time(context, file, line)
    if solver in _PRIORITY_RULES or (solver == "auto" and balances_without_chance(line)):
        note_option(context, file, "--seed", f"solver {solver} makes no random choice on this line")
    if solver in (*_PRIORITY_RULES, "anneal") or solver not in SOLVERS:
        note_option(context, file, "--memory-limit", f"solver {solver} does not watch its memory")


def _solve_file(file: Path, line: Line, layouts: list[Layout], options: dict[str, Any]) -> list[Result]:
    from pipeline import balancing
    from pipeline.balancing.remedies import remedies

    with quick_imports():
        balancing.load(options["solver"])
    results: list[Result] = []
    for layout in layouts:
        # A straight balance is a U balance too, so with it as the start the U cannot come out dearer.
        start = results[0].balance if results and options["solver"] == "auto" else None
        ticker = _Ticker(by_cycle_time=options["stations"] is not None)
        try:
            with naming(file):
                results.append(balancing.solve(line, layout, start=start, on_progress=ticker.show, **options))
        finally:
            ticker.clear()
        if results[-1].note == balancing.INTERRUPTED:
            break
        if results[-1].status == "infeasible" and not options["stations"]:
            cures = "; or with ".join(remedies(line, layout))
            if cures:
                results[-1] = replace(results[-1], note=f"{results[-1].note}. It works with {cures}")
    return results


class _Ticker:
    """The best value and the bound of a long solve: one live line on a terminal, else a line now and then."""

    def __init__(self, by_cycle_time: bool) -> None:
        self._by_cycle_time = by_cycle_time
        self._live = sys.stderr.isatty()
        self._shown_at = 0.0

    def show(self, result: Result) -> None:
        best = f"cycle time {number(result.cycle_time)}" if self._by_cycle_time else f"cost {number(result.cost)}"
        text = f"{result.layout}: {best}, bound {number(result.bound)}, {result.seconds:.0f} s"
        if self._live and result.seconds >= 1:
            print(f"\r{printable(text)} (Ctrl-C takes this)\x1b[K", end="", file=sys.stderr, flush=True)
        elif result.seconds >= self._shown_at + _LOG_SECONDS:
            tell(f"{result.name}: {text}")
        else:
            return
        self._shown_at = result.seconds

    def clear(self) -> None:
        if self._live and self._shown_at:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _show(line: Line, results: list[Result], by_cycle_time: bool) -> None:
    for result in results:
        if result.balance:
            _show_stations(result, result.balance)
        if result.balance and len(line.models) > 1:
            _show_models(line, result, result.balance)
    rows = [
        ["status", *(result.status for result in results)],
        ["cost", *(number(result.cost) for result in results)],
        ["stations", *(number(result.stations) for result in results)],
        [
            f"cycle time ({line.time_unit})" if line.time_unit else "cycle time",
            *(number(result.cycle_time) for result in results),
        ],
        [f"bound on {'cycle time' if by_cycle_time else 'cost'}", *(number(result.bound) for result in results)],
        ["seconds", *(f"{result.seconds:.2f}" for result in results)],
    ]
    show_table([results[0].name, *(result.layout for result in results)], rows)
    objectives = [result.cycle_time if by_cycle_time else result.cost for result in results]
    values = [value for value in objectives if value is not None]
    if len(values) == 2:
        doubt = "" if all(result.status == "optimal" for result in results) else " (not proven)"
        saved = "cycle time" if by_cycle_time else "cost"
        say(f"PI: the U saves {percent_improvement(*values):.2f}% of the {saved}{doubt}")


def _show_stations(result: Result, balance: Balance) -> None:
    legs = {"front": "tasks"} if result.layout == "straight" else {"front": "front leg", "back": "back leg"}
    loads, rows = balance.loads, []
    for station, group in groupby(sorted(balance.assignments, key=lambda a: a.station), lambda a: a.station):
        steps = list(group)
        tasks = [", ".join(a.task for a in steps if a.side == side) for side in legs]
        rows.append([str(station), number(float(loads[station])), *tasks, _resources(steps, result.layout)])
    headers = ["station", "load", *legs.values()]
    if any(row[-1] for row in rows):
        headers.append("resources")
    else:
        rows = [row[:-1] for row in rows]
    show_table(headers, rows, title=f"{result.name}, {result.layout}")


def _show_models(line: Line, result: Result, balance: Balance) -> None:
    loads, cycle_time = model_loads(line, balance), result.cycle_time or 0

    def with_idle_time(load: float, stations: int = 1) -> str:
        return f"{number(load)} ({number(stations * cycle_time - load)})"

    rows = []
    for index in range(balance.stations):
        rows.append([str(index + 1), *(with_idle_time(own[index]) for own in loads.values())])
    rows.append(["all", *(with_idle_time(sum(own), len(own)) for own in loads.values())])
    show_table(["station", *(f"model {model}" for model in loads)], rows, title="load (idle time) by model")


def _resources(steps: list[Assignment], layout: Layout) -> str:
    pieces = [f"{a.equipment} ({a.side})" if layout == "u-sided" else a.equipment for a in steps if a.equipment]
    resources = list(dict.fromkeys(pieces))
    if any(a.assistant for a in steps):
        resources.append("assistant")
    return ", ".join(resources)
