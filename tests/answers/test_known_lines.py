"""Small lines whose right answers are known by hand, and easy to get wrong."""

import json
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest

import pipeline
from pipeline import InputError, Line, Mode, NoBalance, Resource, Task, Zoning
from pipeline.line import sharing

HERE = Path(__file__).parent


def read(name):
    return pipeline.read(HERE / name)


@pytest.mark.parametrize("name", ["minutes.csv", "seconds.csv"])
def test_the_day_and_walking_follow_the_unit(name):
    """The crossover operator works 60 s and walks 2.4 s a unit."""
    assert pipeline.simulate(read(name), layout="u").output_per_day.mean == pytest.approx(28800 / 62.4)


def test_options_take_durations_and_assumptions_are_said(linelab):
    status, out, err = linelab("solve", HERE / "minutes.csv", "--working-time", "7.5h", "--demand", 225, "--json")
    assert (status, "assumed" in err) == (0, False)
    assert [json.loads(out.splitlines()[0])[key] for key in ("cycle_time", "time_unit")] == [2, "min"]
    assert "seconds are assumed for the day" in linelab("simulate", HERE / "slow-to-fill.yaml")[2]
    out = linelab("simulate", HERE / "slow-to-fill.yaml", "--time-unit", "min", "--json")[1]
    assert json.loads(out)["output_per_day"]["mean"] == pytest.approx(8)
    status, _, err = linelab("solve", HERE / "minutes.csv", "--time-unit", "s")
    assert (status, "its times are in min" in err) == (2, True)


def test_long_repairs_cost_their_share():
    result = pipeline.simulate(read("long-repairs.yaml"), replications=100)
    assert result.output_per_day.mean == pytest.approx(0.8 * 2880, rel=0.02)
    assert result.lead_time.mean == pytest.approx(12.5, rel=0.02)


def test_a_slow_line_is_filled_or_said_not_to_be():
    result = pipeline.simulate(read("slow-to-fill.yaml"))
    assert (result.lead_time.mean, result.work_in_process.mean, result.steady) == pytest.approx((720, 12, True))
    early = pipeline.simulate(read("slow-to-fill.yaml"), warm_up=3600)
    assert (early.steady, "has not reached the steady state" in early.notes[0]) == (False, True)


@pytest.mark.parametrize(("first", "replications"), [(59.999, 20), (59.9, 1)])
def test_a_run_too_short_to_show_the_filling_is_not_called_steady(first, replications):
    line = Line((Task("a", (Mode(first),)), Task("b", (Mode(60),), ("a",))), 60, buffer=10)
    result = pipeline.simulate(line, warm_up=6000, replications=replications)
    assert (result.steady, result.work_in_process.mean < 3) == (False, True)
    assert result.notes[0].split()[-1].isdigit()  # a warm-up that the option takes, also with a unit


@pytest.mark.parametrize(
    ("first", "second", "stock", "equipment", "output"),
    [
        ((Mode(2, "press"),), (Mode(14),), 1, ["press", None], 28800 / 7),
        ((Mode(18, "press"), Mode(19)), (Mode(18, "press"), Mode(28)), 2, [None, "press"], 28800 / 9.5),
    ],
)
def test_a_line_that_can_keep_to_its_stock_is_not_refused(first, second, stock, equipment, output):
    line = Line((Task("a", first), Task("b", second, ("a",))), 10, equipment={"press": Resource(0, stock)})
    result = pipeline.staff(line, "stations", replications=2)
    assert [(a.station, a.equipment) for a in result.balance.assignments] == list(enumerate(equipment, start=1))
    assert result.forms["stations"].simulation.output_per_day.mean == pytest.approx(output, rel=1e-3)


def test_parallel_workplaces_keep_to_the_stock():
    line = read("one-press.yaml")
    with pytest.raises(NoBalance, match="'press': 3 are needed and the stock is 1"):
        pipeline.simulate(line)
    by_hand = replace(line.tasks[1], modes=(*line.tasks[1].modes, Mode(45)))
    result = pipeline.staff(replace(line, tasks=(line.tasks[0], by_hand)), "stations")
    assert (result.workplaces, result.balance.assignments[1].equipment) == (6, None)
    assert "so it was given 5 parallel workplaces" in result.forms["stations"].simulation.notes[0]


def test_an_unweighted_line_is_simulated_as_balanced():
    result = pipeline.simulate(read("unweighted.yaml"))
    assert (len(result.operators), len(result.workplaces), result.notes) == (2, 2, ())
    assert result.output_per_day.mean == pytest.approx(28800 / 36, rel=0.01)


def test_a_mode_out_of_stock_makes_no_group_fit():
    result = pipeline.solve(read("group-and-stock.yaml"))
    assert (result.status, result.stations) == ("optimal", 2)


@pytest.mark.parametrize("rival", [(Mode(7), Mode(3, assistant=True)), (Mode(3, assistant=True),)])
def test_nor_does_one_whose_stock_another_group_needs(rival):
    tasks = [
        Task("a", (Mode(7), Mode(3, assistant=True))),
        Task("b", (Mode(7),)),
        Task("c", rival),
        Task("d", (Mode(7),)),
    ]
    line = Line(tuple(tasks), 10, assistants=Resource(0, 1), zoning=Zoning(groups={"g": ("a", "b"), "h": ("c", "d")}))
    assert pipeline.solve(line).stations == 3


@pytest.mark.parametrize(("times", "stations"), [((6, 6), 3), ((5, 5, 5, 5), 4)])
def test_nor_one_whose_pieces_ungrouped_tasks_fill(times, stations):
    others = [Task(str(k), (Mode(time, "press"),)) for k, time in enumerate(times)]
    tasks = (Task("a", (Mode(9), Mode(2, "press"))), Task("b", (Mode(7),)), *others)
    line = Line(tasks, 10, equipment={"press": Resource(0, 2)}, zoning=Zoning(groups={"g": ("a", "b")}))
    assert pipeline.solve(line).stations == stations


def test_nor_one_whose_only_piece_precedence_keeps_busy():
    """The press's station holds `load`, `cool` and `unload`, and has no room for the group."""
    tasks = (
        Task("load", (Mode(2, "press"),)),
        Task("cool", (Mode(2),), ("load",)),
        Task("unload", (Mode(1, "press"),), ("cool",)),
        Task("a", (Mode(7), Mode(2, "press"))),
        Task("b", (Mode(5),)),
    )
    line = Line(tasks, 10, equipment={"press": Resource(0, 1)}, zoning=Zoning(groups={"g": ("a", "b")}))
    assert pipeline.solve(line).stations == 2


def test_blocks_are_the_tasks_that_can_come_neither_before_nor_after():
    for seed in range(200):
        draw = random.Random(seed)
        ids = [str(k) for k in range(9)]
        tasks = [Task(id, (Mode(1),), tuple(p for p in ids[:k] if draw.random() < 0.2)) for k, id in enumerate(ids)]
        sets = [draw.sample(ids, 2) for _ in range(2)]
        no_later = {(id, id) for id in ids} | {(p, task.id) for task in tasks for p in task.after}
        no_later |= {(a, b) for own in sets for a in own for b in own}
        for via in ids:
            no_later |= {(a, b) for a in ids for b in ids if {(a, via), (via, b)} <= no_later}
        expected = {frozenset(b for b in ids if {(a, b), (b, a)} <= no_later) for a, _ in sets}
        assert set(map(frozenset, sharing.blocks(Line(tuple(tasks)), sets))) == expected, seed


def test_a_model_that_is_not_built_changes_nothing():
    line = read("unbuilt-model.yaml")
    tasks = tuple(replace(task, modes=(Mode({"A": 30, "B": 30}),)) for task in line.tasks)
    without = replace(line, tasks=tasks, models={name: line.models[name] for name in "AB"})
    schedule = pipeline.sequence(line)
    assert schedule.unit_costs == pipeline.sequence(without).unit_costs
    assert schedule.most_profitable.cycle_time == 30
    assert [(row.cycle_time, row.status) for row in schedule.unbalanced] == [(10, "infeasible"), (20, "infeasible")]


def test_the_ants_keep_to_the_stock():
    assert pipeline.solve(read("ants-crash.json"), solver="ants", stations=3, time_limit=5).cycle_time == 6.5


def test_a_setting_that_cp_sat_refuses_is_an_error():
    with pytest.raises(InputError, match="threads must be"):
        pipeline.solve(read("minutes.csv"), solver="cp-sat", threads=-1)


def test_a_cycle_time_that_is_advised_works_when_typed(tmp_path, linelab):
    (file := tmp_path / "line.json").write_text(
        json.dumps({"time_unit": "h", "tasks": [{"id": "a", "time": 85 / 3600}]})
    )
    advised = re.search(r"a cycle time of (\S+) h", linelab("solve", file, "--cycle-time", "80s")[2])[1]
    assert linelab("solve", file, "--cycle-time", advised)[0] == 0


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Task,Time (s),Manual time (min)\na,50,0.5", {}, ("s", None, 30)),
        ("Task,Time (min),Manual time\na,1,30 s", {}, ("min", None, 0.5)),
        ("Working time,7:30\nTask,Time (min)\na,1", {}, ("min", 450, None)),
        ("Working time,7.5 h\nTask,Time\na,1", {"time_unit": "min"}, ("min", 450, None)),
        ("Working time,7.5 h\nTime unit,min\nTask,Time\na,1", {}, ("min", 450, None)),
        ("Task,Time (1/100 min)\na,1", {}, (None, None, None)),
        ("Task,Time (min/100 pcs)\na,1", {}, (None, None, None)),
    ],
)
def test_all_times_of_a_sheet_end_up_in_one_unit(tmp_path, text, options, expected):
    (file := tmp_path / "line.csv").write_text(text)
    line = pipeline.read(file, **options)
    assert (line.time_unit, line.working_time, line.tasks[0].modes[0].manual_time) == expected
