"""Nothing finished is lost, and nothing is repeated. LINELAB_TEST_KILLS=20 makes a soak of the long test."""

import os
import random
import signal
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest

from pipeline import InputError, run_study, study_status
from pipeline.study.record.folder import StudyFolder
from pipeline.study.tracking.library import MlflowClient
from tests.study.rig import are_gone, finish, start, stored_keys, study, wait_for
from tests.study.tracking.kit import runs_in

KILLS = int(os.environ.get("LINELAB_TEST_KILLS", 5))


def test_an_interrupt_and_a_kill_lose_and_repeat_nothing(tmp_path, linelab, ray_cluster):
    folder, before = tmp_path / "study", []
    arguments = study(folder, 14, slow="settings:{seconds:0.1}")
    for how in (signal.SIGINT, signal.SIGKILL):
        driver = start("run", *arguments, "cluster.workers=1", cwd=tmp_path)
        wait_for(lambda known=before: len(stored_keys(folder)) > len(known), driver)
        started = psutil.Process(driver.pid).children(recursive=True)
        if how == signal.SIGINT:
            assert study_status(folder).running
            os.killpg(driver.pid, how)
            assert finish(driver)[0] == 130
            assert len(pd.read_parquet(folder / "results.parquet")) == len(stored_keys(folder))
        else:
            driver.kill()
            driver.communicate()
        wait_for(lambda started=started: are_gone(started))
        assert stored_keys(folder)[: len(before)] == before
        before = stored_keys(folder)
    assert len(before) < 14
    assert linelab("run", *arguments)[0] == 0
    assert sorted(stored_keys(folder)) == sorted(pd.read_parquet(folder / "results.parquet")["key"])
    assert len(stored_keys(folder)) == 14


def test_a_second_run_is_kept_out_of_the_folder(tmp_path):
    with StudyFolder(tmp_path).claimed():
        status, errors = finish(start("run", *study(tmp_path, 1, calm="settings:{}"), cwd=tmp_path))
    assert (status, "another run is using this folder" in errors) == (2, True)


@pytest.mark.long
@pytest.mark.timeout(1200)
def test_killing_the_driver_at_any_moment_loses_and_repeats_nothing_in_mlflow_either(tmp_path):
    folder, rng, jobs = tmp_path / "study", random.Random(0), 20 * KILLS  # so that solving outlasts the kills
    arguments = [*study(folder, jobs, slow="settings:{seconds:0.3}"), "tracking.uri=sqlite:///mlflow.db"]
    before = []
    for kill in range(KILLS):
        driver = start("run", *arguments, cwd=tmp_path)
        # While it starts, and while it solves and writes to MLflow.
        if kill % 4 != 3:
            wait_for(lambda known=before: len(stored_keys(folder)) > len(known), driver)
        time.sleep(rng.uniform(0, 6 if kill % 4 == 3 else 0.7))
        if kill == 0:
            assert study_status(folder).running
            with pytest.raises(InputError, match="another run"):
                run_study(arguments)
        started = psutil.Process(driver.pid).children(recursive=True)
        how = {0: signal.SIGINT, 1: signal.SIGTERM}.get(kill, signal.SIGKILL)
        (os.killpg if how == signal.SIGINT else os.kill)(driver.pid, how)
        if how == signal.SIGKILL:
            for process in started:  # MLflow's writer too, as a power cut would
                with suppress(psutil.NoSuchProcess):
                    if "pipeline.study.tracking.follower" in process.cmdline():
                        process.kill()
            driver.wait()
            wait_for(lambda started=started: are_gone(started))
        else:
            assert finish(driver)[0] == 130
            assert are_gone(started)
            assert len(pd.read_parquet(folder / "results.parquet")) == len(stored_keys(folder))
        assert stored_keys(folder)[: len(before)] == before
        before = stored_keys(folder)
    shown = runs_in(f"sqlite:///{tmp_path}/mlflow.db")[2]
    assert any("cost" in run.data.metrics for run in shown)
    assert len(before) < jobs
    assert finish(start("run", *arguments, cwd=tmp_path))[0] == 0
    keys = sorted(pd.read_parquet(folder / "results.parquet")["key"])
    assert sorted(stored_keys(folder)) == keys
    assert len(set(keys)) == jobs
    client = MlflowClient(f"sqlite:///{tmp_path}/mlflow.db")
    runs = client.search_runs([client.get_experiment_by_name("linelab").experiment_id])
    assert sorted(run.data.tags.get("linelab.key", "") for run in runs) == ["", *keys]
    assert {run.info.status for run in runs} == {"FINISHED"}


@pytest.mark.long
def test_failing_solvers_are_retried_then_recorded_and_stop_nothing(tmp_path, linelab, ray_cluster, monkeypatch):
    monkeypatch.setattr("pipeline.study.execution.workers.deadline_seconds", lambda job: job.time_limit + 3)
    marks, folder = tmp_path / "marks", tmp_path / "study"
    moods = ["calm", "raises", "crashes", "crashes-once", "greedy", "hangs", "dawdles"]
    solvers = {mood: f"time_limit:2,settings:{{mood:{mood},marks:'{marks}'}}" for mood in moods}
    assert linelab("run", *study(folder, 1, **solvers))[0] == 1
    results = pd.read_parquet(folder / "results.parquet").set_index("solver")
    errors, stopped = results["error"], "no balance was found: the solver was stopped at its time limit of 2 s"
    assert list(results.loc["dawdles", ["status", "note"]]) == ["unknown", stopped]
    assert stopped in (folder / "tables/unsolved.csv").read_text()
    assert errors[["calm", "crashes-once"]].isna().all()
    assert "RuntimeError: no luck" in errors["raises"]
    assert "died" in errors["crashes"]
    assert "MemoryError" in errors["greedy"]
    assert "killed at its deadline" in errors["hangs"]
    assert [marks.read_text().split().count(mood) for mood in moods] == [1, 3, 3, 2, 3, 1, 1]


def test_a_crash_in_a_batch_fails_only_its_own_job(tmp_path, linelab, ray_cluster, monkeypatch):
    from pipeline.study.execution.workers import Workers

    batches, start = [], Workers.start
    monkeypatch.setattr(
        Workers, "start", lambda self, batch, folder: (batches.append(batch), start(self, batch, folder))
    )
    monkeypatch.setattr("pipeline.study.execution.scheduler.ATTEMPTS", 1)
    monkeypatch.setattr("pipeline.study.execution.timings.Timings.usual_seconds", lambda *_: 0.01)
    assert linelab("run", *study(tmp_path, 1, tiny="seeds:150,settings:{mood:tiny}"))[0] == 1
    results = pd.read_parquet(tmp_path / "results.parquet")
    assert (list(results.dropna(subset="error")["seed"]), len(stored_keys(tmp_path))) == ([40], 150)
    sizes = [len(batch) for batch in batches if any(job.seed == 40 for job in batch)]
    assert sizes[0] > sizes[-1] == 1


@pytest.mark.long
def test_a_full_disk_stops_the_run_and_what_was_stored_opens(tmp_path, linelab):
    folder = tmp_path / "study"
    driver = start("run", *study(folder, 40, slow="settings:{seconds:0.1}"), "cluster.workers=1", cwd=tmp_path)
    wait_for(lambda: stored_keys(folder), driver)
    room = (folder / "journal.jsonl").stat().st_size + 5000  # the last entry is cut short
    psutil.Process(driver.pid).rlimit(psutil.RLIMIT_FSIZE, (room, room))
    status, errors = finish(driver)
    assert (status, "cannot store more" in errors) == (1, True)
    assert linelab("report", folder)[0] == 0
    assert len(pd.read_parquet(folder / "results.parquet")) == len(stored_keys(folder)) > 1
    assert f"This study is unfinished: {len(stored_keys(folder))} of 40 jobs" in (folder / "report.html").read_text()


@pytest.mark.long
def test_a_budget_gives_what_is_left_to_the_open_solves(tmp_path, linelab, ray_cluster):
    folder = tmp_path / "study"
    solvers = {
        "easy": "settings:{mood:ponders}",
        "hard": "settings:{mood:ponders,seconds:1.5}",
        "heuristic": "settings:{}",
    }
    arguments = [*study(folder, 2, **solvers), "time_limit=0.5", "budget=5m", "budget_spans_runs=true"]
    assert linelab("run", *arguments)[0] == 0
    results = pd.read_parquet(folder / "results.parquet").set_index("solver")
    assert results.loc[["easy", "hard"], "status"].eq("optimal").all()
    assert results.loc[["easy", "heuristic"], "time_limit"].eq(0.5).all()
    assert results.loc["hard", "time_limit"].gt(10).all()
    assert (len(results), len(stored_keys(folder))) == (6, 8)

    assert 0 < float((folder / ".spent").read_text()) < 300
    (folder / ".spent").write_text("300")
    status, _, errors = linelab("run", *arguments, "generator.draws=3")
    assert (status, "Earlier runs have spent the budget" in errors, len(stored_keys(folder))) == (0, True, 8)


RELUCTANT = """
import os, sys
from pathlib import Path
import psutil

if "ray" in sys.modules and "ray::" in psutil.Process().cmdline()[0]:
    with open("{marks}", "a") as marks:
        print("start", file=marks)
    if Path("{marks}").read_text().count("start") <= {failures}:
        os._exit(1)

def solve(line, layout, time_limit, seed):
    return None
"""


@pytest.mark.long
def test_the_only_node_is_tried_again_after_failed_starts(tmp_path, linelab, ray_cluster, monkeypatch):
    marks = tmp_path / "marks"
    (tmp_path / "reluctant.py").write_text(RELUCTANT.format(marks=marks, failures=2))
    monkeypatch.setattr("pipeline.study.execution.nodes._LONGEST_PAUSE", 0.1)
    solver = f"+solver.reluctant={{name:'{tmp_path}/reluctant.py:solve'}}"
    status, _, errors = linelab("run", *study(tmp_path / "study", 1), solver)
    assert (status, "its workers do not start" in errors) == (0, True), errors
    assert marks.read_text().count("start") == 3
