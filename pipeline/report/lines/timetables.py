"""The stations of a line on which each task has its start: a Gantt chart with a bar for each person."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pipeline.line import Balance, Layout, Line
from pipeline.line.units import headed, with_unit
from pipeline.line.workload import Timeline, Workload, workloads
from pipeline.report.lines import balance_figures as figures
from pipeline.report.lines.times import time_column
from pipeline.report.machinery.page import Chart, Section
from pipeline.report.machinery.style import GRID, PRINTED, add_legend, new_figure, plain
from pipeline.report.machinery.tables import Column, Table

_COLOURS = {"Task": figures.FRONT, "Task on the back leg": figures.BACK, "Setup or walk": "#009e73", "Wait": "#e3e7eb"}
_BARS_A_CHART, _MOST_SHEETS = 24, 60
_LETTERS_A_CYCLE = 135


class _Span(NamedTuple):
    start: float
    time: float
    kind: str
    task: str | None = None


def gantt_charts(line: Line, balance: Balance, layout: Layout, cycle_time: float) -> list[Chart]:
    """As many charts as keep the bars legible. A station is never split."""
    groups: list[list[Workload]] = [[]]
    for own in workloads(line, balance):
        if sum(len(other.team) for other in groups[-1]) >= _BARS_A_CHART:
            groups.append([])
        groups[-1].append(own)
    note = "A bar for each person. The way back to the first task may reach into the next cycle, and shows at the left."
    if line.units_differ:
        note += " Times are means over all units."
    charts = []
    for group in groups:
        first, last = group[0].station.number, group[-1].station.number
        title = "Who does what, and when" + f": stations {first} to {last}" * (len(groups) > 1)
        charts.append(Chart(f"gantt-{layout}-{first}", title, _gantt(line, group, cycle_time), note))
    return charts


def person_sheets(line: Line, balance: Balance, layout: Layout, cycle_time: float) -> list[Section]:
    """A sheet for each person, which prints on a page of its own."""
    at = {a.task: a for a in balance.assignments}
    sections: list[Section] = []
    for own in workloads(line, balance):
        number = own.station.number
        if len(sections) >= _MOST_SHEETS:
            text = f"Sheets stop after {len(sections)} people. The task list is complete."
            return [*sections, Section("Further people", [text], is_listed=False)]
        for place, person in enumerate(own.team):
            rows = []
            for span in _spans(person):
                task = line.tasks_by_id.get(span.task or "")
                waits = (
                    [id for id in task.after if at[id].station == number and at[id].post != person.post] if task else []
                )
                what = ": ".join(filter(None, (task.id, task.name))) if task else span.kind.lower()
                needs = (
                    figures.resources_of([at[task.id].step]) + ["back leg"] * (at[task.id].side == "back")
                    if task
                    else []
                )
                after = ", ".join(f"{id} ({_post(line, at[id].post)})" for id in waits)
                rows.append([span.start, span.time, what, (task and task.position) or "", after, ", ".join(needs)])
            columns = [time_column(heading, line.time_unit, [cycle_time], 1) for heading in ("Start", "Time")]
            columns += map(Column, ("Step", "Position", "Only after", "Needs"))
            kept = [k for k in range(len(columns)) if any(row[k] != "" for row in rows)]
            key = f"{layout}-{number}-{place + 1}"
            table = Table(f"steps-{key}", "Steps", [columns[k] for k in kept], [[row[k] for k in kept] for row in rows])
            chart = Chart(f"sheet-{key}", "The station", _gantt(line, [own], cycle_time, person))
            about = f"{line.name}, {layout}, at a cycle time of {with_unit(f'{cycle_time:.6g}', line.time_unit)}."
            title = ", ".join(filter(None, (f"Station {number}", _post(line, person.post))))
            sections.append(Section(title, [about, chart, table], is_listed=False))
    return sections


def _post(line: Line, post: str | None) -> str:
    return f"person {post}" if post and not line.posts else post or ""


def _spans(person: Timeline) -> Iterator[_Span]:
    """Their activities, and the waits between them."""
    clock = 0.0
    for step, _, _, time, start in person.activities:
        if float(start or 0) > clock * (1 + 1e-9):
            yield _Span(clock, float(start or 0) - clock, "Wait")
        kind = "Setup or walk" if step is None else "Task on the back leg" if step.side == "back" else "Task"
        yield _Span(float(start or 0), float(time), kind, step and step.task)
        clock = float((start or 0) + time)


def _gantt(line: Line, stations: Sequence[Workload], cycle_time: float, own: Timeline | None = None) -> Figure:
    """With `own`, the other people's bars are pale."""
    bars = [
        (place + 0.5 * rank, load.station.number, person)
        for place, (rank, load, person) in enumerate(
            (k, load, one) for k, load in enumerate(stations) for one in load.team
        )
    ]
    figure, (axes,) = new_figure(height=1.25 + 0.34 * (bars[-1][0] + 1))
    kinds, labels = set(), figures.id_labels(line, 12)
    for y, _, person in bars:
        spans = list(_within_the_cycle(_spans(person), cycle_time))
        kinds |= {span.kind for span in spans}
        _draw_bar(axes, line, y, spans, cycle_time, labels, is_pale=own is not None and person is not own)
    names = [" ".join(filter(None, (str(number), plain(_post(line, person.post), 14)))) for _, number, person in bars]
    axes.set_yticks([y for y, _, _ in bars], names)
    axes.axvline(cycle_time, color=PRINTED, ls="--", lw=1.2)
    axes.grid(visible=False, axis="y")
    axes.grid(axis="x", color=GRID)
    axes.set(xlim=(0, 1.01 * cycle_time or 1), ylim=(bars[-1][0] + 0.6, -0.6), xlabel=headed("Time", line.time_unit))
    legend: dict[str, Artist] = {kind: Patch(color=colour) for kind, colour in _COLOURS.items() if kind in kinds}
    add_legend(figure, legend | {"Cycle time": Line2D([], [], color=PRINTED, ls="--")})
    return figure


def _within_the_cycle(spans: Iterator[_Span], cycle_time: float) -> Iterator[_Span]:
    for span in spans:
        beyond = span.start + span.time - cycle_time
        if beyond > 1e-9 * cycle_time and span.task is None:
            yield from (span._replace(time=span.time - beyond), span._replace(start=0, time=beyond))
        else:
            yield span


def _draw_bar(
    axes: Axes, line: Line, y: float, spans: list[_Span], cycle_time: float, labels: dict[str, str], is_pale: bool
) -> None:
    boxes = [figures.box(span.start + span.time / 2, y - 0.42, span.time, 0.84) for span in spans]
    colours, alpha = [_COLOURS[span.kind] for span in spans], 0.35 if is_pale else 1
    axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=0.8, alpha=alpha))
    for span in spans:
        room = int(_LETTERS_A_CYCLE * span.time / (cycle_time or 1))
        if span.task and len(text := labels[span.task]) <= room:
            name = line.tasks_by_id[span.task].name
            text += f": {plain(name, room - len(text) - 2)}" if name and room > len(text) + 8 else ""
            axes.text(span.start + span.time / 2, y, text, fontsize=8, alpha=max(alpha, 0.6), **figures.CENTRED)
