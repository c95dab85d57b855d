"""Starting and ending a private cluster, each time in a process of its own."""

import json
import signal
import subprocess
import sys
import time

import psutil
import pytest

from pipeline.runtime.cache import cache_root
from pipeline.study.execution import processes, ray_internals
from pipeline.study.execution.cores import local_cores
from tests.study.rig import ENVIRONMENT, LINELAB, finish, run_script, start, study

SLOW_AGENTS = """
import sys, time
if "agent" in " ".join(sys.orig_argv[:2]):
    time.sleep(100)
"""
WITNESS = """
import json, os, subprocess
from pathlib import Path
import psutil

def solve(line, layout, time_limit, seed):
    seen = {
        "licence": Path("~/licence").expanduser().read_text(),
        "of a program": subprocess.check_output("echo $HOME ${RAY_AUTH_TOKEN:-none}", shell=True, text=True).split(),
        "of the raylet": psutil.Process().parent().environ()["HOME"],
        "nicer than the raylet": os.nice(0) - psutil.Process().parent().nice(),
    }
    Path("seen.json").write_text(json.dumps(seen))
"""


@pytest.mark.long
def test_slow_agents_stop_no_study_and_a_solver_has_the_users_environment(tmp_path):
    """Ray's own start aborts if its agents take over 15 s."""
    (tmp_path / "sitecustomize.py").write_text(SLOW_AGENTS)
    (tmp_path / "witness.py").write_text(WITNESS)
    (tmp_path / "licence").write_text("valid")
    env = {"PYTHONPATH": str(tmp_path), "HOME": str(tmp_path), "LINELAB_CACHE_DIR": str(cache_root())}
    arguments = [*study("study", 1), "+solver.witness.name=witness.py:solve"]
    status, errors = finish(start("run", *arguments, cwd=tmp_path, env=env))
    assert (status, "did not start" in errors) == (0, False), errors
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert (seen["licence"], seen["of a program"]) == ("valid", [str(tmp_path), "none"])
    assert seen["of the raylet"] != str(tmp_path)
    assert seen["nicer than the raylet"] == 0
    assert not (tmp_path / "study/ray-logs").exists()


BROKEN_RAYLET = """
import sys
from pathlib import Path
import psutil
from ray._private import services
from pipeline import InputError
from pipeline.study.design.config import ClusterConfig
from pipeline.study.execution.cluster import connected

start_process, failures = services.start_ray_process, [None] * int(sys.argv[1])

def start_badly(command, kind, **options):
    if kind == "raylet" and failures:
        failures.pop()
        if not failures and sys.argv[1] == "3":  # Ray's own start, the last to be tried, would wait for 30 s
            raise OSError("out of luck")
        command = [*command, "--no_such_option"]
    return start_process(command, kind, **options)

services.start_ray_process = start_badly
try:
    with connected(ClusterConfig(workers=1), Path("logs")):
        import ray
        print("nodes:", len(ray.nodes()))
except InputError as error:
    print(error)
print("children:", len(psutil.Process().children()))
"""


def test_a_failed_start_is_tried_again(tmp_path):
    done = run_script(BROKEN_RAYLET, 1, cwd=tmp_path)
    assert (done.stdout, list(tmp_path.iterdir())) == ("nodes: 1\nchildren: 0\n", []), done.stderr


@pytest.mark.long
def test_a_start_that_keeps_failing_gives_one_message_and_keeps_the_logs(tmp_path):
    done = run_script(BROKEN_RAYLET, 3, cwd=tmp_path)
    assert done.stdout.splitlines() == [
        "cluster: Ray did not start on this machine in 3 tries: out of luck",
        "Its logs are in logs. Finished jobs are stored, and the same command resumes.",
        "children: 0",
    ]
    assert "Traceback" not in done.stderr
    assert all((tmp_path / f"logs/try-{number}/gcs_server.out").read_text() for number in (1, 2, 3))


@pytest.mark.parametrize(
    ("program", "outcome"),
    [("while :; do :; done", None), ("read line", "no progress"), ("exit", "ended")],
    ids=["busy", "idle", "dead"],
)
def test_the_wait_lasts_while_the_process_works(program, outcome, monkeypatch):
    monkeypatch.setattr(processes, "_IDLE_SECONDS", 0.3)
    new, ready_at = processes.NewProcesses(), time.monotonic() + (60 if outcome else 1)
    with subprocess.Popen(["sh", "-c", program], stdin=subprocess.PIPE) as child:
        try:
            if outcome is None:
                new.wait_until(lambda: time.monotonic() > ready_at, "sh")
                assert time.monotonic() > ready_at
            else:
                with pytest.raises(OSError, match=outcome):
                    new.wait_until(lambda: time.monotonic() > ready_at, "sh")
        finally:
            child.kill()


def test_private_parts_that_a_later_ray_lacks_are_passed_over(monkeypatch):
    for name in ("ray._private.node", "ray._private.services", "ray._private.worker", "ray._private.ray_constants"):
        monkeypatch.setitem(sys.modules, name, None)
    ray_internals.read_settings_again()
    with ray_internals.lean_start(pytest.fail), ray_internals.without_news_of_nodes():
        assert ray_internals.node_of(object()) is None


@pytest.mark.long
@pytest.mark.timeout(1200)
def test_the_smoke_study_beside_ten_busy_loops_a_core(tmp_path):
    loops = [psutil.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(10 * local_cores())]
    try:
        # In our session, or a system that shares its cores out by session would spare it the load.
        command = [*LINELAB, "run", "study=smoke"]
        done = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True)
    finally:
        processes.kill(loops)
    assert (done.returncode, "warning" in done.stderr) == (0, False), done.stderr


SIGNAL_AFTER_RAYS_SHUTDOWN = """
import os, signal, sys
from pathlib import Path
import psutil
from pipeline.study.execution.cluster import connected
from pipeline.study.execution.signals import terminate_as_interrupt
from pipeline.study.design.config import ClusterConfig

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    with terminate_as_interrupt(), connected(ClusterConfig(workers=1), Path('logs')):
        import ray

        def shutdown_with_signal(shutdown=ray.shutdown):
            shutdown()
            os.kill(os.getpid(), int(sys.argv[1]))

        ray.shutdown = shutdown_with_signal
except KeyboardInterrupt:
    print("interrupted, children:", len(psutil.Process().children()))
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["ctrl-c", "sigterm"])
def test_a_signal_while_ray_ends_waits_for_the_clean_up(number, tmp_path):
    done = run_script(SIGNAL_AFTER_RAYS_SHUTDOWN, int(number), cwd=tmp_path)
    assert done.stdout == "interrupted, children: 0\n"


SIGNAL_WHILE_RAY_STARTS = """
import os, signal, threading, time
from pathlib import Path
import psutil
from pipeline.study.design.config import ClusterConfig
from pipeline.study.execution.cluster import connected
from pipeline.study.execution.signals import terminate_as_interrupt

def terminate():
    while not any("gcs_server" in child.name() for child in psutil.Process().children()):
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGTERM)

threading.Thread(target=terminate, daemon=True).start()
try:
    with terminate_as_interrupt(), connected(ClusterConfig(workers=1), Path('logs')):
        print("started")
except KeyboardInterrupt:
    print("interrupted, children:", len(psutil.Process().children()))
"""


def test_sigterm_while_ray_starts_is_an_interrupt_like_any_other(tmp_path):
    done = run_script(SIGNAL_WHILE_RAY_STARTS, cwd=tmp_path)
    assert done.stdout == "interrupted, children: 0\n"
