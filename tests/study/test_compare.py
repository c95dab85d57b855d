import json
import math

import pandas as pd
import pytest

from pipeline.analysis.comparison import compare_solves
from pipeline.study.design.loading import load_config
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal
from pipeline.study.tracking.library import MlflowClient


def solves(*rows, limit=10, cpu="one"):
    table = pd.DataFrame(rows, columns=["status", "cost", "bound", "seconds"]).astype({"cost": float, "bound": float})
    names = [f"line {k}" for k in range(len(rows))]
    return table.assign(instance=names, instance_hash=names, graph=names, layout="u", time_limit=limit, cpu=cpu)


def test_wins_go_by_cost_then_proof_then_time():
    a = solves(("feasible", 9, 5, 10), ("feasible", 8, 5, 10), ("optimal", 8, 8, 1), ("optimal", 8, 8, 0.002))
    b = solves(("feasible", 8, 5, 10), ("optimal", 8, 8, 9.9), ("optimal", 8, 8, 3), ("optimal", 8, 8, 0.006))
    comparison = compare_solves(a, b.iloc[::-1], "a", "b")
    assert (comparison.wins, comparison.ties, comparison.losses) == (2, 1, 1)
    assert comparison.time_ratio_both_proven.ratio == pytest.approx(math.sqrt(3.1 / 1.1 * 0.106 / 0.102))
    assert [row["instance"] for row in comparison.largest_regressions] == ["line 2"]
    assert "A ran out of time on 2 pairs and B on 1" in comparison.warnings[-1]


def test_a_steady_slowdown_is_a_regression_and_equal_runs_are_none():
    a = solves(*[("optimal", 8, 8, 1 + k) for k in range(12)], limit=100)
    slower = compare_solves(a, a.assign(seconds=a["seconds"] * 2), "a", "b")
    assert slower.time_ratio.low < slower.time_ratio.ratio < slower.time_ratio.high < 2
    assert slower.time_ratio.p_value == pytest.approx(2 / 2**12)
    assert "times as long" in slower.regression
    assert compare_solves(a, a, "a", "b").regression is None


def test_better_balances_are_worth_more_time():
    quick = solves(*[("feasible", 9, 5, 0.1)] * 12)
    slow = solves(*[("feasible", 8, 5, 5)] * 3, *[("feasible", 9, 5, 5)] * 9)
    comparison = compare_solves(quick, slow, "a", "b")
    assert (comparison.regression, "times as long, but gains" in comparison.warnings[-1]) == (None, True)


def test_seeds_are_averaged_and_are_no_pairs_of_their_own():
    a = solves(("feasible", 9, 5, 1), ("feasible", 9, 5, 1))
    b = pd.concat(
        [solves(("feasible", 8, 5, 1), ("feasible", 8, 5, 1)), solves(("feasible", 10, 5, 1), ("unknown", None, 5, 1))]
    )
    comparison = compare_solves(a, b.reset_index(drop=True), "a", "b")
    assert (comparison.pairs, comparison.wins, comparison.ties, comparison.losses) == (2, 0, 1, 1)


def test_a_quick_failure_is_no_speed_up():
    comparison = compare_solves(solves(("optimal", 8, 8, 5)), solves(("failed", None, None, 0.01)), "a", "b")
    assert comparison.time_ratio.ratio > 1
    assert "fails" in comparison.regression
    assert comparison.warnings[-1].startswith("A failed on 0 pairs and B on 1")
    assert "ran out of time" not in " ".join(comparison.warnings)


def test_contradictions_and_unequal_conditions_are_named():
    a = solves(("optimal", 9, 9, 1), ("feasible", 7, 1, 10))
    b = solves(("feasible", 8, 5, 5), ("infeasible", None, None, 1), limit=5, cpu="two")
    comparison = compare_solves(a, b, "old", "new")
    assert comparison.contradictions == [
        "line 0 u: old claims a bound of 9, but new has a checked balance at 8",
        "line 1 u: new claims that there is no balance, but old has a checked balance at 7",
    ]
    assert comparison.warnings[:2] == ["the time limits differ on 2 of 2 pairs", "the machines differ: one against two"]


@pytest.mark.long
def test_the_command_compares_own_solvers_with_ours(linelab, examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for label, solvers in (("ours", "[auto]"), ("own", "[first-fit,one-each]")):
        config = load_config(
            ["study=smoke", "simulation=none", f"label={label}", f"solver={solvers}"], examples / "own-solvers"
        )
        with (folder := StudyFolder(config.output_dir)).claimed():
            for job in first_jobs(make_plan(config, folder, examples / "own-solvers")):
                Journal(folder.journal).append(job.key, job.work(folder)())
    status, out, _ = linelab("compare", "outputs/smoke-ours", "outputs/smoke-own", "--fail-on-regression", "--json")
    assert (status, json.loads(out)["losses"], json.loads(out)["contradictions"]) == (1, 4, [])
    assert 'id="chart-profile"' in (tmp_path / "outputs/smoke-own/comparison.html").read_text()
    assert 'id="chart-gaps"' in (tmp_path / "outputs/smoke-own/comparison.html").read_text()
    assert json.loads(out)["primal_integral"]["pairs"] == json.loads(out)["pairs"]
    status, out, _ = linelab(
        "compare",
        "outputs/smoke-own",
        "outputs/smoke-ours",
        "--solver",
        "one-each",
        "--solver",
        "auto",
        "--fail-on-regression",
    )
    assert (status, "No regression" in out) == (0, True)
    client = MlflowClient(f"sqlite:///{tmp_path}/outputs/mlflow.db")
    runs = client.search_runs([client.get_experiment_by_name("linelab").experiment_id])
    assert sorted(run.data.metrics["wins"] for run in runs) == [0, 4]
