"""Many solvers side by side, on the problems that all of them were given. A problem is a line in one layout."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pipeline.analysis import rank_tests
from pipeline.analysis.levels import factor_levels, level_label
from pipeline.analysis.pairs import percent_change
from pipeline.analysis.seeds import with_values
from pipeline.analysis.simulations import is_blind
from pipeline.analysis.solvers import is_proven, planned_solves
from pipeline.line.design import CLASS_PREFIX

_NO_BALANCE = 1e6  # the score of a run without one: worse than any deviation
_MEASURES = {
    "problems": ("score", "size"),
    "seeds": ("seeds", "max"),
    "mean_deviation": ("deviation", "mean"),
    "best_deviation": ("best_deviation", "mean"),
    "at_best": ("at_best", "sum"),
    "at_best_with_some_seed": ("ever_at_best", "sum"),
    "proven": ("proven", "sum"),
    "without_balance": ("without_balance", "sum"),
    "mean_seconds": ("seconds", "mean"),
    "mean_rank": ("rank", "mean"),
}


@dataclass(frozen=True)
class Ranking:
    runs: pd.DataFrame  # the solves, each with its `problem`, that problem's `target` and its own `deviation` from it
    cases: pd.DataFrame  # a row for each problem and solver, over the seeds
    classes: pd.DataFrame  # by problem: its level in each column by which the table is split
    left_out: int  # problems that some solver has not been run on, with all its seeds

    @property
    def problems(self) -> int:
        return len(self.classes)

    @property
    def with_reference(self) -> int:
        """How many problems have a best known value. The target of the others is the best that any solver found."""
        return self.runs.loc[self.runs["best_known"].notna(), "problem"].nunique()

    @cached_property
    def solvers(self) -> pd.DataFrame:
        """A row for each solver, the best first."""
        table = self.cases.groupby("solver").agg(**_MEASURES)
        return table.sort_values(["mean_rank", "proven", "mean_seconds"], ascending=[True, False, True])

    def by(self, column: str) -> pd.DataFrame:
        """The same measures, by level of one of the `classes` and by solver."""
        level = self.cases["problem"].map(self.classes[column]).rename("level")
        solver = self.cases["solver"].astype(pd.CategoricalDtype(self.solvers.index))
        return self.cases.groupby([level, solver], observed=True).agg(**_MEASURES)

    @cached_property
    def scores(self) -> pd.DataFrame:
        return self.cases.pivot(index="problem", columns="solver", values="score")[self.solvers.index]

    @cached_property
    def friedman(self) -> rank_tests.Friedman:
        return rank_tests.friedman(self.scores)

    @cached_property
    def duels(self) -> list[rank_tests.Duel]:
        return rank_tests.duels(self.scores)

    @cached_property
    def critical_difference(self) -> float:
        return rank_tests.critical_difference(len(self.solvers), self.problems) if len(self.solvers) > 1 else np.nan

    def to_dict(self) -> dict[str, Any]:
        """The ranking's part of what `linelab rank --json` prints. NaN stands for what is not defined."""
        return {
            "problems": self.problems,
            "left_out": self.left_out,
            "with_reference": self.with_reference,
            "solvers": self.solvers.reset_index().to_dict("records"),
            "classes": {
                class_title(column): self.by(column).reset_index().to_dict("records") for column in self.classes
            },
            "friedman": self.friedman._asdict(),
            "critical_difference": self.critical_difference,
            "wilcoxon": [duel._asdict() for duel in self.duels],
        }


def rank_solvers(results: pd.DataFrame, by: Sequence[str] = ()) -> Ranking | None:
    """The solvers side by side, or None if no problem was given to all of them.

    A column `line` tells lines apart where `instance` does not.
    `by` names the columns to split by. Without any, they are the user's classes or else the tasks, and the layout.
    """
    solves = planned_solves(results)
    solves = solves if is_blind(solves).all() else solves[~is_blind(solves)]
    lines = solves["line" if "line" in solves else "instance"]
    problem = solves.groupby([lines, "layout"], sort=False).ngroup()
    seeds = solves.groupby([problem, "solver"]).size().unstack()
    is_shared = problem.map((seeds == seeds.max()).all(axis="columns"))
    if not is_shared.any():
        return None
    classes = _classes(solves[is_shared], problem[is_shared], by)
    runs = _runs(solves[is_shared], problem[is_shared])
    return Ranking(runs, _cases(runs), classes, left_out=problem[~is_shared].nunique())


def study_ranking(results: pd.DataFrame) -> Ranking | None:
    """The ranking that a study's report opens with, if it has several solvers or published values."""
    has_rivals = results.loc[~is_blind(results), "solver"].nunique() > 1
    return rank_solvers(results) if has_rivals or results.filter(["best_known"]).notna().any(axis=None) else None


def class_title(column: str) -> str:
    return column.removeprefix(CLASS_PREFIX)


def _runs(solves: pd.DataFrame, problem: pd.Series) -> pd.DataFrame:
    runs = with_values(
        solves.reindex(columns=["key", "solver", "status", "cost", "best_known", *solves.filter(["value"])])
    )
    best_known = runs["best_known"].astype(float).groupby(problem).transform("min")
    target = best_known.fillna(runs["value"].groupby(problem).transform("min"))
    return runs.assign(
        problem=problem,
        best_known=best_known,
        target=target,
        deviation=percent_change(target, runs["value"]),
        seconds=solves["seconds"].astype(float).fillna(solves["time_limit"].astype(float)),
    )


def _cases(runs: pd.DataFrame) -> pd.DataFrame:
    marked = runs.assign(
        score=runs["deviation"].fillna(_NO_BALANCE),
        is_at_best=runs["deviation"] <= 0,
        is_proven=is_proven(runs),
        is_empty=runs["value"].isna() & (runs["status"] != "infeasible"),
    )
    cases = marked.groupby(["problem", "solver"], as_index=False).agg(
        seeds=("score", "size"),
        score=("score", "mean"),
        deviation=("deviation", "mean"),
        best_deviation=("deviation", "min"),
        at_best=("is_at_best", "all"),
        ever_at_best=("is_at_best", "any"),
        proven=("is_proven", "all"),
        without_balance=("is_empty", "any"),
        seconds=("seconds", "mean"),
    )
    cases["score"] = cases["score"].round(9)  # means of the same values in another order must tie
    return cases.assign(rank=cases.groupby("problem")["score"].rank())


def _classes(solves: pd.DataFrame, problem: pd.Series, by: Sequence[str]) -> pd.DataFrame:
    named = list(by) or [column for column in solves if column.startswith(CLASS_PREFIX)]
    problems = solves[[*named, *solves.filter(["tasks", "layout"]).columns.difference(named)]].groupby(problem).first()
    classes = pd.DataFrame({column: _every_level(problems[column]) for column in named}, index=problems.index)
    if not by:
        usual = [column for column in ("layout", "tasks") if column in problems and not (named and column == "tasks")]
        levels = factor_levels(problems[usual].assign(instance=problems.index), usual)
        classes = classes.join(levels.loc[:, levels.nunique() > 1])
    return classes


def _every_level(values: pd.Series) -> pd.Series:
    """A column's values as ordered labels, however many there are."""
    known = values.dropna().astype(object).unique()
    order = [level_label(value) for value in sorted(known, key=lambda value: (isinstance(value, str), value))]
    labels = values.astype(object).map(level_label, na_action="ignore").fillna("none")
    return labels.astype(pd.CategoricalDtype(list(dict.fromkeys([*order, "none"])), ordered=True))
