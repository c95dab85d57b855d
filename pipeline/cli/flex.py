"""`linelab flex`."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import PAGE_SUFFIXES, AsJson, File, Reader, Report, Seed
from pipeline.cli.durations import clock_time
from pipeline.cli.terminal import number, say, say_unit, show_table, time_text
from pipeline.cli.unused import note_fields
from pipeline.line import InputError
from pipeline.line.errors import naming

if TYPE_CHECKING:
    from pipeline.flexible.design import FlexibleLine


def flex(
    file: File,
    solver: Annotated[str, typer.Option(help="auto (exact) or ants (the paper's colony).")] = "auto",
    time_limit: Annotated[float, clock_time("Seconds for each solve.")] = 10,
    seed: Seed = 0,
    as_json: AsJson = False,
    report: Report = None,
    *,
    reader: Reader,
) -> None:
    """Design one U for every demand scenario, changing only its operators."""
    from pipeline.formats.files import require_output

    if reader.demand is not None:
        raise InputError("--demand: each scenario has its own demand; change it under 'scenarios' in the file")
    line = reader.read(file)
    require_output(report, PAGE_SUFFIXES, [file])
    with naming(file):
        from pipeline.flexible.design import flex as design_line

        design = design_line(line, solver=solver, time_limit=time_limit, seed=seed)
    note_fields(file, line, "flex")
    if as_json:
        print(json.dumps(design.to_dict()))
    else:
        _show(design)
    if report:
        from pipeline.report.lines.flexible import write_flexible_report

        write_flexible_report(design, report)


def _show(design: "FlexibleLine") -> None:
    from pipeline.flexible.scenarios import tasks_by_station

    say(f"{design.name}: {design.stations} workstations ({design.status}), for scenario {design.worst_scenario}")
    operators = [{a.task: a.station for a in scenario.balance.assignments} for scenario in design.scenarios]
    rows: list[list[object]] = []
    for station, tasks in enumerate(tasks_by_station(design.balance), start=1):
        row: list[object] = [station, ", ".join(tasks)]
        for operator_of in operators:
            serving = sorted({operator_of[task] for task in tasks})
            row.append(", ".join(map(str, serving)))
        rows.append(row)
    show_table(["workstation", "tasks", *(f"operators in {scenario.name}" for scenario in design.scenarios)], rows)
    headers = [
        "scenario",
        "model",
        "demand",
        "cycle time",
        "operators",
        "bound",
        "status",
        "efficiency",
        "on a straight line",
    ]
    rows = [
        [
            s.name,
            s.model or "-",
            number(s.demand),
            time_text(s.cycle_time),
            s.operators,
            s.bound,
            s.status,
            f"{s.efficiency:.1%}",
            s.straight_operators,
        ]
        for s in design.scenarios
    ]
    show_table(headers, rows)
    say(f"Expected operators: {design.expected_operators:.2f}")
    say_unit(design._line.time_unit)
