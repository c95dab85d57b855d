"""The sheet that hangs in a cell for each round: its standard work combination chart, and its path on the floor."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from pipeline.line.units import headed, with_unit
from pipeline.report.lines.floor_figures import floor_plan
from pipeline.report.machinery.page import Chart, Section
from pipeline.report.machinery.style import ACCENT, GRID, INK, MUTED, add_legend, new_figure, plain
from pipeline.simulation.engine.cell import Cell, Crew
from pipeline.simulation.rounds.planning import Round, Stop, described

_MACHINE, _WALK, _TAKT = "#d99a00", "#009e73", "#c22f1e"
_COLUMNS = {"Manual": 0.76, "Machine": 0.895, "Walk": 0.99}  # where they end, in widths of the table
_MOST_SHEETS = 40


def round_sheets(
    cell: Cell, crew: Crew, walking: bool, case: str = "", key: str = "", stock: int | None = None
) -> list[Section]:
    """`case` names the demand in the titles, and `key` keeps the charts' names apart."""
    sections, cycle_time = [], with_unit(f"{float(cell.cycle_time):.4g}", cell.line.time_unit)
    rounds = described(cell, crew, cell.walking_times * walking)
    for number, (duty, own) in enumerate(zip(crew[:_MOST_SHEETS], rounds, strict=False), start=1):
        round_time = with_unit(f"{own.time:.4g}", cell.line.time_unit)
        about = f"{cell.line.name}: one of {len(crew)} operators, at a cycle time of {cycle_time}. "
        about += f"The round takes {round_time}."
        about += f" The cell's standard work in process is {stock}." if stock else ""
        chart = Chart(f"combination-{key}{number}", "Standard work combination", _combination(cell, own))
        order = {stop.station: str(place) for place, stop in enumerate(own.stops, start=1)}
        plan = floor_plan(cell, (duty,), [order.get(stage.name, "") for stage in cell.stages], first_style=number - 1)
        path = Chart(
            f"path-{key}{number}", "The path", plan, "Boxes are stations, and circles the steps in their order."
        )
        title = f"{case}: operator {own.operator}" if case else f"Operator {own.operator}"
        sections.append(Section(title, [about, chart, path], is_listed=False))
    if len(crew) > _MOST_SHEETS:
        sections.append(Section("Further rounds", [f"Sheets stop at {_MOST_SHEETS} rounds."], is_listed=False))
    return sections


def _combination(cell: Cell, own: Round) -> Figure:
    """A machine that is still running when the cycle ends goes on at the left edge."""
    cycle_time, rows = float(cell.cycle_time), len(own.stops)
    figure, (table, axes) = new_figure(2, height=1.7 + 0.5 * rows)
    clock = 0.0
    for row, stop in enumerate(own.stops):
        done = clock + stop.manual
        axes.barh(row, stop.manual, 0.5, clock, color=ACCENT)
        at_first = min(stop.machine, max(0.0, cycle_time - done))
        for start, length in ((done, at_first), (0, min(cycle_time, stop.machine - at_first))):
            if length > 1e-9:
                axes.barh(row + 0.12, length, 0.16, start, color=_MACHINE, zorder=3)
        clock = done + stop.walk
        axes.plot([done, clock], [row, row + 1 if row + 1 < rows else 0], color=_WALK, lw=2)
    if clock < cycle_time * 0.97:
        arrow = {"arrowstyle": "<->", "color": MUTED, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (clock, 0), (cycle_time, 0), arrowprops=arrow)
    axes.axvline(cycle_time, color=_TAKT, lw=2)
    axes.grid(visible=False, axis="y")
    axes.grid(axis="x", color=GRID)
    axes.set(xlim=(0, 1.02 * cycle_time), ylim=(rows + 0.4, -0.6), xlabel=headed("Time", cell.line.time_unit))
    _draw_table(table, cell, own)
    legend: dict[str, Artist] = {"Manual": Patch(color=ACCENT), "Machine": Patch(color=_MACHINE)}
    colours = {"Walk": _WALK, "Wait": MUTED, "Cycle time": _TAKT}
    add_legend(figure, legend | {name: Line2D([], [], color=colour, lw=2) for name, colour in colours.items()})
    return figure


def _draw_table(axes: Axes, cell: Cell, own: Round) -> None:
    times = np.array([[stop.manual, stop.machine, stop.walk] for stop in own.stops])
    labels = [f"{step}. {_label(cell, stop)}" for step, stop in enumerate(own.stops, start=1)]
    style: dict[str, Any] = {"transform": axes.get_yaxis_transform(), "va": "center", "color": INK, "fontsize": 11.5}
    axes.set_yticks([])
    axes.axis("off")
    for row, (label, values) in enumerate(zip([*labels, "In all"], [*times, times.sum(axis=0)], strict=True)):
        axes.text(0, row, label, fontweight="bold" if row == len(labels) else None, **style)
        for place, time in zip(_COLUMNS.values(), values, strict=True):
            axes.text(place, row, f"{time:.3g}" if time else "–", ha="right", **style)
    for heading, place in _COLUMNS.items():
        axes.text(place, 1.01, heading, transform=axes.transAxes, ha="right", va="bottom", color=MUTED, fontsize=10)


def _label(cell: Cell, stop: Stop) -> str:
    names = [cell.line.tasks_by_id[id].name or id for id in stop.tasks]
    return "\n".join(
        plain(text, 34) for text in textwrap.wrap(f"{', '.join(names)} (at {stop.station})", 34, max_lines=2)
    )
