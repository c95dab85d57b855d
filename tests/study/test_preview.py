import re

import yaml

from pipeline.study.design.loading import load_config
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal


def test_cfg_prints_the_config_without_passwords(linelab):
    words = ["run", "--cfg", "job", "seed=3", "tracking.uri=postgresql://me:secret@127.0.0.1/runs"]
    plain, resolved = (yaml.safe_load(linelab(*words, *more)[1]) for more in ([], ["--resolve"]))
    assert (plain["generator"]["seed"], resolved["generator"]["seed"]) == ("${seed}", 3)
    assert plain["tracking"]["uri"] == resolved["tracking"]["uri"] == "postgresql://me:***@127.0.0.1/runs"
    assert linelab("run", "--cfg", "hydra")[0] == linelab("run", "--resolve")[0] == 2


def test_a_dry_run_counts_jobs_and_time_and_writes_nothing(linelab, tmp_path, monkeypatch):
    def dry_run(*words):
        status, out, err = linelab("run", "--dry-run", "study=smoke", "cluster.workers=2", *words)
        assert status == 0, err
        return re.sub(" +", " ", out)

    monkeypatch.chdir(tmp_path)
    out = dry_run()
    assert "Instances: 4" in out
    assert "solve auto 0 4 4 4\nsolve rpw 0 8 0 0\nsimulate 0 0 8 4\nall 0 12 12 8\n" in out
    assert "Longest time: 0:00:23 on 2 workers" in out  # 20 solves of 2 s, of which 3 wait for each other
    assert "all 2 studies: 3:00:00" in dry_run("-m", "budget=1h,2h")
    assert not list(tmp_path.iterdir())

    folder = StudyFolder("outputs/smoke")
    with folder.claimed():
        plan = make_plan(load_config(["study=smoke"]), folder)
    Journal(folder.journal).append(next(first_jobs(plan)).key, {"status": "infeasible"})
    assert "solve auto 1 4 3 4\nsolve rpw 0 8 0 0\nsimulate 0 0 7 4\n" in dry_run()
