"""`linelab sequence`."""

import json
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import PAGE_SUFFIXES, AsJson, File, Reader, Report, Seed
from pipeline.cli.durations import Duration, clock_time, line_time
from pipeline.cli.solve_output import show_models
from pipeline.cli.terminal import number, say, say_unit, show_table
from pipeline.cli.unused import note_fields, note_option, note_working_time
from pipeline.line import Economics
from pipeline.line.adjusting import in_unit_of, say_if_seconds_are_assumed
from pipeline.line.errors import naming

if TYPE_CHECKING:
    from pipeline.sequencing.schedule import Schedule

_CURVE_ROWS = 25


def sequence(
    context: typer.Context,
    file: File,
    solver: Annotated[str, typer.Option(help="auto (meets demand) or paper (the printed rules).")] = "auto",
    max_setup: Annotated[Duration | None, line_time("Most setup time, once through the cycle.")] = None,
    cycle_units: Annotated[int | None, typer.Option(help="Units in the cycle, if not the fewest possible.")] = None,
    balance: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your stations, for the loads and unit costs.")
    ] = None,
    time_limit: Annotated[float, clock_time("Seconds in all.")] = 10,
    seed: Seed = 0,
    as_json: AsJson = False,
    report: Report = None,
    *,
    reader: Reader,
) -> None:
    """Sequence a mixed-model line for level use of parts, with its setups and unit cost."""
    from pipeline.formats.files import require_output

    line = reader.read(file)
    require_output(report, PAGE_SUFFIXES, [file, balance])
    stations = reader.read_balance(balance, file, None, line)[0] if balance else None
    most_setup = in_unit_of(line, max_setup, file)
    if line.economics and line.economics.hour == Economics.hour:
        say_if_seconds_are_assumed(line, file, "the hourly rate")
    with naming(file):
        from pipeline.sequencing import planning

        schedule = planning.sequence(
            line,
            solver=solver,
            max_setup=most_setup,
            cycle_units=cycle_units,
            balance=stations,
            time_limit=time_limit,
            seed=seed,
        )
    note_fields(file, line, "sequence")
    if not line.economics or solver == "paper" or balance:
        note_option(context, file, "--seed", "only the solver auto uses it, to balance a line with 'economics'")
    if not line.economics and (line.setups or report):  # the units lost and the page's balance need a cycle time
        note_working_time(context, file, line)
    elif not line.economics and reader.demand is None:
        note_option(context, file, "--working-time", "the line has no 'setups' or 'economics'")
    if as_json:
        print(json.dumps(schedule.to_dict()))
    else:
        _show(schedule)
    if report:
        from pipeline.report.lines.sequence import write_sequence_report

        write_sequence_report(schedule, report)


def _show(schedule: "Schedule") -> None:
    proof = "" if schedule.status == "optimal" else f", bound {number(schedule.bound, 2)}"
    say(f"{schedule.name}: objective {number(schedule.objective, 2)} ({schedule.status}{proof})")
    counts = ", ".join(f"{units} of {name}" for name, units in schedule.counts.items())
    say(f"Cycle: {len(schedule.sequence)} units ({counts}). Repeats: {number(schedule.repeats)}")
    launches = []
    for name, run in groupby(schedule.sequence):
        units = len(list(run))
        if units > 3:
            launches.append(f"{name} (x{units})")
        else:
            launches += [name] * units
    say(f"Sequence: {', '.join(launches)}")
    if schedule.note:
        say(schedule.note)
    say()
    if schedule._balance:
        show_models(schedule._line, schedule._balance, float(schedule._line.takt or 0))
    _show_setups(schedule)
    _show_costs(schedule)
    if schedule.unbalanced:
        rows = [[number(s.cycle_time), number(s.flexibility_factor), s.status, s.note] for s in schedule.unbalanced]
        show_table(["cycle", "factor", "status", "why"], rows, "Settings with no balance")
    say_unit(schedule._line.time_unit)


def _show_setups(schedule: "Schedule") -> None:
    once, around = schedule.batch_order, schedule.batch_cycle_order
    if not (once and around):
        return
    rows = [
        [label, number(own.setup_time), number(own.cycle_setup_time), number(own.lost_production, 1), own.status]
        for label, own in (
            ("the sequence", schedule),
            (f"batches, once through: {', '.join(once.order)}", once),
            (f"batches, repeating: {', '.join(around.order)}", around),
        )
    ]
    show_table(["order", "setup time", "with the change back", "units lost", "status"], rows)
    curve, title = schedule.setup_curve, "Levelness for each setup budget"
    if len(curve) > _CURVE_ROWS:
        title += f" ({_CURVE_ROWS} of {len(curve)} points; --json has all)"
        curve = tuple(curve[row * (len(curve) - 1) // (_CURVE_ROWS - 1)] for row in range(_CURVE_ROWS))
    rows = [[number(point.setup_time), number(point.objective, 2), point.status] for point in curve]
    show_table(["setup time", "objective", "status"], rows, title)


def _show_costs(schedule: "Schedule") -> None:
    best = schedule.most_profitable
    if best is None:
        if schedule._line.economics:
            say("Unit cost: no balance was found for any cycle time and flexibility factor.")
        return
    headers = ["cycle", "factor", "stations", "output", "incomplete"]
    headers += ["operating", "completion", "lost", "overhead", "cost", "profit", "total profit"]
    rows = [
        [
            number(s.cycle_time),
            number(s.flexibility_factor),
            s.stations,
            f"{s.output:,.0f}",
            f"{s.incomplete:.1%}",
            *(f"{part:.2f}" for part in (s.operating, s.completion, s.lost_production, s.overhead, s.cost, s.profit)),
            f"{s.total_profit:,.0f}",
        ]
        for s in schedule.unit_costs
    ]
    show_table(headers, rows, "Unit cost")
    say(
        f"Most profitable: cycle time {number(best.cycle_time)}, flexibility factor {number(best.flexibility_factor)}, "
        f"{best.stations} stations, {best.total_profit:,.0f} in all"
    )
