"""Pictures of a cell: its floor plan with the operators' routes, and a Gantt chart of a simulation."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pipeline.line.units import headed
from pipeline.report.machinery.style import GRID, INK, MUTED, add_legend, new_figure, plain, series_style
from pipeline.simulation.engine.cell import Cell, Crew
from pipeline.simulation.engine.records import STATES
from pipeline.simulation.engine.results import Simulation

STATE_COLOURS = dict(zip(STATES, ("#0b6aa8", "#009e73", "#e9c46a", "#d55e00", "#eef1f4", "#1c2733"), strict=True))
MOST_ROWS = 60  # of resources in one chart
_MOST_NAMED_OPERATORS = 10


def floor_plan(cell: Cell, crew: Crew, captions: Sequence[str] = (), first_style: int = 0) -> Figure:
    """Stations as boxes outside their spots, the flow as arrows, and each operator's spots joined by a line.

    `captions` stand at the spots, in the order of the stages.
    """
    spots = cell.spots
    step = float(np.median(np.hypot(*np.diff(spots, axis=0).T))) if len(spots) > 1 else 1.0
    step = step or 1.0
    middle = (spots[:, 1].min() + spots[:, 1].max()) / 2
    outward = np.where(spots[:, 1] > middle, 1.0, np.where((spots[:, 1] < middle) | (np.ptp(spots[:, 1]) == 0), -1, 0))
    boxes = spots + 0.42 * step * np.column_stack([outward == 0, outward])
    width, height = np.ptp(boxes, axis=0) + step * np.array([1.6, 0.7])
    inches = min(1.25, 10.5 * step / width, 8 * step / height)  # for each step
    figure = Figure(figsize=(11, max(2, inches * height / step) + 0.5), layout="constrained")
    axes = figure.subplots()
    axes.set(aspect="equal", xlim=boxes[:, 0].min() - 0.9 * step + np.array([0, width]))
    axes.set(ylim=boxes[:, 1].min() - 0.35 * step + np.array([0, height]))
    axes.axis("off")
    size = min(10.0, 14 * inches)
    for stage, box in zip(cell.stages, boxes, strict=True):
        label = stage.name.split()[0].split(".")[0] + (f" ×{stage.workplaces}" if stage.workplaces > 1 else "")
        frame = {"boxstyle": "round,pad=0.55", "facecolor": "white", "edgecolor": MUTED}
        axes.text(box[0], box[1], label, ha="center", va="center", fontsize=size, color=INK, bbox=frame, zorder=4)
    for caption, spot in zip(captions, spots, strict=False):
        ring = {"boxstyle": "circle", "facecolor": "white", "edgecolor": INK} if crew and caption else None
        axes.text(spot[0], spot[1], caption, ha="center", va="center", fontsize=size, color=INK, bbox=ring, zorder=5)
    side = np.array([0.75 * step, 0])
    exit_side = side if np.ptp(spots[:, 1]) == 0 else -side
    for source, target in pairwise([boxes[0] - side, *boxes, boxes[-1] + exit_side]):
        arrow = {"arrowstyle": "-|>", "color": "#aab4be", "shrinkA": 1.6 * size, "shrinkB": 1.9 * size}
        axes.annotate("", target, source, arrowprops=arrow, zorder=1)
    for text, place in (("in", boxes[0] - side), ("out", boxes[-1] + exit_side)):
        axes.text(place[0], place[1], text, ha="center", va="center", color=MUTED, fontsize=size)
    legend = _draw_routes(axes, cell, crew, step, size, first_style)
    if 0 < len(legend) <= _MOST_NAMED_OPERATORS:
        add_legend(figure, legend)
    return figure


def _draw_routes(axes: Axes, cell: Cell, crew: Crew, step: float, size: float, first_style: int) -> dict[str, Artist]:
    legend: dict[str, Artist] = {}
    stops = [list(duty.route or dict.fromkeys(cell.workplaces[k].stage for k in duty.workplaces)) for duty in crew]
    for index, (duty, own) in enumerate(zip(crew, stops, strict=True)):
        points = cell.spots[own].reshape(-1, 2)
        sharing = sum(bool(set(own) & set(other)) for other in stops[:index])
        if sharing and len(own):  # drawn a little inside the routes that it shares stations with
            points = points + 0.055 * step * min(sharing, 6) * np.sign(cell.spots.mean(axis=0) - points + 1e-9)
        closed = np.vstack([points, points[:1]]) if len(points) > 2 else points
        style: dict[str, Any] = series_style(first_style + index)
        style |= {"lw": 2, "ms": 0.7 * size, "ls": "-" if duty.route else "--"}
        (legend[f"Operator {duty.name}"],) = axes.plot(closed[:, 0], closed[:, 1], zorder=3, **style)
    return legend


def _rows(simulation: Simulation) -> dict[int, str]:
    """Resource numbers and labels; of a long line, the first workplaces and operators."""
    workplaces = dict(enumerate(f"Workplace {name}" for name in simulation.workplaces))
    operators = dict(enumerate((f"Operator {plain(name, 18)}" for name in simulation.operators), start=len(workplaces)))
    room_for_operators = max(MOST_ROWS // 3, MOST_ROWS - len(workplaces))
    shown_operators = list(operators.items())[:room_for_operators]
    shown_workplaces = list(workplaces.items())[: MOST_ROWS - len(shown_operators)]
    return dict(shown_workplaces + shown_operators)


def _by_resource(rows: dict[int, str], states: list[str]) -> tuple[Figure, Axes]:
    figure, (axes,) = new_figure(height=1.1 + 0.23 * len(rows))
    axes.grid(visible=False)
    axes.set_yticks(range(len(rows)), rows.values(), fontsize=9)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    patches: dict[str, Artist] = {state: Patch(facecolor=STATE_COLOURS[state], edgecolor=GRID) for state in states}
    add_legend(figure, patches, columns=len(states))
    return figure, axes


def gantt(simulation: Simulation) -> Figure:
    rows, trace = _rows(simulation), simulation._trace
    figure, axes = _by_resource(rows, list(STATES))
    for place, resource in enumerate(rows):
        bars: list[list[float]] = []  # state, start, end, unit
        for _, state, start, end, unit in trace[trace[:, 0] == resource].tolist():
            if bars and (bars[-1][0], bars[-1][3]) == (state, unit):
                bars[-1][2] = end
            else:
                bars.append([state, start, end, unit])
        spans = [(start - simulation.warm_up, end - start) for _, start, end, _ in bars]
        colours = [STATE_COLOURS[STATES[int(bar[0])]] for bar in bars]
        axes.broken_barh(spans, (place - 0.36, 0.72), facecolors=colours, edgecolor="white", lw=0.5)
    axes.set(
        xlabel=headed("Time after the warm-up", simulation.time_unit),
        xlim=(0, trace[:, 3].max(initial=simulation.warm_up + 1e-9) - simulation.warm_up),
    )
    return figure


def time_shares(simulation: Simulation) -> Figure:
    rows = _rows(simulation)
    times = [*simulation.workplaces.values(), *simulation.operators.values()]
    figure, axes = _by_resource(rows, list(STATES))
    left = np.zeros(len(rows))
    for state, colour in STATE_COLOURS.items():
        shares = np.array([100 * (times[resource][state].mean or 0) for resource in rows])
        axes.barh(range(len(rows)), shares, 0.72, left, color=colour)
        left += shares
    axes.set(xlabel="Share of the time (%)", xlim=(0, 100))
    return figure
