"""Pictures of a balance: the yamazumi chart, the floor plan and the precedence graph. Long lines wrap."""

import math
from collections import defaultdict
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from pipeline.line import Assignment, Balance, Line, graph
from pipeline.line.balance import position_of
from pipeline.line.units import headed
from pipeline.report.machinery.style import INK, MUTED, PRINTED, new_figure, pastel, plain

_BARS_A_ROW, _BOXES_A_ROW, _NODES_A_ROW = 18, 9, 12
SHORTEST_LABEL = 7
_FRONT, _BACK = "#a9cbe4", "#f3cf9e"
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "color": INK}


def by_station(balance: Balance) -> dict[int, list[Assignment]]:
    stations = defaultdict(list)
    for assignment in sorted(balance.assignments, key=position_of):
        stations[assignment.station].append(assignment)
    return dict(sorted(stations.items()))


def resources_of(steps: list[Assignment]) -> list[str]:
    resources = list(dict.fromkeys(a.equipment for a in steps if a.equipment))
    if any(a.assistant for a in steps):
        resources.append("assistant")
    return resources


def task_numbers(line: Line) -> dict[str, int]:
    return {task.id: number for number, task in enumerate(line.tasks, start=1)}


def _labels(line: Line, room: int) -> dict[str, str]:
    """An id that must be cut is led by the task's number, which the task list explains."""
    return {id: plain(id if len(id) <= room else f"#{number} {id}", room) for id, number in task_numbers(line).items()}


def _box(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    return [(x - width / 2, y), (x + width / 2, y), (x + width / 2, y + height), (x - width / 2, y + height)]


def yamazumi(line: Line, balance: Balance, cycle_time: float) -> Figure:
    stations = list(by_station(balance).items())
    across = max(5, min(len(stations), _BARS_A_ROW))
    labels = _labels(line, max(SHORTEST_LABEL, 135 // across))
    figure, panels = new_figure(math.ceil(len(stations) / across), across=1, height=3.4)
    for row, axes in enumerate(panels):
        shown = stations[row * across : (row + 1) * across]
        boxes, colours = [], []
        for place, (_, steps) in enumerate(shown):
            load = 0.0
            for step in steps:
                boxes.append(_box(place, load, 0.84, step.time))
                colours.append(_BACK if step.side == "back" else _FRONT)
                if step.time > 0.055 * cycle_time:
                    axes.text(place, load + step.time / 2, labels[step.task], fontsize=8, **_CENTRED)
                load += step.time
        axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="white", linewidths=0.8))
        axes.axhline(cycle_time, color=PRINTED, ls="--", lw=1.2)
        axes.set_xticks(range(len(shown)), [f"{number}\n{sum(a.time for a in steps):.4g}" for number, steps in shown])
        axes.set(xlim=(-0.55, across - 0.45), ylim=(0, 1.06 * (cycle_time or 1)), ylabel=headed("Time", line.time_unit))
    panels[-1].set_xlabel(headed("Station and load", line.time_unit))
    return figure


def _canvas(width: float, height: float, inches_a_unit: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(11, height * inches_a_unit))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.axis("off")
    axes.set(xlim=(0, width), ylim=(height, 0))
    return figure, axes


def floor_plan(balance: Balance, is_u: bool) -> Figure:
    """A box for each leg in use, and a dot for the operator. At a crossover station a line joins its legs."""
    stations = by_station(balance)
    across = max(5, min(len(stations), _BOXES_A_ROW))
    pitch = 3.1 if is_u else 1.9
    rows = math.ceil(len(stations) / across)
    figure, axes = _canvas(across + 1, rows * pitch, 0.8)
    for number, steps in stations.items():
        row, column = divmod(number - 1, across)
        _draw_station(axes, number, steps, x=column + 1, aisle=row * pitch + 1.5, room=140 // across)
    for row in range(rows):
        end = min(across, len(stations) - row * across) + 0.6
        for y, left, right in _flow_lines(is_u, is_first=row == 0, is_last=row == rows - 1):
            axes.plot([0.5, end - 0.1], [row * pitch + y] * 2, color="#c5ced6", lw=1.5, zorder=1)
            axes.text(0.47, row * pitch + y, left, ha="right", va="center", color=MUTED, fontsize=9)
            axes.text(end - 0.07, row * pitch + y, right, ha="left", va="center", color=MUTED, fontsize=9)
    return figure


def _draw_station(axes: Axes, number: int, steps: list[Assignment], x: float, aisle: float, room: int) -> None:
    legs = [side for side in ("front", "back") if any(a.side == side for a in steps)]
    for side in legs:
        top, colour = (aisle + 0.4, _BACK) if side == "back" else (aisle - 1.4, _FRONT)
        axes.add_collection(PolyCollection([_box(x, top, 0.88, 1)], facecolors=colour, zorder=2))
        label = _leg_label([a for a in steps if a.side == side], room)
        axes.text(x, top + 0.5, label, fontsize=8, **_CENTRED)
    is_crossover = len(legs) > 1
    start = aisle - 0.4 if "front" in legs else aisle
    end = aisle + 0.4 if "back" in legs else aisle
    axes.plot([x, x], [start, end], color=INK, lw=2.5 if is_crossover else 1)
    fill, ink = (INK, "white") if is_crossover else ("white", INK)
    circle = {"boxstyle": "circle,pad=0.3", "facecolor": fill, "edgecolor": INK}
    axes.text(x, aisle, str(number), fontsize=8, bbox=circle, ha="center", va="center", color=ink)


def _leg_label(steps: list[Assignment], room: int) -> str:
    tools = resources_of(steps)
    lines = ["1 task" if len(steps) == 1 else f"{len(steps)} tasks"]
    lines += [plain(tool, room) for tool in tools[:3]]
    if len(tools) > 3:
        lines.append(f"and {len(tools) - 3} more")
    return "\n".join(lines)


def _flow_lines(is_u: bool, is_first: bool, is_last: bool) -> list[tuple[float, str, str]]:
    """For each leg in a row of the floor plan: its height, and the labels at its left and right ends."""
    if not is_last:
        front_end = "→ …"
    elif is_u:
        front_end = "↓"
    else:
        front_end = "→ out"
    lines = [(0.6, "in →" if is_first else "… →", front_end)]
    if is_u:
        lines.append((2.4, "out ←" if is_first else "… ←", "←" if is_last else "← …"))
    return lines


def _graph_rows(line: Line) -> list[list[str]]:
    """Tasks in rows by their depth, each near its predecessors. A crowded depth takes several rows."""
    after = line.predecessors
    depth: dict[str, int] = {}
    across: dict[str, float] = {}
    layers = defaultdict(list)
    for task in graph.topological_order(after):
        depth[task] = 1 + max((depth[other] for other in after[task]), default=0)
        layers[depth[task]].append(task)
    rows = []
    for _, layer in sorted(layers.items()):
        layer.sort(key=lambda task: sum(across[other] for other in after[task]) / max(1, len(after[task])))
        parts = math.ceil(len(layer) / _NODES_A_ROW)
        for part in range(parts):
            rows.append(layer[part::parts])
            across |= {task: place - len(rows[-1]) / 2 for place, task in enumerate(rows[-1])}
    return rows


def precedence_graph(line: Line, balance: Balance) -> Figure:
    rows = _graph_rows(line)
    across = max(5, *map(len, rows))
    place = {
        task: ((across - len(row) + 1) / 2 + k, depth + 0.5)
        for depth, row in enumerate(rows)
        for k, task in enumerate(row)
    }
    figure, axes = _canvas(across, len(rows), 0.62)
    arcs = []
    for task in line.tasks:
        x, y = place[task.id]
        for before in task.after:
            from_x, from_y = place[before]
            arcs.append([(from_x, from_y + 0.25), (x, y - 0.25)])
    axes.add_collection(LineCollection(arcs, colors="#9aa6b2", linewidths=0.7, zorder=1))
    boxes = [_box(place[a.task][0], place[a.task][1] - 0.27, 0.9, 0.54) for a in balance.assignments]
    axes.add_collection(
        PolyCollection(boxes, facecolors=[pastel(a.station - 1) for a in balance.assignments], zorder=2)
    )
    labels = _labels(line, 140 // across)
    for a in balance.assignments:
        label = labels[a.task] + f"\nstation {a.station}"
        axes.text(*place[a.task], label, fontsize=7.5, zorder=3, **_CENTRED)
    return figure
