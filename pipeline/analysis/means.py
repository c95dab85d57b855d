"""Tests and intervals for means."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

ALPHA = 0.05
RESAMPLES = 10_000


@dataclass(frozen=True)
class Subset:
    """Levels whose means cannot be told apart, lowest mean first."""

    levels: list[str]
    significance: float


def duncan_subsets(means: pd.Series, sizes: pd.Series, error_mean_square: float, error_df: int) -> list[Subset]:
    """Duncan's multiple range test. Like SPSS, it gives every group the harmonic mean of all group sizes."""
    ordered = means.sort_values(kind="stable")
    standard_error = math.sqrt(error_mean_square / stats.hmean(sizes))

    def significance(first: int, last: int) -> float:
        if first == last:
            return 1.0
        spread = (ordered.iloc[last] - ordered.iloc[first]) / standard_error
        return float(1 - stats.studentized_range.cdf(spread, last - first + 1, error_df) ** (1 / (last - first)))

    subsets = []
    covered = -1
    for first in range(len(ordered)):
        # The widest range wins, and a range inside an accepted one is not tested again.
        for last in range(len(ordered) - 1, max(covered, first - 1), -1):
            if (p := significance(first, last)) > ALPHA:
                subsets.append(Subset(list(ordered.index[first : last + 1]), p))
                covered = last
                break
    return subsets


def paired_t_test(first: pd.Series, second: pd.Series) -> tuple[float, float]:
    """t and its two-sided p for `first` minus `second`; both NaN unless the differences vary."""
    differences = (first - second).to_numpy(dtype=float)
    if len(differences) < 2 or np.ptp(differences) <= 1e-9 * first.abs().max():
        return math.nan, math.nan
    test = stats.ttest_1samp(differences, 0.0)
    return float(test.statistic), float(test.pvalue)


def graph_interval(values: pd.Series, graphs: pd.Series) -> tuple[float, float]:
    """A 95% percentile interval for the mean that resamples whole graphs; NaN with fewer than two graphs."""
    by_graph = values.groupby(graphs).agg(["sum", "count"]).query("count > 0").to_numpy(dtype=float)
    if len(by_graph) < 2:
        return math.nan, math.nan
    picks = np.random.default_rng(0).integers(len(by_graph), size=(RESAMPLES, len(by_graph)), dtype=np.int32)
    means = by_graph[picks, 0].sum(axis=1) / by_graph[picks, 1].sum(axis=1)
    low, high = np.quantile(means, [ALPHA / 2, 1 - ALPHA / 2])
    return float(low), float(high)
