import pandas as pd
import pytest

from pipeline.analysis.summary import study_metrics
from pipeline.report.studies.report import write_study_report
from pipeline.study.design.loading import load_config
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.frames import as_table


def run(path, *overrides):
    path.mkdir()
    folder = StudyFolder(path)
    plan = make_plan(load_config(list(overrides)), folder)
    jobs = list(first_jobs(plan))
    return as_table(jobs[0].table, [row for job in jobs for row in job.rows(job.work(folder)())], plan.factors)


def test_each_command_runs_and_has_its_section(tmp_path):
    scenarios = run(tmp_path / "a", "study=flexible", "generator.tasks=8", "generator.demand_levels=2", "solver=[auto]")
    small = ["generator.tasks=8", "generator.models=3", "generator.units=[6,12]", "generator.draws=4"]
    sequences = run(tmp_path / "b", "study=mixed-model", *small)
    others, results = {"scenarios": scenarios, "sequences": sequences}, as_table("results", [], [])
    write_study_report(results, ["tasks"], tmp_path, title="t", about={}, others=others)

    assert pd.read_csv(tmp_path / "tables/flexible.csv")["Scenarios"].tolist() == [4]
    misses = int((sequences.query("solver == 'paper'")["meets_demand"] == 0).sum())
    assert 0 < misses < 8
    assert pd.read_csv(tmp_path / "tables/mixed_model.csv")["Sequences: Miss demand"].tolist() == [0, misses]
    duel = pd.read_csv(tmp_path / "tables/mixed_head_to_head.csv", index_col="Measure")
    assert duel["Lines: Compared"].tolist() == [8, 8 - misses, 8, 8]
    assert not duel["Lines: Worse"].any()
    assert study_metrics(results, others)["paper.mean_meets_demand"] == pytest.approx(1 - misses / 8)
    assert study_metrics(results, {"scenarios": scenarios})["proven"] == 4
