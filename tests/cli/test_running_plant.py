"""The commands on a line that runs today."""

import json
from dataclasses import replace
from unittest import mock

import pytest

import pipeline
from pipeline import Assignment, Balance, InvalidBalance, Line, Mode, Operator, Task


@pytest.fixture
def kettle(linelab, examples):
    def solve(*options):
        today = examples / "kettle-today.csv"
        status, out, err = linelab("solve", examples / "kettle.yaml", "--from", today, "--json", *options)
        return status, json.loads(out), err

    return solve


def test_a_rise_in_demand_takes_one_move(kettle):
    _, result, _ = kettle("--cycle-time", 50)
    assert [result[key] for key in ("status", "stations", "moved")] == ["optimal", 6, 1]
    assert len({a["operator"] for a in result["assignments"]}) == 6


def test_too_few_moves_get_the_number_that_works(kettle):
    status, result, err = kettle("--cycle-time", 50, "--max-moves", 0)
    assert (status, result["status"]) == (1, "infeasible")
    assert "--max-moves 1" in err


def test_an_absent_operator_gets_no_station(kettle):
    _, result, _ = kettle("--absent", "D")
    assert result["moved"] == 0
    assert "D" not in {a["operator"] for a in result["assignments"]}


def test_a_long_task_is_offered_parallel_workplaces_and_check_accepts_them(linelab, tmp_path):
    line, balance = tmp_path / "line.yaml", tmp_path / "balance.csv"
    line.write_text("{cycle_time: 10, tasks: [{id: a, time: 9}, {id: b, time: 19, after: a}]}")
    status, _, err = linelab("solve", line, "--layout", "straight")
    assert status == 1
    assert "--max-workplaces 2" in err
    _, out, _ = linelab("solve", line, "--layout", "straight", "--max-workplaces", 3, "--json", "--output", balance)
    assert json.loads(out)["parallel_stations"] == {"2": 2}
    assert "2 stations of 3 workplaces" in linelab("check", line, "--balance", balance, "--max-workplaces", 2)[1]
    status, out, _ = linelab("check", line, "--balance", balance)
    assert status == 1
    assert "station 2 has 2 workplaces, and max_workplaces is 1" in out


def test_a_line_with_stated_workplaces_is_its_own_start(linelab, tmp_path):
    line = tmp_path / "line.yaml"
    tasks = "[{id: a, time: 9, station: 1}, {id: b, time: 19, after: a, station: 2}]"
    line.write_text(f"{{cycle_time: 10, stations: {{2: {{workplaces: 2}}}}, tasks: {tasks}}}")
    result = json.loads(linelab("solve", line, "--from", line, "--json")[1])
    assert (result["moved"], result["parallel_stations"]) == (0, {"2": 2})


A = Task("a", (Mode(4),), loads={"strain": 3})
B = Task("b", (Mode(5),), ("a",), loads={"strain": 3})
TOGETHER = Assignment("a", 1, "front", 4), Assignment("b", 1, "back", 5)
APART = Assignment("a", 1, "front", 4, operator="P"), Assignment("b", 2, "front", 5, operator="P")


@pytest.mark.parametrize(
    ("rule", "steps", "fault"),
    [
        ({"station_limits": {"strain": 5}}, TOGETHER, "station 1 has 6 of 'strain', over the limit of 5"),
        ({"crossover_time": 2}, TOGETHER, "station 1 has a load of 11"),
        ({"tasks": (A, replace(B, allowed_stations=(2, 3)))}, TOGETHER, "allowed only at 2"),
        ({"operators": (Operator("P", pace=1),)}, TOGETHER, "needs one operator"),
        ({"operators": (Operator("P", pace=1),)}, APART, "at both station 1 and 2"),
        ({"operators": (Operator("P", cannot=("a",)),)}, APART, "cannot do task 'a'"),
    ],
)
def test_the_checker_names_each_broken_rule(rule, steps, fault):
    line, balance = Line((A, B), cycle_time=10, station_limits={"strain": 6}), Balance(steps)
    pipeline.check(line, balance, "u")
    with pytest.raises(InvalidBalance, match=fault):
        pipeline.check(replace(line, **rule), balance, "u")


@pytest.mark.parametrize("solver", ["auto", "cp-sat"])
def test_todays_people_keep_their_stations_though_others_are_as_good(solver):
    people = Operator("P", pace=1), Operator("Q"), Operator("R"), Operator("S")
    today = Balance((replace(APART[0], operator="S"), replace(APART[1], operator="R")))
    line = Line((A, B), cycle_time=5, operators=people, station_limits={"strain": 6})
    assert pipeline.solve(line, solver=solver, from_balance=today).balance == today


def test_todays_table_may_lack_times_and_people_and_have_a_task_that_is_gone(linelab, examples, tmp_path):
    rows = [row.rpartition(",")[0] for row in (examples / "kettle-today.csv").read_text().splitlines()]
    (today := tmp_path / "today.csv").write_text("\n".join(rows))
    status, _, err = linelab("check", examples / "kettle.yaml", "--balance", today)
    assert (status, "operators were placed" in err) == (0, True)
    today.write_text("\n".join([*rows[:8], "glue,4", *rows[8:]]))
    status, out, err = linelab("solve", examples / "kettle.yaml", "--from", today, "--json")
    assert (json.loads(out)["moved"], "left out: 'glue'" in err) == (0, True)


def test_the_line_with_few_moves_is_offered_beside_the_best(kettle):
    _, result, _ = kettle("--cycle-time", 70)
    assert result["moved"] > result["repair"]["moved"] == 0
    assert result["cost"] < result["repair"]["cost"]


def test_a_long_line_with_many_operators_has_a_first_balance_before_any_search():
    tasks = tuple(Task(str(k), (Mode(3 + k % 7),), (str(k // 2),) * (k > 0)) for k in range(300))
    people = tuple(Operator(f"o{k}", pace=0.8 + k % 4 / 10, cannot=(str(k),)) for k in range(150))
    with mock.patch("pipeline.balancing.workers.solve"):
        assert pipeline.solve(Line(tasks, 20, operators=people), "straight").status == "feasible"
