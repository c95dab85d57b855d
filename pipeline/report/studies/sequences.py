"""The section of a study's report on mixed-model lines."""

from itertools import combinations

import pandas as pd
from matplotlib.figure import Figure

from pipeline.analysis.rank_tests import wilcoxon
from pipeline.analysis.simulations import auto_first
from pipeline.analysis.summary import proven_cases
from pipeline.report.machinery.page import Block, Card, Chart, Section
from pipeline.report.machinery.style import add_legend, new_figure, plot_levels
from pipeline.report.machinery.tables import COUNT, DECIMAL, P_VALUE, Column, Table
from pipeline.report.studies.figures import factor_title

_MEASURES = {
    "stations": "Stations",
    "fair_objective": "Deviation from level use",
    "batch_setup_time": "Batch setups, once",
    "batch_cycle_setup_time": "Batch setups, repeated",
}


def sequence_sections(sequences: pd.DataFrame, factors: list[str]) -> list[Section]:
    runs = sequences[sequences["status"] != "failed"]
    if runs.empty:
        return []
    runs = runs.assign(
        misses=runs["meets_demand"] == 0, fair_objective=runs["objective"].where(runs["meets_demand"] == 1)
    )
    solvers = auto_first(runs)
    cards, rows = [], []
    for solver in solvers:
        own = runs[runs["solver"] == solver]
        misses, proven = own["misses"].sum(), proven_cases(own)
        cards.append(Card(f"Misses demand: {solver}", f"{misses} of {len(own)}", f"Sequences proven best: {proven}."))
        balances = [own["stations"].count(), (own["balance_status"] == "optimal").sum()]
        rows.append([solver, len(own), *balances, misses, proven, own["job_seconds"].mean(), own["job_seconds"].max()])
    columns = [Column("Solver"), Column("Runs", COUNT), *(Column(h, COUNT, "Balances") for h in ("Found", "Proven"))]
    columns += [Column(heading, COUNT, "Sequences") for heading in ("Miss demand", "Proven")]
    columns += [Column(heading, DECIMAL, "Seconds a line") for heading in ("Mean", "Most")]
    note = (
        "Every method is held to the line's own load limits. The printed one balances for one model at a time, and "
        "finds no balance where each of those overloads another model."
    )
    blocks: list[Block] = [cards[:4], Table("mixed_model", "Results by method", columns, rows, note)]
    if len(solvers) > 1:
        blocks.append(_head_to_head(runs, solvers))
    varied = [factor for factor in factors if 1 < runs[factor].nunique() <= 12]
    if varied:
        blocks.append(Chart("misses", "Sequences that miss demand", _misses(runs, solvers, varied)))
    return [Section("Mixed-model lines", blocks)]


def _head_to_head(runs: pd.DataFrame, solvers: list[str]) -> Table:
    rows = []
    for first, second in combinations(solvers, 2):
        for measure, name in _MEASURES.items():
            means = runs.groupby(["instance", "solver"])[measure].mean().unstack()[[first, second]].dropna()
            more = (means[second] - means[first]).round(6)
            p_value = wilcoxon(more)[1] if more.ne(0).any() else None
            percent = (100 * more / means[first].where(means[first] > 0)).mean()
            counts = [len(more), (more > 0).sum(), (more == 0).sum(), (more < 0).sum()]
            rows.append([first, second, name, *counts, percent, p_value])
    columns = [Column("Solver", is_key=True), Column("Against", is_key=True), Column("Measure")]
    columns += [Column(heading, COUNT, "Lines") for heading in ("Compared", "Better", "Equal", "Worse")]
    columns += [Column("The other's mean excess (%)", DECIMAL), Column("Wilcoxon p", P_VALUE)]
    note = (
        "A line counts where both methods have an answer. Deviation is compared only where both sequences meet "
        "demand: one that builds other numbers of units solves another problem, and may score lower."
    )
    return Table("mixed_head_to_head", "Head to head", columns, rows, note)


def _misses(runs: pd.DataFrame, solvers: list[str], factors: list[str]) -> Figure:
    figure, panels = new_figure(len(factors))
    for axes, factor in zip(panels, factors, strict=True):
        shares = 100 * runs.groupby([factor, "solver"])["misses"].mean().unstack().reindex(columns=solvers)
        legend = plot_levels(axes, shares)
        axes.set_xlabel(factor_title(factor))
    panels[0].set(ylabel="Share of runs (%)", ylim=(-4, 104))
    add_legend(figure, legend)
    return figure
