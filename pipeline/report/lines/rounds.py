"""The sections on rounds: each demand with its operators, when a further person is needed, and the sheets."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pipeline.line.units import headed
from pipeline.line.variation import rounded_down
from pipeline.report.lines.floor_figures import floor_plan
from pipeline.report.lines.round_sheets import round_sheets
from pipeline.report.lines.times import time_column
from pipeline.report.machinery.page import Block, Card, Chart, Section
from pipeline.report.machinery.style import ACCENT, INK, PRINTED, new_figure, plain
from pipeline.report.machinery.tables import COUNT, Column, Table
from pipeline.simulation.engine.results import Simulation
from pipeline.simulation.rounds.planning import Rounds
from pipeline.simulation.staff import Staffing


class _Case(NamedTuple):
    name: str
    rounds: Rounds
    run: Simulation | None


def rounds_sections(staffing: Staffing) -> tuple[list[Section], list[Section]]:
    """The sections that answer, and the sheets to print."""
    cases = [_Case(*case) for case in staffing.rounds_by_demand()]
    sections, sheets = [_overview(staffing, cases)], []
    for number, case in enumerate(cases, start=1):
        if case.run:
            sections.append(_rounds(case, case.run, number))
            sheets += round_sheets(
                case.run._cell, case.run._crew, case.run.walking, case.name, f"{number}-", case.rounds.work_in_process
            )
    return sections, sheets


def _overview(staffing: Staffing, cases: Sequence[_Case]) -> Section:
    cards, rows, unit = [], list[list[Any]](), staffing.time_unit
    for name, rounds, run in cases:
        name, output = name or "As planned", run.output_per_day if run else (None,) * 3
        if run:
            detail = f"{run.output_per_day.mean or 0:,.0f} a day simulated, {run.planned_per_day:,.0f} planned."
            cards.append(Card(name, f"{rounds.operators} operator{'s' * (rounds.operators != 1)}", detail))
        else:
            cards.append(Card(name, rounds.status, rounds.note or ""))
        plan = [rounds.status, rounds.operators, rounds.cycle_time, rounds.bound, rounds.walking]
        rows.append([name, *plan, rounds.work_in_process, run.planned_per_day if run else None, *output])
    columns = [Column("Demand"), Column("Status"), Column("Operators", COUNT)]
    columns += [time_column("Cycle time", unit, [row[3] for row in rows])]
    columns += [Column(f"Bound on {cases[0].rounds._bounded}", ",.6g")]
    columns += [time_column("Walking", unit, [row[5] for row in rows]), Column("Standard work in process", COUNT)]
    columns += [Column(heading, ",.1f", "Output a day") for heading in ("Planned", "Simulated", "Low", "High")]
    note = (
        "The standard work in process is the units that these rounds need in the cell. The simulation starts with them "
        "and is not paced, so it shows what the rounds can make. Low and high bound a 95% interval."
    )
    blocks: list[Block] = [cards, Table("rounds", "Plan and simulation", columns, rows, note)]
    if staffing.head_counts:
        title = "The demand at which a further person is needed"
        columns = [Column("Operators", COUNT), Column(headed("Shortest cycle time", unit), ",.6g")]
        columns += [Column("Most demand", COUNT), Column("Status")]
        rows = [
            [own.operators, own.cycle_time, own.demand and int(own.demand), own.status] for own in staffing.head_counts
        ]
        blocks += [Chart("head-counts", title, _steps(staffing)), Table("head_counts", title, columns, rows)]
    return Section("Rounds", blocks)


def _steps(staffing: Staffing) -> Figure:
    figure, (axes,) = new_figure(height=3)
    counts = staffing.head_counts
    first = 0 if counts[0].operators == 1 else 0.9 * counts[0].demand
    edges = [first, *(own.demand for own in counts)]
    axes.stairs([own.operators for own in counts], edges, color=ACCENT, lw=2.4, baseline=None)
    for own in counts:
        axes.annotate(
            f"{int(own.demand):,}",
            (own.demand, own.operators),
            (0, -13),
            textcoords="offset points",
            ha="center",
            color=ACCENT,
        )
    for scenario in staffing.scenarios:
        if operators := scenario.rounds.operators:
            axes.plot(scenario.demand, operators, "o", color=PRINTED)
            place = scenario.demand, operators
            axes.annotate(plain(scenario.name, 16), place, (0, 7), textcoords="offset points", ha="center", color=INK)
    axes.set(xlabel="Demand", ylabel="Operators", xlim=(first, None))
    axes.set_ylim(counts[0].operators - 0.8, counts[-1].operators + 0.8)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _rounds(case: _Case, run: Simulation, number: int) -> Section:
    rounds, varies = case.rounds.rounds, run._cell.line.times_vary and not run._cell.line.units_differ
    rows = []
    for own in rounds:
        times = sum(stop.manual for stop in own.stops), sum(stop.walk for stop in own.stops), own.time
        rows.append([own.operator, ", ".join(stop.station for stop in own.stops), *times])
        rows[-1] += [own.time / float(run._cell.cycle_time), *[rounded_down(own.chance or 0)] * varies]
    columns = [Column("Operator"), Column("Stations, in order")]
    columns += [time_column(name, run.time_unit, [own.time for own in rounds]) for name in ("Work", "Walk", "Round")]
    columns += [Column("Of the cycle", ".1%"), *[Column("On time", ".1%")] * varies]
    note = "On time is the chance to end a round within the cycle, if times are independent and normal." * varies
    blocks: list[Block] = [f"Note: {text}." for text in filter(None, (case.rounds.note, run.deadlock, *run.notes))]
    blocks.append(Chart(f"rounds-{number}", "Floor plan", floor_plan(run._cell, run._crew)))
    return Section(
        case.name or "Who goes where", [*blocks, Table(f"rounds_{number}", "Operators", columns, rows, note)]
    )
