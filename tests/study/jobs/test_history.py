import math
from dataclasses import replace

import pytest

import pipeline
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits, Progress
from pipeline.balancing.milp import highs
from pipeline.balancing.milp.binary_model import BinaryModel
from pipeline.study.jobs.history import history_of


def ending(seconds, cost, bound):
    return {"seconds": seconds, "cost": cost, "bound": bound}


@pytest.fixture
def line(examples):
    return pipeline.read(examples / "desk-lamp.yaml")


def test_a_solve_records_each_change_and_keeps_it_private(line):
    result = pipeline.solve(line, "u")
    seconds, costs, bounds = zip(*result._history, strict=True)
    assert list(seconds) == sorted(seconds) and 0 <= seconds[0] <= seconds[-1] <= result.seconds
    assert (costs[0], costs[-1], bounds[-1]) == (None, result.cost, result.cost)
    assert len(set(zip(costs, bounds, strict=True))) == len(costs)
    bare = replace(result, _history=())
    assert (bare, repr(bare), bare.to_dict()) == (result, repr(result), result.to_dict())


def test_a_bound_that_highs_takes_back_leaves_no_trace(line, monkeypatch):
    def run(model, presolve):
        if presolve == "on":
            model.progress.raise_bound(50)
            return highs._Status.kInfeasible, 0
        return highs._Status.kTimeLimit, 60

    monkeypatch.setattr(highs, "_run", run)
    progress = Progress(Problem(line, "u"), Limits(math.inf))
    progress.raise_bound(3)
    highs.minimise(BinaryModel(progress))
    assert [bound for _, _, bound in progress.changes] == [3, 3, 60]


def test_a_history_keeps_the_last_change_of_each_step_and_ends_with_the_outcome():
    changes = [(0.5, None, 2), (1.01, 9, 2), (1.02, 8, 2), (1.04, 8, 3), (1.06, 7, 3)]  # a step runs from 1 to 1.05
    assert history_of(ending(4, 7, 3), changes, {}) == [[0.5, None, 2], [1.04, 8, 3], [1.06, 7, 3], [4, 7, 3]]
    assert history_of(ending(1, None, None), [(0.5, None, 2)], {}) == [[0.5, None, 2], [1, None, None]]


def test_a_further_try_goes_on_from_the_best_so_far():
    first = ending(2, 9, 4) | {"history": [[1, 9, 4], [2, 9, 4]]}
    changes = [(0.1, None, 2), (0.2, 9, 2), (1, 8, 2), (3, 8, 5)]
    assert history_of(ending(8, 8, 5), changes, first) == [[1, 9, 4], [3, 8, 4], [5, 8, 5], [8, 8, 5]]


def test_no_bound_is_kept_that_a_later_balance_disproves():
    assert history_of(ending(3, 7, 7), [(1, 9, 8), (2, 7, 8)], {}) == [[1, 9, 7], [2, 7, 7], [3, 7, 7]]
