"""The software and the machine that a study ran on."""

import json
import platform
import subprocess
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution, version
from pathlib import Path

from pipeline.runtime.versions import ROOT, code_version

PACKAGES = ("linelab", "highspy", "ortools", "numba", "numpy", "ray", "mlflow")


def describe() -> dict[str, str]:
    about = {}
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            about[package] = version(package)
    return about | {"code": code_version(), **_commit(), "python": platform.python_version(), "cpu": processor()}


def _commit() -> dict[str, str]:
    """The commit of the checkout that linelab runs from, or that it was installed from."""
    if (ROOT.parent / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            git = ["git", "-C", str(ROOT.parent)]
            commit = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True, stderr=subprocess.DEVNULL)
            changes = subprocess.check_output([*git, "status", "--porcelain", "--", "pipeline", "generators", "conf"])
            return {"git_commit": commit.strip(), "git_dirty": str(bool(changes)).lower()}
    with suppress(PackageNotFoundError, KeyError, ValueError):
        origin = json.loads(distribution("linelab").read_text("direct_url.json") or "")
        return {"git_commit": origin["vcs_info"]["commit_id"], "git_dirty": "false"}
    return {"git_commit": "unknown", "git_dirty": "unknown"}


def processor() -> str:
    with suppress(OSError):
        for entry in Path("/proc/cpuinfo").read_text().splitlines():
            if entry.startswith("model name"):
                return entry.partition(":")[2].strip()
    return platform.processor() or platform.machine()
