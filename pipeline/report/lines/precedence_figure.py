"""The precedence graph of a balance, coloured by station."""

import textwrap

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from pipeline.line import Balance, Line, graph
from pipeline.report.lines.balance_figures import CENTRED, box, canvas, id_labels
from pipeline.report.machinery.style import MUTED, pastel, plain

_NODES_A_ROW = 12
_NODE_WIDTH = 0.9  # of a column
_TEXT_LINE, _GAP, _HEAD_LENGTH, _HEAD_WIDTH = 0.125, 0.32, 0.085, 0.055  # in inches


def precedence_graph(line: Line, balance: Balance) -> Figure:
    """The precedence graph, drawn in inches so that the arrowheads keep their shape."""
    rows = graph.rows_by_depth(line.predecessors, _NODES_A_ROW)
    across = max(5, *map(len, rows))
    room, column = 140 // across, 11 / across
    names = {task.id: _name_lines(task.name or "", room) for task in line.tasks}
    height = 0.09 + _TEXT_LINE * (2 + max(map(len, names.values())))
    pitch = height + _GAP
    centres = {
        task: np.array([((across - len(row) + 1) / 2 + k) * column, (depth + 0.5) * pitch])
        for depth, row in enumerate(rows)
        for k, task in enumerate(row)
    }
    figure, axes = canvas(11, len(rows) * pitch, 1)
    arcs = _arcs(line, centres, _NODE_WIDTH * column, height)
    axes.add_collection(LineCollection(arcs, colors="#9aa6b2", linewidths=0.7, zorder=1))
    axes.add_collection(PolyCollection([_arrowhead(*arc) for arc in arcs], facecolors=MUTED, zorder=2.5))
    ids, boxes = id_labels(line, room), []
    for a in balance.assignments:
        x, y = centres[a.task]
        boxes.append(box(x, y - height / 2, _NODE_WIDTH * column, height))
        label = "\n".join([ids[a.task], *names[a.task], f"station {a.station}"])
        axes.text(x, y, label, fontsize=7.5, zorder=3, **CENTRED)
    colours = [pastel(a.station - 1) for a in balance.assignments]
    axes.add_collection(PolyCollection(boxes, facecolors=colours, zorder=2))
    return figure


def _name_lines(name: str, room: int) -> list[str]:
    lines = textwrap.wrap(name, room, break_long_words=False)
    if len(lines) > 2:
        lines = [lines[0], " ".join(lines[1:])]
    return [plain(text, room) for text in lines]


def _arcs(line: Line, centres: dict[str, np.ndarray], width: float, height: float) -> list[np.ndarray]:
    """The arcs. Those into one task end side by side on its upper edge, so that each head shows."""
    arcs = []
    for task in line.tasks:
        sources = sorted(task.after, key=lambda before: centres[before][0])
        for number, before in enumerate(sources, start=1):
            aside = width * (number / (len(sources) + 1) - 0.5)
            start, end = np.add(centres[before], (0, height / 2)), np.add(centres[task.id], (aside, -height / 2))
            arcs.append(np.array([start, end]))
    return arcs


def _arrowhead(start: np.ndarray, tip: np.ndarray) -> np.ndarray:
    along = (tip - start) / np.linalg.norm(tip - start)
    base, aside = tip - _HEAD_LENGTH * along, _HEAD_WIDTH / 2 * np.array([-along[1], along[0]])
    return np.array([tip, base + aside, base - aside])
