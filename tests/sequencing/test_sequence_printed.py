"""Chapter 4 of the thesis, and the command. tests/papers holds the methods against the printed tables."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from pipeline import InputError, Mode, Model, NoBalance, Task, read, sequence
from pipeline.cli import app
from pipeline.sequencing.batches import inserted_from
from pipeline.sequencing.levels import part_levels
from pipeline.sequencing.mix import mix_of

EXAMPLE = Path(__file__).parents[2] / "examples" / "mixed-model.yaml"
LINE = replace(read(EXAMPLE), economics=None, cycle_units=None)


def with_demands(*demands):
    models = {name: replace(model, demand=d) for (name, model), d in zip(LINE.models.items(), demands, strict=True)}
    return replace(LINE, models=models)


def test_the_printed_rule_misses_demand():
    found = sequence(LINE, solver="paper", cycle_units=24)
    assert (round(found.objective, 2), found.setup_time, found.lost_production) == (275.06, 75, 25000)
    assert not found.meets_demand
    assert "9/9/6 where 10/8/6" in found.note
    batches = found.batch_order
    assert (batches.order, batches.setup_time, batches.cycle_setup_time) == (("3", "1", "2"), 6, 13)
    assert batches.lost_production == 2000
    assert inserted_from(mix_of(LINE).setups, 0) == [0, 1, 2]


def test_the_example_has_the_thesis_cycle():
    found = sequence(replace(read(EXAMPLE), economics=None))
    assert (list(found.counts.values()), round(found.objective, 2), found.status) == ([10, 8, 6], 219.55, "optimal")


def test_the_default_meets_demand():
    found = sequence(LINE, cycle_units=24)
    assert (round(found.objective, 2), found.status, found.counts) == (219.55, "optimal", {"1": 10, "2": 8, "3": 6})
    assert {point.status for point in found.setup_curve} == {"optimal"}


def test_the_command_keeps_to_a_budget():
    found = json.loads(CliRunner().invoke(app, ["sequence", str(EXAMPLE), "--max-setup", "6", "--json"]).stdout)
    assert list(dict.fromkeys(found["sequence"])) == ["3", "1", "2"]
    assert (found["setup_time"], found["status"]) == (6, "optimal")
    assert found["most_profitable"] in found["unit_costs"]


def test_a_budget_below_the_least():
    with pytest.raises(NoBalance, match="least possible is 6"):
        sequence(LINE, max_setup=5)


def test_models_and_parts_at_rest_change_nothing():
    models, parts = {**LINE.models, "4": Model(0, {"X": 1})}, {**LINE.parts, "X": {"S1": 2}, "Y": {"X": 1}}
    found, plain = sequence(replace(LINE, tasks=(Task("1", (Mode(1),)),), models=models, parts=parts)), sequence(LINE)
    assert (found.sequence, found.objective) == (plain.sequence, plain.objective)


def test_a_part_lies_at_its_longest_distance():
    line = replace(LINE, models={"1": Model(1, {"A": 2, "B": 1}), "2": Model(1), "3": Model(0)}, level_weights=(2,))
    levels = part_levels(replace(line, parts={"A": {"B": 3}}))
    assert [(level.weight, level.names) for level in levels] == [(2, ["1", "2"]), (1, ["A"]), (1, ["B"])]
    assert levels[2].usage.tolist() == [[7], [0]]


def test_demand_is_reduced():
    found = sequence(with_demands(2.5, 1.5, 0))
    assert (found.counts, found.repeats) == ({"1": 5, "2": 3}, 0.5)
    assert sequence(with_demands(0, 7, 0)).sequence == ("2",)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sequence(with_demands(None, None, None)), "needs models with a demand"),
        (lambda: sequence(with_demands(1, None, 1)), "models, 2: the demand is missing"),
        (lambda: sequence(with_demands(1.234567, 2, 3)), "round the demands to whole numbers"),
        (lambda: sequence(with_demands(10**9, 1, 1)), "repeats only after 1,000,000,002"),
        (lambda: sequence(replace(LINE, level_weights=(1,) * 5)), "5 weights.*4 levels"),
        (lambda: sequence(replace(LINE, parts={**LINE.parts, "R1": {"S1": 1}})), "contains itself"),
        (lambda: sequence(replace(LINE, setups={**LINE.setups, "2": {"1": 4}})), "setups, 2: .* '3' is missing"),
        (lambda: sequence(replace(LINE, setups={}), max_setup=3), "needs the times"),
        (lambda: sequence(LINE, max_setup=float("nan")), "0 or more"),
        (lambda: sequence(LINE, cycle_units=25), "multiple of 12"),
        (lambda: sequence(LINE, solver="best"), "auto or paper"),
        (lambda: sequence(LINE, time_limit=0), "time limit"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
