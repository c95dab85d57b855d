"""The charts of a study. Each function takes the results table and returns a figure that can be saved as it is."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from pipeline.analysis import printed
from pipeline.analysis.levels import factor_levels, varying
from pipeline.analysis.pairs import pair_layouts
from pipeline.analysis.solvers import excess_over_best, is_proven, planned_solves, ranked_solvers
from pipeline.report.machinery.style import (
    ACCENT,
    INK,
    MOST_DRAWN_POINTS,
    PRINTED,
    add_legend,
    label_levels,
    new_figure,
    number_log_axis,
    plain,
    plot_levels,
    series_style,
)

SHORTEST_SECONDS = 1e-3  # a log axis has no zero
_TITLES = {"tasks": "Tasks", "flexibility_ratio": "Flexibility ratio", "cycle_time": "Cycle time"}


def factor_title(factor: str) -> str:
    return _TITLES.get(factor, factor)


def levels_or_all(levels: pd.DataFrame, factor: str) -> pd.Series:
    """Each instance's level. A study without this factor has them all in one."""
    return levels[factor] if factor in levels else pd.Series("All", index=levels.index, dtype="category")


def panel_factors(levels: pd.DataFrame) -> list[str]:
    return varying(levels) or list(levels)[:1] or ["Instances"]


def pi_by_factor(results: pd.DataFrame, factors: list[str]) -> Figure:
    """A panel per factor: the main solver's PI on each instance, with our means and the printed ones."""
    pairs = pair_layouts(results, ranked_solvers(results)[0]).dropna(subset="pi").set_index("instance")
    levels = factor_levels(results, factors).loc[pairs.index]
    shown = panel_factors(levels)
    figure, panels = new_figure(len(shown), across=4 if len(shown) == 4 else 3)
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, len(pairs))
    legend: dict[str, Artist] = {}
    for axes, factor in zip(panels, shown, strict=True):
        level = levels_or_all(levels, factor).cat.remove_unused_categories()
        names = list(level.cat.categories)
        places = np.arange(len(names))
        x = level.cat.codes + jitter
        for label, chosen, fill in (("Proven pair", pairs["proven"], ACCENT), ("Open pair", ~pairs["proven"], "none")):
            if chosen.any():
                legend[label] = axes.scatter(
                    x[chosen], pairs.loc[chosen, "pi"], s=16, facecolors=fill, edgecolors=ACCENT, alpha=0.4, lw=0.8
                )
                legend[label].set_rasterized(len(pairs) > MOST_DRAWN_POINTS)
        means = pairs["pi"].groupby(level).mean()
        legend["Our mean"] = axes.hlines(means, places - 0.28, places + 0.28, color=INK, lw=2.4)
        quoted = np.array([printed.LEVELS.get((factor, name), (0, np.nan))[1] for name in names])
        if np.isfinite(quoted).any():
            (legend["Printed mean (other instances)"],) = axes.plot(places + 0.38, quoted, "D", color=PRINTED, ms=5)
        label_levels(axes, names)
        axes.set_xlabel(plain(factor_title(factor)))
    panels[0].set_ylabel("PI: cost saved by the U (%)")
    add_legend(figure, legend)
    return figure


def proven_over_time(results: pd.DataFrame) -> Figure:
    """The share of its own solves that each solver proves within a given time per solve."""
    solves = planned_solves(results)
    seconds = solves["seconds"].astype(float).fillna(0.0).clip(lower=SHORTEST_SECONDS)
    start = 10 ** np.floor(np.log10(seconds.min()))
    figure, (axes,) = new_figure()
    legend: dict[str, Artist] = {}
    for index, solver in enumerate(ranked_solvers(solves)):
        own = solves["solver"] == solver
        times = np.sort(seconds[own & is_proven(solves)])
        shares = np.arange(len(times) + 1) / own.sum()
        (legend[f"{solver}: {len(times)} of {own.sum()}"],) = axes.step(
            [start, *times, seconds[own].max()],  # a curve ends where its solver stopped trying
            [*shares, shares[-1]],
            where="post",
            lw=2,
            markevery=[-1],
            **series_style(index),
        )
    axes.set(xscale="log", xlim=(start, max(10 * start, 1.3 * seconds.max())), ylim=(-0.03, 1.04))
    axes.set(xlabel="Seconds per solve", ylabel="Solves proven")
    number_log_axis(axes.xaxis)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    add_legend(figure, legend)
    return figure


def heuristic_gap(results: pd.DataFrame) -> Figure:
    """A panel per layout: each solver's mean cost above the best in the study, by number of tasks."""
    solves = planned_solves(results)
    excess = excess_over_best(solves)
    levels = factor_levels(solves, ["tasks"] if "tasks" in solves else [])
    tasks = solves["instance"].map(levels_or_all(levels, "tasks"))
    layouts = sorted(solves["layout"].unique())
    figure, panels = new_figure(len(layouts), height=3.3)
    for axes, layout in zip(panels, layouts, strict=True):
        means = excess[solves["layout"] == layout].groupby([tasks, solves["solver"]], observed=False).mean().unstack()
        legend = plot_levels(axes, means.reindex(columns=ranked_solvers(solves)))
        axes.set_xlabel("Tasks")
        axes.set_title(f"{layout.capitalize()} line", color=INK, fontsize=10.5)
    panels[0].set_ylabel("Mean cost above the best (%)")
    add_legend(figure, legend)
    return figure
