"""The whole path, through the command, with real Ray and MLflow."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

from pipeline import formats
from pipeline.line import Assignment, Balance, InputError, check
from pipeline.studies import report_study, run_study, study_status
from pipeline.study.journal import Journal, failure
from pipeline.study.tracking import MlflowClient

LINELAB = [sys.executable, "-m", "pipeline.cli"]
STRACE = ["strace", "-f", "--seccomp-bpf", "-e", "trace=connect,sendto", "-o"]


def linelab(*arguments, cwd, prefix=()):
    return subprocess.run([*prefix, *LINELAB, *arguments], cwd=cwd, capture_output=True, text=True, timeout=600)


@pytest.fixture(scope="module")
def smoke(tmp_path_factory):
    """The folder of a finished smoke study, traced where the system allows it."""
    cwd = tmp_path_factory.mktemp("smoke")
    can_trace = shutil.which("strace") and subprocess.run([*STRACE, os.devnull, "true"]).returncode == 0
    run = linelab("run", "study=smoke", cwd=cwd, prefix=[*STRACE, cwd / "trace"] if can_trace else [])
    assert run.returncode == 0, run.stderr
    assert "warning" not in run.stderr
    return cwd / "outputs/smoke"


def mlflow_runs(folder):
    client = MlflowClient(f"sqlite:///{folder.parent}/mlflow.db")
    return client, client.search_runs([client.get_experiment_by_name("linelab").experiment_id])


def test_every_row_has_a_valid_balance(smoke):
    results = pd.read_parquet(smoke / "results.parquet").set_index("key")
    costs = results.pivot(index="instance", columns=["solver", "layout"], values="cost")
    assert results["layout"].ne("u-sided").sum() == 16
    assert (costs["auto", "u"] <= costs["auto", "straight"]).all()
    auto_u = results.query("solver == 'auto' and layout == 'u' and status == 'optimal' and shares_equipment")
    assert set(results.query("layout == 'u-sided'")["instance"]) == set(auto_u["instance"])
    balances = [json.loads(text) for text in (smoke / "balances.jsonl").read_text().splitlines()]
    assert [entry["key"] for entry in balances] == list(results.index)
    for entry in balances:
        if entry["solver"] == "auto" or entry["assignments"]:
            line = formats.read(smoke / "instances" / f"{entry['name']}.json")
            balance = Balance(tuple(Assignment(**values) for values in entry["assignments"]))
            assert check(line, balance, entry["layout"]) == results.loc[entry["key"], "cost"]


def test_only_loopback_is_reached(smoke):
    trace = smoke.parent.parent / "trace"
    if not trace.exists():
        pytest.skip("needs strace")
    addresses = set(re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', trace.read_text()))
    assert addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def test_a_second_run_repeats_nothing_and_mlflow_has_one_run_a_solve(smoke, monkeypatch):
    monkeypatch.chdir(smoke.parent.parent)
    journal = (smoke / "journal.jsonl").read_bytes()
    run_study(["study=smoke"])
    assert (smoke / "journal.jsonl").read_bytes() == journal

    results = pd.read_parquet(smoke / "results.parquet")
    client, runs = mlflow_runs(smoke)
    (parent,) = [run for run in runs if "mlflow.parentRunId" not in run.data.tags]
    children = {run.data.tags["linelab.key"]: run.data for run in runs if run is not parent}
    assert len(runs) == len(results) + 1
    assert {"report.html", "tables"} <= {file.path for file in client.list_artifacts(parent.info.run_id)}
    auto = results[results["solver"] == "auto"].set_index(["layout", "instance"])
    for instance, row in auto.loc["u"].iterrows():
        child, straight = children[row["key"]], auto.loc[("straight", instance), "cost"]
        assert child.params["cycle_time"] == str(row["cycle_time"])
        assert child.metrics["pi"] == pytest.approx(100 * (straight - row["cost"]) / straight)


def test_a_failed_job_gives_exit_1_and_mlflow_being_down_loses_nothing(smoke, tmp_path, capsys):
    folder = shutil.copytree(smoke, tmp_path / "copy")
    key = pd.read_parquet(folder / "results.parquet").query("solver == 'rpw'")["key"].iloc[0]
    Journal(folder / "journal.jsonl").append(key, failure("[bold]no luck"))
    status = linelab("status", folder, cwd=tmp_path)
    assert status.returncode == 1
    assert "[bold]no luck" in status.stderr

    plan = json.loads((folder / "plan.json").read_text())
    plan["tracking"]["uri"] = f"sqlite:///{folder}/plan.json/under-a-file.db"
    (folder / "plan.json").write_text(json.dumps(plan))
    assert report_study(folder).exists()
    assert "is not up to date" in capsys.readouterr().err
    assert pd.read_parquet(folder / "results.parquet")["error"].dropna().tolist() == ["[bold]no luck"]


def test_ctrl_c_keeps_results_and_leaves_no_process(tmp_path):
    folder = tmp_path / "study"
    overrides = ["solver=[rpw,milp-paper]", "generator.tasks=[50]", "generator.draws=1", "generator.cycle_time=60"]
    # The longest limit goes first, so results of rpw are stored by the time the MILPs keep the workers busy.
    overrides += ["time_limit=100", "solver.rpw.time_limit=200", "cluster.workers=2", f"output_dir={folder}"]
    driver = subprocess.Popen(
        [*LINELAB, "run", *overrides],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    )
    try:
        while not (folder / "plan.json").exists() or study_status(folder).done < 6:
            assert driver.poll() is None, driver.stderr.read()
            time.sleep(0.2)
        assert study_status(folder).running
        with pytest.raises(InputError, match="another run"):
            run_study(overrides)
        started = psutil.Process(driver.pid).children(recursive=True)
        os.killpg(driver.pid, signal.SIGINT)
        errors = driver.communicate(timeout=60)[1]
    finally:
        driver.kill()
    assert driver.returncode == 130
    assert "Traceback" not in errors
    assert started
    assert not [process for process in started if process.is_running() and process.status() != psutil.STATUS_ZOMBIE]
    assert pd.read_parquet(folder / "results.parquet")["solver"].eq("rpw").sum() == 6
    assert not study_status(folder).running


@pytest.mark.parametrize("arguments", [["run", "study=nope"], ["status", "nowhere"], ["report", "."], ["ui"]])
def test_bad_input_gives_exit_2(arguments, tmp_path):
    run = linelab(*arguments, cwd=tmp_path)
    assert run.returncode == 2
    assert "Traceback" not in run.stderr
    assert not list(tmp_path.iterdir())
