import json
from dataclasses import replace

import pytest

import pipeline
from pipeline import Floor, Line, Mode, Operator, Task, Variability, formats, printed
from pipeline.report.lines.staffing import _overview
from pipeline.simulation.staffing import best
from pipeline.simulation.staffing.forms import PAPER_FORMS


@pytest.fixture(scope="module")
def case(examples):
    return pipeline.read(examples / "hybrid-u.yaml")


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(best, "_MOST_TRIALS", 400)


def posts(staffing, form):
    return {" ".join(post.workplaces): post.load for post in staffing.forms[form].operators}


def test_the_assignments_behind_the_papers_static_plan(case):
    """tests/papers holds the plan against the printed tables."""
    plan = pipeline.staff(case, PAPER_FORMS, replications=1)
    assert posts(plan, "opposing") == {"1 2 11 12": 24.95, "3 9 10": 19.70, "4 5 8": 20.40, "6 7a 7b": 19.50}
    assert list(posts(plan, "adjacent")) == ["1 2 3", "4 5 6", "7a 7b 8", "9 10 11 12"]
    assert list(posts(plan, "mixed")) == ["1 2 11 12", "3 4 5", "6 7a 7b", "8 9 10"]
    assert [round(100 * form.staff_utilisation_range, 1) for form in plan.forms.values()] == [16.4, 21.0, 21.0, 0]


def test_the_papers_simulated_outputs(case):
    def output(form, walking):
        return pipeline.simulate(case, form, walking=walking).output_per_day.mean

    table = printed.table("zulch", "Table 3").rows
    assert output("unrestricted", True) == pytest.approx(table["unrestricted"]["No walking: Output"], rel=0.02)
    assert output("one-piece", False) == pytest.approx(table["one-piece"]["No walking: Output"], rel=0.02)
    assert 0.95 * table["one-piece"]["Walking: Output"] <= output("one-piece", True) <= 851.5


def test_the_case_survives_a_round_trip(case):
    assert formats.from_document(json.loads(json.dumps(formats.to_document(case)))) == case


@pytest.mark.parametrize("seed", [0, 1])
def test_best_is_never_significantly_worse(case, seed):
    line = replace(case, variability=Variability("lognormal", 0.3), floor=Floor(spacing=2 + 3 * seed), buffer=3 * seed)
    outputs = {name: form.simulation.output_per_day for name, form in pipeline.staff(line, seed=seed).forms.items()}
    assert all(outputs["best"].high >= outputs[form].low for form in PAPER_FORMS)


def test_best_finds_what_the_forms_miss():
    """Stations 1 and 3 stand together, and so do 2 and 4: no form pairs them."""
    tasks = [Task(str(k), (Mode(5),), (str(k - 1),) * (k > 1), station=k) for k in range(1, 5)]
    walks = tuple(tuple(20 * ((a - b) % 2) for b in range(4)) for a in range(4))
    plan = pipeline.staff(Line(tuple(tasks), cycle_time=10, floor=Floor(walking_times=walks)))
    assert set(posts(plan, "best")) == {"1 3", "2 4"}
    assert plan.forms["best"].simulation.output_per_day.mean == pytest.approx(2880, rel=3e-3)


def test_qualifications_name_the_operators_or_rule_a_form_out(case):
    skills = {"A": (9, 10, 11, 12), "B": (7, 8, 9), "C": (1, 2, 3, 4, 5, 6), "D": (1, 2, 3)}
    plan = pipeline.staff(replace(case, operators=tuple(Operator(name, qualified=own) for name, own in skills.items())))
    assert [post.name for post in plan.forms["adjacent"].operators] == ["D", "C", "B", "A"]
    assert set(plan.ruled_out) == {"opposing", "mixed", "one-piece"}
    for post in plan.forms["best"].operators:
        assert {int(name.rstrip("ab")) for name in post.workplaces} <= set(skills[post.name])


def test_a_given_head_count_holds_for_every_form(case):
    assert {len(form.operators) for form in pipeline.staff(case, operators=3, replications=2).forms.values()} == {3}


def test_an_unbalanced_line_is_balanced_first_with_parallel_workplaces():
    tasks = (Task("a", (Mode(4),)), Task("b", (Mode(25, manual_time=5),), ("a",)), Task("c", (Mode(9),), ("b",)))
    plan = pipeline.staff(Line(tasks, cycle_time=10), "unrestricted")
    assert list(plan.weights) == ["1", "2a", "2b", "2c", "3"]
    assert plan.forms["unrestricted"].simulation.output_per_day.mean == pytest.approx(28800 / 9, rel=3e-3)


def test_a_limit_of_one_workplace_keeps_an_overloaded_line_as_it_stands(tmp_path, linelab):
    (tmp_path / "line.csv").write_text("Cycle time,60\nTask,Time (s),Predecessors\n1,50,\n2,61,1\n3,50,2\n")
    (tmp_path / "today.csv").write_text("Task,Station\n1,1\n2,2\n3,3\n")
    command = "simulate", tmp_path / "line.csv", "--balance", tmp_path / "today.csv", "--json"
    run = json.loads(linelab(*command, "--max-workplaces", 1)[1])
    assert (len(run["operators"]), run["output_per_day"]["mean"]) == (3, pytest.approx(8 * 3600 / 61))
    assert "--max-workplaces 1 keeps it as it stands" in linelab(*command)[2]


def test_an_overloaded_crossover_station_gets_no_second_operator_beyond_the_limit():
    places = (("a", 1, "front"), ("b", 2, "front"), ("c", 1, "back"))
    line = Line(tuple(Task(id, (Mode(40),), (), station, side) for id, station, side in places), cycle_time=60)
    assert [len(pipeline.simulate(line, max_workplaces=most, replications=1).operators) for most in (1, None)] == [2, 3]


def test_shared_work_goes_to_those_who_have_least():
    tasks = tuple(Task(str(k), (Mode(time),), station=k) for k, time in enumerate((55, 50, 5), start=1))
    people = Operator("busy", (1, 2)), Operator("helper", (2, 3))
    plan = pipeline.staff(Line(tasks, cycle_time=60, operators=people), "listed", replications=1)
    assert [post.load for post in plan.forms["listed"].operators] == [55, 55]  # in equal shares, 80 and 30


def test_the_tiles_of_the_report_are_of_one_staffing(case):
    plan = pipeline.staff(case, "unrestricted", replications=1)
    cards = {card.label: card for card in _overview(plan, "unrestricted").blocks[0]}
    form = plan.forms["unrestricted"]
    assert cards["Operators (unrestricted staffing)"].value == str(len(form.operators)) != str(plan.operators)
    assert f"{form.staff_utilisation:.1%}" in cards["Operators (unrestricted staffing)"].detail
