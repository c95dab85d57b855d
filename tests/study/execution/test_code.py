"""Which of the user's files make up a solver's version, and travel with it."""

import sys
from pathlib import Path

import pytest

from pipeline.balancing import solver_version
from pipeline.study.design.loading import load_config
from pipeline.study.execution.code import copied_code
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from tests.study.rig import study

FILES = {
    "by_file.py": "import json, numpy, pipeline\ndef solve(*_):\n    import near\n",
    "near.py": "from far_off.deep import inner\n",
    "far_off/__init__.py": "",
    "far_off/deep/inner.py": "from . import sibling\ndef solve(*_): ...\n",
    "far_off/deep/sibling.py": "",
    "script.py": "import near\n",
    "private_notes.py": "",
}


@pytest.fixture
def mine(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / "mine" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "mine" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path / "mine")
    monkeypatch.chdir(tmp_path / "mine")
    yield tmp_path / "mine"
    for name in [name for name in sys.modules if name.startswith("far_off")]:
        del sys.modules[name]


def planned(folder, solver):
    folder.mkdir()
    return make_plan(load_config([*study(folder, 1), f"+solver.mine={solver}"]), StudyFolder(folder)).solvers


@pytest.mark.parametrize(
    ("solver", "sent"),
    [
        ("{name:'by_file.py:solve'}", {"near.py", "far_off"}),
        ("{name:'far_off.deep.inner:solve'}", {"far_off"}),
        ("{name:program,settings:{command:['{python}',script.py]}}", {"near.py", "far_off", "linelab_scripts"}),
    ],
)
def test_what_a_solver_imports_is_sent_and_versioned(mine, tmp_path, solver, sent):
    (before,) = planned(tmp_path / "a", solver)
    with copied_code([before], is_sent=True) as code:
        assert {path.name for path in code.to_send} == {"pipeline", *sent}
    (mine / "private_notes.py").write_text("# changed")
    assert planned(tmp_path / "b", solver)[0].version == before.version
    (mine / "far_off/deep/sibling.py").write_text("# changed")
    assert planned(tmp_path / "c", solver)[0].version != before.version


def test_a_node_without_the_script_runs_the_one_that_was_sent(mine, tmp_path, monkeypatch):
    (solver,) = planned(tmp_path / "a", "{name:program,settings:{command:['{python}',script.py]}}")
    with copied_code([solver], is_sent=True) as code:
        monkeypatch.syspath_prepend(code.folder)
        assert solver.runnable_settings() == solver.settings
        (mine / "script.py").unlink()
        assert solver_version("program", solver.settings) != solver.version
        script = solver.runnable_settings()["command"][1]
        assert script.startswith(str(code.folder))
        assert Path(script).read_text() == FILES["script.py"]
