"""A field that a command passes over gets a note, and the README's examples get none."""

import json
import shlex

import pytest

import pipeline
from pipeline.cli.unused import FIELDS

LINE = {
    "working_time": 100,
    "models": {"A": {}, "B": {}},
    "tasks": [{"id": "a", "time": 6}, {"id": "b", "time": 9, "after": "a"}],
}
SCENARIOS = {"scenarios": [{"name": "S", "model": "A", "demand": 10}]}
DEMANDS = {"models": {"A": {"demand": 6}, "B": {"demand": 4}}}
PINNED = [task | {"station": number} for number, task in enumerate(LINE["tasks"], start=1)]
# The arguments of each command, and what it needs in the line.
COMMANDS = {
    "solve": ("solve --layout u --solver rpw", DEMANDS),
    "check": ("check", DEMANDS | {"tasks": PINNED}),
    "staff": ("staff --staffing adjacent --replications 2", DEMANDS),
    "simulate": ("simulate --replications 2", DEMANDS),
    "simulate --scenario": ("simulate --scenario S --replications 2", SCENARIOS),
    "flex": ("flex", SCENARIOS),
    "sequence": ("sequence", DEMANDS),
}
SETTINGS = {
    "cycle_time": {"cycle_time": 20},
    "number_of_stations": {"number_of_stations": 2},
    "the models' demand": DEMANDS,
    "flexibility_factor or load_limit": {"flexibility_factor": 1.1},
    "the file's sequence": {"sequence": ["A", "B"]},
    "setups": {"setups": {"A": {"B": 1}, "B": {"A": 1}}},
    "the stations' workplaces": {"tasks": PINNED, "stations": {"1": {"workplaces": 2}}},
    "max_workplaces": {"max_workplaces": 2},
    "manual_time": {"tasks": [{"id": "a", "time": 6, "manual_time": 2}]},
    "operators": {"operators": [{"name": "Ann"}]},
    "scenarios": SCENARIOS,
    "sd": {"tasks": [{"id": "a", "time": 6, "sd": 1, "station": 1}]},
    "position": {"tasks": [{"id": "a", "time": 6, "position": "rear", "station": 1}]},
    "variability": {"variability": {"distribution": "exponential"}},
    "breakdowns": {"breakdowns": {"between": 100, "repair": 1}},
    "the floor's speed or turning": {"floor": {"speed": 2, "walking_times": [[0, 1], [1, 0]]}},
}


@pytest.mark.parametrize(("name", "command"), [(f.name, command) for f in FIELDS for command in f.passed_over_by])
def test_a_field_that_is_passed_over_is_named(linelab, tmp_path, name, command):
    arguments, needs = COMMANDS[command]
    (tmp_path / "line.json").write_text(json.dumps(LINE | needs | SETTINGS[name]))
    status, _, err = linelab(*shlex.split(arguments), tmp_path / "line.json")
    assert (status, f"note: {command} does not use {name} (" in err) == (0, True), err


@pytest.mark.parametrize(
    "arguments",
    [
        "solve tasks.csv",
        "solve gearbox.yaml",
        "staff hybrid-u.yaml --staffing mixed --replications 2",
        "flex flexible-u.yaml",
        "sequence mixed-model.yaml --solver paper",
    ],
)
def test_the_readmes_examples_use_all_that_matters(linelab, examples, monkeypatch, arguments):
    monkeypatch.chdir(examples)
    status, _, err = linelab(*arguments.split())
    assert (status, "does not use" in err) == (0, False)


@pytest.mark.parametrize("command", ["check", "simulate --replications 1"])
def test_operators_who_differ_are_used(linelab, tmp_path, command):
    people = [{"name": "Ann", "pace": 1.5}, {"name": "Bob"}]
    (tmp_path / "line.json").write_text(json.dumps(LINE | DEMANDS | {"tasks": PINNED, "operators": people}))
    _, out, err = linelab(*command.split(), tmp_path / "line.json")
    assert out
    assert "does not use" not in err


def test_a_scenario_is_simulated_in_the_lines_unit(tmp_path):
    def output(unit, seconds):
        tasks = [{"id": id, "time": 30 / seconds} for id in "abc"]
        zoning, scenarios = {"apart": [list("abc")]}, [{"name": "S", "demand": 10}]
        line = {"time_unit": unit, "working_time": 900 / seconds, "tasks": tasks, "zoning": zoning}
        (tmp_path / "line.json").write_text(json.dumps(line | {"scenarios": scenarios}))
        return pipeline.simulate(pipeline.read(tmp_path / "line.json"), scenario="S").output_per_day.mean

    assert output("min", 60) == pytest.approx(output("s", 1))


def test_python_refuses_what_the_commands_refuse(examples):
    with pytest.raises(pipeline.InputError, match="stations staffing has 5"):
        pipeline.simulate(pipeline.read(examples / "desk-lamp.yaml"), operators=1)
    with pytest.raises(pipeline.InputError, match="flex takes no cycle_time"):
        pipeline.flex(pipeline.read(examples / "flexible-u.yaml"), cycle_time=30)
