"""A ranking's solvers over time: how good their balances are at each moment, and when they reach the target.

`convergence` has rows of `key`, `seconds` and `cost`, in the order of time, as convergence.parquet does.
"""

import numpy as np
import pandas as pd

from pipeline.analysis.pairs import percent_change
from pipeline.analysis.ranking import Ranking

BEFORE_ANY_BALANCE = 100.0  # percent; no deviation counts as more


def deviation_over_time(ranking: Ranking, convergence: pd.DataFrame, moments: np.ndarray) -> dict[str, np.ndarray]:
    """By solver, the mean deviation at each moment, over the runs that end with a balance."""
    curves = {}
    for solver, points in _points(ranking, convergence).groupby("solver"):
        seeds = points.groupby("problem")["key"].transform("nunique")
        deviation = points["deviation"].clip(upper=BEFORE_ANY_BALANCE)
        change = deviation - deviation.groupby(points["key"]).shift(fill_value=BEFORE_ANY_BALANCE)
        steps = (change / seeds / points["problem"].nunique()).groupby(points["seconds"]).sum()
        levels = BEFORE_ANY_BALANCE + np.concatenate([[0], steps.cumsum()])
        curves[str(solver)] = levels[np.searchsorted(steps.index, moments, side="right")].round(9)
    return curves


def seconds_to_target(ranking: Ranking, convergence: pd.DataFrame) -> pd.DataFrame:
    """The seconds until the target is reached, by problem and solver, as the mean over the seeds.

    It is infinite if a seed never reaches the target.
    """
    points = _points(ranking, convergence)
    reached = points[points["deviation"] <= 0].groupby("key")["seconds"].min()
    seconds = ranking.runs["key"].map(reached).astype(float).fillna(np.inf)
    return seconds.groupby([ranking.runs["problem"], ranking.runs["solver"]]).mean().unstack().fillna(np.inf)


def _points(ranking: Ranking, convergence: pd.DataFrame) -> pd.DataFrame:
    """A run that was stored without a history has one point, at its end."""
    runs = ranking.runs.dropna(subset="deviation")
    ends = runs.loc[~runs["key"].isin(convergence["key"].unique()), ["key", "seconds", "value"]]
    points = pd.concat([convergence[["key", "seconds", "cost"]].dropna(), ends.rename(columns={"value": "cost"})])
    points = points.merge(runs[["key", "problem", "solver", "target"]], on="key")
    return points.assign(deviation=percent_change(points["target"], points["cost"]).fillna(BEFORE_ANY_BALANCE))
