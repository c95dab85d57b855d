import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pipeline.analysis import printed
from pipeline.analysis.means import duncan_subsets, graph_interval, paired_t_test


@pytest.mark.parametrize(
    ("factor", "expected"),
    [
        ("tasks", [(["10"], 1.0), (["50", "40", "20", "30"], 0.070)]),
        ("cycle_time", [(["30", "45", "60"], 0.908)]),
        ("flexibility_ratio", [(["0.75"], 1.0), (["0.5", "0.25"], 0.252)]),
    ],
)
def test_duncan_gives_the_printed_subsets(factor, expected):
    groups = pd.DataFrame({level: row[:2] for (name, level), row in printed.LEVELS.items() if name == factor}).T
    subsets = duncan_subsets(groups[1], groups[0], 12.971, 71)
    assert [(subset.levels, round(subset.significance, 3)) for subset in subsets] == expected


def test_duncan_subsets_may_overlap():
    subsets = duncan_subsets(pd.Series({"a": 0, "b": 2, "c": 4}), pd.Series([4, 4, 4]), 4.0, 30)
    assert [subset.levels for subset in subsets] == [["a", "b"], ["b", "c"]]


def test_paired_t_test_needs_differences_that_vary():
    first, second = pd.Series([5.1, 7.2, 9.3]), pd.Series([4.0, 7.0, 6.0])
    assert paired_t_test(first, second) == pytest.approx(tuple(stats.ttest_rel(first, second)))
    assert np.isnan(paired_t_test(first, first - 0.1)).all()


def test_copies_of_a_pair_on_its_graph_do_not_narrow_the_interval():
    values, graphs = pd.Series(np.random.default_rng(0).normal(size=40)), pd.Series(range(40))
    low, high = graph_interval(values, graphs)
    assert high - low == pytest.approx(2 * 1.96 * values.sem(), rel=0.1)
    copies = [pd.concat([column] * 9, ignore_index=True) for column in (values, graphs)]
    assert graph_interval(*copies) == pytest.approx((low, high))
    assert np.isnan(graph_interval(values, graphs * 0)).all()
