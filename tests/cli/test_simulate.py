import json

import pytest


def test_simulate_prints_one_object(linelab, examples):
    status, out, _ = linelab("simulate", examples / "hybrid-u.yaml", "--staffing", "adjacent", "--no-walking", "--json")
    output = json.loads(out)["output_per_day"]
    assert status == 0
    assert 0 < output["low"] < output["mean"] < output["high"] < 1005


def test_a_result_of_solve_can_be_simulated(linelab, examples, tmp_path):
    line, solved = examples / "gearbox.yaml", tmp_path / "solved.json"
    solved.write_text(linelab("solve", line, "--json")[1])
    assert "choose with --layout" in linelab("simulate", line, "--balance", solved)[2]
    result = json.loads(linelab("simulate", line, "--balance", solved, "--layout", "u", "--json")[1])
    assert "1 back" in result["workplaces"]
    status, _, err = linelab("simulate", examples / "desk-lamp.yaml", "--balance", solved, "--layout", "u")
    assert (status, "do not suit the line" in err) == (2, True)


@pytest.mark.parametrize("command", ["staff", "simulate"])
def test_the_report_keeps_names_as_text(linelab, tmp_path, command):
    tasks = [{"id": str(k), "time": 9, "manual_time": 3, "station": k} for k in (1, 2, 3)]
    people = [{"name": "<script>$x$", "stations": [1, 2, 3]}]
    (tmp_path / "line.json").write_text(json.dumps({"tasks": tasks, "operators": people}))
    status, out, _ = linelab(command, tmp_path / "line.json", "--staffing", "listed", "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert (status, "<script>$x$" in out, "<script" in page) == (0, True, False)
    assert all(f'id="chart-{chart}' in page for chart in ("forms", "floor-listed", "gantt-listed"))


def test_a_deadlock_exits_1(linelab, tmp_path):
    line = tmp_path / "line.yaml"
    line.write_text("""
        tasks: [{id: a, time: 1, station: 1}, {id: b, time: 1, station: 2}]
        operators: [{stations: [1, 1, 2], route: true}]
    """)
    status, _, err = linelab("simulate", line)
    assert (status, "deadlock at time" in err) == (1, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tasks: [{id: a, time: 2, manual_time: 3}]", "line 1: task 'a': manual_time is longer than time"),
        ("models: {A: {}, B: {}}\ntasks: [{id: a, time: {A: 2}}]", "line 2: task 'a', time: model 'B' has none"),
        ("models: {A: {demand: 2}, B: {}}\ntasks: [{id: a, time: 2}]", "models, B: the demand is missing"),
        ("variability: {distribution: gamma}\ntasks: [{id: a, time: 2}]", "gamma times need a cv"),
        ("floor: {aisel: 2}\ntasks: [{id: a, time: 2}]", "did you mean 'aisle'"),
        ("stations: {1: {bufer: 2}}\ntasks: [{id: a, time: 2}]", "did you mean 'buffer'"),
        ("tasks: [{id: a, time: 2, station: 2}, {id: b, time: 2, station: 1, after: a}]", "comes before"),
    ],
)
def test_bad_input_names_file_place_and_cause(linelab, tmp_path, text, message):
    (tmp_path / "line.yaml").write_text(text)
    status, _, err = linelab("staff", tmp_path / "line.yaml")
    assert status == 2
    assert "line.yaml: " in err
    assert message in err


@pytest.mark.parametrize(
    ("field", "note"),
    [
        ("floor: {speed: 1.2}", "1.2 m/min, which is 0.02 m/s"),
        ("floor: {speed: 72}", None),
        ("stations: {1: {buffer: 3}}", "the buffer of station 1 has no effect"),
        ("stations: {2: {buffer: 3}}", None),
        ("number_of_stations: 1", "does not use number_of_stations"),
    ],
)
def test_fields_that_do_not_do_what_they_seem_to_get_a_note(linelab, tmp_path, field, note):
    line = tmp_path / "line.yaml"
    line.write_text(
        f"time_unit: min\ncycle_time: 1\n{field}\ntasks: [{{id: a, time: 1}}, {{id: b, time: 1, after: a}}]"
    )
    status, _, err = linelab("simulate", line, "--replications", 2)
    assert status == 0
    assert note in err if note else not err


def test_a_plan_in_hours_keeps_its_digits(linelab, tmp_path):
    line = tmp_path / "line.yaml"
    line.write_text("time_unit: h\ncycle_time: 0.002\ntasks: [{id: a, time: 0.00123}]")
    out = linelab("staff", line, "--staffing", "stations", "--replications", 2)[1]
    assert all(text in out for text in ("weights: 1: 0.00123", "0.00123 h of manual work", "load (h)"))
