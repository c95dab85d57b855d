"""`linelab solve`."""

import json
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from pipeline.cli.common import (
    PAGE_SUFFIXES,
    Cv,
    CycleTime,
    MaxPeople,
    MaxWorkplaces,
    OnTime,
    Reader,
    Report,
    Seed,
    Variation,
    is_same_file,
)
from pipeline.cli.durations import clock_time
from pipeline.cli.solve_output import Ticker, show_repair, show_results
from pipeline.cli.terminal import complain, tell
from pipeline.cli.unused import balances_without_chance, note_fields, note_option, note_working_time
from pipeline.line import Balance, InputError, Layout, Line, Result, checker
from pipeline.line.adjusting import with_max_workplaces
from pipeline.line.errors import naming
from pipeline.line.today import as_it_runs, layout_of, without_operators
from pipeline.runtime.startup import quick_imports

# Spelled out: the registry loads NumPy, and `--help` must be quick.
_SOLVERS = "auto, milp, milp-paper, cp-sat, rpw, anneal, ants, mrpw, paper"
_SECONDS_FOR_A_REPAIR = 5
_THREADED = ("auto", "cp-sat")
_PRIORITY_RULES = ("rpw", "mrpw", "paper")


def solve(
    context: typer.Context,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Lines to balance.")],
    layout: Annotated[
        Layout | None, typer.Option(help="Without it: straight and U side by side, or that of --from.")
    ] = None,
    solver: Annotated[str, typer.Option(help=f"{_SOLVERS}, or FILE.py:FUNCTION.")] = "auto",
    cycle_time: CycleTime = None,
    stations: Annotated[int | None, typer.Option(help="Minimise the cycle time for this many stations.")] = None,
    max_workplaces: MaxWorkplaces = None,
    max_people: MaxPeople = None,
    absent: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An operator who did not come; may be repeated.")
    ] = None,
    even: Annotated[bool, typer.Option("--even", help="At the least cost, the most even loads.")] = False,
    from_balance: Annotated[
        Path | None, typer.Option("--from", metavar="BALANCE", help="Today's balance: move the fewest of its tasks.")
    ] = None,
    max_moves: Annotated[int | None, typer.Option(metavar="N", help="With --from: move at most so many.")] = None,
    repair: Annotated[
        bool, typer.Option("--repair", help="With --from: the fewest moves that make it valid, then the least cost.")
    ] = False,
    insert_stations: Annotated[
        bool,
        typer.Option("--insert-stations", help="With --from: a station that is put in or taken out moves no other."),
    ] = False,
    on_time: OnTime = None,
    cv: Cv = None,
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
    counting = {"--max-moves": max_moves is not None, "--repair": repair, "--insert-stations": insert_stations}
    if from_balance is None and (given := [option for option, is_given in counting.items() if is_given]):
        raise InputError(f"{given[0]} needs --from, the balance to count the moves from")
    if stations is not None and (cycle_time is not None or reader.demand is not None):
        raise InputError("give a cycle time or a number of stations, not both")
    inputs = [*files, from_balance] if from_balance else files
    require_output(report, PAGE_SUFFIXES, inputs)
    require_output(output, (".xlsx", ".csv"), inputs)
    options: dict[str, Any] = {"solver": solver, "stations": stations, "seed": seed}
    options |= {"time_limit": time_limit, "memory_limit": memory_limit}
    options["insert_stations"] = insert_stations
    if threads is not None and threads < 1:
        raise InputError(f"--threads must be at least 1, not {threads}")
    if threads is not None and threads > 1 and solver in SOLVERS and solver not in _THREADED:
        raise InputError(f"--threads: solver {solver} uses one core; choose {' or '.join(_THREADED)}")
    if threads is not None and threads > 1:
        options["threads"] = threads
    status = 0
    for file in files:
        try:
            reading = reader.reading()
            line = reader.read(file, cycle_time, max_workplaces, reading, Variation(None, cv, on_time), max_people)
            if from_balance and reading.account.shows_today:
                today: _Today | None = _Today(*reader.read_balance(from_balance, file, layout, line, lenient=True)[:2])
            else:
                line, today = _as_it_runs(file, line, from_balance, layout, max_workplaces)
            with naming(file):
                line = without_operators(line, absent) if absent else line
            options["stations"] = line.number_of_stations if stations is None and line.takt is None else stations
            layouts: list[Layout] = (
                [layout] if layout else [today.layout] if today else checker.layouts_to_compare(line)
            )
            wishes = {"even": even, "from_balance": today and today.balance, "max_moves": max_moves, "repair": repair}
            results = _solve_file(file, line, layouts, options | wishes)
            repaired = (
                None if repair or max_moves is not None else _with_fewer_moves(line, results[-1], options | wishes)
            )
        except InputError as error:
            complain(error)
            status = 2
            continue
        _note_unused(context, file, line, solver, by_cycle_time=stations is not None, chooses=even or bool(today))
        if as_json:
            for result in results:
                beside = {"repair": repaired and repaired.to_dict()} if today else {}
                print(json.dumps(result.to_dict() | beside), flush=True)
        else:
            show_results(line, results, options["stations"] is not None, today.balance if today else None)
            if repaired:
                show_repair(line, repaired)
        for result in results:
            if result.note or not result.balance:
                tell(f"{file}: {result.layout}: {result.status}: {result.note or 'no balance was found'}")
        if not any(result.balance for result in results):
            status = max(status, 1)
        elif output:
            from pipeline.formats.balances import write_balances

            write_balances(line, results, output)
        if report:
            _write_report(line, results, today and today.balance, options, report)
        if results[-1].note == INTERRUPTED:
            break
    raise typer.Exit(status)


class _Today(NamedTuple):
    balance: Balance
    layout: Layout


def _as_it_runs(
    file: Path, line: Line, source: Path | None, layout: Layout | None, max_workplaces: int | None
) -> tuple[Line, _Today | None]:
    """The line and today's balance. Where the line's own file is the source, its stations are no pins."""
    from pipeline.formats.balances import read_balance

    if source is None:
        return line, None
    if not is_same_file(source, file):
        today = _Today(*read_balance(source, layout, line, lenient=True)[:2])
        if not any(a.task in line.tasks_by_id for a in today.balance.assignments):
            raise InputError(f"{source}: it has none of the tasks of {file}")
        return line, today
    with naming(file):
        if not any(task.station for task in line.tasks):
            raise InputError("--from: no task has a station, so the file holds no balance")
        free, balance = as_it_runs(line)
    return with_max_workplaces(free, max_workplaces), _Today(balance, layout_of(balance))


def _with_fewer_moves(line: Line, best: Result, options: dict[str, Any]) -> Result | None:
    """The repair of today's line, if a short search finds one with fewer moves than the best line has."""
    from pipeline import balancing

    if not best.moved or best.note == balancing.INTERRUPTED:
        return None
    seconds = min(_SECONDS_FOR_A_REPAIR, options["time_limit"] / 2)
    options = options | {"repair": True, "time_limit": seconds}
    result = balancing.solve(line, best.layout, **options)
    return result if result.moved is not None and result.moved < best.moved else None


def _write_report(
    line: Line, results: list[Result], today: Balance | None, options: dict[str, Any], report: Path
) -> None:
    from pipeline.balancing import INTERRUPTED
    from pipeline.balancing.certainty import price_of_certainty
    from pipeline.balancing.changes import worth_of_moves
    from pipeline.report.lines.solve import write_solve_report

    worth = {}
    if today and results[-1].note != INTERRUPTED:
        worth = {result.layout: worth_of_moves(line, result.layout, today, result, **options) for result in results}
    prices = {}
    if line.on_time and results[-1].note != INTERRUPTED:
        prices = {result.layout: price_of_certainty(line, result, **options) for result in results if result.balance}
    write_solve_report(line, results, report, options["stations"] is not None, worth=worth, prices=prices)


def _note_unused(
    context: typer.Context, file: Path, line: Line, solver: str, by_cycle_time: bool, chooses: bool
) -> None:
    from pipeline.balancing import SOLVERS

    note_fields(file, line, "solve")
    if not line.on_time:
        note_option(context, file, "--cv", "only --on-time uses it")
    if by_cycle_time:
        note_option(context, file, "--working-time", "--stations finds the cycle time")
    else:
        note_working_time(context, file, line)
    if solver in _PRIORITY_RULES or (solver == "auto" and balances_without_chance(line) and not chooses):
        note_option(context, file, "--seed", f"solver {solver} makes no random choice on this line")
    if solver in (*_PRIORITY_RULES, "anneal") or solver not in SOLVERS:
        note_option(context, file, "--memory-limit", f"solver {solver} does not watch its memory")


def _solve_file(file: Path, line: Line, layouts: list[Layout], options: dict[str, Any]) -> list[Result]:
    from pipeline import balancing
    from pipeline.balancing.remedies import with_remedies

    if options["solver"] in balancing.SOLVERS:  # a user's solver may need what `quick_imports` hides
        with quick_imports():
            balancing.load(options["solver"])
    results: list[Result] = []
    for layout in layouts:
        # A straight balance is a U balance too, so with it as the start the U cannot come out dearer.
        start = results[0].balance if results and options["solver"] == "auto" else None
        ticker = Ticker(by_cycle_time=options["stations"] is not None)
        try:
            with naming(file):
                results.append(balancing.solve(line, layout, start=start, on_progress=ticker.show, **options))
        finally:
            ticker.clear()
        if results[-1].note == balancing.INTERRUPTED:
            break
        if not options["stations"]:
            today = None if options["max_moves"] is None else options["from_balance"]
            results[-1] = with_remedies(line, results[-1], today, options["insert_stations"])
    return results
