import json

import pytest

from pipeline.study.design.loading import load_config
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder

BALANCE = [{"task": "1", "station": 1}]


@pytest.fixture
def jobs(tmp_path):
    def plan(*overrides):
        folder = StudyFolder(tmp_path / "study")
        with folder.claimed():
            return list(
                first_jobs(make_plan(load_config(["solver=[rpw]", "simulation.solvers=[]", *overrides]), folder))
            )

    return plan


def outcome(status="optimal", shares=False):
    return {"status": status, "shares_equipment": shares, "assignments": BALANCE}


def test_only_what_changed_gets_a_new_key(jobs):
    def keys(*overrides):
        return {job.key for job in jobs("study=smoke", *overrides)}

    base = keys()
    assert len(base) == 8
    assert keys("name=other", "cluster.workers=1") == base
    assert keys("generator.cycle_time=[40,60]") > base
    assert not keys("time_limit=3") & base
    assert len(keys("+solver.again={name:rpw}")) == 16


def test_follow_ups(jobs):
    straight = jobs("study=smoke", "solver.rpw.start_from_straight=true", "solver.rpw.u_sided_if_shared=true")[0]
    (u,) = straight.follow_ups(outcome())
    assert (u.layout, u.start) == ("u", BALANCE)
    assert not list(u.follow_ups(outcome()))
    assert not list(u.follow_ups(outcome("feasible", shares=True)))
    (sided,) = u.follow_ups(outcome(shares=True))
    assert sided.layout == "u-sided"
    assert not list(sided.follow_ups(outcome(shares=True)))
    (unaided,) = straight.follow_ups({"status": "failed", "error": "crash"})
    assert unaided.start is None
    assert unaided.key != u.key


def test_equal_lines_under_odd_names_stay_apart(jobs, tmp_path):
    lines = tmp_path / "lines"
    lines.mkdir()
    for file in ("a b", "a_b", "-a"):
        (lines / f"{file}.json").write_text(json.dumps({"cycle_time": 5, "tasks": [{"id": "1", "time": 1}]}))
    planned = jobs("generator=folder", f"generator.path={lines}", "layouts=[u]")
    assert len({job.instance.hash for job in planned}) == 1
    assert len({job.key for job in planned}) == len(list((tmp_path / "study/instances").iterdir())) == 3
