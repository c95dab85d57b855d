"""The rules of a running plant, from a study's instances to its report. The jobs run here, without Ray."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import pipeline
from pipeline import Assignment, Balance, InputError, Line, Mode, Operator, Task, formats
from pipeline.analysis.crossover import break_even, won_back
from pipeline.study.design.loading import load_config
from pipeline.study.design.plan import StudyPlan, content_hash
from pipeline.study.jobs.listing import first_jobs, walk
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal
from pipeline.study.tracking.study_run import _identity

STORED = StudyFolder(Path(__file__).parent.parent / "stored")
CHAIN = Line(tuple(Task(str(k), (Mode(t),), (str(k - 1),) if k else ()) for k, t in enumerate((6, 10, 4))), 10)


def run(path, *overrides):
    path.mkdir()
    folder = StudyFolder(path)
    plan = make_plan(load_config([*overrides, "tracking.uri=null", "simulation.replications=2"]), folder)
    journal = Journal(folder.journal)
    while jobs := [job for job, outcome in walk(first_jobs(plan), journal) if outcome is None]:
        for job in jobs:
            journal.append(job.key, job.work(folder)())
    pipeline.report_study(path)
    return plan, *(pd.read_parquet(folder.table(name)) for name in ("results", "simulations"))


def test_each_rule_reaches_the_solves_and_their_simulations(tmp_path):
    loaded = tuple(replace(task, loads={"strain": 2}) for task in CHAIN.tasks)
    late = (*CHAIN.tasks[:2], replace(CHAIN.tasks[2], allowed_stations=(3, 4)))
    lines = {
        "none": CHAIN,
        "walk": replace(CHAIN, crossover_time=1),
        "limit": replace(CHAIN, tasks=loaded, station_limits={"strain": 3}),
        "allowed": replace(CHAIN, tasks=late),
        "parallel": replace(CHAIN, cycle_time=5, max_workplaces=2),
        "people": replace(CHAIN, operators=(Operator("P", pace=2, cannot=("0",)), Operator("Q"))),
    }
    for name, line in lines.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(formats.to_document(line)))
    design = ["study=smoke", "solver=[auto]", "layouts=[u]", "generator=folder", f"generator.path={tmp_path}"]
    plan, results, runs = run(tmp_path / "study", *design)
    workplaces = {"none": 2, "walk": 3, "limit": 3, "allowed": 3, "parallel": 4, "people": 2}
    assert results.set_index("instance")["workplaces"].to_dict() == workplaces
    assert runs.groupby("instance")["operators"].first().to_dict() == workplaces
    assert results["instance_hash"].is_unique
    assert {instance.name for instance in plan.instances if instance.needs_general_method} == {"parallel", "people"}
    for found in map(json.loads, (tmp_path / "study/balances.jsonl").read_text().splitlines()):
        pipeline.check(lines[found["name"]], Balance(tuple(Assignment(**a) for a in found["assignments"])), "u")


def test_a_stored_study_keeps_its_hashes_and_its_mlflow_run():
    plan = StudyPlan.load(STORED)
    (instance,) = plan.instances
    assert content_hash(formats.to_document(instance.line(STORED))) == instance.hash
    assert _identity(plan) == "feac59d09ccff92ff807e09a"


def test_the_crossover_study_sets_blind_balances_against_the_others(tmp_path):
    small = ["generator.tasks=15", "generator.flexibility_ratio=[0.25,0.5]", "generator.cycle_time=30"]
    _, results, _ = run(tmp_path / "study", "study=crossover", *small, "generator.crossover_time=[1,25]")
    costs = results.query("layout == 'u'").groupby(["solver", "crossover_time"])["cost"].sum()
    assert costs["blind", 1] == costs["blind", 25] < costs["auto", 25]
    table = pd.read_csv(tmp_path / "study/tables/crossover.csv", index_col="Crossover time")
    assert table.loc[25, "% of the cycle"] == pytest.approx(100 * 25 / 30)
    assert table.loc[25, "Saved per unit (%): Blind"] < table.loc[25, "Saved per unit (%): For the walk"] == 0
    assert pd.read_csv(tmp_path / "study/tables/solvers.csv")["Solver"].tolist() == ["auto"]


def test_only_solves_can_ignore_the_crossover(tmp_path):
    with pytest.raises(InputError, match=r"solver\.blind\.ignore_crossover: applies to the command solve"):
        make_plan(load_config(["study=flexible", "solver=[auto-blind]"]), StudyFolder(tmp_path))


def test_the_break_even_and_the_share_won_back():
    assert break_even(pd.Series({0: 4, 2: 1, 6: -3})) == 3
    assert break_even(pd.Series({0: 4, 2: 1})) == math.inf
    assert break_even(pd.Series({0: 0, 2: -1})) == 0
    assert won_back(pd.DataFrame({"free": [5, 3], "blind": [-2, 0], "aware": [1, 1]})) == 40
    assert math.isnan(won_back(pd.DataFrame({"free": [0], "blind": [0], "aware": [0]})))
