"""A solver's version is part of its jobs' keys, so it must change with every file that the solver uses."""

import pickle
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import pipeline
from pipeline import balancing
from pipeline.runtime import versions
from pipeline.study.jobs.command import COMMANDS

# Reading the line is no part of a solve: a job's key has the line's content.
LIST_THE_FILES_USED = """
import pickle, sys
import pipeline

line = pickle.load(sys.stdin.buffer)
{call}
for name, module in sys.modules.items():
    if name.startswith("pipeline.") and name != "pipeline.runtime.versions":
        print(module.__file__)
"""
EVERY_SOLVER = """
from pipeline.balancing import SOLVERS
for solver in SOLVERS:
    pipeline.solve(line, solver=solver, time_limit=1)
"""


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """The files that versions are taken from, to be changed at will."""
    original = versions.ROOT
    shutil.copytree(original, tmp_path / "pipeline", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(versions, "ROOT", tmp_path / "pipeline")
    versions.code_version.cache_clear()
    yield lambda file: tmp_path / "pipeline" / Path(file).relative_to(original)
    versions.code_version.cache_clear()


def files_used(call, example):
    command = [sys.executable, "-c", LIST_THE_FILES_USED.format(call=call)]
    line = pickle.dumps(pipeline.read(example))
    return subprocess.run(command, input=line, capture_output=True, check=True).stdout.decode().splitlines()


def changes(version, file):
    before = version()
    file.write_text(file.read_text() + "# changed\n")
    versions.code_version.cache_clear()
    return version() != before


def test_every_file_that_a_solver_loads_changes_its_version(copy, examples):
    files = files_used(EVERY_SOLVER, examples / "desk-lamp.yaml")
    assert {"core", "heuristics", "milp", "plain", "resources", "learning"} <= {Path(f).parent.name for f in files}
    version = partial(balancing.solver_version, "auto", {})
    assert {balancing.solver_version(solver, {}) for solver in balancing.SOLVERS} == {version()}
    assert [file for file in files if not changes(version, copy(file))] == []
    assert not changes(version, copy(pipeline.__file__).with_name("cli") / "solve.py")


@pytest.mark.parametrize(
    ("command", "example"),
    [("flex", "flexible-u.yaml"), pytest.param("sequence", "mixed-model.yaml", marks=pytest.mark.long)],
)
def test_every_file_that_a_command_loads_changes_its_version(copy, examples, command, example):
    files = files_used(f"pipeline.{command}(line, time_limit=0.2)", examples / example)
    version = partial(versions.code_version, *COMMANDS[command].packages)
    assert files
    assert [file for file in files if not changes(version, copy(file))] == []
