"""A solver experiment on files with published values: from the study to its ranking, its records and its checks."""

import json
import shutil
import zlib

import pandas as pd
import pytest
import yaml

import pipeline
from pipeline import InputError, Line, Mode, Operator, Task
from pipeline.study.design.loading import load_config
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from tests.study.rig import stored_keys

TASKS = tuple(Task(str(k), (Mode(time),), (str(k - 1),) * (k > 0)) for k, time in enumerate([6, 4, 5, 5]))
LINES = {
    "chain_10": Line(TASKS, 10),  # 2 stations
    "chain_6": Line(TASKS, 6),  # 4
    "chain_for_2": Line(TASKS, number_of_stations=2),  # a cycle time of 10
    "crew": Line(TASKS[:2], number_of_stations=2, operators=(Operator("A", pace=2), Operator("B"))),  # 4
}
REFERENCE = """name,layout,stations,best,proven,kind
chain_10,straight,,3,no,cost
chain_6,straight,,4,yes,cost
chain_for_2,straight,2,10,yes,cycle
chain_for_2,straight,3,9,yes,cycle
crew,straight,2,4,yes,cycle
elsewhere,straight,,1,yes,cost
"""
SOLVER = """
import math
import beside
import pipeline

def solve(line, layout, time_limit, seed):
    if line.name == "chain_6" and seed == 0:
        return None, math.inf
    return pipeline.solve(line, layout, solver=beside.SOLVER).balance
"""
STUDY = ["generator=folder", "generator.path=set", "generator.reference=set/reference.csv", "generator.classes=[kind]"]
STUDY += ["solver=[auto]", "+solver.mine.name=mine.py:solve", "layouts=[straight]", "simulation.replications=1"]
STUDY += ["simulation.walking=[0]", "tracking.uri=null", "output_dir=study"]


@pytest.fixture(scope="module")
def project(tmp_path_factory, ray_cluster):
    folder = tmp_path_factory.mktemp("experiment")
    for name, line in LINES.items():
        pipeline.write(line, folder / f"set/{name}.json")
    (folder / "set/reference.csv").write_text(REFERENCE)
    (folder / "mine.py").write_text(SOLVER)
    (folder / "beside.py").write_text("SOLVER = 'auto'")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        pipeline.run_study([*STUDY, "solver.mine.seeds=2", "cluster.workers=1"])
    return folder


@pytest.fixture
def study(project, tmp_path, monkeypatch):
    """A copy of the study's folder, in a working folder that has nothing else."""
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(project / "study", tmp_path / "study")


def test_values_deviations_and_graphs(study):
    results = pd.read_parquet(study / "results.parquet").query("solver == 'auto'").set_index("instance")
    assert results[["value", "best_known"]].to_numpy().tolist() == [[2, 3], [4, 4], [10, 10], [4, 4]]
    assert list(results["deviation"]) == pytest.approx([-100 / 3, 0, 0, 0])
    assert list(results["objective"]) == ["cost", "cost", "cycle_time", "cycle_time"]
    assert list(results["graph"]) == ["chain", "chain", "chain", "crew"]
    simulated = pd.read_parquet(study / "simulations.parquet").set_index("instance")
    assert simulated.loc["chain_for_2", "planned_per_day"] == 28800 / 10


def test_a_false_proof_is_void_and_leads_the_report(study):
    results = pd.read_parquet(study / "results.parquet").dropna(subset="contradiction")
    assert results[["instance", "solver", "seed", "status"]].to_numpy().tolist() == [["chain_6", "mine", 0, "unknown"]]
    assert (
        pipeline.study_status(study).proven == pd.read_parquet(study / "results.parquet")["status"].eq("optimal").sum()
    )
    html = (study / "report.html").read_text().partition("<main>")[2]
    order = ["Claims that cannot be true: 1", "mine claims that there is no balance", "New records", "<h2>Ranking"]
    assert sorted(order, key=html.index) == order
    assert "Printed" not in html


def test_a_record_is_kept_with_a_balance_that_checks(study, linelab):
    assert [file.name for file in study.glob("records/*")] == ["chain_10-straight.json"]
    line, record = study / "instances/chain_10.json", study / "records/chain_10-straight.json"
    status, out, _ = linelab("check", line, "--balance", record)
    assert (status, "It has 2 stations" in out) == (0, True)


@pytest.mark.pdfs
def test_rank_sets_two_studies_side_by_side(study, linelab):
    other = shutil.copytree(study, study.with_name("other"))
    status, out, errors = linelab("rank", study, other, "--json")
    ranked = json.loads(out)
    rows = {row["solver"]: row for row in ranked["solvers"]}
    assert (status, ranked["problems"], len(rows), len(ranked["wilcoxon"])) == (0, 4, 4, 6)
    assert [rows["auto (other)"][name] for name in ("at_best", "proven", "mean_rank")] == [4, 4, 2.25]
    assert [rows["mine (study)"][name] for name in ("at_best", "without_balance", "mean_rank")] == [3, 1, 2.75]
    assert rows["auto (study)"]["mean_deviation"] == pytest.approx(-100 / 12)
    assert ranked["friedman"] == pytest.approx({"statistic": 3, "p": 0.3916}, abs=1e-4)
    assert {row["level"] for row in ranked["classes"]["kind"]} == {"cost", "cycle"}
    assert "CONTRADICTION: chain_6 straight" in errors
    assert (other / "ranking/charts/critical_difference.pdf").read_bytes().startswith(b"%PDF")
    assert r"auto (other) & 4 & 1 & $-$8.33" in (other / "ranking/tables/ranking.tex").read_text()
    assert linelab("rank", study, "--output", other)[0] == linelab("rank", study, "--by", "nope")[0] == 2


def alter(study, instance, change, has_checksum=False):
    """Edit `auto`'s entry for an instance, as someone would who also covers the tracks."""
    entries = [json.loads(text) for text in (study / "journal.jsonl").read_text().splitlines()]
    (entry,) = [e for e in entries if (e["outcome"].get("name"), e["outcome"].get("solver")) == (instance, "auto")]
    change(entry["outcome"])
    if has_checksum:
        entry["checksum"] = f"{zlib.crc32((entry['key'] + json.dumps(entry['outcome'])).encode()):08x}"
    (study / "journal.jsonl").write_text("".join(json.dumps(entry) + "\n" for entry in entries))


def test_verify_finds_only_the_false_proof_in_a_record_that_is_untouched(study, linelab):
    status, out, _ = linelab("verify", study, "--json", "--rerun", 100)
    found = json.loads(out)
    assert (status, found["balances"], found["solved_again"], found["notes"]) == (1, 11, 12, [])
    assert [fault.partition(":")[0] for fault in found["faults"]] == ["chain_6 straight mine seed 0"]


@pytest.mark.parametrize(
    ("instance", "change", "has_checksum", "fault"),
    [
        ("chain_6", lambda outcome: outcome.update(seconds=0), False, "changed after it was written"),
        ("chain_6", lambda outcome: outcome.update(cost=3, bound=3), True, "its cost is stored as 3"),
        ("chain_6", lambda outcome: outcome["assignments"][3].update(station=3), True, "over the cycle time"),
        ("chain_6", lambda outcome: outcome.update(assignments=None), True, "has no balance"),
        ("chain_6", lambda outcome: outcome.update(bound=3), True, "stored as optimal at 4, and its bound is 3"),
        ("chain_6", lambda outcome: outcome.pop("status"), True, "an entry of the journal is damaged"),
        ("chain_for_2", lambda outcome: outcome.update(cycle_time=9, bound=9), True, "cycle_time is stored as 9"),
        ("chain_for_2", lambda outcome: outcome["assignments"][3].update(station=3), True, "has 3 workplaces"),
    ],
)
def test_verify_finds_an_altered_journal(instance, change, has_checksum, fault, study, linelab):
    alter(study, instance, change, has_checksum)
    status, _, errors = linelab("verify", study)
    assert (status, fault in errors) == (1, True), errors


def test_an_altered_journal_announces_no_record(study):
    alter(study, "chain_6", lambda outcome: outcome.update(cost=3, bound=3), has_checksum=True)
    with pytest.raises(InputError, match="its cost is stored as 3"):
        pipeline.report_study(study)


def test_a_changed_entry_counts_as_a_failed_job(study):
    alter(study, "chain_6", lambda outcome: outcome.update(cost=3, bound=3))
    assert "changed after it was written" in pipeline.report_study(study).read_text()
    results = pd.read_parquet(study / "results.parquet").query("instance == 'chain_6' and solver == 'auto'")
    assert list(results["status"]) == ["failed"]


def test_a_deleted_seed_is_a_fault_and_its_problem_is_not_ranked(study, linelab):
    key = pd.read_parquet(study / "results.parquet").dropna(subset="contradiction")["key"].item()
    entries = (study / "journal.jsonl").read_text().splitlines(keepends=True)
    (study / "journal.jsonl").write_text("".join(entry for entry in entries if key not in entry))
    assert "it has lost 1 of the solves" in linelab("verify", study)[2]
    ranked = json.loads(linelab("rank", study, "--json")[1])
    assert (ranked["problems"], ranked["left_out"], "is unfinished" in ranked["warnings"][0]) == (3, 1, True)


def test_references_that_differ_void_no_proof_and_a_beaten_one_is_a_fault(study, linelab):
    other = shutil.copytree(study, study.with_name("other"))
    plan = json.loads((other / "plan.json").read_text())
    plan["instances"][0]["best_known"], plan["instances"][3]["best_known"] = {"straight": 2}, {"straight": 5}
    (other / "plan.json").write_text(json.dumps(plan))
    ranked = json.loads(linelab("rank", study, other, "--json")[1])
    assert "the references differ on crew straight, and the lowest counts: 4 in study, 5 in other" in ranked["warnings"]
    assert "crew straight: the reference calls 5 optimal" in linelab("verify", other)[2]
    pipeline.report_study(other)
    assert [file.name for file in other.glob("records/*")] == ["crew-straight.json"]


def test_verify_finds_an_altered_table(study, linelab):
    pd.read_parquet(study / "results.parquet").assign(cost=1.0).to_parquet(study / "results.parquet")
    assert "does not hold what the journal does" in linelab("verify", study)[2]


def test_the_config_alone_gives_the_same_jobs_elsewhere_and_more_seeds_add_to_them(study):
    """Neither the set, nor its reference, nor the solver's files are here, but for the folder's copies."""
    values = yaml.safe_load((study / "config.yaml").read_text())
    values |= {"output_dir": "/elsewhere/again", "cluster": {"address": "head:6379", "workers": 500}}
    (study / "config.yaml").write_text(yaml.safe_dump(values | {"tracking": {"uri": "http://host", "experiment": "x"}}))
    config = load_config([str(study / "config.yaml"), "seeds=3"])
    assert (config.output_dir, config.tracking.uri) == ("outputs/again", "sqlite:///outputs/mlflow.db")
    assert (config.cluster.address, config.cluster.workers) == (None, None)
    with (folder := StudyFolder(config.output_dir)).claimed():
        plan = make_plan(config, folder)
    new = [job for job in first_jobs(plan) if job.key not in stored_keys(study)]
    assert sorted((job.solver.label, job.seed) for job in new) == [("auto", 1)] * 4 + [("auto", 2)] * 4
    assert plan.instances[0].best_known == {"straight": 3}
    assert plan.solvers[1].file == str(study / "saved-code/mine/mine.py")


def test_a_two_sided_line_is_solved_simulated_and_verified(linelab, ray_cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pipeline.write(Line(tuple(Task(id, (Mode(6),)) for id in "ab"), 10, posts=("left", "right")), "set/two.json")
    overrides = [own for own in STUDY if not any(word in own for word in ("reference", "classes", "mine"))]
    with pytest.raises(InputError, match=r"has several people at a station.*layouts=\[straight\]"):
        pipeline.run_study([*overrides, "layouts=[straight,u]"])
    folder = pipeline.run_study(overrides)
    (row,) = pd.read_parquet(folder / "results.parquet").itertuples()
    assert (row.status, row.cost, row.stations) == ("optimal", 2, 1)
    assert linelab("verify", folder)[0] == 0
    (output,) = pd.read_parquet(folder / "simulations.parquet").output_per_day
    assert output == pytest.approx(
        28800 / (6 * (1 + 0.2 * 0.564)), rel=0.02
    )  # the slower of two times with a cv of 0.2
