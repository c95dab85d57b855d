"""The section on whether the U's advantage lasts as lines grow, for studies whose solves are not all proven."""

import math

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from pipeline.analysis.sizes import pi_by_size
from pipeline.report.machinery.page import Chart, Section
from pipeline.report.machinery.style import ACCENT, INK, MUTED, add_legend, label_levels, new_figure, series_style
from pipeline.report.machinery.tables import COUNT, DECIMAL, Column, Table

_LEAST_SHOWN = 0.005  # a smaller PI prints as 0.00


def size_sections(pairs: pd.DataFrame, levels: pd.DataFrame) -> list[Section]:
    """The sections on size, of which there are none where all is proven or there is one size."""
    if pairs["proven"].all() or "tasks" not in levels:
        return []
    sizes = pi_by_size(pairs, levels["tasks"])
    if len(sizes) < 2:
        return []
    chart = Chart("pi_by_size", "What the U saves, and how far the solves are from proof", _figure(sizes))
    return [Section("PI by line length", [_certain(sizes), _suggested(sizes), chart, _table(sizes)])]


def _certain(sizes: pd.DataFrame) -> str:
    """What holds for the optima of the paired lines. Only the bounds count here."""
    first, last = sizes.iloc[0], sizes.iloc[-1]
    shortest, longest = sizes.index[0], sizes.index[-1]
    saving = sizes.index[sizes["pi_low"] >= _LEAST_SHOWN]
    sentences = []
    if len(saving):
        sentences.append(f"the U saves at {', '.join(saving)} tasks.")
    if len(no_saving := sizes.index[sizes["pi_high"] <= 0]):
        sentences.append(f"{'It' if sentences else 'the U'} saves nothing at {', '.join(no_saving)} tasks.")
    if sentences:
        sentences.insert(0, "Certain by the bounds, on the lines that have both balances:")
    if len(undecided := sizes.index[~sizes.index.isin([*saving, *no_saving])]):
        sentences.append(f"The bounds leave open whether the U saves at {', '.join(undecided)} tasks.")
    if last["pi_high"] < first["pi_low"] - _LEAST_SHOWN:
        trend = "That is less than"
    elif last["pi_low"] > first["pi_high"] + _LEAST_SHOWN:
        trend = "That is more than"
    else:
        trend = "The bounds cannot tell that from the PI"
    sentences.append(f"At {longest} tasks the mean PI of the optima is {_allowed(last)}.")
    return " ".join([*sentences, f"{trend} at {shortest} tasks, {_allowed(first)}."])


def _allowed(size: pd.Series) -> str:
    low, high = f"{size['pi_low']:.2f}", f"{size['pi_high']:.2f}"
    return f"{low}%" if low == high else f"between {low} and {high}%"


def _suggested(sizes: pd.DataFrame) -> str:
    first, last = sizes.iloc[0], sizes.iloc[-1]
    shortest, longest = sizes.index[0], sizes.index[-1]
    if last["proven"] == last["pairs"]:
        return f"Every pair of {longest} tasks is proven, so the open pairs are all shorter lines."
    if last["pi"] < _LEAST_SHOWN:
        verdict = "the U has no advantage on the longest lines"
    elif math.isnan(last["interval_low"]) or last["interval_low"] < _LEAST_SHOWN:
        verdict = "the U is ahead on the longest lines, but that may be chance"
    elif last["interval_high"] < first["interval_low"]:
        verdict = "the U is ahead on the longest lines, by less than on the shortest"
    elif last["interval_low"] > first["interval_high"]:
        verdict = "the U is ahead on the longest lines, by more than on the shortest"
    else:
        verdict = "the U is ahead on the longest lines"
    return (
        f"Only suggested by the balances found: {verdict}. Their mean PI is {first['pi']:z.2f}% at {shortest} tasks "
        f"and {last['pi']:z.2f}% at {longest}. There the straight lines may still be {last['straight_gap']:.1f}% "
        f"cheaper than found and the U lines {last['u_gap']:.1f}%, so the search shapes that PI too."
    )


def _table(sizes: pd.DataFrame) -> Table:
    columns = {
        "pairs": Column("Pairs", COUNT),
        "proven": Column("Proven", COUNT),
        "pi": Column("Found PI", DECIMAL),
        "interval_low": Column("Low", DECIMAL, "95% interval"),
        "interval_high": Column("High", DECIMAL, "95% interval"),
        "pi_low": Column("Low", DECIMAL, "Bounds allow"),
        "pi_high": Column("High", DECIMAL, "Bounds allow"),
        "straight_gap": Column("Straight", DECIMAL, "Mean gap"),
        "u_gap": Column("U", DECIMAL, "Mean gap"),
    }
    note = (
        "The interval resamples the precedence graphs of that size, and is too narrow if they are few. The mean PI of "
        "the optima lies within what the bounds allow. A gap is cost minus bound, in percent of the cost."
    )
    rows = list(sizes[list(columns)].itertuples())
    return Table("pi_by_size", "Mean PI (%) by number of tasks", [Column("Tasks"), *columns.values()], rows, note)


def _figure(sizes: pd.DataFrame) -> Figure:
    """The panels share their scale, so that a gap can be held against the PI that it blurs."""
    figure, (saving, gaps) = new_figure(2)
    places = np.arange(len(sizes))
    allowed = saving.bar(places, sizes["pi_high"] - sizes["pi_low"], 0.5, sizes["pi_low"], color=ACCENT, alpha=0.22)
    legend: dict[str, Artist] = {"Bounds allow": allowed[0]}
    (legend["Found PI"],) = saving.plot(places, sizes["pi"], "o", color=INK, ms=6)
    legend["95% interval"] = saving.vlines(places, sizes["interval_low"], sizes["interval_high"], color=INK, lw=1.4)
    for index, (label, column) in enumerate({"Gap, straight": "straight_gap", "Gap, U": "u_gap"}.items(), start=1):
        (legend[label],) = gaps.plot(places, sizes[column], lw=1.8, ms=5, **series_style(index))
    for axes, title in (saving, "Mean PI"), (gaps, "Mean gap between cost and bound"):
        axes.use_sticky_edges = False  # or a bar's foot would cut the marks at 0 in half
        axes.axhline(0, color=MUTED, lw=0.8)
        label_levels(axes, list(sizes.index))
        axes.set_xlabel("Tasks")
        axes.set_title(title, color=INK, fontsize=10.5)
    saving.set_ylabel("Percent of cost")
    add_legend(figure, legend)
    return figure
