"""The floor plan of a balance, and what it shares with the other pictures of one. Long lines wrap."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from pipeline.line import Balance, Line, Step, Workstation
from pipeline.report.machinery.style import INK, MUTED, plain

_BOXES_A_ROW = 9
SHORTEST_LABEL = 7
FRONT, BACK = "#a9cbe4", "#f3cf9e"
CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "color": INK}


def resources_of(steps: Sequence[Step]) -> list[str]:
    resources = list(dict.fromkeys(step.equipment for step in steps if step.equipment))
    return resources + ["assistant"] * any(step.assistant for step in steps)


def task_numbers(line: Line) -> dict[str, int]:
    return {task.id: number for number, task in enumerate(line.tasks, start=1)}


def id_labels(line: Line, room: int) -> dict[str, str]:
    """An id that must be cut is led by the task's number, which the task list explains."""
    return {id: plain(id if len(id) <= room else f"#{number} {id}", room) for id, number in task_numbers(line).items()}


def crew_label(crew: Sequence[str], room: int) -> str:
    """A line for each of a station's operators, up to three."""
    names = crew if len(crew) <= 3 else (*crew[:2], f"+{len(crew) - 2}")
    return "\n".join(plain(name, room) for name in names)


def box(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    return [(x - width / 2, y), (x + width / 2, y), (x + width / 2, y + height), (x - width / 2, y + height)]


def canvas(width: float, height: float, inches_a_unit: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(11, height * inches_a_unit))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.axis("off")
    axes.set(xlim=(0, width), ylim=(height, 0))
    return figure, axes


def floor_plan(balance: Balance, is_u: bool) -> Figure:
    """A box for each leg in use, and a dot for the operator. At a crossover station a line joins its legs."""
    stations = balance.workstations
    across = max(5, min(len(stations), _BOXES_A_ROW))
    pitch = 3.1 if is_u else 1.9
    rows = math.ceil(len(stations) / across)
    figure, axes = canvas(across + 1, rows * pitch, 0.8)
    for station in stations:
        row, column = divmod(station.number - 1, across)
        _draw_station(axes, station, x=column + 1, aisle=row * pitch + 1.5, room=140 // across)
    for row in range(rows):
        end = min(across, len(stations) - row * across) + 0.6
        for y, left, right in _flow_lines(is_u, is_first=row == 0, is_last=row == rows - 1):
            axes.plot([0.5, end - 0.1], [row * pitch + y] * 2, color="#c5ced6", lw=1.5, zorder=1)
            axes.text(0.47, row * pitch + y, left, ha="right", va="center", color=MUTED, fontsize=9)
            axes.text(end - 0.07, row * pitch + y, right, ha="left", va="center", color=MUTED, fontsize=9)
    return figure


def _draw_station(axes: Axes, station: Workstation, x: float, aisle: float, room: int) -> None:
    legs, is_crossover = station.legs, station.is_crossover
    for side in legs:
        top, colour = (aisle + 0.4, BACK) if side == "back" else (aisle - 1.4, FRONT)
        if station.workplaces > 1:  # a second box shows from behind the first
            axes.add_collection(PolyCollection([box(x + 0.04, top - 0.07, 0.88, 1)], facecolors=MUTED, zorder=1.5))
        axes.add_collection(PolyCollection([box(x, top, 0.88, 1)], facecolors=colour, zorder=2))
        label = _leg_label(station.steps_on(side), station, room)
        axes.text(x, top + 0.5, label, fontsize=8, **CENTRED)
    start = aisle - 0.4 if "front" in legs else aisle
    end = aisle + 0.4 if "back" in legs else aisle
    axes.plot([x, x], [start, end], color=INK, lw=2.5 if is_crossover else 1)
    fill, ink = (INK, "white") if is_crossover else ("white", INK)
    circle = {"boxstyle": "circle,pad=0.3", "facecolor": fill, "edgecolor": INK}
    axes.text(x, aisle, str(station.number), fontsize=8, bbox=circle, ha="center", va="center", color=ink)
    if station.crew:
        axes.text(x + 2.4 / room, aisle, crew_label(station.crew, room * 2 // 3), fontsize=7.5, va="center", color=INK)


def _leg_label(steps: list[Step], station: Workstation, room: int) -> str:
    tools = resources_of(steps)
    lines = ["1 task" if len(steps) == 1 else f"{len(steps)} tasks"]
    if station.workplaces > 1:
        lines[0] += f", ×{station.workplaces}"
    if station.is_team:
        lines.append(f"{station.head_count} people")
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
