"""A chart of printed values against ours and their range."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from pipeline.papers.items import Cell
from pipeline.report.machinery.style import ACCENT, INK, PRINTED, add_legend, label_levels, new_figure


def against_printed(panels: Mapping[str, Mapping[str, Cell]], across: str, up: str) -> Figure:
    """`panels` has the cells by their panel's title and their place on the x axis."""
    figure, grid = new_figure(len(panels), across=5, height=3.4)
    legend: dict[str, Artist] = {}
    for axes, (title, cells) in zip(grid, panels.items(), strict=True):
        places, ours = np.arange(len(cells)), [cell.ours for cell in cells.values()]
        quoted = np.array([cell.printed for cell in cells.values()], dtype=float)
        if not np.isnan(quoted).all():
            legend["Printed"] = axes.scatter(places - 0.2, quoted, color=PRINTED, marker="D", s=28, clip_on=False)
        if any(own.span for own in ours):
            low, high = np.array([own.span or (np.nan, np.nan) for own in ours]).T
            legend["Range"] = axes.vlines(places, low, high, color="#a9cbe4", lw=8)
        values = np.array([own.value for own in ours], dtype=float)
        legend["Ours"] = axes.scatter(places, values, color=ACCENT, s=28, zorder=3, clip_on=False)
        if any(own.exact is not None for own in ours):
            exact = np.array([own.exact for own in ours], dtype=float)
            legend["Exact method"] = axes.scatter(places + 0.2, exact, color=INK, marker="x", s=28, clip_on=False)
        label_levels(axes, list(cells), room=110 // len(panels))
        axes.set_title(title, color=INK, fontsize=10)
        axes.set_xlabel(across)
    grid[0].set_ylabel(up)
    add_legend(figure, legend)
    return figure
