from itertools import product

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from pipeline.analysis import printed
from pipeline.analysis.anova import anova


def random_design(shape, replicates):
    rng = np.random.default_rng(1)
    cells = [cell for cell in product(*map(range, shape)) for _ in range(rng.choice(replicates))]
    levels = pd.DataFrame(cells, columns=list("abcd")[: len(shape)])
    return levels["a"] + rng.normal(size=len(levels)), levels


@pytest.mark.parametrize(
    ("shape", "replicates", "order"), [((4, 3, 2), [1, 2, 5], 3), ((4, 3, 2), [1], 2), ((2, 3, 2, 2), [1, 3], 3)]
)
def test_agrees_with_statsmodels_where_no_cell_is_empty(shape, replicates, order):
    response, levels = random_design(shape, replicates)
    formula = f"y ~ ({' + '.join(f'C({name}, Sum)' for name in levels)}) ** {order}"
    expected = anova_lm(ols(formula, levels.assign(y=response)).fit(), typ=3)
    fit = anova(response, levels)
    assert len(fit.effects) == len(expected) - 2
    for effect in fit.effects:
        row = expected.loc[":".join(f"C({name}, Sum)" for name in effect.term)]
        assert [effect.sum_of_squares, effect.df, effect.f, effect.p] == pytest.approx(list(row))
    assert [fit.error_sum_of_squares, fit.error_df] == pytest.approx(list(expected.loc["Residual"])[:2])


def test_the_cell_means_of_table_4_give_the_sums_of_squares_of_table_5():
    # The paper's margins leave these cells short of their three pairs; six more cells are empty.
    short = {
        ("30", "0.25", "30"): 2,
        ("30", "0.25", "40"): 1,
        ("30", "0.75", "40"): 1,
        ("45", "0.75", "50"): 2,
        ("60", "0.5", "50"): 2,
    }
    rows = [(*cell, pi) for cell, pi in printed.CELL_MEAN_PI.items() if all(cell) for _ in range(short.get(cell, 3))]
    pairs = pd.DataFrame(rows, columns=["cycle_time", "flexibility_ratio", "tasks", "pi"])
    fit = anova(pairs["pi"], pairs.drop(columns="pi"))
    assert (fit.count, fit.error_df, len(fit.effects)) == (110, 71, 7)
    for effect in fit.effects:
        squares, df, _, _ = printed.EFFECTS[frozenset(effect.term)]
        assert (effect.sum_of_squares, effect.df) == (pytest.approx(squares, rel=1e-3), df)  # the means are rounded


def test_one_level_factors_are_left_out_and_confounded_ones_get_no_test():
    response, levels = random_design((3,), [4])
    assert [effect.term for effect in anova(response, levels.assign(b="x")).effects] == [("a",)]
    assert [effect.df for effect in anova(response, levels.assign(b=levels["a"])).effects] == [0, 0, 0]


def test_nothing_is_tested_without_error_variance():
    assert anova(*random_design((3,), [1])) is None
    assert anova(*random_design((1,), [5])) is None
    _, levels = random_design((3, 2), [2])
    assert all(np.isnan(effect.p) for effect in anova(levels["a"] * 0.1, levels).effects)
