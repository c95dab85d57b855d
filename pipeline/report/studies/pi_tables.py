"""The paper's Tables 4 to 7 for one set of straight and U pairs, ours beside the printed values."""

from string import ascii_uppercase
from typing import Any

import pandas as pd

from pipeline.analysis import printed
from pipeline.analysis.anova import Anova, anova
from pipeline.analysis.levels import varying
from pipeline.analysis.means import duncan_subsets, paired_t_test
from pipeline.report.machinery.page import Block
from pipeline.report.machinery.tables import COUNT, DECIMAL, P_VALUE, TEXT, Column, Table
from pipeline.report.studies.figures import factor_title

PAPER_FACTORS = ["cycle_time", "flexibility_ratio", "tasks"]


def pi_tables(pairs: pd.DataFrame, levels: pd.DataFrame, suffix: str, *, with_bounds: bool) -> list[Block]:
    """`pairs` and `levels` are indexed by instance. `suffix` ends the names of the CSV files."""
    levels = levels.loc[pairs.index]
    fit = anova(pairs["pi"], levels)
    blocks: list[Block] = [_mean_pi_table(pairs, levels, suffix, with_bounds)]
    if fit is None:
        blocks.append("No analysis of variance: it needs a factor that varies, and more pairs than levels to estimate.")
    else:
        blocks.append(_anova_table(fit, suffix))
    if varying(levels):
        blocks.append(_duncan_table(pairs, levels, fit, suffix))
    return [*blocks, _t_test_table(pairs, suffix)]


def _ours(*columns: tuple[str, str]) -> list[Column]:
    return [Column(heading, style, "Ours") for heading, style in columns]


def _printed(*columns: tuple[str, str]) -> list[Column]:
    return [Column(heading, style, "Printed", printed=True) for heading, style in columns]


def _mean_pi_table(pairs: pd.DataFrame, levels: pd.DataFrame, suffix: str, with_bounds: bool) -> Table:
    def splits(factor: str) -> list[tuple[str | None, pd.Series]]:
        """Each level with the pairs that have it, then None with all of them unless that repeats the only level."""
        if factor not in levels:
            return [(None, pd.Series(True, index=levels.index))]
        present = levels[factor].cat.remove_unused_categories().cat.categories
        each: list[tuple[str | None, pd.Series]] = [(level, levels[factor] == level) for level in present]
        if len(each) > 1:
            each.append((None, levels[factor].notna()))
        return each

    cycle_times, ratios, sizes = map(splits, PAPER_FACTORS)
    columns = [Column("Cycle time", is_key=True), Column("Flexibility ratio")]
    for tasks, _ in sizes:
        group = f"{tasks or 'All'} tasks"
        if with_bounds:
            columns += [Column(heading, ".1f", group) for heading in ("Found", "Low", "High")]
        else:
            columns += [Column("Ours", DECIMAL, group), Column("Printed", ".3f", group, printed=True)]
    rows: list[list[Any]] = []
    total_rows = set()
    for cycle_time, has_cycle_time in cycle_times:
        for ratio, has_ratio in ratios:
            if not (has_cycle_time & has_ratio).any():
                continue
            row: list[Any] = [cycle_time or "All", ratio or "All"]
            for tasks, has_tasks in sizes:
                found, low, high = pairs.loc[has_cycle_time & has_ratio & has_tasks, ["pi", "pi_low", "pi_high"]].mean()
                quoted = printed.CELL_MEAN_PI.get((cycle_time, ratio, tasks))
                row += [found, low, high] if with_bounds else [found, quoted]
            if ratio is None:
                total_rows.add(len(rows))
            rows.append(row)
    note = "A dash is a cell with no pair. Margins are means over pairs, not over cells."
    if with_bounds:
        note = "Found: from the best costs found. The mean PI of the optima lies between Low and High. " + note
    return Table(f"table4_mean_pi_{suffix}", "Table 4. Mean PI (%)", columns, rows, note, total_rows)


def _anova_table(fit: Anova, suffix: str) -> Table:
    squares, df, f, p = ("Sum of squares", DECIMAL), ("df", COUNT), ("F", DECIMAL), ("p", P_VALUE)
    columns = [Column("Source"), *_ours(squares, df, ("Mean square", DECIMAL), f, p), *_printed(squares, df, f, p)]
    rows: list[list[Any]] = [
        [
            " × ".join(map(factor_title, effect.term)),
            *(effect.sum_of_squares, effect.df, effect.mean_square, effect.f, effect.p),
            *printed.EFFECTS.get(frozenset(effect.term), [None] * 4),
        ]
        for effect in fit.effects
    ]
    rows.append(
        ["Error", fit.error_sum_of_squares, fit.error_df, fit.error_mean_square, "", "", *printed.ERROR, "", ""]
    )
    rows.append(["Total", fit.total_sum_of_squares, fit.count, "", "", "", *printed.TOTAL, "", ""])
    note = (
        "Type III sums of squares; the total is not corrected for the mean. Empty cells cost degrees of freedom, and "
        "an interaction that is not listed counts as error. As in the paper, the tests take all pairs as independent."
    )
    return Table(f"table5_anova_{suffix}", "Table 5. Analysis of variance of PI", columns, rows, note)


def _duncan_table(pairs: pd.DataFrame, levels: pd.DataFrame, fit: Anova | None, suffix: str) -> Table:
    size, mean, subset, sig = ("Pairs", COUNT), ("Mean PI", DECIMAL), ("Subset", TEXT), ("Significance", ".3f")
    columns = [Column("Factor", is_key=True), Column("Level")]
    columns += [*_ours(size, mean, subset, sig), *_printed(size, mean, subset, sig)]
    rows = []
    for factor in varying(levels):
        groups = pairs["pi"].groupby(levels[factor], observed=True).agg(["size", "mean"])
        subsets = []
        if fit is not None and fit.error_mean_square > 0:
            subsets = duncan_subsets(groups["mean"], groups["size"], fit.error_mean_square, fit.error_df)
        for level, count, mean_pi in groups.sort_values("mean", kind="stable").itertuples():
            own = {ascii_uppercase[index]: found for index, found in enumerate(subsets) if level in found.levels}
            significances = ", ".join(f"{found.significance:.3f}" for found in own.values())
            quoted = printed.LEVELS.get((factor, level), [None] * 4)
            rows.append([factor_title(factor), level, count, mean_pi, ", ".join(own), significances or None, *quoted])
    note = (
        "Levels that share a letter do not differ at the 0.05 level. The significance is that of the subset. "
        "There are no subsets where PI has no error variance to test against."
    )
    return Table(f"table6_duncan_{suffix}", "Table 6. Duncan groups", columns, rows, note)


def _t_test_table(pairs: pd.DataFrame, suffix: str) -> Table:
    measures = [("Pairs", COUNT), ("Mean cost", DECIMAL), ("Std. deviation", DECIMAL), ("t", DECIMAL), ("p", P_VALUE)]
    straight, u = pairs["straight_cost"], pairs["u_cost"]
    test, blank = paired_t_test(straight, u), ("", "")
    rows = [
        ["Straight", len(pairs), straight.mean(), straight.std(), *test, *printed.COSTS["straight"]],
        ["U", len(pairs), u.mean(), u.std(), *blank, *printed.COSTS["u"], *blank],
    ]
    columns = [Column("Layout"), *_ours(*measures), *_printed(*measures)]
    note = "Two-sided. The test needs cost differences that vary between pairs."
    return Table(f"table7_t_test_{suffix}", "Table 7. Paired t-test of the costs", columns, rows, note)
