"""The section of a study's report on what the U saves for each unit produced."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pipeline.analysis.levels import factor_levels
from pipeline.analysis.means import graph_interval
from pipeline.analysis.simulations import (
    SCENARIO,
    reading_of,
)
from pipeline.report.machinery.page import Block, Card, Chart, Section
from pipeline.report.machinery.style import ACCENT, MUTED, add_legend, new_figure, plain, plot_levels
from pipeline.report.machinery.style import PRINTED as PRINTED_COLOUR
from pipeline.report.machinery.tables import COUNT, DECIMAL, Column, Table
from pipeline.report.studies.figures import factor_title, levels_or_all, panel_factors

_TENTHS = ",.1f"


def _describe(scenario: Any, pairs: pd.DataFrame, has_no_unit: bool) -> str:
    staffing, walking, buffer = scenario
    if walking == 0:
        parts = ["no walking"]
    elif has_no_unit and (unit := reading_of(walking)):
        parts = [f"walking, times in {unit}"]
    elif walking == 1:
        parts = ["with walking"]
    else:
        parts = [f"walking × {walking:g}"]
    if pairs["staffing"].nunique() > 1:
        parts.append(staffing)
    if pairs["buffer"].nunique() > 1:
        parts.append(f"buffer {buffer}")
    return ", ".join(parts)


def per_unit_section(pairs: pd.DataFrame, runs: pd.DataFrame, factors: list[str]) -> Section:
    has_no_unit = "assumes_seconds" in runs and bool(runs["assumes_seconds"].fillna(False).all())
    scenarios = {_describe(key, pairs, has_no_unit): group for key, group in pairs.groupby(SCENARIO)}
    cards, rows = [Card("Saved in cost", f"{pairs['pi'].mean():.2f}%", "Mean PI, as balanced.")], []
    for name, group in scenarios.items():
        mean, (low, high) = group["pi_per_unit"].mean(), graph_interval(group["pi_per_unit"], group["graph"])
        interval = "" if np.isnan(low) else f"95% interval {low:.2f} to {high:.2f}%. "
        cheaper = (group["pi_per_unit"] > 0).sum()
        cards.append(
            Card(f"Saved per unit, {name}", f"{mean:.2f}%", f"{interval}The U wins {cheaper} of {len(group)}.")
        )
        rows.append([name, len(group), group["pi"].mean(), mean, low, high, *group[["straight_rate", "u_rate"]].mean()])
    columns = [Column("Scenario"), Column("Pairs", COUNT), Column("Mean PI", DECIMAL)]
    columns += [Column(heading, DECIMAL, "Saved per unit (%)") for heading in ("Mean", "Low", "High")]
    columns += [Column(heading, _TENTHS, "Output (% of plan)") for heading in ("Straight", "U")]
    meaning = (
        f"Each balance of {pairs['solver'].iloc[0]} is simulated, and straight and U meet the same task times. The "
        "cost of a unit is the line's cost over its simulated output. Operators of crossover stations walk, so the "
        "result with walking depends on the aisle: the assumptions are under About."
    )
    note = "The 95% interval resamples whole precedence graphs."
    chart = Chart("per-unit", "What is left of the saving", _saving_by_factor(scenarios, factor_levels(runs, factors)))
    blocks: list[Block] = [cards[:4], meaning]
    table = Table("per_unit", "The saving per unit", columns, rows, note)
    return Section("Per unit produced", [*blocks, *_against_crossing(pairs, has_no_unit), chart, table])


def _against_crossing(pairs: pd.DataFrame, has_no_unit: bool) -> list[Block]:
    """The result in a form that needs no unit of time."""
    pairs = pairs.dropna(subset="crossing_share")
    if pairs["walking"].nunique() < 2 or len(pairs.groupby(["staffing", "buffer"])) > 1:
        return []
    rows = []
    for walking, group in pairs.groupby("walking"):
        shares = 100 * group["crossing_share"]
        interval = graph_interval(group["pi_per_unit"], group["graph"])
        reading = reading_of(walking) if has_no_unit else None
        rows.append([walking, reading or "", shares.mean(), shares.min(), shares.max(), group["pi_per_unit"].mean()])
        rows[-1] += interval
    points = pd.DataFrame(rows, columns=["walking", "reading", "share", "least", "most", "saved", "low", "high"])
    columns = [Column("Walking", "g"), Column("Times read as")]
    columns += [Column(heading, ".3f", "A crossing (% of the cycle)") for heading in ("Mean", "Least", "Most")]
    columns += [Column(heading, DECIMAL, "Saved per unit (%)") for heading in ("Mean", "Low", "High")]
    note = "Each point is the mean over all lines at one walking speed, and the band its 95% interval."
    if has_no_unit:
        note += " The lines name no unit of time, so the default aisle and speed can be read in more than one way."
    chart = Chart("crossing", "The saving against the time of a crossing", _crossing_figure(points), note)
    return [chart, Table("crossing", "The saving by the time of a crossing", columns, rows)]


def _crossing_figure(points: pd.DataFrame) -> Figure:
    figure, (axes,) = new_figure()
    axes.fill_between(points["share"], points["low"], points["high"], color=ACCENT, alpha=0.15, lw=0)
    axes.plot(points["share"], points["saved"], color=ACCENT, marker="o", lw=1.8, ms=4)
    for point in points[points["reading"] != ""].itertuples():
        axes.plot(point.share, point.saved, "o", ms=11, mfc="none", mec=PRINTED_COLOUR, mew=1.8)
        label = f"times in {point.reading}: {point.saved:.1f}%"
        axes.annotate(label, (point.share, point.saved), xytext=(10, 8), textcoords="offset points")
    axes.axhline(0, color=MUTED, lw=1)
    axes.set(xlabel="Time of one crossing (% of the cycle time)", ylabel="Saved per unit by the U (%)")
    return figure


def _saving_by_factor(scenarios: dict[str, pd.DataFrame], levels: pd.DataFrame) -> Figure:
    shown = panel_factors(levels)
    figure, panels = new_figure(len(shown))
    series = {"In cost": next(iter(scenarios.values())).set_index("instance")["pi"]}
    series |= {f"Per unit, {name}": group.set_index("instance")["pi_per_unit"] for name, group in scenarios.items()}
    for axes, factor in zip(panels, shown, strict=True):
        level = levels_or_all(levels, factor)
        means = {name: own.groupby(level.reindex(own.index), observed=False).mean() for name, own in series.items()}
        legend = plot_levels(axes, pd.DataFrame(means))
        axes.axhline(0, color=MUTED, lw=1)
        axes.set_xlabel(plain(factor_title(factor)))
    panels[0].set_ylabel("Saved by the U (%)")
    add_legend(figure, legend, columns=3)
    return figure
