from contextlib import suppress

import pandas as pd
import psutil
import pytest

from pipeline.runtime.cache import cache_root
from tests.study.rig import finish, start, stored_keys, wait_for

OWN = """
from pathlib import Path

from pipeline import Instance, Line, Mode, Task


def generate(longest):
    assert Path("~/own.py").expanduser().exists()
    for time in (longest, 3):
        yield Instance(Line(tuple(Task(str(k), (Mode(time),)) for k in range(4)), cycle_time=10))
"""


@pytest.mark.long
def test_a_sweep_shares_one_ray(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "generator").mkdir()
    (tmp_path / "generator/own.yaml").write_text("{_target_: own.generate, longest: 5}")
    words = ["run", "-m", "--config-dir", ".", "study=smoke", "generator=own", "solver=[rpw]", "simulation=none"]
    words += ["tracking.uri=null", "cluster.workers=1", "output_dir=~/sweep"]
    env = {"PYTHONPATH": str(tmp_path), "HOME": str(tmp_path), "LINELAB_CACHE_DIR": str(cache_root())}
    process, raylets = start(*words, "generator.longest=5,6", cwd=tmp_path, env=env), set()

    def has_ended():
        with suppress(psutil.Error):
            raylets.update(child.pid for child in psutil.Process(process.pid).children() if child.name() == "raylet")
        return process.poll() is not None

    wait_for(has_ended)
    status, errors = finish(process)
    assert (status, len(raylets)) == (0, 1), errors
    for longest, costs in ((5, [2, 2, 2, 2]), (6, [2, 2, 4, 4])):
        folder = tmp_path / f"sweep/generator.longest={longest}"
        assert sorted(pd.read_parquet(folder / "results.parquet")["cost"]) == costs
        assert len(stored_keys(folder)) == 4


def test_a_sweep_is_checked_before_its_first_study(linelab, tmp_path):
    words = ["study=smoke", "solver=[rpw]", "simulation=none", "tracking.uri=null", f"output_dir={tmp_path}"]
    status, _, errors = linelab("run", "-m", *words, "generator.draws=1,-1")
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "generator.draws=-1: config, generator" in errors
