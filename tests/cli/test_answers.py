"""What an engineer takes away: tables, remedies, and a verdict on a balance of their own."""

import csv
import json

import openpyxl
import pytest

SHEET = "Cycle time: 10\nid,name,time,predecessors\n=1+1,<script>,6,\n[bold],+b,10,=1+1\nc,,4,[bold]\n"


@pytest.fixture
def sheet(tmp_path):
    (tmp_path / "line.csv").write_text(SHEET)
    return tmp_path / "line.csv"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_written_balance_keeps_text_and_can_be_checked(linelab, sheet, suffix):
    output = sheet.with_name("balance" + suffix)
    assert linelab("solve", sheet, "--output", output, "--report", sheet.with_name("page.html"))[0] == 0
    assert "<script" not in sheet.with_name("page.html").read_text()
    if suffix == ".csv":
        assert next(csv.DictReader(output.read_text("utf-8-sig").splitlines()))["task"] == "'=1+1"
    else:
        cell = openpyxl.load_workbook(output)["u"]["D2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert "choose with --layout" in linelab("check", sheet, "--balance", output)[2]
    for layout, stations in (("straight", 3), ("u", 2)):
        verdict = json.loads(linelab("check", sheet, "--balance", output, "--layout", layout, "--json")[1])["balance"]
        assert (verdict["valid"], verdict["stations"], verdict["saving"]) == (True, stations, 0)


def test_an_existing_balance_is_compared_with_the_optimum_or_faulted(linelab, sheet):
    existing = sheet.with_name("today.csv")
    existing.write_text("Task;Station\n=1+1;1\n[bold];2\nc;3\n")
    assert (
        "The optimum has 2 stations and costs 2: 33.3% less"
        in linelab("check", sheet, "--balance", existing, "--layout", "u")[1]
    )
    existing.write_text("Task;Station\n=1+1;1\n[bold];1\nc;2\n")
    status, out, _ = linelab("check", sheet, "--balance", existing)
    assert (status, "station 1 has a load of 16" in out) == (1, True)


def test_check_describes_a_line_whose_cycle_time_comes_from_demand(linelab, sheet):
    figures = json.loads(linelab("check", sheet, "--demand", 30, "--working-time", 600, "--json")[1])
    assert [figures[key] for key in ("tasks", "work_content", "flexibility_ratio", "cycle_time")] == [3, 20, 0, 20]
    assert figures["bounds"]["u"]["stations"] == 1


def test_an_infeasible_line_gets_its_remedies(linelab, sheet, tmp_path):
    assert "It works with a cycle time of 10, the smallest that works" in linelab("solve", sheet, "--cycle-time", 8)[2]
    press = [{"time": 4, "equipment": "press"}]
    tasks = [
        {"id": "a", "modes": press},
        {"id": "b", "time": 9, "after": "a"},
        {"id": "c", "modes": press, "after": "b"},
    ]
    (tmp_path / "short.json").write_text(
        json.dumps({"cycle_time": 10, "equipment": {"press": {"available": 1}}, "tasks": tasks})
    )
    status, _, err = linelab("solve", tmp_path / "short.json", "--layout", "straight")
    assert status == 1
    assert (
        "a cycle time of 17, the smallest that works; or with 2 of equipment 'press' in place of 1; or with layout u"
        in err
    )


def test_a_pinned_task_stays_where_it_is(linelab, tmp_path):
    (tmp_path / "pins.csv").write_text("task,time,station\na,5,\nb,5,2\nc,5,1\n")
    result = json.loads(
        linelab("solve", tmp_path / "pins.csv", "--cycle-time", 15, "--layout", "straight", "--json")[1]
    )
    assert {a["task"]: a["station"] for a in result["assignments"] if a["task"] != "a"} == {"b": 2, "c": 1}


@pytest.mark.parametrize("arguments", [["solve", "--output"], ["convert"]])
def test_no_output_overwrites_its_input(linelab, sheet, arguments):
    assert linelab(arguments[0], sheet, *arguments[1:], sheet)[0] == 2
    assert sheet.read_text() == SHEET


def test_the_template_solves_and_convert_says_what_is_lost(linelab, tmp_path):
    book = tmp_path / "line.xlsx"
    assert [linelab("template", book)[0] for _ in range(2)] == [0, 2]
    assert json.loads(linelab("solve", book, "--layout", "straight", "--json")[1])["cost"] == 220
    assert "cannot hold" not in linelab("convert", book, tmp_path / "line.yaml")[2]
    assert (
        "cannot hold: station_cost, equipment, task names, modes" in linelab("convert", book, tmp_path / "line.alb")[2]
    )


def test_a_line_with_fixed_stations_is_its_own_balance(linelab, tmp_path, examples):
    (tmp_path / "today.csv").write_text("task,time,station\na,5,1\nb,5,2\n")
    assert "The optimum has 1 station and" in linelab("check", tmp_path / "today.csv", "--cycle-time", 10)[1]
    status, _, err = linelab("check", examples / "hybrid-u.yaml")
    assert (status, "station 7 is over the cycle time" in err) == (0, True)
    (tmp_path / "twin.yaml").write_text(
        "{cycle_time: 5, stations: {1: {workplaces: 2}}, tasks: [{id: a, time: 8, station: 1}]}"
    )
    assert "no solver honours parallel workplaces" in linelab("solve", tmp_path / "twin.yaml")[2]
