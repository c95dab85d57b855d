"""The page of `staff` and `simulate`: the forms side by side, and then each on its own."""

from pathlib import Path

from matplotlib.figure import Figure

from pipeline.line.units import with_unit
from pipeline.report.lines import floor_figures
from pipeline.report.lines.times import time_column
from pipeline.report.machinery.page import Block, Card, Chart, Page, Section
from pipeline.report.machinery.style import ACCENT, INK, MUTED, label_levels, new_figure
from pipeline.report.machinery.tables import COUNT, Column, Table
from pipeline.simulation.engine.results import Simulation
from pipeline.simulation.staff import Form, Staffing

_PERCENT, _TENTHS = ".1%", ",.1f"
_MEANINGS = {
    "stations": "One operator at each station, on both its legs; or one at each of its parallel workplaces or posts.",
    "unrestricted": "An operator at every workplace, so that none waits for staff.",
    "adjacent": "Each operator serves neighbouring workplaces, in the order of flow.",
    "opposing": "Operators take workplaces from both legs, by folded positional weight.",
    "mixed": "The first operator serves entrance and exit; the others serve neighbouring workplaces.",
    "one-piece": "Every operator goes round all stations in the order of flow.",
    "listed": "The operators as the file lists them.",
    "rounds": "Each operator goes round their own workplaces in a fixed order, once a cycle.",
    "best": "The assignment with the highest simulated output that the search found, confirmed on fresh seeds.",
}


def write_staffing_report(staffing: Staffing, path: Path, chosen: str | None = None) -> None:
    """`chosen` is the form to lead with; by default the one with the highest output."""
    sections, sheets = list[Section](), list[Section]()
    if staffing.rounds:
        from pipeline.report.lines.rounds import rounds_sections  # slow to load

        sections, sheets = rounds_sections(staffing)
    runs = {name: form.simulation for name, form in staffing.forms.items()}
    if runs:
        chosen = chosen or max(runs, key=lambda name: runs[name].output_per_day.mean or 0)
        names = sorted(runs, key=lambda name: name != chosen)
        if set(runs) == {"rounds"}:
            sections.append(
                Section(f"Simulation of {runs['rounds'].planned_per_day:,.0f} a day", _course("rounds", runs["rounds"]))
            )
        else:
            sections += [_overview(staffing, chosen), *(_details(n, staffing.forms[n], n == chosen) for n in names)]
    if "rounds" in runs and not staffing.rounds:  # as from `simulate`
        from pipeline.report.lines.round_sheets import round_sheets

        sheets = round_sheets(runs["rounds"]._cell, runs["rounds"]._crew, runs["rounds"].walking)
    run = runs.get(chosen or "") or next((own.simulation for own in staffing.scenarios if own.simulation), None)
    opening = [Section("Sheets to print", ["Print this page: each round gets a sheet of its own."])] if sheets else []
    title = f"{staffing.name}: staffing and simulation"
    Page(title, [*sections, *opening, *sheets], _about(run) if run else {}).write(path)


def _about(run: Simulation) -> dict[str, str]:
    line = run._cell.line
    cv = f", cv {line.variability.cv:g}" if line.variability.cv else ""
    horizon, warm_up, day = (with_unit(f"{t:g}", run.time_unit) for t in (run.horizon, run.warm_up, run.working_time))
    return {
        "replications": f"{run.replications}, each {horizon} long after a warm-up of {warm_up}",
        "a day": day,
        "walking": "takes time" if run.walking else "takes no time",
        "dispatching": run.dispatching,
        "task times": line.distribution + cv + ", with the tasks' own sd" * line.has_sd,
        "buffer places": ", ".join(map(str, sorted({stage.buffer for stage in run._cell.stages}))),
    }


def _overview(staffing: Staffing, chosen: str) -> Section:
    form = staffing.forms[chosen]
    run = form.simulation
    output = run.output_per_day.mean or 0
    cards = [
        Card(
            f"Output a day ({chosen} staffing)",
            f"{output:,.0f}",
            f"{output / run.planned_per_day:.0%} of the planned {run.planned_per_day:,.0f}.",
        ),
        Card(
            "Workplaces",
            str(staffing.workplaces),
            f"In {staffing.stations} stations, at {staffing.station_utilisation:.1%}.",
        ),
        Card(
            f"Operators ({chosen} staffing)",
            str(len(form.operators)),
            f"At {form.staff_utilisation:.1%}, before any walking. The work alone needs {staffing.operators}.",
        ),
        Card(f"Bottleneck ({chosen} staffing)", run.bottleneck, "The resource that is busy for the most time."),
    ]
    columns = [Column("Staffing"), Column("Operators", COUNT)]
    columns += [Column(heading, _PERCENT, "Planned staff use") for heading in ("Mean", "Range")]
    columns += [Column(heading, _TENTHS, "Output a day") for heading in ("Mean", "Low", "High")]
    columns += [Column(heading, _PERCENT, "Simulated staff use") for heading in ("Mean", "Range")]
    lead_times = [form.simulation.lead_time.mean for form in staffing.forms.values()]
    columns.append(time_column("Lead time", staffing.time_unit, lead_times, decimals=1))
    columns += [Column("In process", _TENTHS), Column("Bottleneck")]
    rows = [
        [
            name,
            len(form.operators),
            form.staff_utilisation,
            form.staff_utilisation_range,
            *form.simulation.output_per_day,
            form.simulation.staff_utilisation.mean,
            form.simulation.staff_utilisation_range.mean,
            form.simulation.lead_time.mean,
            form.simulation.work_in_process.mean,
            form.simulation.bottleneck,
        ]
        for name, form in staffing.forms.items()
    ]
    note = "Low and high bound a 95% interval. Simulated staff use includes walking."
    chart = Chart("forms", "The forms side by side", _output_by_form(staffing, chosen))
    return Section(
        "Result",
        [cards, chart, Table("forms", "Plan and simulation", columns, rows, note), *staffing.ruled_out.values()],
    )


def _output_by_form(staffing: Staffing, chosen: str) -> Figure:
    figure, (axes,) = new_figure(height=3)
    for place, (name, form) in enumerate(staffing.forms.items()):
        mean, _, high = form.simulation.output_per_day
        margin = 0 if high is None else high - (mean or 0)
        bar = axes.bar(place, mean or 0, 0.6, yerr=margin, color=ACCENT if name == chosen else "#9dbfd8", ecolor=INK)
        axes.bar_label(bar, fmt="{:,.0f}", label_type="center", color="white" if name == chosen else INK)
    planned = staffing.forms[chosen].simulation.planned_per_day
    axes.axhline(planned, color=MUTED, ls="--", lw=1)
    axes.annotate(
        "planned",
        (1, planned),
        (3, 0),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        va="center",
        color=MUTED,
    )
    label_levels(axes, [f"{name} ({len(form.operators)})" for name, form in staffing.forms.items()], room=100)
    axes.set(xlabel="Staffing (operators)", ylabel="Output a day")
    return figure


def _details(name: str, form: Form, in_full: bool) -> Section:
    run = form.simulation
    blocks: list[Block] = [_MEANINGS[name]]
    if run.deadlock:
        blocks.append(run.deadlock)
    blocks += [f"Note: {note}." for note in run.notes]
    note = "A solid line is a fixed round. An operator on a dashed line goes to whichever of its stations calls."
    blocks.append(Chart(f"floor-{name}", "Floor plan and routes", floor_figures.floor_plan(run._cell, run._crew), note))
    columns = [
        Column("Operator"),
        Column("Workplaces"),
        time_column("Manual work a unit", run.time_unit, [post.load for post in form.operators]),
        Column("Planned use", _PERCENT),
    ]
    columns += [Column(state.capitalize(), _PERCENT, "Simulated") for state in floor_figures.STATE_COLOURS]
    rows = [
        [
            post.name,
            ", ".join(post.workplaces),
            post.load,
            post.utilisation,
            *(t.mean for t in run.operators[post.name].values()),
        ]
        for post in form.operators
    ]
    blocks.append(Table(f"operators_{name}", "Operators", columns, rows))
    return Section(name.capitalize(), blocks + _course(name, run) if in_full else blocks)


def _course(name: str, run: Simulation) -> list[Block]:
    meaning = "A workplace waits for its operator, and an operator for a machine."
    if len(run.workplaces) + len(run.operators) > floor_figures.MOST_ROWS:
        meaning += f" Only the first {floor_figures.MOST_ROWS} rows are drawn."
    blocks: list[Block] = [Chart(f"shares-{name}", "Where the time goes", floor_figures.time_shares(run), meaning)]
    if len(run._trace):
        blocks.append(Chart(f"gantt-{name}", "The start of the first replication", floor_figures.gantt(run), meaning))
    return blocks
