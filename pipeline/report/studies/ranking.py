"""The sections that rank many solvers, and those on records and contradictions."""

import math

import pandas as pd

from pipeline.analysis.means import ALPHA
from pipeline.analysis.ranking import Ranking, class_title
from pipeline.report.machinery.page import Block, Card, Chart, Section
from pipeline.report.machinery.tables import COUNT, DECIMAL, P_VALUE, Column, Table
from pipeline.report.studies import ranking_figures
from pipeline.report.studies.figures import factor_title

_MOST_LISTED = 500
_HOW_RUNS_COUNT = (
    "Every figure is first averaged over a problem's seeds; the best deviation takes each problem's best seed. Proven "
    "means with every seed. A run that failed or found no balance is left out of the deviation, and shows under No "
    "balance. In ranks and tests it counts as worse than any balance, and a failed run takes its time limit."
)


def ranking_sections(ranking: Ranking, convergence: pd.DataFrame | None) -> list[Section]:
    blocks: list[Block] = [scope(ranking), overall_table(ranking)]
    if len(ranking.solvers) > 1:
        note = "Solvers that a bar joins are within Nemenyi's critical difference of each other, at the 5% level."
        chart = Chart("critical_difference", "Mean ranks", ranking_figures.critical_difference(ranking), note)
        blocks = [_cards(ranking), *blocks, verdict(ranking), chart, duel_table(ranking)]
    if convergence is not None and ranking.runs["deviation"].notna().any():
        note = "On the right, a problem counts once every seed has reached its target, at the mean of their times."
        blocks.append(Chart("profiles", "Performance profiles", ranking_figures.profiles(ranking, convergence), note))
        note = "Of the runs that end with a balance. Until its first one, a run counts as 100%. Linear below 1%."
        figure = ranking_figures.over_time(ranking, convergence)
        blocks.append(Chart("deviation_over_time", "Mean deviation over time", figure, note))
    by_class: list[Block] = [table for both in class_tables(ranking) for table in both]
    return [Section("Ranking", blocks), *([Section("Ranking by class", by_class)] if by_class else [])]


def scope(ranking: Ranking) -> str:
    """Which problems are counted, and what their deviation is measured from."""
    known, count = ranking.with_reference, ranking.problems
    text = f"{count:,} problem{'' if count == 1 else 's'}, each a line in one layout. "
    if ranking.left_out:
        text += f"Left out: {ranking.left_out:,} more, which not every solver has been run on. "
    if known == count:
        return text + "Deviation is in percent above the best known value."
    found = "the best that any of these solvers found"
    if known:
        return text + f"Deviation is in percent above the best known value on {known:,}, and above {found} on the rest."
    return text + f"Deviation is in percent above {found}."


def verdict(ranking: Ranking) -> str:
    """What the tests say of the solver with the best mean rank."""
    first, p = ranking.solvers.index[0], ranking.friedman.p
    if ranking.problems < 2:
        return "One problem allows no test."
    if math.isnan(p):
        return "The solvers tie on every problem, so there is nothing to test."
    if p >= ALPHA:
        return f"Friedman's test finds no difference between the solvers' values at the 5% level (p = {p:.3g})."
    own = [duel for duel in ranking.duels if duel.a == first]
    beaten = [duel.b for duel in own if duel.p_holm < ALPHA and duel.favours_a]
    others = [duel.b for duel in own if duel.b not in beaten]
    parts = [f"is better than {', '.join(beaten)}"] if beaten else []
    parts += [f"is not shown to be better than {', '.join(others)}"] if others else []
    return (
        f"Friedman's test finds that the solvers' values differ at the 5% level. By Wilcoxon's test with Holm's "
        f"correction, {first} {', and '.join(parts)}."
    )


def _cards(ranking: Ranking) -> list[Card]:
    table, (statistic, p) = ranking.solvers, ranking.friedman
    leaders = table[table["mean_rank"] == table["mean_rank"].min()]
    test = "Nothing to test." if math.isnan(p) else f"Statistic {statistic:,.2f}, corrected for ties."
    return [
        Card("Best mean rank", f"{leaders['mean_rank'].iloc[0]:.2f}", f"By {', '.join(leaders.index)}."),
        Card("Friedman's p", Column("", P_VALUE).show(p), test),
        Card("Solvers", str(len(table)), f"On {ranking.problems:,} problems."),
    ]


def _measure_columns(ranking: Ranking) -> dict[str, Column]:
    """The columns of the measures, by the ranking's names for them.

    Those that tell seeds apart are left out where there is one seed.
    """
    has_seeds = ranking.solvers["seeds"].max() > 1
    columns = {
        "seeds": Column("Seeds", COUNT),
        "mean_deviation": Column("Mean", DECIMAL, "Deviation (%)"),
        "best_deviation": Column("Best", DECIMAL, "Deviation (%)"),
        "at_best": Column("Every seed", COUNT, "At the best") if has_seeds else Column("At the best", COUNT),
        "at_best_with_some_seed": Column("Some seed", COUNT, "At the best"),
        "proven": Column("Proven", COUNT),
        "without_balance": Column("No balance", COUNT),
        "mean_seconds": Column("Mean seconds", ",.3f"),
        "mean_rank": Column("Mean rank", DECIMAL),
    }
    return {name: column for name, column in columns.items() if has_seeds or "seed" not in name}


def overall_table(ranking: Ranking) -> Table:
    columns = {"problems": Column("Problems", COUNT)} | _measure_columns(ranking)
    rows = list(ranking.solvers[list(columns)].itertuples())
    return Table("ranking", "The solvers side by side", [Column("Solver"), *columns.values()], rows, _HOW_RUNS_COUNT)


def duel_table(ranking: Ranking) -> Table:
    columns = [Column("Solver", is_key=True), Column("Against")]
    columns += [Column(heading, COUNT, "Problems") for heading in ("Better", "Equal", "Worse")]
    columns += [Column("Wilcoxon p", P_VALUE), Column("With Holm's correction", P_VALUE)]
    rows = [[duel.a, duel.b, duel.wins, duel.ties, duel.losses, duel.p, duel.p_holm] for duel in ranking.duels]
    note = (
        "Two-sided, on the deviations. The tests take problems as independent, which those on one graph are not quite."
    )
    return Table("ranking_pairs", "Pair by pair", columns, rows, note)


def class_tables(ranking: Ranking) -> list[tuple[Table, Table]]:
    """For each way to split the problems: the mean deviations alone, and all measures."""
    return [
        _by_class(ranking, column, column if column in ("layout", "tasks", "graph") else f"class_{number}")
        for number, column in enumerate(ranking.classes, start=1)
    ]


def _by_class(ranking: Ranking, column: str, name: str) -> tuple[Table, Table]:
    table, title = ranking.by(column), factor_title(class_title(column))
    columns = {"problems": Column("Problems", COUNT)} | _measure_columns(ranking)
    rows = [[*keys, *values] for keys, *values in table[list(columns)].itertuples()]
    in_full = Table(
        f"ranking_by_{name}",
        f"The solvers by {title.lower()}",
        [Column(title, is_key=True), Column("Solver"), *columns.values()],
        rows,
    )
    means, counts = table["mean_deviation"].unstack(), table["problems"].groupby("level", observed=True).first()
    rows = [[level, counts[level], *values] for level, *values in means.itertuples()]
    rows.append(["All", ranking.problems, *ranking.solvers["mean_deviation"]])
    headings = [Column(title), Column("Problems", COUNT), *(Column(s, DECIMAL, "Mean deviation (%)") for s in means)]
    brief = Table(f"deviation_by_{name}", f"Mean deviation (%) by {title.lower()}", headings, rows, "", {len(rows) - 1})
    return brief, in_full


def contradiction_sections(texts: list[str]) -> list[Section]:
    if not texts:
        return []
    meaning = (
        "A balance has passed the checker, and a bound or proof is only claimed. Each claim below is therefore void, "
        "and counts as no proof anywhere on this page. Whoever made it may be wrong on other problems too."
    )
    return [Section("Contradictions", [meaning, _listing("contradictions", "Claims that cannot be true", texts)])]


def record_sections(texts: list[str]) -> list[Section]:
    if not texts:
        return []
    meaning = "Each of these balances has passed the checker, and is a file in the folder records of its study."
    return [Section("New records", [meaning, _listing("records", "Below the best known value", texts)])]


def _listing(name: str, title: str, texts: list[str]) -> Table:
    note = f"The first {_MOST_LISTED} of {len(texts):,}." if len(texts) > _MOST_LISTED else ""
    return Table(name, title, [Column("Problem")], [[text] for text in texts[:_MOST_LISTED]], note)
