"""`stored` was written in format version 1. It must open in every later release, so never regenerate it."""

import json
import shutil
from pathlib import Path

import pandas as pd

import pipeline
from pipeline.study.design.plan import StudyPlan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.reporting import mark_outdated


def test_a_study_of_version_1_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "study")
    status = pipeline.study_status(folder)
    assert (status.done, status.total, status.proven) == (4, 4, 2)
    pipeline.report_study(folder)
    results, simulations = (pd.read_parquet(folder / f"{name}.parquet") for name in ("results", "simulations"))
    assert (results["layout"].tolist(), len(simulations)) == (["straight", "u"], 4)
    (instance,) = (folder / "instances").iterdir()
    assert pipeline.solve(pipeline.read(instance), "u").cost == results["cost"].iloc[1]


def test_a_study_of_version_1_is_verified_and_ranked(tmp_path, linelab):
    folder = shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "study")
    assert linelab("verify", folder, "--rerun", 2)[:2] == (
        0,
        "Jobs: 4, balances checked: 2, solved again: 2, faults: 0.\n",
    )
    assert json.loads(linelab("rank", folder, "--json")[1])["solvers"][0]["proven"] == 2


def test_a_report_that_a_new_run_overtakes_says_so(tmp_path):
    folder = StudyFolder(shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "study"))
    plan = StudyPlan.load(folder)
    folder.report.write_text("<main>figures")
    for _ in range(2):
        mark_outdated(plan, folder)
    assert folder.report.read_text().count("This page is outdated") == 1


def test_a_study_of_version_1_resumes(tmp_path, ray_cluster):
    """Its solver has changed since, so its jobs run again. Its journal is added to, and never rewritten."""
    folder = shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "study")
    journal = (folder / "journal.jsonl").read_text()
    costs = [entry["outcome"]["cost"] for entry in map(json.loads, journal.splitlines()) if "cost" in entry["outcome"]]
    design = ["generator.tasks=6", "generator.flexibility_ratio=0.5", "generator.draws=1", "simulation.replications=2"]
    pipeline.run_study(["study=smoke", "solver=[auto-alone]", *design, "tracking.uri=null", f"output_dir={folder}"])
    assert sorted(pd.read_parquet(folder / "results.parquet")["cost"]) == sorted(costs)
    assert (folder / "journal.jsonl").read_text().startswith(journal)
