import gc
import importlib
import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from pipeline.cli import main
from pipeline.report.machinery import bundle

ROOT = Path(__file__).parent.parent
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def pytest_sessionstart():
    """Two processes compile the kernels from opposite ends, or else one would only wait for the other."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        files = [file for file in ROOT.glob("pipeline/**/*.py") if "\n@entry\n" in file.read_text("utf-8")]
        for file in sorted(files, reverse=worker != "gw0"):
            importlib.import_module(".".join(file.relative_to(ROOT).with_suffix("").parts))


def pytest_collection_modifyitems(items):
    """The tests of studies are the slowest. They go first, so that no process is left alone with one at the end."""
    gc.freeze()  # the modules are loaded, and no later collection need visit them
    gc.set_threshold(50_000)
    items.sort(
        key=lambda item: (not item.path.is_relative_to(ROOT / "tests/study"), "ray_cluster" not in item.fixturenames)
    )


@pytest.fixture(autouse=True)
def pdfs_only_where_wanted(request, monkeypatch):
    """Embedding fonts in the PDF charts takes almost half of a report's time."""
    if not request.node.get_closest_marker("pdfs"):
        monkeypatch.setattr(bundle, "as_pdf", lambda figure: b"")


@pytest.fixture(scope="session")
def ray_cluster(tmp_path_factory):
    """One real Ray for the studies that run in this process. Tests that start or kill Ray use another process."""
    from pipeline.study.execution.private_cluster import private_cluster

    with private_cluster(cores=2, logs=tmp_path_factory.mktemp("ray") / "logs"):
        yield


@pytest.fixture(scope="session")
def shared():
    """The benchmark data and tools, which are not ours to ship."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the benchmark folder ../shared, which is not part of the repository")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture
def linelab(monkeypatch, capsys):
    """Runs the command in this process, and returns (exit status, stdout, stderr)."""

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["linelab", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium, args=OFFLINE) as opened:
        yield opened
