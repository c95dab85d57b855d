"""Tests of several solvers over many problems, as Demšar (2006) sets them out.

`scores` has a row for each problem and a column for each solver, and lower is better.
"""

import math
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from pipeline.analysis.means import ALPHA

_MOST_ENUMERATED = 13


class Friedman(NamedTuple):
    """Friedman's statistic and its p, which are NaN where there is nothing to test."""

    statistic: float
    p: float


class Duel(NamedTuple):
    """Wilcoxon's test of two solvers. Wins and losses are `a`'s, and `statistic` is the smaller sum of ranks."""

    a: str
    b: str
    wins: int
    ties: int
    losses: int
    statistic: float
    p: float
    p_holm: float
    favours_a: bool  # whether the larger sum of ranks is that of its wins


def friedman(scores: pd.DataFrame) -> Friedman:
    """Friedman's test, with the correction for ties."""
    if len(scores) < 2 or (scores.nunique(axis="columns") == 1).all():
        return Friedman(math.nan, math.nan)
    if scores.shape[1] > 2:
        return Friedman(*map(float, stats.friedmanchisquare(*scores.to_numpy().T)))
    signs = np.sign(scores.iloc[:, 0] - scores.iloc[:, 1])  # SciPy wants three solvers. For two, it is the sign test
    statistic = float(signs.sum() ** 2 / signs.abs().sum())
    return Friedman(statistic, float(stats.chi2.sf(statistic, 1)))


def wilcoxon(differences: ArrayLike) -> tuple[float, float]:
    """The smaller sum of signed ranks and the two-sided p. Zeros are dropped, and one difference must be no zero."""
    values = np.asarray(differences, dtype=float)
    if len(values) > _MOST_ENUMERATED:
        statistic, p = stats.wilcoxon(values)
        return float(statistic), float(p)
    # SciPy tries all signs here too, but one by one, which takes seconds for each pair of solvers.
    values = values[values != 0]
    ranks = stats.rankdata(abs(values))
    smaller = min(ranks[values > 0].sum(), ranks[values < 0].sum())
    sums = np.array(list(product((0, 1), repeat=len(ranks)))) @ ranks
    return float(smaller), min(1.0, 2 * float((sums <= smaller).mean()))


def duels(scores: pd.DataFrame) -> list[Duel]:
    """Every pair, two-sided. Problems on which the two tie are dropped, and a pair that ties on all has a p of 1."""
    found = []
    for a, b in combinations(scores.columns, 2):
        lead = (scores[b] - scores[a]).round(9)
        statistic, p = wilcoxon(lead[lead != 0]) if lead.any() else (0.0, 1.0)
        counts = int((lead > 0).sum()), int((lead == 0).sum()), int((lead < 0).sum())
        favours_a = (np.sign(lead) * lead[lead != 0].abs().rank()).sum() > 0
        found.append(Duel(a, b, *counts, statistic, p, p, bool(favours_a)))
    return [duel._replace(p_holm=float(p)) for duel, p in zip(found, holm([duel.p for duel in found]), strict=True)]


def holm(p_values: ArrayLike) -> np.ndarray:
    """Adjusted so that the chance of any false finding among them stays below the level that they are held against."""
    p = np.asarray(p_values, dtype=float)
    order, adjusted = np.argsort(p, kind="stable"), np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return adjusted


def critical_difference(solvers: int, problems: int) -> float:
    """Nemenyi's: mean ranks that lie further apart differ at the 5% level."""
    quantile = stats.studentized_range.ppf(1 - ALPHA, solvers, np.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(solvers * (solvers + 1) / (6 * problems)))
