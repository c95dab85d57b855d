"""A head and worker nodes of real Ray, all on loopback."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

import pipeline
from pipeline.cache import cache_root
from tests.study.rig import LINELAB, finish, start, stored_keys, study, wait_for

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
        port = self.address.split(":")[1]
        self.start(
            "--head", f"--port={port}", "--num-cpus=0", f"--temp-dir={home}", f"--dashboard-port={self.dashboard}"
        )

    def start(self, *options, env=None):
        log = self.home / f"node{len(self.nodes)}.log"
        common = [f"--node-ip-address={HOST}", "--object-store-memory=100000000", "--disable-usage-stats", "--block"]
        ports = [f"--dashboard-agent-listen-port={free_port()}", "--min-worker-port=0", "--max-worker-port=0"]
        with log.open("w") as file:
            node = subprocess.Popen(
                [*RAY, "start", *options, *common, *ports],
                cwd=self.home,
                env=os.environ | self.env | {"PYTHONUNBUFFERED": "1"} | (env or {}),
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


@pytest.fixture(scope="module")
def cluster():
    with tempfile.TemporaryDirectory(
        prefix="ray", dir="/tmp", ignore_cleanup_errors=True
    ) as home:  # sockets need a short path
        cluster = Cluster.__new__(Cluster)
        try:
            cluster.__init__(Path(home))
            yield cluster
        finally:
            for node in reversed(cluster.nodes):
                cluster.kill(node)


def test_nodes_may_join_die_and_be_refused(cluster, tmp_path):
    other = shutil.copytree(Path(pipeline.__file__).parent, tmp_path / "other/pipeline")
    (other / "patch.py").write_text("# another version")
    cluster.add_node(env={"PYTHONPATH": str(other.parent)})
    cluster.add_node()
    doomed, folder = cluster.add_node(), tmp_path / "remote"
    arguments = study(folder, 24, slow="settings:{seconds:0.3}")
    driver = start(
        "run", *arguments, "cluster=remote", f"cluster.address={cluster.address}", cwd=tmp_path, env=cluster.env
    )
    wait_for(lambda: len(stored_keys(folder)) >= 4, driver)
    cluster.kill(doomed)
    assert len(stored_keys(folder)) < 24
    cluster.add_node()
    status, errors = finish(driver)
    assert status == 0, errors
    assert "is refused: its linelab code is version" in errors
    assert socket.gethostname() in errors

    remote = pd.read_parquet(folder / "results.parquet").set_index("instance")["cost"]
    local = {
        name: pipeline.solve(pipeline.read(folder / f"instances/{name}.json"), "u", solver="rpw").cost
        for name in remote.index
    }
    assert remote.dropna().to_dict() == {name: cost for name, cost in local.items() if cost is not None}
    assert len(stored_keys(folder)) == len(remote) == 24


def test_a_study_runs_through_ray_job_submit(cluster, tmp_path):
    if len(cluster.nodes) == 1:
        cluster.add_node()
    command = [
        *LINELAB,
        "run",
        "study=smoke",
        "cluster=remote",
        "solver=[rpw]",
        "tracking.uri=null",
        f"output_dir={tmp_path}",
    ]
    submit = [*RAY, "job", "submit", f"--address=http://127.0.0.1:{cluster.dashboard}", "--", *command]
    run = subprocess.run(submit, env=os.environ | cluster.env, capture_output=True, text=True, timeout=90)
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(pd.read_parquet(tmp_path / "results.parquet")) == 8


def test_a_wrong_address_is_refused(tmp_path):
    arguments = [
        *study(tmp_path / "study", 1, calm="settings:{}"),
        "cluster=remote",
        f"cluster.address=127.0.0.1:{free_port()}",
    ]
    status, errors = finish(start("run", *arguments, cwd=tmp_path))
    assert (status, "no Ray cluster answers" in errors) == (2, True)
