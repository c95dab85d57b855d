"""The section of a study's report on flexible U lines."""

from itertools import combinations

import pandas as pd
from matplotlib.figure import Figure

from pipeline import printed
from pipeline.analysis.rank_tests import wilcoxon
from pipeline.analysis.simulations import auto_first
from pipeline.analysis.summary import proven_cases
from pipeline.report.machinery.page import Block, Card, Chart, Section
from pipeline.report.machinery.style import add_legend, new_figure, plot_levels
from pipeline.report.machinery.tables import COUNT, DECIMAL, P_VALUE, Column, Table

_AT_BOUND = printed.table("simaria", "Section 5").rows["Scenarios at the bound"]["Value"]
PRINTED_AT_BOUND = f"{_AT_BOUND} of 50, by the ants"


def flexible_sections(scenarios: pd.DataFrame, factors: list[str]) -> list[Section]:
    runs = scenarios[scenarios["status"] != "failed"]
    if runs.empty:
        return []
    runs = runs.assign(
        at_bound=runs["operators"] == runs["simple_bound"],
        excess=runs["operators"] - runs["simple_bound"],
    )
    solvers = auto_first(runs)
    cards, rows = [], []
    for solver in solvers:
        own = runs[runs["solver"] == solver]
        cases = own.groupby(["instance", "scenario"])
        always, ever = cases["at_bound"].all().sum(), cases["at_bound"].any().sum()
        detail = f"With every seed; with some seed {ever}." if own["seed"].nunique() > 1 else "Scenarios."
        cards.append(Card(f"At the simple bound: {solver}", f"{always} of {cases.ngroups}", detail, PRINTED_AT_BOUND))
        means = own[["operators", "straight_operators", "efficiency", "imbalance", "operators_per_station"]].mean()
        rows.append(
            [
                solver,
                own["seed"].nunique(),
                cases.ngroups,
                proven_cases(own),
                always,
                ever,
                *means,
                own["seconds"].max(),
                own["job_seconds"].max(),
            ]
        )
    columns = [Column("Solver"), *(Column(heading, COUNT) for heading in ("Seeds", "Scenarios", "Proven"))]
    columns += [Column(heading, COUNT, "At the simple bound") for heading in ("Every seed", "Some seed")]
    columns += [
        Column(heading, ".3f", "Means")
        for heading in ("Operators", "Straight", "Efficiency", "Imbalance", "A workstation")
    ]
    columns += [Column(heading, DECIMAL, "Most seconds") for heading in ("A scenario", "A line")]
    meaning = (
        "The simple bound is the work over the cycle time, rounded up; often no staffing can meet it. A proof holds "
        "for the layout that the solver chose. The paper's instances are unpublished and differ from these, so its "
        "count is no like-for-like target."
    )
    blocks: list[Block] = [cards[:4], meaning, Table("flexible", "Operators by method", columns, rows)]
    blocks.append(Chart("excess", "Operators above the simple bound", _excess(runs, solvers)))
    if len(solvers) > 1:
        blocks.append(_head_to_head(runs, solvers))
    return [Section("Flexible U lines", blocks)]


def _head_to_head(runs: pd.DataFrame, solvers: list[str]) -> Table:
    means = runs.groupby(["instance", "scenario", "solver"])["operators"].mean().unstack()
    rows = []
    for first, second in combinations(solvers, 2):
        more = (means[second] - means[first]).dropna().round(9)
        p_value = wilcoxon(more)[1] if more.ne(0).any() else None
        rows.append([first, second, (more > 0).sum(), (more == 0).sum(), (more < 0).sum(), p_value])
    columns = [
        Column("Solver"),
        Column("Against"),
        *(Column(h, COUNT, "Scenarios") for h in ("Fewer operators", "Equal", "More")),
    ]
    return Table(
        "head_to_head",
        "Head to head, by mean operators over the seeds",
        [*columns, Column("Wilcoxon p", P_VALUE)],
        rows,
    )


def _excess(runs: pd.DataFrame, solvers: list[str]) -> Figure:
    if "tasks" not in runs:
        runs = runs.assign(tasks="All")
    means = runs.groupby(["tasks", "solver"])["excess"].mean().unstack()
    figure, (axes,) = new_figure()
    legend = plot_levels(axes, means[solvers])
    axes.set(xlabel="Tasks", ylabel="Mean operators above the bound", ylim=(0, None))
    add_legend(figure, legend)
    return figure
