import json
import subprocess
import sys

import pytest

DEMO = {
    "name": "demo",
    "cycle_time": 10,
    "tasks": [
        {"id": "[bold]a\x1b[2J", "time": 6},
        {"id": "b", "time": 8, "after": ["[bold]a\x1b[2J"]},
        {"id": "c", "time": 4, "after": ["b"]},
    ],
}


@pytest.fixture
def demo(tmp_path):
    path = tmp_path / "demo.json"
    path.write_text(json.dumps(DEMO))
    return path


def test_json_has_one_line_for_each_file(linelab, demo):
    status, out, _ = linelab("solve", demo, demo, "--layout", "u", "--json")
    first, second = map(json.loads, out.splitlines())
    assert status == 0
    assert first["assignments"] == second["assignments"]
    assert [first[key] for key in ("name", "status", "cost", "bound", "stations")] == ["demo", "optimal", 2, 2, 2]


def test_both_layouts_are_shown_with_pi_and_text_stays_text(linelab, demo):
    _, out, _ = linelab("solve", demo)
    assert "the U saves 33.33% of the cost" in out
    assert r"[bold]a\x1b[2J" in out


def test_an_infeasible_line_exits_1_and_names_the_task(linelab, demo):
    status, out, err = linelab("solve", demo, "--layout", "u", "--cycle-time", 7, "--json")
    assert (status, json.loads(out)["status"]) == (1, "infeasible")
    assert "task 'b' fits no station: it takes at least 8, and the cycle time is 7" in err


def test_a_bad_file_exits_2_and_the_others_are_still_solved(linelab, demo, tmp_path):
    status, out, err = linelab("solve", tmp_path / "missing.json", demo, "--layout", "u", "--json")
    assert (status, len(out.splitlines())) == (2, 1)
    assert "missing.json" in err


def test_stations_minimises_the_cycle_time(linelab, demo):
    _, out, _ = linelab("solve", demo, "--stations", 2, "--json")
    assert [json.loads(line)["cycle_time"] for line in out.splitlines()] == [12, 10]


def test_solving_loads_no_study_machinery(demo):
    program = f"import pipeline, pipeline.cli, sys; pipeline.solve(pipeline.read({str(demo)!r})); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert "pipeline.balancing" in loaded
    assert not {"ray", "mlflow", "hydra", "pandas"} & set(loaded)
