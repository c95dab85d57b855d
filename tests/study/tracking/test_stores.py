"""A study's view in a SQLite store, through what happens to stores."""

import itertools
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from pipeline.study import reporting
from pipeline.study.export import export_results
from pipeline.study.record.journal import Journal, failure
from pipeline.study.tracking import database, stores, views
from pipeline.study.tracking.connection import connect
from pipeline.study.tracking.live import LiveTracking
from pipeline.study.tracking.study_run import StudyRun
from pipeline.study.tracking.writers import ClientWriter
from tests.study.rig import wait_for
from tests.study.tracking.kit import Study, runs_in

URI = "sqlite:///outputs/mlflow.db"


@pytest.fixture(scope="module")
def empty_store(tmp_path_factory):
    file = tmp_path_factory.mktemp("store") / "100%20 sure?.db"
    connect(f"sqlite:///{file}")
    return file


@pytest.fixture(autouse=True)
def project(empty_store, tmp_path, monkeypatch):
    """Its path has signs that mean something in a URL. The charts of the report are left out, for speed."""
    folder = tmp_path / "my%20lines?"
    (folder / "outputs").mkdir(parents=True)
    shutil.copy(empty_store, folder / "outputs/mlflow.db")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(reporting, "write_report", lambda plan, study, _: write_files(plan, study))
    return folder


def write_files(plan, folder):
    export_results(plan, folder)
    folder.report.write_text("a report")


@pytest.mark.long
def test_a_study_shows_while_it_runs_and_when_it_is_stopped(caplog):
    study = Study()
    with study.folder.claimed(), LiveTracking(study.folder, study.tracking) as live:
        live.begin()
        wait_for(lambda: runs_in(URI)[1])
        study.run(jobs=2)
        wait_for(lambda: runs_in(URI)[1]["smoke"].data.metrics.get("progress") == 25 and len(runs_in(URI)[2]) == 2)
        _, studies, jobs = runs_in(URI)
        assert studies["smoke"].info.status == "RUNNING"
        assert all(job.data.metrics["cost"] > 0 for job in jobs)
        study.run(jobs=2)
    client, studies, jobs = runs_in(URI)
    assert (studies["smoke"].info.status, len(jobs)) == ("KILLED", 4)

    reporting.report_study(study.run().folder.path)
    client, studies, jobs = runs_in(URI)
    assert (studies["smoke"].info.status, len(jobs)) == ("FINISHED", 8)
    curve = sorted((p.step, p.value) for p in client.get_metric_history(studies["smoke"].info.run_id, "proven"))
    assert curve[-3:] == [(2, 2), (4, 4), (8, 8)]
    assert "warning" not in caplog.text


def test_times_and_curves_are_those_of_the_journal():
    study = Study().run()
    reporting.report_study(study.folder.path)
    client, studies, jobs = runs_in(URI)
    convergence = pd.read_parquet(study.folder.table("convergence"))
    for job in jobs:
        key = job.data.tags[stores.KEY_TAG]
        outcome = Journal(study.folder.journal).get(key)
        assert (job.info.start_time, job.info.end_time) == tuple(
            round(1000 * outcome[t]) for t in ("started_at", "ended_at")
        )
        assert (job.data.metrics["cost"], job.data.metrics["bound"]) == (outcome["cost"], outcome["bound"])
        points = convergence[convergence["key"] == key].dropna(subset="bound")
        expected = {
            round(1000 * seconds): bound for seconds, bound in zip(points["seconds"], points["bound"], strict=True)
        }
        assert {point.step: point.value for point in client.get_metric_history(job.info.run_id, "bound")} == expected
    assert studies["smoke"].info.start_time == min(job.info.start_time for job in jobs)
    assert studies["smoke"].info.end_time == max(job.info.end_time for job in jobs)


def test_the_two_writers_write_the_same(empty_store, project, monkeypatch):
    def shown(uri):
        client, _, jobs = runs_in(uri)
        return {
            job.data.tags["linelab.key"]: (
                job.data.params,
                job.data.metrics,
                job.data.tags | {stores.PARENT_TAG: ""},
                [getattr(job.info, name) for name in ("run_name", "status", "start_time", "end_time", "user_id")],
                sorted((p.step, p.value, p.timestamp) for p in client.get_metric_history(job.info.run_id, "cost")),
                job.info.artifact_uri.replace(job.info.run_id, "").replace("other-artifacts", "mlflow-artifacts"),
            )
            for job in jobs
        }

    study = Study().run()
    with monkeypatch.context() as patch:
        patch.setattr(ClientWriter, "add", lambda *_: pytest.fail("this revision of the schema should be known"))
        reporting.report_study(study.folder.path)
    shutil.copy(empty_store, project / "outputs/other.db")
    monkeypatch.setattr(database, "KNOWN_REVISIONS", ())
    for name in ("add_children", "tags_of_children"):
        monkeypatch.setattr(database, name, lambda *_: pytest.fail("an unknown schema is for MLflow's client alone"))
    reporting.report_study(study.folder.path, tracking_uri="sqlite:///outputs/other.db")
    assert len(shown(URI)) == 8
    assert shown(URI) == shown("sqlite:///outputs/other.db")


def test_a_u_gets_its_pi_when_the_straight_line_ends_later():
    study = Study("layouts=[u,straight]").run(jobs=1)
    reporting.report_study(study.folder.path)
    assert "pi" not in runs_in(URI)[2][0].data.metrics
    reporting.report_study(study.run(jobs=1).folder.path)
    u, straight = sorted(runs_in(URI)[2], key=lambda job: job.info.start_time)
    assert u.data.metrics["pi"] == round(100 - 100 * u.data.metrics["cost"] / straight.data.metrics["cost"], 2)


def test_a_copied_folder_gets_a_run_of_its_own_and_a_moved_one_keeps_its_run(project):
    def progress_by_folder():
        client = runs_in(URI)[0]
        runs = client.search_runs([client.get_experiment_by_name("linelab").experiment_id], "tags.folder != ''")
        return sorted((run.data.tags["folder"].rpartition("/")[2], run.data.metrics["progress"]) for run in runs)

    study = Study().run(jobs=2)
    shutil.copytree(study.folder.path, project / "outputs/copy")
    reporting.report_study(study.run().folder.path)
    for _ in range(2):
        reporting.report_study(project / "outputs/copy")
    assert progress_by_folder() == [("copy", 25), ("smoke", 100)]
    reporting.report_study(study.folder.path.rename(project / "outputs/moved"))
    assert progress_by_folder() == [("copy", 25), ("moved", 100)]


def test_the_runs_of_jobs_can_be_turned_off():
    reporting.report_study(Study("tracking.jobs=false").run().folder.path)
    _, studies, jobs = runs_in(URI)
    assert (studies["smoke"].data.metrics["proven"], jobs) == (8, [])


def test_any_later_study_closes_one_that_died_but_not_one_that_runs():
    dead, alive = Study("label=dead").run(jobs=1), Study("label=alive")
    StudyRun(dead.plan, dead.folder)
    with alive.folder.claimed():
        StudyRun(alive.plan, alive.folder)
        reporting.report_study(Study().run().folder.path)
    statuses = {name: run.info.status for name, run in runs_in(URI)[1].items()}
    assert statuses == {"smoke dead": "KILLED", "smoke alive": "RUNNING", "smoke": "FINISHED"}


def test_a_moved_project_keeps_its_store_and_files(project, monkeypatch, caplog):
    reporting.report_study(Study().run().folder.path)
    monkeypatch.setattr("mlflow.tracking._tracking_service.utils._artifact_repos_cache", {})  # as in a new process
    moved = project.rename(project.with_name("moved"))
    monkeypatch.chdir(moved.parent)
    reporting.report_study("moved/outputs/smoke")
    monkeypatch.chdir(moved)
    reporting.report_study(Study("label=new").run().folder.path)
    client, studies, jobs = runs_in(URI)
    assert (len(studies), len(jobs), project.exists()) == (2, 16, False)
    for run in studies.values():
        assert "report.html" in {file.path for file in client.list_artifacts(run.info.run_id)}

    alone = Path("outputs/smoke").rename(moved.parent / "alone")
    reporting.report_study(alone)
    assert "the store is no longer there" in caplog.text
    assert (project.exists(), (alone.parent / "mlflow.db").exists()) == (False, False)


def test_files_that_move_after_their_database_are_found(project):
    study, team = Study().run(), project.parent / "team"
    reporting.report_study(study.folder.path)
    team.mkdir()
    for name, expected in (("mlflow.db", project / "outputs"), ("mlflow-artifacts", team)):
        Path("outputs", name).rename(team / name)
        assert runs_in(f"sqlite:///{team}/mlflow.db")[1]["smoke"].info.artifact_uri.startswith(expected.as_uri())


def test_a_study_outside_a_moved_project_makes_no_store_at_the_old_place(project, monkeypatch, caplog):
    study = Study(f"output_dir={project.parent}/scratch").run()
    monkeypatch.chdir(project.rename(project.with_name("moved")))
    reporting.report_study(study.folder.path)
    pipeline.compare_studies(study.folder.path, study.folder.path)
    assert (caplog.text.count("the store is no longer there"), project.exists()) == (2, False)


def test_files_that_cannot_be_stored_cost_no_run(caplog):
    blocker = Path("outputs/mlflow-artifacts")
    blocker.write_text("a file where the folder should be")
    study = Study().run()
    reporting.report_study(study.folder.path)
    client, studies, jobs = runs_in(URI)
    assert (studies["smoke"].info.status, len(jobs)) == ("FINISHED", 8)
    assert "it has every run and figure, but not the study's files" in caplog.text
    blocker.unlink()
    reporting.report_study(study.folder.path)
    assert "results.parquet" in {file.path for file in client.list_artifacts(studies["smoke"].info.run_id)}


def test_a_store_of_another_schema_gets_advice_that_applies(caplog):
    with closing(sqlite3.connect("outputs/mlflow.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'older'")
    reporting.report_study(Study().run().folder.path)
    assert "mlflow db upgrade" in caplog.text
    assert "Run this command again" not in caplog.text


def test_what_was_deleted_stays_deleted():
    reporting.report_study(Study("label=unwanted").run().folder.path)
    client, studies, _ = runs_in(URI)
    client.delete_experiment(studies["smoke unwanted"].info.experiment_id)
    reporting.report_study(Study().run().folder.path)
    assert list(runs_in(URI)[1]) == ["smoke"]
    assert client.get_run(studies["smoke unwanted"].info.run_id).info.lifecycle_stage == "deleted"


def test_a_study_whose_run_was_deleted_comes_back_with_each_solve_once():
    study = Study().run()
    reporting.report_study(study.folder.path)
    client, studies, _ = runs_in(URI)
    client.delete_run(studies["smoke"].info.run_id)
    reporting.report_study(study.folder.path)
    _, studies, jobs = runs_in(URI)
    assert [job.data.tags[stores.PARENT_TAG] for job in jobs] == [studies["smoke"].info.run_id] * 8


def test_failed_counts_the_jobs_of_every_solver_and_kind():
    study = Study("solver=[auto-alone,rpw]", "simulation.replications=1", "generator.draws=1").run()
    journal = Journal(study.folder.journal)
    for job in [next(job for job in study.jobs() if word in job.title) for word in ("rpw", "simulated")]:
        journal.append(job.key, failure("[bold]no luck"))
    reporting.report_study(study.folder.path)
    _, studies, jobs = runs_in(URI)
    metrics = studies["smoke"].data.metrics
    assert (metrics["failed"], metrics["rpw.failed"], metrics["auto.failed"]) == (2, 1, 0)
    assert [job.data.tags.get("error") for job in jobs].count("[bold]no luck") == 2


def test_our_saved_views_are_renewed_and_the_users_are_kept():
    reporting.report_study(Study().run(jobs=1).folder.path)
    client = runs_in(URI)[0]
    tag, experiment = f"mlflow.sharedViewState.{views.STUDIES}", client.get_experiment_by_name("linelab")
    for state, is_kept in ({"selectedColumns": []}, False), ({"selectedColumns": [], "runsPinned": []}, True):
        view = json.dumps({"name": "Studies", "state": json.dumps(state)})
        client.set_experiment_tag(experiment.experiment_id, tag, view)
        views.install(client, client.get_experiment_by_name("linelab"))
        assert client.get_experiment_by_name("linelab").tags[tag] == (view if is_kept else experiment.tags[tag])


def test_the_ranking_has_the_same_figures_in_the_study_and_in_its_own_run(linelab):
    study = Study("solver=[auto-alone,rpw]", "solver.rpw.seeds=2", "generator.draws=1").run()
    reporting.report_study(study.folder.path)
    ranked = json.loads(linelab("rank", study.folder.path, "--json")[1])
    client, studies, jobs = runs_in(URI)
    (own,) = client.search_runs([studies["smoke"].info.experiment_id], f"tags.`{stores.COMPARISON_TAG}` != ''")
    for run, row in itertools.product((studies["smoke"], own), ranked["solvers"]):
        for name in ("mean_deviation", "at_best", "proven", "mean_rank"):
            assert run.data.metrics[f"{row['solver']}.{name}"] == pytest.approx(row[name], abs=0.005)
        assert run.data.metrics["friedman_p"] == pytest.approx(ranked["friedman"]["p"], abs=0.005)
    assert len({job.info.run_name for job in jobs}) == 12
