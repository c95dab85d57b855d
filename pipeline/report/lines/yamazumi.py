"""The yamazumi chart: each station's tasks, stacked against the time that it has."""

import math
import textwrap
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from pipeline.line import Balance, Line, Workstation
from pipeline.line.units import headed
from pipeline.line.workload import Timeline, workloads
from pipeline.report.lines import balance_figures as figures
from pipeline.report.machinery.style import PRINTED, new_figure, plain

_BARS_A_ROW, _NAMED_BARS_A_ROW = 18, 10
_BAR_WIDTH = 0.84
_WALK, _MARGIN, _WORST = "#d3d9df", "#f1ead2", "#c22f1e"
_TEXT_LINE, _MARGINS = 0.14, 0.7  # in inches


class _Segment(NamedTuple):
    time: float
    colour: str
    label: str
    name: str | None = None


def yamazumi(line: Line, balance: Balance, cycle_time: float) -> Figure:
    stations = workloads(line, balance)
    most = _NAMED_BARS_A_ROW if any(task.name for task in line.tasks) else _BARS_A_ROW
    rows = math.ceil(len(stations) / most)
    across = max(5, math.ceil(len(stations) / rows))
    room = max(figures.SHORTEST_LABEL, 130 // across)
    labels = figures.id_labels(line, room)
    height = 4.6 if balance.parallel_stations else 3.4
    figure, panels = new_figure(rows, across=1, height=height, share_y=False)
    for row, axes in enumerate(panels):
        in_row = stations[row * across : (row + 1) * across]
        shown, bars = [own.station for own in in_row], [_segments(line, own.lead, labels) for own in in_row]
        loads = [float(own.lead.work + own.lead.walk) for own in in_row]
        limits = [station.workplaces * cycle_time for station in shown]
        worst = [float(own.lead.worst_case(line)) for own in in_row if line.has_occasional_tasks]
        top = 1.06 * (max(*limits, *loads, *worst) or 1)
        for place, time in enumerate(worst):
            if time > loads[place] * (1 + 1e-9):
                axes.plot([place, place], [loads[place], time], color=_WORST, lw=1, marker="_", markevery=[1], ms=18)
        axes.set_xticks(range(len(shown)), [_caption(*pair, room) for pair in zip(shown, loads, strict=True)])
        inches = height - _MARGINS - _TEXT_LINE * min(3, max(len(station.crew) for station in shown))
        _draw_bars(axes, bars, room, time_a_line=top * _TEXT_LINE / inches)
        edges = [place - 0.5 for place in range(len(shown) + 1)]
        axes.stairs(limits, edges, baseline=None, color=PRINTED, ls="--", lw=1.2)
        axes.set(xlim=(-0.55, across - 0.45), ylim=(0, top), ylabel=headed("Time", line.time_unit))
    caption = headed("Station and load", line.time_unit)
    panels[-1].set_xlabel(f"{caption}, and operator" if line.crew else caption)
    return figure


def _segments(line: Line, timeline: Timeline, labels: dict[str, str]) -> list[_Segment]:
    segments = []
    for step, _, _, time, _ in timeline.activities:
        if step is None:
            segments.append(_Segment(float(time), _WALK, "walk"))
        else:
            colour = figures.BACK if step.side == "back" else figures.FRONT
            segments.append(_Segment(float(time), colour, labels[step.task], line.tasks_by_id[step.task].name))
    return segments + [_Segment(float(timeline.margin), _MARGIN, "margin")] * bool(timeline.margin)


def _caption(station: Workstation, load: float, room: int) -> str:
    name = f"{station.number} ×{station.workplaces}" if station.workplaces > 1 else station.number
    return f"{name}\n{load:.4g}\n{figures.crew_label(station.crew, room * 4 // 5)}".rstrip()


def _draw_bars(axes: Axes, bars: list[list[_Segment]], room: int, time_a_line: float) -> None:
    boxes, colours = [], []
    for place, bar in enumerate(bars):
        load = 0.0
        for segment in bar:
            boxes.append(figures.box(place, load, _BAR_WIDTH, segment.time))
            colours.append(segment.colour)
            if text := _fitting_text(segment, room, int(segment.time / time_a_line)):
                axes.text(place, load + segment.time / 2, text, fontsize=8, **figures.CENTRED)
            load += segment.time
    axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=0.8))


def _fitting_text(segment: _Segment, room: int, lines: int) -> str:
    """The id and the whole name if they fit, else the id alone, else nothing."""
    name = textwrap.wrap(segment.name or "", room, break_long_words=False)
    if name and max(map(len, name)) <= room:
        shown = "\n".join(plain(text, room) for text in name)
        if len(name) < lines:
            return f"{segment.label}\n{shown}"
        if len(name) == lines and len(segment.label) + 2 + len(name[0]) <= room:
            return f"{segment.label}: {shown}"
    return segment.label if lines else ""
