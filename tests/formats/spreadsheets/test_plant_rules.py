"""Limits, loads and allowed stations, as people type them."""

import datetime
import json

import pytest

import pipeline
from pipeline.line import InputError


def with_allowed(value):
    return {"Tasks": [["Task", "Time", "After", "Allowed stations"], ["a", 5, None, value], ["b", 6, "a"]]}


@pytest.mark.parametrize(
    ("typed", "stations"),
    [
        ("2-4, 7", (2, 3, 4, 7)),
        ("2 to 4", (2, 3, 4)),
        ("2,4", (2, 4)),
        ("2 4", (2, 4)),
        ("WS2 – WS3", (2, 3)),
        ("Op 20 or Op 40", (2, 4)),
        (3.0, (3,)),
        ("any", None),
    ],
)
def test_allowed_stations(saved, typed, stations):
    assert [task.allowed_stations for task in pipeline.read(saved(with_allowed(typed))).tasks] == [stations, None]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (datetime.date(2024, 2, 4), "into a date"),
        ("04-Feb", "into a date"),
        (2.4, "2,4 into a decimal"),
        ("4-2", "must go upwards"),
        ("0-2", "count from 1"),
        ("left", "station numbers or ranges"),
    ],
)
def test_wrong_allowed_stations_are_refused_at_their_cell(saved, typed, cause):
    with pytest.raises(InputError, match=f"row 2, column D: task 'a'.*{cause}"):
        pipeline.read(saved(with_allowed(typed)))


TABLE = "Task;Time (s);After;STRAIN (points);Weight\n1;5;;2,5;1\n2;6;1;-;1\n"


def test_only_a_column_with_a_limit_is_a_load(saved):
    line = pipeline.read(saved("Station limit: strain;4,5\nMax. workplaces;2\nCrossover time;0,5;min\n" + TABLE))
    assert (line.station_limits, line.max_workplaces, line.crossover_time) == ({"strain": 4.5}, 2, 30)
    assert [task.loads for task in line.tasks] == [{"strain": 2.5}, {}]


def test_a_load_without_a_limit_is_not_used(saved, caplog):
    line = pipeline.read(saved(TABLE.replace("Weight", "Load: weight")))
    assert not any(task.loads for task in line.tasks)
    assert "column E is not used: the load 'weight' has no limit" in caplog.text


def test_load_columns_can_be_named(saved):
    path = saved("Station limit: strain = 4\n" + TABLE)
    assert pipeline.read(path, columns={"load:strain": "Weight"}).tasks[0].loads == {"strain": 1}
    assert pipeline.read(path, columns={"load": "none"}).tasks[0].loads == {}
    with pytest.raises(InputError, match="column E: the load 'Weight' has no limit"):
        pipeline.read(path, columns={"load": "Weight"})


@pytest.mark.parametrize("typed", ["high", "-2"])
def test_a_wrong_load_is_refused_at_its_cell(saved, typed):
    with pytest.raises(InputError, match="row 3, column D: task '1'"):
        pipeline.read(saved("Station limit: strain;4\n" + TABLE.replace("2,5", typed)))


def test_json_in_the_words_of_a_table_keeps_its_rules(saved):
    task = {"task": "a", "duration": 5, "loads": {"strain": 2}, "allowed_stations": [1, 3]}
    line = pipeline.read(saved(json.dumps({"station_limits": {"strain": 4}, "tasks": [task]}), "line.json"))
    assert (line.tasks[0].loads, line.tasks[0].allowed_stations) == ({"strain": 2}, (1, 3))


def test_faults_in_yaml_name_their_own_line(saved):
    text = """station_limits:
  strain: 5
  shelf: -1
operators:
  - name: Ann
    pace: 110
  - times:
      a: slow
      z: 3
tasks:
  - id: a
    time: 5
    allowed_stations: [0]
    loads: {weight: 1}
"""
    with pytest.raises(InputError) as raised:
        pipeline.read(saved(text, "line.yaml"))
    for fault in [
        "line 3: station_limits, shelf: must not be negative",
        "line 6: operators, Ann, pace: must be from",
        "line 8: operators, entry 2, times, a: must be a number or 'cannot', not 'slow'",
        "line 9: operators, 2, times: unknown task 'z'",
        "line 13: task 'a', allowed_stations: stations count from 1",
        "line 14: task 'a', loads: 'weight' has no limit",
    ]:
        assert fault in str(raised.value)
