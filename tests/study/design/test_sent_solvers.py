"""A solver from the user's file travels as text, and must not depend on the cache."""

import os
import shutil

import pytest

import pipeline
from pipeline.balancing import outside_solvers
from pipeline.study.design.plan import PlannedSolver

SOURCE = "def mine(line, layout, time_limit, seed):\n    return None, 9\n"


@pytest.mark.parametrize("mishap", ["cut", "deleted"])
def test_it_runs_whatever_befalls_the_cache(tmp_path, monkeypatch, examples, mishap):
    monkeypatch.setattr(outside_solvers, "cache_root", lambda: tmp_path)
    solver = PlannedSolver.model_construct(name="gone.py:mine", source=SOURCE, version=os.urandom(6).hex())
    file = tmp_path / "solvers" / f"{solver.version}.py"
    file.parent.mkdir()
    file.write_text(SOURCE[:10] if mishap == "cut" else SOURCE)
    name = solver.runnable_name()
    assert file.read_text() == SOURCE
    if mishap == "deleted":
        shutil.rmtree(file.parent)
    assert pipeline.solve(pipeline.read(examples / "desk-lamp.yaml"), solver=name).bound == 9
