"""The look that all figures share, and their way into a page."""

import io
import math
import re
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

INK, MUTED, GRID = "#1c2733", "#5d6b79", "#e4e8ec"
ACCENT, PRINTED = "#0b6aa8", "#a85a00"
_SERIES = (ACCENT, "#d55e00", "#009e73", "#b0559a", "#d99a00", "#56b4e9", MUTED)  # apart for colour-blind readers too
_MARKERS = "osD^vP"
MOST_DRAWN_POINTS = 2000  # more go into a page as one picture, which keeps it small and quick


def series_style(index: int) -> dict[str, Any]:
    return {"color": _SERIES[index % len(_SERIES)], "marker": _MARKERS[index % len(_MARKERS)]}


def plot_levels(axes: Axes, series: pd.DataFrame) -> dict[str, Artist]:
    """Draw a line for each column over the levels in the index, and return the legend's entries."""
    label_levels(axes, [str(level) for level in series.index])
    return {
        str(name): axes.plot(values.to_numpy(), lw=1.8, ms=5, zorder=3 - index / 100, **series_style(index))[0]
        for index, (name, values) in enumerate(series.items())
    }


def pastel(index: int) -> Any:
    """One of 20 fills that dark text can stand on."""
    index %= 20
    if index < 8:
        return matplotlib.colormaps["Set2"](index)
    return matplotlib.colormaps["Set3"](index - 8)


def plain(text: str, longest: int = 40) -> str:
    """A user's text as a label: shortened, and with `$` kept from starting a formula."""
    text = " ".join(text.split())
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def new_figure(
    panels: int = 1, *, across: int = 3, height: float = 3.6, share_y: bool = True
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure of panels. It is unknown to pyplot, so it needs no closing."""
    across = min(across, panels)
    down = math.ceil(panels / across)
    figure = Figure(figsize=(11, height * down), layout="constrained")
    grid = list(figure.subplots(down, across, sharey=share_y, squeeze=False).flat)
    for unused in grid[panels:]:
        unused.remove()
    for axes in grid[:panels]:
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.spines["bottom"].set_color(MUTED)
        axes.tick_params(which="both", colors=MUTED, length=0, pad=6)
        axes.grid(axis="y", color=GRID)
        axes.set_axisbelow(True)
        axes.xaxis.label.set_color(INK)
        axes.yaxis.label.set_color(INK)
    return figure, grid[:panels]


def label_levels(axes: Axes, levels: Sequence[str], room: int = 36) -> None:
    """Name the positions 0, 1, ... of the x axis, at a slant if they take more than `room` characters."""
    labels = [plain(level, 22) for level in levels]
    crowded = len(labels) * max(map(len, labels), default=0) > room
    axes.set_xticks(range(len(labels)), labels, rotation=30 if crowded else 0, ha="right" if crowded else "center")
    axes.set_xlim(-0.6, len(labels) - 0.4)


def number_log_axis(axis: Axis) -> None:
    """Give a logarithmic axis plain numbers, also if it spans less than a power of ten. Set its limits first."""
    low, high = sorted(axis.get_view_interval())
    steps = (1,) if high > 300 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 5, 7)
    axis.set_major_locator(LogLocator(subs=steps, numticks=12) if high > 2 * low else MaxNLocator(5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def add_legend(figure: Figure, entries: dict[str, Artist], columns: int = 5) -> None:
    labels = [plain(label) for label in entries]
    figure.legend(
        list(entries.values()), labels, loc="outside upper center", ncols=columns, frameon=False, labelcolor=INK
    )


def inline_svg(figure: Figure, name: str) -> str:
    """The figure as an <svg> element. `name` keeps its ids apart from those of the page's other figures."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, with its own fonts
        figure.savefig(text, format="svg", dpi=150, metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = text.getvalue()
    svg = re.sub(r"<defs>\s*<style.*?</style>\s*</defs>", "", svg[svg.index("<svg") :], count=1, flags=re.DOTALL)
    return re.sub(r'<g id="[^"]*"', "<g", svg)


def as_pdf(figure: Figure) -> bytes:
    """The figure as a PDF with TrueType fonts, as publishers refuse matplotlib's default ones.

    Call it after `inline_svg`.
    """
    figure.set_layout_engine("none")  # it is laid out already, which is half the work
    content = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format="pdf", dpi=300, metadata=dict.fromkeys(["Creator", "CreationDate"]))
    return content.getvalue()
