"""Kara and others: the example, solved by the printed models, and the experiment on lines of the same design."""

from collections.abc import Mapping

import pandas as pd

from pipeline import balancing, printed
from pipeline.analysis.anova import anova
from pipeline.analysis.levels import factor_levels
from pipeline.analysis.means import duncan_subsets, paired_t_test
from pipeline.analysis.pairs import pair_layouts
from pipeline.analysis.solvers import is_proven, planned_solves
from pipeline.line import Layout, Result
from pipeline.papers.finished import FinishedStudy
from pipeline.papers.items import Cell, Conclusion, Item, Ours, Part, compare
from pipeline.report.lines.balance_figures import floor_plan
from pipeline.report.lines.yamazumi import yamazumi
from pipeline.report.machinery.page import Block, Chart
from pipeline.report.machinery.tables import Table
from pipeline.report.studies.figures import factor_title, pi_by_factor
from pipeline.report.studies.pi_tables import PAPER_FACTORS, pi_tables
from pipeline.report.studies.solve_tables import solve_time_table

TITLE = "Kara: resource-dependent lines"
STUDIES = {"kara": ["study=default", "solver=[auto]", "simulation=none"]}

_MODELS: dict[str, tuple[Layout, str]] = {
    "Figure 4": ("straight", "The example as a straight line (M1)"),
    "Figure 5": ("u", "The example as a U (M2)"),
    "Figure 6": ("u-sided", "The example as a U with equipment on one side (M3)"),
}


def items(studies: Mapping[str, FinishedStudy]) -> list[Item]:
    return [*map(example, _MODELS), _solve_times(studies["kara"]), *experiment(studies["kara"])]


def example(figure: str) -> Item:
    line, (layout, title) = printed.line("kara"), _MODELS[figure]
    by_model, exact = (balancing.solve(line, layout, solver=solver) for solver in ("milp-paper", "auto"))
    assert by_model.balance and by_model.cycle_time
    ours = {name: Ours(value, _resources(exact)[name]) for name, value in _resources(by_model).items()}
    name = figure.lower().replace(" ", "_")
    charts = [
        Chart(name, "Tasks by station", yamazumi(line, by_model.balance, by_model.cycle_time)),
        Chart(f"{name}_floor", "Floor plan", floor_plan(by_model.balance, layout != "straight")),
    ]
    note = (
        "Ours is the printed model on HiGHS, and exact is our own search. There are several optima, so the tasks may "
        "stand elsewhere than in the paper. A station on both legs of the floor plan shares what it has. One time of "
        "Table 1 is missing from our copy, and was inferred from the three costs."
    )
    return Item(figure, title, [compare("kara", figure, {"Optimum": ours})], note, charts)


def _resources(result: Result) -> dict[str, float | None]:
    steps = result.balance.assignments if result.balance else ()
    pieces = {f"Pieces of {name}": len({a.station for a in steps if a.equipment == name}) for name in ("E1", "E2")}
    assistants = len({step.station for step in steps if step.assistant})
    return {"Cost": result.cost, "Stations": result.stations, "Assistants": assistants, **pieces}


def _solve_times(study: FinishedStudy) -> Item:
    solves = planned_solves(study.tables["results"])
    levels = factor_levels(solves, PAPER_FACTORS)
    tasks, ours = solves["instance"].map(levels["tasks"]), {}
    for (size, layout), own in solves.groupby([tasks, "layout"], observed=True):
        proven = int(is_proven(own).sum())  # each within its limit of seconds
        counts = {"< 1 h": proven, "1–2 h": 0, "2–3 h": 0, "Open": len(own) - proven}
        ours[f"{size}: {layout}"] = {name: Ours(count, is_own=True) for name, count in counts.items()}
    largest = solves[tasks == levels["tasks"].max()]
    open_ones = int((~is_proven(largest)).sum())
    evidence = (
        f"Our search leaves {open_ones} of {len(largest)} open, and takes at most {largest['seconds'].max():.1f} s."
    )
    hard = Conclusion("Over a quarter of the largest problems stay open", 4 * open_ones > len(largest), evidence)
    note = (
        "The paper's times are those of its models on a general solver, and ours those of our own search. So this "
        "tests whether the problems are hard, not the models. The study named paper gives those their 3 hours."
    )
    table = solve_time_table(solves, levels["tasks"], "auto")
    return Item("Table 3", "Solve times", [compare("kara", "Table 3", ours)], note, [table], [hard], shows_parts=False)


def experiment(study: FinishedStudy) -> list[Item]:
    """Tables 4 to 7 are those of the study's own report. As in the paper, only proven pairs count."""
    results = study.tables["results"]
    pairs = pair_layouts(results, "auto").set_index("instance").query("proven")
    levels = factor_levels(results, PAPER_FACTORS).loc[pairs.index]
    tables = [table for table in pi_tables(pairs, levels, "proven", with_bounds=False) if isinstance(table, Table)]
    titles = ("Mean PI", "Analysis of variance", "Duncan groups", "Paired t-test of the costs")
    charts: list[list[Block]] = [[Chart("pi", "What the U saves", pi_by_factor(results, PAPER_FACTORS))], [], [], []]
    return [
        Item(f"Table {number}", title, [_cells_of(table)], "", [table, *more], found, shows_parts=False)
        for number, title, table, more, found in zip(
            range(4, 8), titles, tables, charts, _conclusions(pairs, levels), strict=True
        )
    ]


def _cells_of(table: Table) -> Part:
    """A report's table has Ours and Printed either as its groups or as their headings."""
    cells = []
    for row in table.rows:
        names: list[str] = []
        sides: dict[str, dict[str, object]] = {"Ours": {}, "Printed": {}}
        for column, value in zip(table.columns, row, strict=True):
            side, name = (column.group, column.heading) if column.group in sides else (column.heading, column.group)
            if side not in sides:
                names.append(value)
            elif value != "":
                sides[side][name] = value
        for name, value in sides["Ours"].items():
            cells.append(Cell(": ".join(names), name, sides["Printed"].get(name), Ours(value, is_own=True)))
    return Part(table.title.partition(".")[0], "", cells)


def _conclusions(pairs: pd.DataFrame, levels: pd.DataFrame) -> list[list[Conclusion]]:
    """The conclusions of Tables 4 to 7."""
    fit = anova(pairs["pi"], levels)
    assert fit
    mean, by_ratio = pairs["pi"].mean(), pairs["pi"].groupby(levels["flexibility_ratio"], observed=True).mean()
    means = ", ".join(f"{pi:.2f}% at {ratio}" for ratio, pi in by_ratio.items())
    table_4 = [
        Conclusion("The U saves about 5% of the cost", 4 <= mean <= 6.5, f"{mean:.2f}%. We allow 4 to 6.5."),
        Conclusion(
            "It saves less the more flexible the graph is",
            by_ratio.is_monotonic_decreasing,
            f"{means}. The paper's tables show this, and its last section says the reverse.",
        ),
    ]
    p = {" × ".join(map(factor_title, effect.term)).lower(): effect.p for effect in fit.effects}
    main, others = ["tasks", "flexibility ratio"], [name for name in p if name not in ("tasks", "flexibility ratio")]
    significant = ", ".join(f"{name} (p = {p[name]:.3f})" for name in others if p[name] < 0.01) or "none"
    table_5 = [
        Conclusion(
            "Tasks and flexibility matter at the 0.01 level",
            all(p[name] < 0.01 for name in main),
            "p = " + " and ".join(f"{p[name]:.1g}" for name in main) + ".",
        ),
        Conclusion("No other effect does", all(p[name] >= 0.01 for name in others), f"Others that do: {significant}."),
    ]

    def stands_lowest(claim: str, factor: str, level: str) -> Conclusion:
        groups = pairs["pi"].groupby(levels[factor], observed=True).agg(["mean", "size"])
        lowest = duncan_subsets(groups["mean"], groups["size"], fit.error_mean_square, fit.error_df)[0].levels
        return Conclusion(claim, lowest == [level], f"The lowest subset has {', '.join(lowest)}.")

    table_6 = [
        stands_lowest("Lines of 10 tasks gain less than all others", "tasks", "10"),
        stands_lowest("Lines with a ratio of 0.75 gain less than all others", "flexibility_ratio", "0.75"),
    ]
    t, p_value = paired_t_test(pairs["straight_cost"], pairs["u_cost"])
    table_7 = [Conclusion("The U is cheaper at the 0.01 level", t > 0 and p_value < 0.01, f"t = {t:.1f}.")]
    return [table_4, table_5, table_6, table_7]
