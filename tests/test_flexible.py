import itertools
import json
import random
from dataclasses import replace

import pytest

import pipeline
from pipeline import Assignment, Balance, InvalidBalance, Line, Mode, Model, NoBalance, Scenario, Task
from pipeline.flexible import layouts
from pipeline.flexible.scenarios import along, scenario_line
from pipeline.line.checker import check_operators
from tests.effort import cases
from tests.oracle import brute_force, is_allowed, random_line, with_side_constraints


@pytest.fixture(scope="module")
def example(examples):
    return pipeline.read(examples / "flexible-u.yaml")


def flexible_line(seed):
    rng, line = random.Random(seed), random_line(seed, min_tasks=4, max_tasks=6, plain=True)
    line = with_side_constraints(line, seed, ["zoning"]) if seed % 2 else line
    tasks = tuple(replace(task, modes=(Mode({"A": rng.randint(0, 9), "B": rng.randint(0, 9)}),)) for task in line.tasks)
    scenarios = tuple(
        Scenario(f"s{k}", demand, rng.choice("AB"), rng.randint(1, 3)) for k, demand in enumerate((12, 10, 8))
    )
    return replace(
        line, tasks=tasks, cycle_time=None, working_time=120, models={"A": Model(), "B": Model()}, scenarios=scenarios
    )


def single(line, scenario, stations=None):
    """The scenario as a plain line; with `stations`, every task follows all those of earlier stations."""
    tasks = [replace(task, modes=(Mode(task.modes[0].time[scenario.model]),)) for task in line.tasks]
    if stations is None:
        return Line(tuple(tasks), cycle_time=120 // scenario.demand, zoning=line.zoning)
    tasks = [replace(t, after=(*t.after, *(id for id in stations if stations[id] < stations[t.id]))) for t in tasks]
    return Line(tuple(tasks), cycle_time=120 // scenario.demand)


def layouts_of(line, count):
    for numbers in itertools.product(range(1, count + 1), repeat=len(line.tasks)):
        at = {task.id: number for task, number in zip(line.tasks, numbers, strict=True)}
        sets = [frozenset(id for id in at if at[id] == k) for k in range(1, count + 1)]
        in_order = all(at[before] <= at[task.id] for task in line.tasks for before in task.after)
        loads = [sum(task.modes[0].time for task in line.tasks if task.id in tasks) for tasks in sets]
        if (
            in_order
            and all(sets)
            and max(loads) <= line.cycle_time
            and all(is_allowed(line, s, frozenset(), 1) for s in sets)
        ):
            yield at


def test_both_stages_agree_with_brute_force():
    choice_mattered = 0
    for seed in range(cases(12)):
        line = flexible_line(seed)
        worst = single(
            line, max(line.scenarios, key=lambda s: s.demand * sum(t.modes[0].time[s.model] for t in line.tasks))
        )
        if (fewest := brute_force(worst, "straight")) is None:
            with pytest.raises(NoBalance):
                pipeline.flex(line)
            continue
        design = pipeline.flex(line)
        assert (design.stations, design.status) == (fewest, "optimal"), seed

        def operators(stations, line=line):
            return [brute_force(single(line, scenario, stations), "u") for scenario in line.scenarios]

        chosen = {assignment.task: assignment.station for assignment in design.balance.assignments}
        assert [(s.operators, s.bound) for s in design.scenarios] == [(n, n) for n in operators(chosen)], seed
        expected = [
            sum(s.probability * n for s, n in zip(design.scenarios, operators(at), strict=True))
            for at in layouts_of(worst, fewest)
        ]
        assert design.expected_operators == pytest.approx(min(expected)), seed
        choice_mattered += max(expected) > min(expected) + 1e-9
    assert choice_mattered >= max(1, cases(12) // 14)


def test_the_example(example):
    design = pipeline.flex(example)
    assert [round(scenario.cycle_time, 2) for scenario in design.scenarios] == [16.55, 24, 19.2, 32]
    assert all(
        s.status == "optimal" and s.simple_bound <= s.operators <= s.straight_operators for s in design.scenarios
    )


def test_annealing_finds_a_layout_as_good_as_the_enumeration(monkeypatch):
    expected = {}
    for seed in range(0, min(cases(12), 40), 2):
        expected[seed] = pipeline.flex(flexible_line(seed)).expected_operators
    monkeypatch.setattr(layouts, "_MOST_STEPS", 0)
    monkeypatch.setattr(layouts, "_EFFORT", 10_000)
    misses = sum(pipeline.flex(flexible_line(seed)).expected_operators != value for seed, value in expected.items())
    assert misses <= len(expected) // 20


def test_among_the_fewest_operators_the_load_is_even():
    tasks = tuple(Task(str(k), (Mode(2),), (str(k - 1),) * (k > 0)) for k in range(6))
    design = pipeline.flex(Line(tasks, working_time=60, scenarios=(Scenario("peak", 30), Scenario("calm", 6))))
    assert list(design.scenarios[1].balance.loads.values()) == [6, 6]
    assert design.scenarios[1].imbalance == 0


def test_the_scenario_that_cannot_run_need_not_be_the_busiest():
    tasks = (Task("a", (Mode({"A": 5, "B": 9}),)), *(Task(id, (Mode({"A": 5, "B": 0}),)) for id in "bcd"))
    scenarios = (Scenario("busy", 10, "A"), Scenario("odd", 8, "B"))
    line = Line(tasks, working_time=60, models={"A": Model(), "B": Model()}, scenarios=scenarios)
    with pytest.raises(NoBalance, match="scenario 'odd' cannot run: task 'a' takes 9"):
        pipeline.flex(line)


def test_the_checker_refuses_operators_who_work_against_the_layout():
    line = Line((Task("a", (Mode(1),)), Task("b", (Mode(1),))), working_time=1, scenarios=(Scenario("s", 1),))
    forward, backward = (Balance((Assignment("a", a, "front", 1), Assignment("b", 3 - a, "front", 1))) for a in (1, 2))
    free = along(scenario_line(line, line.scenarios[0]), None)
    check_operators(free, forward, forward)
    with pytest.raises(InvalidBalance, match="'b' is done before task 'a'"):
        check_operators(free, forward, backward)


def test_the_ants_repeat_for_a_seed(example):
    first, second, other = (pipeline.flex(example, solver="ants", seed=seed, sub_colonies=5) for seed in (1, 1, 2))
    assert [s.balance for s in first.scenarios] == [s.balance for s in second.scenarios]
    assert [s.balance for s in first.scenarios] != [s.balance for s in other.scenarios]


def test_a_scenario_can_be_simulated(example):
    result = pipeline.simulate(example, scenario="B", walking=False, replications=1)
    assert len(result.operators) == pipeline.flex(example).scenarios[1].operators
    assert result.planned_per_day == 20
    assert result.output_per_day.mean >= 20 * 0.99


def test_the_command(linelab, examples, tmp_path):
    status, out, _ = linelab("flex", examples / "flexible-u.yaml", "--json", "--report", tmp_path / "flex.html")
    assert (status, [scenario["name"] for scenario in json.loads(out)["scenarios"]]) == (0, list("ABCD"))
    assert (tmp_path / "flex.html").read_text().count('id="chart-u-') == 4
    assert linelab("flex", examples / "gearbox.yaml")[0] == 2
