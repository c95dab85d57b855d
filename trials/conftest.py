import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from pipeline.runtime.cache import cache_root
from trials.hosts import Host
from trials.studies import ROOT, require


@pytest.fixture
def hosts():
    """Two linked hosts. Their folder holds a copy of linelab, so that edits to the tree cannot disturb a trial."""
    if os.geteuid():
        pytest.fail("the trials need root, to make network namespaces", pytrace=False)
    require("unshare", "nsenter", "ip", "ss", "ps", packages="util-linux iproute2 procps")
    if subprocess.run(["unshare", "--net", "--mount", "--pid", "--fork", "true"]).returncode:
        pytest.fail("the trials need namespaces, which this system refuses", pytrace=False)
    if Path(sys.prefix).is_relative_to("/tmp"):
        pytest.fail("the trials need an environment outside /tmp, as each host has its own", pytrace=False)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="trial", dir="/var/tmp")))
        for package in ("pipeline", "generators", "conf"):
            shutil.copytree(ROOT / package, folder / "code" / package)
        shutil.copy(ROOT / "examples/slurm.sh", folder)
        shutil.copytree(ROOT / "trials/solvers", folder / "solvers")
        stack.callback(_print_logs, folder)
        one, two = (stack.enter_context(closing(Host(name, folder))) for name in ("one", "two"))
        one.link_to(two)
        one.env["PYTHONPATH"] = str(folder / "code")
        for host in (one, two):
            host.env["LINELAB_CACHE_DIR"] = str(cache_root())  # or every trial would compile
        yield one, two


def _print_logs(folder):
    """pytest shows them if the trial failed."""
    for log in sorted(folder.glob("*.log")):
        print(f"--- {log.name}", *log.read_text().splitlines()[-40:], sep="\n")
