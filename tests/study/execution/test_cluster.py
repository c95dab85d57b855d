"""A head and worker nodes of real Ray, all on loopback."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

import pipeline
from pipeline.runtime.cache import cache_root
from tests.study.rig import ENVIRONMENT, LINELAB, finish, start, stored_keys, study, wait_for

HOST = "127.0.0.2"  # loopback too; on a cluster, Ray would swap 127.0.0.1 for the machine's outside address
RAY = [sys.executable, "-m", "ray.scripts.scripts"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Cluster:
    def __init__(self, home):
        (home / "ray_bootstrap_config.yaml").write_text("{}")
        self.home, self.nodes, self.address, self.dashboard = home, [], f"{HOST}:{free_port()}", free_port()
        self.env = {
            "HOME": str(home),
            "LINELAB_CACHE_DIR": str(cache_root()),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(16),
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": f"http://127.0.0.1:{free_port()}",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
            "RAY_health_check_period_ms": "500",
            "RAY_health_check_timeout_ms": "3000",
        }

    def start_head(self, *options):
        self.start(
            "--head", f"--port={self.address.split(':')[1]}", "--num-cpus=1", f"--temp-dir={self.home}", *options
        )

    def start(self, *options, env=None):
        log = self.home / f"node{len(self.nodes)}.log"
        common = [f"--node-ip-address={HOST}", "--object-store-memory=100000000", "--disable-usage-stats", "--block"]
        common += ["--no-monitor", "--include-log-monitor=false"]
        ports = [f"--dashboard-agent-listen-port={free_port()}", "--min-worker-port=0", "--max-worker-port=0"]
        with log.open("w") as file:
            node = subprocess.Popen(
                [*RAY, "start", *options, *common, *ports],
                cwd=self.home,
                env=ENVIRONMENT | self.env | {"PYTHONUNBUFFERED": "1"} | (env or {}),
                stdout=file,
                stderr=file,
            )
        self.nodes.append(node)
        wait_for(lambda: "Ray runtime started" in log.read_text() or node.poll() is not None)
        assert node.poll() is None, log.read_text()
        return node

    def add_node(self, env=None):
        return self.start(f"--address={self.address}", "--num-cpus=1", env=env)

    def kill(self, node):
        if node.poll() is None:
            for process in [psutil.Process(node.pid), *psutil.Process(node.pid).children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            node.wait()


@contextmanager
def new_cluster(has_dashboard):
    """A head of one core. Its folder is in /tmp, as sockets need a short path."""
    with tempfile.TemporaryDirectory(prefix="ray", dir="/tmp", ignore_cleanup_errors=True) as home:
        cluster = Cluster(Path(home))
        try:
            cluster.start_head(f"--include-dashboard={has_dashboard}", f"--dashboard-port={cluster.dashboard}")
            yield cluster
        finally:
            for node in reversed(cluster.nodes):
                cluster.kill(node)


@pytest.fixture(scope="module")
def cluster():
    with new_cluster(has_dashboard=False) as running:
        yield running


def remote(cluster):
    return ["cluster=remote", f"cluster.address={cluster.address}", "cluster.memory=0.1"]


SOLVER = """
import time
import a_library
import beside
import pipeline

def solve(line, layout, time_limit, seed):
    time.sleep(0.3)
    return pipeline.solve(line, layout, solver=beside.SOLVER).balance
"""


@pytest.mark.long
def test_nodes_may_join_die_and_lack_things(cluster, tmp_path):
    """No node has the solver's helper, and one has other code of ours. The head lacks a library, and is named."""
    libraries = tmp_path / "site-packages"
    libraries.mkdir()
    (libraries / "a_library.py").touch()
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/solver.py").write_text(SOLVER)
    (tmp_path / "mine/beside.py").write_text("SOLVER = 'rpw'")
    other = shutil.copytree(Path(pipeline.__file__).parent, tmp_path / "other/pipeline")
    (other / "balancing/heuristics/rpw.py").write_text("raise SystemExit('another version')")
    complete = {"PYTHONPATH": os.pathsep.join(map(str, [libraries, *sys.path]))}

    folder = tmp_path / "remote"
    arguments = [*study(folder, 8), "+solver.mine={name:'mine/solver.py:solve'}", *remote(cluster)]
    driver = start("run", *arguments, cwd=tmp_path, env=cluster.env | complete)
    doomed = cluster.add_node(env=complete)
    wait_for(lambda: stored_keys(folder), driver)
    cluster.kill(doomed)
    assert len(stored_keys(folder)) < 8
    cluster.add_node(env={"PYTHONPATH": f"{other.parent}{os.pathsep}{libraries}"})
    status, errors = finish(driver)
    assert status == 0, errors
    assert re.search("is refused: .* No module named 'a_library'", errors), errors
    assert socket.gethostname() in errors

    costs = pd.read_parquet(folder / "results.parquet").set_index("instance")["cost"]
    local = {
        name: pipeline.solve(pipeline.read(folder / f"instances/{name}.json"), "u", solver="rpw").cost
        for name in costs.index
    }
    assert costs.dropna().to_dict() == {name: cost for name, cost in local.items() if cost is not None}
    assert len(stored_keys(folder)) == len(costs) == 8


@pytest.mark.long
def test_a_core_that_another_user_holds_stops_no_study(ray_cluster, linelab, tmp_path):
    import ray

    holder = ray.remote(num_cpus=1)(type("Holder", (), {"start": lambda self: None})).remote()
    ray.get(holder.start.remote())
    assert linelab("run", *study(tmp_path, 3, calm="settings:{}"))[0] == 0
    assert len(stored_keys(tmp_path)) == 3
    ray.kill(holder)


@pytest.mark.long
def test_a_study_runs_through_ray_job_submit(tmp_path):
    command = [
        *LINELAB,
        "run",
        "study=smoke",
        "cluster=remote",
        "solver=[rpw]",
        "tracking.uri=null",
        f"output_dir={tmp_path}",
    ]
    with new_cluster(has_dashboard=True) as cluster:
        submit = [*RAY, "job", "submit", f"--address=http://127.0.0.1:{cluster.dashboard}", "--", *command]
        run = subprocess.run(submit, env=ENVIRONMENT | cluster.env, capture_output=True, text=True, timeout=90)
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(pd.read_parquet(tmp_path / "results.parquet")) == 8


LOCAL_AND_THEN_REMOTE = """
import pathlib, sys, threading, time
import pipeline
from pipeline.study.design.config import ClusterConfig
from pipeline.study.execution import waiting
from pipeline.study.execution.cluster import connected

def watch():
    while True:
        time.sleep(0.2)
        try:
            status = pipeline.study_status("study")
        except pipeline.InputError:
            continue
        if status.waiting_for:
            return print(status)

with connected(ClusterConfig(workers=1), pathlib.Path('logs')):
    pass
waiting.SILENT_SECONDS = 0
threading.Thread(target=watch, daemon=True).start()
try:
    pipeline.run_study(sys.argv[1:])
except pipeline.InputError as error:
    print(error)
"""


@pytest.mark.long
def test_a_study_that_no_node_can_hold_says_so_also_after_a_local_one(cluster, tmp_path):
    arguments = [*study("study", 1, calm="settings:{}"), *remote(cluster), "cluster.memory=5000", "cluster.patience=2s"]
    command = [sys.executable, "-c", LOCAL_AND_THEN_REMOTE, *arguments]
    run = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT | cluster.env, capture_output=True, text=True)
    awaited = "a node with 1 core and 5000 GB; the largest offers"
    assert f"Waiting for {awaited}" in run.stderr
    assert f"0/1 done, 0 proven, 0 failed, waiting for {awaited}" in run.stdout
    assert f"cluster.patience: for 2 s the study has waited for {awaited}" in run.stdout


@pytest.mark.long
def test_the_smoke_study_makes_an_empty_cluster_grow(shared, tmp_path):
    apart = ["unshare", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]  # all that it starts ends with it
    if not shutil.which("ip") or subprocess.run([*apart, "true"], stderr=subprocess.DEVNULL).returncode:
        pytest.skip("needs the right to make namespaces, and the command ip")
    with_loopback = ["sh", "-c", 'ip link set lo up && "$@"', "sh"]
    run = [*LINELAB, "run", "study=smoke", "tracking.uri=null", "cluster=remote", "cluster.address=127.0.0.1:6379"]
    command = [*apart, *with_loopback, sys.executable, shared / "tools/growing_cluster.py", *run]
    env = ENVIRONMENT | {"LINELAB_CACHE_DIR": str(cache_root())}
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert pd.read_parquet(tmp_path / "outputs/smoke/results.parquet")["layout"].ne("u-sided").sum() == 16


def test_a_wrong_address_is_refused(tmp_path):
    arguments = [
        *study(tmp_path / "study", 1, calm="settings:{}"),
        "cluster=remote",
        f"cluster.address=127.0.0.1:{free_port()}",
    ]
    status, errors = finish(start("run", *arguments, cwd=tmp_path))
    assert (status, "no Ray cluster answers" in errors) == (2, True)
