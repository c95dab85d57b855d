"""Factorial analysis of variance with type III sums of squares, for designs that may have empty cells.

The usual shortcut (code the factors to sum to zero, drop one term at a time) loses degrees of freedom as soon as a
cell is empty, so this builds each hypothesis from its definition, as SAS and SPSS do.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from pipeline.analysis.levels import varying

HIGHEST_ORDER = 3
ZERO = 1e-7  # singular values of 0/1 design matrices are either rounding noise or far above this

Term = tuple[str, ...]  # the factors of a main effect or an interaction; () is the intercept


@dataclass(frozen=True)
class Effect:
    term: Term
    sum_of_squares: float
    df: int
    mean_square: float
    f: float
    p: float


@dataclass(frozen=True)
class Anova:
    effects: list[Effect]
    error_sum_of_squares: float
    error_df: int
    total_sum_of_squares: float  # not corrected for the mean, as SPSS prints it
    count: int

    @property
    def error_mean_square(self) -> float:
        return self.error_sum_of_squares / self.error_df


def anova(response: pd.Series, levels: pd.DataFrame) -> Anova | None:
    """Test the factors that vary, with interactions of up to three factors; rows match by position.

    Where the full model leaves no degree of freedom for error, its highest interactions serve as error.
    Returns None if no factor varies, or if even the main effects leave none.
    """
    factors = varying(levels)
    if not factors:
        return None
    values = response.to_numpy(dtype=float)
    codes = np.column_stack([pd.factorize(levels[factor])[0] for factor in factors])
    cells, cell_of = np.unique(codes, axis=0, return_inverse=True)
    for order in range(min(len(factors), HIGHEST_ORDER), 0, -1):
        terms = [term for size in range(order + 1) for term in combinations(factors, size)]
        design = {term: _indicators(cells[:, [factors.index(factor) for factor in term]]) for term in terms}
        basis = _span(np.hstack(list(design.values())))
        if basis.shape[1] < len(values):
            return _fit(values, basis[cell_of.ravel()], {term: basis.T @ block for term, block in design.items()})
    return None


def _fit(values: np.ndarray, model: np.ndarray, design: dict[Term, np.ndarray]) -> Anova:
    """`model` has full rank, and `design` holds each term's indicator columns in the model's coordinates."""
    covariance = np.linalg.inv(model.T @ model)
    estimate = covariance @ (model.T @ values)
    total = float(values @ values)
    error = float(np.sum((values - model @ estimate) ** 2))
    error = error if error > 1e-18 * total else 0.0  # an F over rounding noise would look significant
    error_df = len(values) - model.shape[1]
    effects = []
    for term in design:
        if not term:  # the intercept is not tested
            continue
        hypothesis = _hypothesis(term, design)
        df = hypothesis.shape[1]
        if df == 0:
            effects.append(Effect(term, 0.0, 0, np.nan, np.nan, np.nan))
            continue
        contrasts = hypothesis.T @ estimate
        squares = float(contrasts @ np.linalg.solve(hypothesis.T @ covariance @ hypothesis, contrasts))
        f = (squares / df) / (error / error_df) if error else np.nan
        effects.append(Effect(term, squares, df, squares / df, f, float(stats.f.sf(f, df, error_df))))
    return Anova(effects, error, error_df, total, len(values))


def _hypothesis(term: Term, design: dict[Term, np.ndarray]) -> np.ndarray:
    """The contrasts that test a term, as columns.

    They involve only the term and the interactions that contain it, and their coefficients on the model's
    parameters are orthogonal to those of every contrast that tests only those interactions.
    """
    others = np.hstack([block for other, block in design.items() if not set(term) <= set(other)])
    allowed = _complement(others)
    interactions_only = _complement(np.hstack([others, design[term]]))
    parameters = np.hstack(list(design.values()))
    return allowed @ _complement(allowed.T @ parameters @ (parameters.T @ interactions_only))


def _indicators(codes: np.ndarray) -> np.ndarray:
    """A 0/1 column per combination of levels that occurs."""
    if codes.shape[1] == 0:
        return np.ones((len(codes), 1))
    group = np.unique(codes, axis=0, return_inverse=True)[1].ravel()
    return np.eye(group.max() + 1)[group]


def _span(columns: np.ndarray) -> np.ndarray:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes > ZERO]


def _complement(columns: np.ndarray) -> np.ndarray:
    vectors, sizes, _ = np.linalg.svd(columns)
    return vectors[:, np.count_nonzero(sizes > ZERO) :]
