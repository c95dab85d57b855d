"""Reading, moving and taking away, through the server's routes."""

import json
import random
import re
import shlex
import time
from pathlib import Path
from urllib.parse import unquote

import pytest

import pipeline
from pipeline.line import checker
from pipeline.workbench.drafts.draft import Arrangement, Draft, Seat
from pipeline.workbench.drafts.sheet import Sheet
from pipeline.workbench.panels import arranging
from pipeline.workbench.panels.standing import Standing
from pipeline.workbench.panels.targets import targets
from pipeline.workbench.server.open_file import OpenFile
from pipeline.workbench.wording import for_the_page
from tests.oracle import random_line, with_side_constraints

TODAY = b"Cycle time,10\nTask,Time,Predecessors,Station\na,6,,1\nb,3,a,2\nc,5,b,3\nd,4,c,3\n"
# As version 1 stores it.
STORED = """{"choices": {"columns": [["time", "C"]]}, "cells": [[null, 2, 1, "7"]], "goal": {"kind": "stations",
"value": "2"}, "panels": {"straight": {}, "u": {"arrangement": {"seats": {"a": [1, "back", 0]},
"manning": {"1": [2, ["P", "Q"]]}}, "origin": {"question": "0", "was_cut_short": false},
"pins": {"a": [1, "back"]}}}}"""


def places(panel):
    return {task["id"]: (station["number"], task["side"]) for station in panel["stations"] for task in station["tasks"]}


def move(client, task, station):
    return client.change("move", shape="straight", task=task, station=station, side="front")["panels"][0]


def run_shown(linelab, client, command):
    """As a user would: in a folder with the downloads that it names."""
    for kind in command["needs"]:
        download = client.get(f"straight/downloads/{kind}")
        Path(unquote(download.headers["Content-Disposition"].partition("''")[2])).write_bytes(download.content)
    status, out, err = linelab(*shlex.split(command["text"])[1:], "--json")
    assert status == 0, err
    return json.loads(out)


def test_faults_stand_at_their_cells_until_they_are_mended(client):
    view = client.upload("t.csv", b"Cycle time,10\nTask,Time,Predecessors\na,6,\nb,x3,a\nc,5,z\n")
    assert {(fault["row"], fault["column"]) for fault in view["reading"]["faults"]} == {(3, "B"), (4, "C")}
    client.change("cell", sheet=None, row=3, column=1, text="3")
    client.change("cell", sheet=None, row=4, column=2, text="a, b")
    view = client.change("row", sheet=None, row=4, use="passed over")
    assert [task["id"] for task in view["line"]["tasks"]] == ["a", "b"]
    client.change("row", sheet=None, row=4, use="task")
    for column, text in enumerate(["d", "2", "c"]):
        view = client.change("cell", sheet=None, row=5, column=column, text=text)
    assert [task["after"] for task in view["line"]["tasks"]] == [[], ["a"], ["a", "b"], ["c"]]
    view = client.change("column", sheet=None, column=2, key=None)
    assert not any(task["after"] for task in view["line"]["tasks"])


def test_a_task_pasted_over_a_total_counts_and_a_reused_id_gets_a_warning(client):
    client.upload("t.csv", b"Takt,60\nTask,Time,After\n1,22,\n2,5,1\n3,9,2\nTotal,36,\n")
    assert client.change("cell", sheet=None, row=5, column=0, text="All of it")["reading"]["work"] == 36
    assert client.change("block", sheet=None, row=5, column=0, texts=[["4", "7"]])["reading"]["work"] == 43
    client.change("row", sheet=None, row=3, use="passed over")
    reading = client.change("block", sheet=None, row=6, column=0, texts=[["2", "1"]])["reading"]
    assert "whose links it takes over" in " ".join(reading["warnings"])


def test_a_line_in_yaml_has_cells_too(client, examples):
    before = client.upload("kettle.yaml", (examples / "kettle.yaml").read_bytes())["line"]
    after = client.change("cell", sheet="Tasks", row=1, column=2, text="15")["line"]
    before["tasks"][0]["modes"][0]["time"] = 15
    assert after == before


def test_todays_line_is_measured_moved_repaired_and_simulated(client, linelab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    measured = (
        OpenFile._measured
    )  # late, so that some views fall between the search's end and the storing of its result
    monkeypatch.setattr(OpenFile, "_measured", lambda *arguments: (time.sleep(0.3), measured(*arguments)))
    client.upload("today.csv", TODAY)
    view = client.until(lambda view: "Looking" not in view["panels"][0]["distance"])
    assert view["panels"][0]["distance"] == "50.0% above the optimum, which has 2 stations."
    panel = move(client, "b", 1)
    assert (len(panel["stations"]), panel["distance"]) == (2, "Optimal: no line costs less.")
    assert run_shown(linelab, client, panel["commands"][0])["balance"]["stations"] == 2

    panel = move(client, "c", 1)
    assert [fault["text"] for fault in panel["faults"]] == ["station 1 has a load of 14, over the cycle time 10"]
    assert "repair this balance first" in client.get("straight/downloads/balance").json()["error"]
    client.post("straight/simulate")
    simulated = client.until(lambda view: "is_running" not in view["panels"][0]["simulation"])["panels"][0]
    assert simulated["simulation"]["output"]["mean"] == pytest.approx(8 * 3600 / 14, abs=1)  # with no second workplace
    assert simulated["simulation"]["bottleneck"] == "workplace 1"

    panel = client.solve(shape="straight", way="repair")["panels"][0]
    assert (panel["faults"], panel["message"], panel["simulation"]) == ([], "1 task moved.", None)
    again = run_shown(linelab, client, panel["commands"][0])
    assert {a["task"]: (a["station"], a["side"]) for a in again["assignments"]} == places(panel)


@pytest.mark.long
def test_todays_line_takes_a_new_task_and_a_new_station_and_is_repaired_to_fewer(client):
    client.upload("today.csv", TODAY)
    for column, text in enumerate(["e", "1", "d"]):
        view = client.change("cell", sheet=None, row=6, column=column, text=text)
    assert (view["panels"][0]["pins"], places(view["panels"][0])["e"]) == ([], (3, "front"))
    move(client, "e", 4)
    view = client.change("cell", sheet=None, row=4, column=3, text="2")
    assert [station for station, _ in places(view["panels"][0]).values()] == [1, 2, 2, 3, 4]
    client.change("goal", goal={"kind": "stations", "value": "3"})
    assert client.solve(shape="straight", way="repair")["panels"][0]["message"] == "1 task moved."
    new = client.get("straight/targets", task="e").json()[-1]
    assert (new["station"], new["reason"]) == (4, "the line has 4 workplaces, and you asked for 3")


def test_a_restart_loses_no_edit_and_the_file_stays(serving, tmp_path):
    (file := tmp_path / "t.csv").write_bytes(TODAY)
    with serving(file) as client:
        client.change("goal", goal={"kind": "demand", "value": "300", "working_time": "1h"})
        client.change("cell", sheet=None, row=2, column=1, text="7")
        move(client, "d", 4)
        client.post("history/undo")
    with serving(file) as client:
        view = client.post("history/redo")
    assert (view["line"]["cycle_time"], view["line"]["tasks"][0]["modes"][0]["time"]) == (12, 7)
    assert (places(view["panels"][0])["d"], view["undo"]) == ((4, "front"), "the move of task d")
    assert file.read_bytes() == TODAY


def test_a_stored_draft_of_version_1_opens():
    draft = Draft.model_validate_json(STORED)
    assert draft.panels["u"].arrangement.manning[1].operators == ("P", "Q")
    assert (draft.cells[0].text, draft.panels["u"].pins) == ("7", {"a": (1, "back")})


def hard_line():
    rng = random.Random(1)  # tasks of about a third of a cycle, whose proof is out of reach
    rows = [f"t{k},{rng.randint(250, 450)},{f't{rng.randrange(k)}' if k > 200 else ''}" for k in range(400)]
    return "\n".join(["Cycle time,1000", "Task,Time,Predecessors", *rows]).encode()


def test_stop_keeps_the_best_so_far(client):
    client.upload("long.csv", hard_line())
    client.post("solve", shape="straight")
    seen = client.until(lambda view: view["solving"]["straight"].get("value"))["solving"]["straight"]
    panel = client.post("stop")["panels"][0]
    assert (panel["faults"], panel["message"]) == ([], "Stopped; this is the best so far.")
    assert seen["bound"] <= panel["cost"] <= seen["value"]


def test_a_second_solve_that_is_stopped_keeps_the_better_line(client):
    client.upload("long.csv", hard_line())
    client.change("goal", goal={"time_limit": 2})
    cost = client.solve(shape="straight")["panels"][0]["cost"]
    client.post("solve", shape="straight")
    assert client.post("stop")["panels"][0]["cost"] <= cost


def test_no_message_on_the_page_names_an_option():
    sources = (Path(pipeline.__file__).parent / "formats" / "spreadsheets").rglob("*.py")
    options = {option for file in sources for option in re.findall(r"(?<![\w-])--[a-z][a-z-]+", file.read_text())}
    assert {"--rows", "--column", "--sheet"} <= options
    assert [option for option in options if "--" in for_the_page(f"give {option} x")] == []


def test_a_wrong_goal_is_refused_and_changes_nothing(client):
    client.upload("t.csv", b"Task,Time\na,1\n")
    for goal, cause in (
        ({"kind": "cycle_time", "value": "fast"}, "is no number"),
        ({"kind": "cycle_time", "value": "nan"}, "cycle_time"),
        ({"kind": "demand", "value": "5"}, "needs a working time"),
        ({"kind": "demand", "value": "1.200", "working_time": "8h"}, "mean 1200 or 1.2"),
        ({"kind": "demand", "value": "5", "working_time": "7.30"}, "mean 7:30 or 7.30h"),
        ({"kind": "stations", "value": "1.5"}, "whole number"),
        ({"time_limit": 0}, "time limit"),
    ):
        assert cause in client.change("goal", goal=goal)["error"]
    assert client.get("view").json()["undo"] is None


def test_a_place_is_free_just_if_the_checker_accepts_the_move():
    verdicts = set()
    for seed in range(20):
        line = with_side_constraints(random_line(seed, max_tasks=6, min_tasks=4), seed)
        balance = pipeline.solve(line, "u").balance
        if balance is None or line.has_fixed_stations:
            continue
        sheet, arrangement = Sheet("line", line, None, True), arranging.arrangement_of(line, balance)
        standing = Standing(sheet, Draft().with_panel("u", arrangement=arrangement), "u")
        for task, seat in arrangement.seats.items():
            for target in targets(standing, task):
                seats = arrangement.seats | {task: Seat(target["station"], target["side"], seat.mode)}
                moved = arranging.balance_of(standing.question, Arrangement(seats=seats))
                faults = [f for f in checker.faults(line, moved, "u") if "no gaps" not in f.text]
                assert (target["verdict"] == "free") == (not faults), (seed, task, target)
                verdicts.add(target["verdict"])
    assert verdicts == {"free", "rule", "order"}


def test_a_two_sided_line_is_solved_and_timed_afresh_after_each_move(client):
    client.upload("cab.csv", b"Takt,12\nTask,Time,Predecessors,Side\na,6,,L\nb,6,a,R\nc,5,,E\nd,7,b,E\n")
    (panel,) = client.solve()["panels"]  # it has no U
    assert (panel["workplaces"], panel["faults"]) == (3, [])

    def placed(view, id):
        (own,) = (task for station in view["panels"][0]["stations"] for task in station["tasks"] if task["id"] == id)
        return own["post"], own["start"]

    for id in "abc":
        view = client.change("move", shape="straight", task=id, station=1, side="front")
    assert (placed(view, "b"), view["panels"][0]["faults"]) == (("right", 6), [])
    for post in ("right", "left"):
        view = client.change("move", shape="straight", task="c", station=1, side="front", post=post)
        assert (placed(view, "c")[0], view["panels"][0]["faults"]) == (post, [])
    refused = client.change("move", shape="straight", task="a", station=1, side="front", post="right")
    assert "cannot be done at the post 'right'" in str(refused)
    assert "Station 1, right" in client.get("straight/downloads/stations").text
