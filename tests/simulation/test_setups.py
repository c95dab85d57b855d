import json
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

import pipeline
from pipeline import InputError, Line, Mode, Model, Station, Task
from pipeline.cli import app
from pipeline.formats.sequences import read_sequence

EXAMPLE = str(Path(__file__).parents[2] / "examples/mixed-model.yaml")
SETUPS = {"a": {"b": 1, "c": 8}, "b": {"a": 16, "c": 2}, "c": {"a": 4, "b": 32}}


def line_of(sequence, bottleneck):
    tasks = (Task("1", (Mode(2),), station=1), Task("2", (bottleneck,), ("1",), station=2))
    models = dict.fromkeys("abc", Model())
    return Line(tasks, models=models, setups=SETUPS, sequence=tuple(sequence), working_time=1000, buffer=5)


def run(line):
    return pipeline.simulate(line, replications=1, horizon=1e6)


@pytest.mark.parametrize(("sequence", "setup"), [("a", 0), ("abc", 7), ("cba", 56), ("aabbcc", 7), ("", 7)])
@pytest.mark.parametrize("manual_time", [None, 0])
def test_the_bottleneck_loses_each_setup_once_with_or_without_an_operator(sequence, setup, manual_time):
    units = len(sequence) or 1  # drawn at random, a unit meets the mean of all nine changes
    result = run(line_of(sequence, Mode(10, manual_time=manual_time)))
    assert result.output_per_day.mean == pytest.approx(1000 / (10 + setup / units), rel=1e-4 if sequence else 0.02)
    assert len(result.operators) == (2 if manual_time is None else 1)


def test_the_operator_makes_the_setup():
    result = run(line_of("abc", Mode(10, manual_time=3)))
    assert result.operators["2"]["working"].mean == pytest.approx((9 + 7) / (30 + 7), rel=1e-3)


def test_parallel_workplaces_that_each_keep_to_one_model_need_no_setup():
    line = replace(line_of("ab", Mode(100)), stations={2: Station(workplaces=2)})
    assert run(line).output_per_day.mean == pytest.approx(1000 / 50, rel=1e-3)


def test_the_command_takes_a_planned_or_a_saved_sequence(tmp_path):
    def output(sequence):
        result = CliRunner().invoke(app, ["simulate", EXAMPLE, "--sequence", sequence, "--replications", "1", "--json"])
        return json.loads(result.stdout)["output_per_day"]["mean"]

    level, batched = tmp_path / "level.json", tmp_path / "batched.json"
    level.write_text(CliRunner().invoke(app, ["sequence", EXAMPLE, "--json"]).stdout)
    batched.write_text(json.dumps({"sequence": list("3" * 6 + "1" * 10 + "2" * 8)}))
    assert output("level") == output(str(level)) < output(str(batched))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[", "top level"),
        ("{}", "sequence: Field"),
        ('{"sequence": []}', "no sequence"),
        ('{"sequence": ["z"]}', "'z'"),
    ],
)
def test_a_bad_saved_sequence_is_named(tmp_path, text, cause):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=f"plan.json: .*{cause}"):
        read_sequence(tmp_path / "plan.json", line_of("a", Mode(1)))
