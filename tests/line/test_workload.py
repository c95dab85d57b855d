"""One function gives a station's timelines, load and faults, and everything else agrees with it."""

import json
import pickle
import re
from dataclasses import fields, replace
from fractions import Fraction
from pathlib import Path

import pytest

import pipeline
from pipeline import Assignment, Balance, InvalidBalance, Line, Mode, Operator, Task
from pipeline.line import Step, Workstation, concerns
from pipeline.line.workload import workload, workloads

TASKS = (
    Task("a", (Mode(10),)),
    Task("b", (Mode(20), Mode(8, "press")), ("a",)),
    Task("c", (Mode(30),), ("b",)),
    Task("d", (Mode(5),), ("c",)),
)
LINE = Line(TASKS, cycle_time=30, equipment={"press": pipeline.Resource(3)}, crossover_time=4)
CROSSING = Workstation.of(1, [Step("d", "back", 5), Step("b", "front", 8, "press"), Step("a", "front", 10)])


def test_a_timeline_keeps_precedence_and_walks_between_the_legs():
    found = workload(LINE, CROSSING)
    assert [(step and step.task, time) for step, _, _, time, _ in found.lead.activities] == [
        ("a", 10),
        ("b", 8),
        (None, 4),
        ("d", 5),
    ]
    assert (found.lead.work, found.lead.walk, found.load, found.faults) == (23, 4, 27, ())


def test_each_person_has_their_own_times_and_the_slowest_gives_the_load():
    people = Operator("quick", pace=2), Operator("slow", pace=0.5, cannot=("a",))
    line = replace(LINE, operators=people, cycle_time=20)
    steps = [Step("a", "front", 5), Step("b", "front", 10)]
    found = workload(line, Workstation.of(1, steps, ["quick", "slow"], workplaces=2))
    assert [(own.person, own.load) for own in found.timelines] == [("quick", 15), ("slow", 60)]
    assert (found.shortest_cycle, found.workplace_loads) == (30, [Fraction(15, 2), 30])
    assert [fault.text for fault in found.faults] == [
        "station 1 has 2 workplaces, and max_workplaces is 1",
        "operator 'slow' cannot do task 'a'",
        "station 1 has a load of 60, over the cycle time 20 at each of 2 workplaces",
    ]


def test_rows_in_any_order_make_the_same_stations_and_cost():
    balance = Balance.of([CROSSING, Workstation.of(2, [Step("c", "front", 30)])])
    assert [a.task for a in balance.assignments] == ["b", "a", "c", "d"]
    backwards = pickle.loads(pickle.dumps(Balance(balance.assignments[::-1])))
    assert pipeline.check(LINE, balance, "u") == pipeline.check(LINE, backwards, "u") == 5
    assert [own.timelines for own in workloads(LINE, backwards)] == [own.timelines for own in workloads(LINE, balance)]


def test_check_names_every_overloaded_station(tmp_path, linelab):
    line = Line(tuple(Task(id, (Mode(time),)) for id, time in zip("abc", (61, 50, 70), strict=True)), cycle_time=60)
    balance = Balance(tuple(Assignment(t.id, k, "front", t.modes[0].time) for k, t in enumerate(line.tasks, start=1)))
    with pytest.raises(InvalidBalance, match=r"station 1 has a load of 61.*station 3 has a load of 70"):
        pipeline.check(line, balance, "straight")
    pipeline.write(line, tmp_path / "line.json")
    (tmp_path / "today.csv").write_text("Task,Station\na,1\nb,2\nc,3\n")
    _, output, _ = linelab("check", tmp_path / "line.json", "--balance", tmp_path / "today.csv", "--json")
    assert [fault[:9] for fault in json.loads(output)["balance"]["faults"]] == ["station 1", "station 3"]
    pipeline.write(
        replace(line, tasks=[replace(t, station=k + 1) for k, t in enumerate(line.tasks)]), tmp_path / "f.json"
    )
    assert "stations 1,3 are over the cycle time" in linelab("check", tmp_path / "f.json")[2]


def test_every_further_field_of_a_line_has_one_concern():
    groups = concerns.StationRules, concerns.LoadRules, concerns.Demand, concerns.Launching, concerns.ShopFloor
    groups += (concerns.Timing,)
    grouped = [field.name for group in groups for field in fields(group)]
    assert len(grouped) == len(set(grouped)) == len(fields(Line)) - 8
    assert (LINE.stated(*groups), LINE.without(concerns.LoadRules).crossover_time) == (["crossover_time"], 0)


def test_the_crossover_time_is_named_only_where_it_is_stated_and_studied():
    root = Path(pipeline.__file__).parent
    files = {
        str(file.relative_to(root)) for file in root.rglob("*.py") if re.search("crossover_time", file.read_text())
    }
    studying_it = {"analysis/crossover.py", "study/design/plan.py"}
    assert files - studying_it == {"line/concerns.py", "line/workload.py", "formats/schema.py"}
