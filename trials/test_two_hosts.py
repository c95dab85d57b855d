"""A Ray cluster of two hosts. The first has the head and the driver; the second has neither linelab nor the study."""

import secrets
import sysconfig
import time
from pathlib import Path

import pandas as pd
import pytest

from trials.hosts import wait_for
from trials.studies import ROOT, Study, require

ADDRESS = "192.0.2.1:6379"
CUT = """add table inet cut
add chain inet cut input { type filter hook input priority 0; }
add rule inet cut input iifname wire drop"""


class Cluster:
    def __init__(self, hosts, cores_on_head):
        self.head, self.node = hosts
        self.folder = self.head.folder
        token = secrets.token_hex(32)
        for host in hosts:
            # Without this file in its home, Ray asks the clouds' metadata addresses where it is running.
            Path(host.env["HOME"], "ray_bootstrap_config.yaml").write_text("{}")
            host.env |= {
                "RAY_AUTH_MODE": "token",
                "RAY_AUTH_TOKEN": token,
                "RAY_USAGE_STATS_ENABLED": "0",
                "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
            }
        self._hide_the_code()
        self._start(self.head, "--head", "--include-dashboard=false", f"--num-cpus={cores_on_head}")
        self.join()

    def join(self):
        self.node_process = self._start(self.node, f"--address={ADDRESS}", "--num-cpus=1")

    def run(self, study):
        arguments = [*study.arguments, "cluster=remote", f"cluster.address={ADDRESS}"]
        return self.head.start("linelab", "run", *arguments, log="driver.log")

    def cut(self):
        """Packets vanish both ways, and neither end is told."""
        require("nft", packages="nftables")
        for host in (self.head, self.node):
            host.run("nft", CUT)

    def heal(self):
        for host in (self.head, self.node):
            host.run("nft", "delete table inet cut")

    def _start(self, host, *options):
        common = [
            "--block",
            f"--node-ip-address={host.address}",
            "--object-store-memory=100000000",
            f"--memory={2**32}",
        ]
        host.run("rm", "-f", "/tmp/ray/ray_current_cluster")
        process = host.start("ray", "start", *common, *options, log=f"ray-{host.name}.log")
        wait_for(lambda: host.run("test", "-s", "/tmp/ray/ray_current_cluster", check=False).returncode == 0, 90)
        return process

    def _hide_the_code(self):
        for link in Path(sysconfig.get_path("purelib")).glob("*linelab*.pth"):
            self.node.run("mount", "--bind", "/dev/null", link)
        packages = [ROOT / package for package in ("pipeline", "generators", "conf")]
        for folder in (*packages, self.folder / "code", self.folder / "solvers"):
            self.node.run("mount", "-t", "tmpfs", "empty", folder)
        for package in ("pipeline", "generators"):
            assert "ModuleNotFoundError" in self.node.run("python", "-c", f"import {package}", check=False).stderr


def finish(driver):
    assert driver.wait(timeout=300) == 0


def until(driver, condition):
    wait_for(lambda: condition() or driver.poll() is not None)
    assert condition()


def solves_on_the_node(study):
    return sum(host == "two" for host, _, _ in study.solves())


def test_a_users_solver_and_its_helper_travel(hosts):
    cluster = Cluster(hosts, cores_on_head=0)
    for version in ("first", "second"):
        (cluster.folder / "solvers/witness_helper.py").write_text(f"VERSION = {version!r}\n")
        study = Study(cluster.folder, version, jobs=4)
        finish(cluster.run(study))
        study.assert_complete()
        assert {(host, seen) for host, _, seen in study.solves()} == {("two", version)}


def test_a_change_to_one_of_our_solvers_travels(hosts):
    del hosts[1].env["LINELAB_CACHE_DIR"]  # the node compiles for itself
    cluster = Cluster(hosts, cores_on_head=0)
    before, after = (Study(cluster.folder, name, jobs=4, solver="rpw") for name in ("before", "after"))
    finish(cluster.run(before))
    with (cluster.folder / "code/pipeline/balancing/heuristics/rpw.py").open("a") as file:
        file.write(
            "\n_unchanged = solve\n"
            "def solve(problem, progress):\n"
            "    with open('/tmp/changed', 'a') as file:\n"
            "        print('ran', file=file)\n"
            "    _unchanged(problem, progress)\n"
        )
    finish(cluster.run(after))
    after.assert_complete()
    assert cluster.node.run("cat", "/tmp/changed").stdout.count("ran") >= after.jobs  # its own /tmp
    versions = [set(pd.read_parquet(study.output / "results.parquet")["solver_version"]) for study in (before, after)]
    assert versions[0] != versions[1]


@pytest.mark.parametrize("heals", [True, False], ids=["heals", "stays cut"])
def test_a_cut_link_loses_nothing(hosts, heals):
    cluster = Cluster(hosts, cores_on_head=0 if heals else 1)
    study = Study(cluster.folder, "study", jobs=40, pace=2)
    driver = cluster.run(study)
    until(driver, lambda: solves_on_the_node(study) >= 2)
    study.set_pace(600)  # so that the node holds a job when the link goes
    time.sleep(3)
    cluster.cut()
    study.set_pace(0)
    if heals:
        time.sleep(8)
        assert len(study.stored()) < study.jobs
        cluster.heal()
    finish(driver)
    study.assert_complete()
    if not heals:
        assert len(study.solves()) == study.jobs + 1  # the job that the node held


def test_a_study_outwaits_a_long_cut_of_its_only_node(hosts):
    cluster = Cluster(hosts, cores_on_head=0)
    study = Study(cluster.folder, "study", pace=2)
    driver = cluster.run(study)
    until(driver, lambda: len(study.stored()) >= 2)
    cluster.cut()
    study.set_pace(0)
    cluster.node_process.wait(timeout=300)  # a Ray node that has lost its head gives up
    cluster.heal()
    cluster.join()
    finish(driver)
    study.assert_complete()
