"""The figures on the page of `sequence`."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from pipeline.line import Line
from pipeline.line.units import headed
from pipeline.report.lines.load_figures import model_colours
from pipeline.report.machinery.style import ACCENT, INK, MUTED, PRINTED, add_legend, label_levels, new_figure, plain
from pipeline.sequencing.levels import part_levels
from pipeline.sequencing.planning import Schedule
from pipeline.sequencing.unit_cost import Setting

_UNITS_IN_A_ROW, _MOST_DRAWN, _PARTS_SHOWN = 50, 2_500, 3


def strip(line: Line, sequence: Sequence[str]) -> Figure:
    shown, colours = sequence[:_MOST_DRAWN], model_colours(line)
    across = min(len(shown), _UNITS_IN_A_ROW)
    starts = range(0, len(shown), across)
    legend: dict[str, Artist] = {f"Model {name}": Patch(color=colours[name]) for name in colours if name in shown}
    columns = 8 if max(map(len, legend)) <= 14 else 3
    figure, (axes,) = new_figure(height=0.75 + 0.3 * len(starts) + 0.22 * math.ceil(len(legend) / columns))
    cells = [divmod(position, across) for position in range(len(shown))]
    boxes = [[(x + 0.5, y - 0.42), (x + 1.5, y - 0.42), (x + 1.5, y + 0.42), (x + 0.5, y + 0.42)] for y, x in cells]
    axes.add_collection(PolyCollection(boxes, facecolors=[colours[name] for name in shown], edgecolors="white"))
    if max(map(len, set(shown))) <= 150 // across:  # names help where colours are hard to tell apart
        for (y, x), name in zip(cells, shown, strict=True):
            ink = "white" if np.dot(colours[name][:3], (0.3, 0.6, 0.1)) < 0.55 else INK
            size = 9 if len(name) <= 100 // across - 1 else 6
            axes.text(x + 1, y, plain(name), ha="center", va="center", fontsize=size, color=ink, in_layout=False)
    axes.set(xlim=(0.5, across + 0.5), ylim=(len(starts) - 0.5, -0.5))
    axes.set_xlabel("Position" if len(shown) == len(sequence) else f"The first {len(shown):,} of {len(sequence):,}")
    axes.set_yticks(range(len(starts)), [f"+{start}" if start else "" for start in starts])
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(visible=False)
    axes.spines["bottom"].set_visible(False)
    add_legend(figure, legend, columns)
    return figure


def part_use(line: Line, sequence: Sequence[str]) -> Figure:
    """Use and ideal above, and their difference below, which a long sequence needs. Models stand in for parts."""
    levels = part_levels(line)
    models = {name: index for index, name in enumerate(levels[0].names)}
    launched, mix = [models[name] for name in sequence], np.array([float(line.shares[name]) for name in models])
    items: list[tuple[float, str, np.ndarray, np.ndarray]] = []
    numbered = list(enumerate(levels, start=1))
    if len(levels) > 1:
        del numbered[0]  # the models themselves
    for number, level in numbered:
        demand = mix @ level.usage
        total = np.cumsum([0, *level.usage.sum(axis=1)[launched]])
        for item in np.flatnonzero(demand):
            used = np.concatenate([[0], level.usage[launched, item].cumsum()])
            ideal = total * demand[item] / demand.sum()
            title = f"{level.names[item]} (level {number})" if number > 1 else f"Model {level.names[item]}"
            items.append((float(((used - ideal) ** 2).sum()), title, used, ideal))
            items = sorted(items, key=lambda entry: -entry[0])[:_PARTS_SHOWN]
    count = max(1, len(items))
    figure = Figure(figsize=(11, 5), layout="constrained")
    above, below = figure.subplots(2, count, sharex=True, sharey="row", squeeze=False, height_ratios=[2, 1])
    legend: dict[str, Artist] = {}
    for (_, title, used, ideal), top, bottom in zip(items, above, below, strict=False):
        (legend["Ideal"],) = top.plot(ideal, color="#b9c2cb", lw=4)
        (legend["Used"],) = top.plot(used, color=ACCENT, lw=1.4)
        top.set_title(plain(title), color=INK, fontsize=10)
        bottom.axhline(0, color="#b9c2cb", lw=2)
        bottom.plot(used - ideal, color=ACCENT, lw=1.4 if len(sequence) <= 200 else 0.5)
        bottom.set_xlabel("Units launched", color=INK)
        bottom.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    for axes in figure.axes:
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.spines["bottom"].set_color(MUTED)
        axes.tick_params(colors=MUTED, length=0, pad=6)
    above[0].set_ylabel("Used so far", color=INK)
    below[0].set_ylabel("Over the ideal", color=INK)
    add_legend(figure, legend)
    return figure


def setup_curve(schedule: Schedule) -> Figure:
    figure, (axes,) = new_figure()
    points = sorted(schedule.setup_curve, key=lambda point: point.setup_time)
    axes.step([p.setup_time for p in points], [p.objective for p in points], where="post", color=ACCENT, lw=1.4)
    legend: dict[str, Artist] = {}
    for proven in (True, False):
        group = [point for point in points if (point.status == "optimal") == proven]
        if not group:
            continue
        times, objectives = zip(*((point.setup_time, point.objective) for point in group), strict=True)
        legend["Proven best" if proven else "Best found"] = axes.scatter(
            times, objectives, s=18, edgecolors=ACCENT, facecolors=ACCENT if proven else "white", zorder=3
        )
    legend["This sequence" if schedule.meets_demand else "This sequence, which misses demand"] = axes.scatter(
        schedule.setup_time, schedule.objective, s=150, facecolors="none", edgecolors=PRINTED, lw=2, zorder=4
    )
    heights = [schedule.objective, *(point.objective for point in points)]
    if max(heights) > 10 * min(heights) > 0:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:,g}")
    axes.set(xlabel=headed("Setup time", schedule.time_unit), ylabel="Deviation from level use")
    add_legend(figure, legend)
    return figure


def profit_map(settings: Sequence[Setting], best: Setting | None, unit: str | None) -> Figure:
    times, factors = sorted({s.cycle_time for s in settings}), sorted({s.flexibility_factor for s in settings})
    figure, (axes,) = new_figure(height=min(9, 0.9 + 0.55 * len(factors)))
    profits = np.full((len(factors), len(times)), np.nan)
    low, high = min(s.total_profit for s in settings), max(s.total_profit for s in settings)
    for setting in settings:
        x, y = times.index(setting.cycle_time), factors.index(setting.flexibility_factor)
        profits[y, x] = setting.total_profit
        if len(times) <= 12 and len(factors) <= 30:
            ink = "white" if setting.total_profit - low > 0.6 * (high - low) else INK
            axes.text(x, y, f"{setting.total_profit:,.0f}", ha="center", va="center", color=ink)
        if setting == best:
            axes.add_patch(Rectangle((x - 0.48, y - 0.45), 0.96, 0.9, fill=False, edgecolor="#f0a030", lw=3, zorder=3))
    edges = [np.arange(len(levels) + 1) - 0.5 for levels in (times, factors)]
    darkest = high + 1e-9
    if high == low:  # equal profits get the lightest colour
        darkest += 1
    axes.pcolormesh(*edges, profits, cmap="Blues", vmin=low - 0.15 * (high - low) - 1e-9, vmax=darkest)
    label_levels(axes, [f"{time:g}" for time in times], room=100)
    axes.set_yticks(range(len(factors)), [f"{factor:g}" for factor in factors])
    axes.set(xlabel=headed("Cycle time", unit), ylabel="Flexibility factor")
    axes.grid(visible=False)
    return figure
