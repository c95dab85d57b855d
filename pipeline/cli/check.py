"""`linelab check`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.common import (
    AsJson,
    Cv,
    CycleTime,
    File,
    MaxPeople,
    MaxWorkplaces,
    OnTime,
    Reader,
    Variation,
    is_same_file,
)
from pipeline.cli.durations import clock_time
from pipeline.cli.terminal import number, say, show_table, tell
from pipeline.cli.unused import note_fields, note_option, note_working_time
from pipeline.line import Balance, InputError, InvalidBalance, Layout, Line, Zoning, checker, percent_improvement
from pipeline.line.errors import naming
from pipeline.line.numbers import LARGEST, plain, ranges
from pipeline.line.today import fixed_balance, layout_of, unpinned
from pipeline.line.workload import shortest_cycle, workloads

if TYPE_CHECKING:
    from pipeline.formats.reading import Account


def check(
    context: typer.Context,
    file: File,
    balance: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An existing balance, to check and compare with the optimum.")
    ] = None,
    layout: Annotated[Layout | None, typer.Option(help="The balance's layout, where the file does not say.")] = None,
    cycle_time: CycleTime = None,
    max_workplaces: MaxWorkplaces = None,
    max_people: MaxPeople = None,
    on_time: OnTime = None,
    cv: Cv = None,
    time_limit: Annotated[float, clock_time("Seconds for finding the optimum.")] = 60,
    as_json: AsJson = False,
    *,
    reader: Reader,
) -> None:
    """Validate a file and describe its line; or check a balance, and compare it with the optimum."""
    from pipeline.balancing.description import describe

    reading = reader.reading()
    line = reader.read(file, cycle_time, max_workplaces, reading, Variation(None, cv, on_time), max_people)
    balance = balance or (file if reading.account.shows_today else None)
    given = reader.read_balance(balance, file, layout, line) if balance else None
    if balance and is_same_file(balance, file):  # its stations are today's, and no pins
        line = unpinned(line)
    with naming(file):
        if given is None and line.has_fixed_stations:  # the file is its own balance
            own = fixed_balance(line)
            full = [w.station.number for w in workloads(line, own) if line.takt and w.shortest_cycle > line.takt]
            if len(full) == 1 and not line.is_timed:
                tell(f"{file}: note: station {full[0]} is over the cycle time, and needs parallel workplaces")
            elif full and not line.is_timed:
                tell(f"{file}: note: stations {ranges(full)} are over the cycle time, and need parallel workplaces")
            elif own.parallel_stations or not line.has_parallel_workplaces:
                given = own, layout or layout_of(own), None
                line = unpinned(line)
        if given and line.takt is None:
            line = replace(line, cycle_time=given[2])
        figures = describe(line)
        if given:
            figures["balance"] = _compared(line, given[0], given[1], time_limit)
    note_working_time(context, file, line)
    if not line.on_time:
        note_option(context, file, "--cv", "only --on-time uses it")
    if given:
        note_fields(file, line, "check")
    else:
        for option in ("--layout", "--time-limit"):
            note_option(context, file, option, "there is no balance to compare; give one with --balance")
    if as_json:
        print(json.dumps(figures | {"reading": reading.account.to_dict()}))
    else:
        _show_account(reading.account)
        _show(figures)
    if given:
        failed = not figures["balance"]["valid"]
    else:
        obstacles = [bound["obstacle"] for bound in figures["bounds"].values()]
        failed = bool(obstacles) and all(obstacles)
    raise typer.Exit(1 if failed else 0)


def _show_account(account: "Account") -> None:
    from pipeline.formats.reading import TASK

    if len(account.sheets) > 1:
        show_table(
            ["sheet", "use", "detail"], [[own["sheet"], own["use"], own["detail"] or ""] for own in account.sheets]
        )
    rows_by_use: dict[tuple[str, str], list[int]] = {}
    for row, (use, detail) in sorted(account.rows.items()):
        rows_by_use.setdefault((use, "" if use == TASK else detail or ""), []).append(row)
    if rows_by_use:
        show_table(["rows", "use", "detail"], [[ranges(rows), *use] for use, rows in rows_by_use.items()])


def _compared(line: Line, balance: Balance, layout: Layout, time_limit: float) -> dict[str, Any]:
    """The balance's verdict and figures. Without a cycle time, it is held to that of its fullest station."""
    from pipeline.balancing import solve
    from pipeline.balancing.description import efficiency_and_smoothness

    try:
        balance = _staffed(line, balance, layout)
        faults = ["; ".join(filter(None, (own.text, own.remedy))) for own in checker.faults(line, balance, layout)]
    except InvalidBalance as error:
        faults = [str(error)]
    if faults:
        return {"valid": False, "layout": layout, "fault": checker.in_one_sentence(faults), "faults": faults}
    cost, cycle_time = checker.cost_of(line, balance, layout), plain(line.takt or shortest_cycle(line, balance)) or 1
    best = solve(line, layout, cycle_time=cycle_time, time_limit=time_limit, start=balance)
    efficiency, smoothness = efficiency_and_smoothness(line, balance, cycle_time)
    figures = {
        "cycle_time": cycle_time,
        "cost": cost,
        "stations": balance.stations,
        "workplaces": balance.workplaces,
        "people": balance.people,
        "efficiency": efficiency,
        "smoothness": smoothness,
    }
    saving = percent_improvement(cost, cost if best.cost is None else best.cost)
    return {"valid": True, "layout": layout, **figures, "best": best.to_dict(), "saving": saving}


def _staffed(line: Line, balance: Balance, layout: Layout) -> Balance:
    """A balance that names nobody is judged with the operators in their best places."""
    if not line.crew or balance.seats:
        return balance
    from pipeline.simulation.staffing.placing import with_operators

    checker.check(replace(line, operators=(), cycle_time=LARGEST, zoning=Zoning()), balance, layout)
    try:
        return with_operators(line, balance)
    except InputError as error:
        raise InvalidBalance(str(error)) from None


def _show(figures: dict[str, Any]) -> None:
    rows = [
        [key.replace("_", " "), value if isinstance(value, str) else number(value)]
        for key, value in figures.items()
        if key != "name" and not isinstance(value, dict)
    ]
    for layout, bound in figures["bounds"].items():
        least = bound["obstacle"] or f"{bound['stations']} stations, at a cost of {number(bound['cost'])}"
        rows.append([f"{layout} needs at least", least])
    show_table([figures["name"], "is a valid file"], rows)
    balance = figures.get("balance")
    if balance and len(balance.get("faults", ())) > 1:
        say(f"The balance is not valid for layout {balance['layout']}:")
        for fault in balance["faults"]:
            say(f"- {fault}")
    elif balance and not balance["valid"]:
        say(f"The balance is not valid for layout {balance['layout']}: {balance['fault']}.")
    elif balance:
        best = balance["best"]
        say(f"The balance is valid for layout {balance['layout']} at a cycle time of {number(balance['cycle_time'])}.")
        say(f"It has {_size(balance)} at {balance['efficiency']:.1%}, and costs {number(balance['cost'])}.")
        found = "The optimum" if best["status"] == "optimal" else "The best found"
        say(f"{found} has {_size(best)} and costs {number(best['cost'])}: {balance['saving']:.1f}% less.")


def _size(figures: dict[str, Any]) -> str:
    stations, workplaces = figures["stations"], figures["workplaces"]
    size = f"{stations} station{'s' * (stations != 1)}"
    if figures["people"] != workplaces:
        return f"{size} with {figures['people']} people"
    return size + (f" of {workplaces} workplaces" if workplaces != stations else "")
