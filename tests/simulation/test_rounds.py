"""Rounds against brute force, their rate in the simulation, and what they refuse."""

import random
from dataclasses import replace

import pytest

import pipeline
from pipeline import InputError, Line, Mode, Operator, Scenario, Task
from pipeline.simulation.rounds import question
from pipeline.simulation.rounds.planning import Planner
from pipeline.simulation.staffing.cells import build_cell
from tests.effort import cases
from tests.simulation.rounds_oracle import RULES, all_ways, random_cell, walk, work

CELLS = cases(6)


def planner(line, crossing=True):
    return Planner(build_cell(line, None, None, 60, 0, one_task_each=True).as_it_stands(), True, crossing, 0)


def mix(seed):
    rng = random.Random(-seed)
    return [rule for rule in RULES if rng.random() < 0.35]


def agrees_with_brute_force(line, crossing=True):
    """Says whether there were rounds."""
    ways = [way[:2] for way in all_ways(line, crossing) if way[2] <= line.cycle_time + 1e-9]
    found = planner(line, crossing).fewest_operators(60)
    assert found.status == ("optimal" if ways else "infeasible"), line
    if ways:
        assert (found.operators, found.walking) == pytest.approx(min(ways), abs=1e-5), line
        assert found.bound == found.operators
        assert found.note is None
    for own in found.rounds:
        route = [int(stop.station) - 1 for stop in own.stops]
        assert work(line, route) + walk(line, route) <= line.cycle_time + 1e-6
        assert all(set(route) <= {k - 1 for k in p.qualified} for p in line.operators if p.name == own.operator)
    return bool(ways)


@pytest.mark.parametrize("rule", ["none", *RULES])
def test_each_rule_alone(rule):
    assert sum(agrees_with_brute_force(random_cell(seed, [rule])) for seed in range(CELLS)) >= CELLS / 4


@pytest.mark.parametrize("crossing", [True, False])
def test_random_mixes(crossing):
    assert sum(agrees_with_brute_force(random_cell(seed, mix(seed)), crossing) for seed in range(4 * CELLS)) >= CELLS


@pytest.mark.parametrize("anneals", [True, False])
def test_prices_cut_nothing_off(monkeypatch, anneals):
    """Small cells are settled at a glance, so here they go the way of large ones."""
    monkeypatch.setattr(question, "_GLANCE", 1)
    if not anneals:
        monkeypatch.setattr(question, "anneal", lambda *_: None)
    assert sum(agrees_with_brute_force(random_cell(seed, mix(seed), 7)) for seed in range(2 * CELLS)) >= CELLS / 2


@pytest.mark.parametrize("crossing", [True, False])
def test_the_shortest_cycle_for_so_many_operators(crossing):
    for seed in range(2 * CELLS):
        line, operators = random_cell(seed, mix(seed)), 1 + seed % 3
        cycles = [longest for count, _, longest in all_ways(line, crossing) if count <= operators]
        found = planner(line, crossing).shortest_cycle(operators, 60)
        assert found.status == ("optimal" if cycles else "infeasible"), seed
        if cycles:
            assert found.cycle_time == found.bound == pytest.approx(min(cycles), rel=2e-5), seed
            assert found.cycle_time >= min(cycles) - 1e-9
            assert found.operators <= operators


def test_with_fixed_times_the_simulation_makes_the_planned_rate():
    for seed in range(3 * CELLS):
        line = random_cell(seed, ["machines", *(rule for rule in mix(seed) if rule in ("matrix", "positions"))], 12)
        run = pipeline.simulate(line, cell=True, operators=[None, 2, 3][seed % 3], replications=1)
        assert run.output_per_day.mean >= run.planned_per_day * (1 - 1e-3), seed
        assert run.deadlock is None


def chain(*times, cycle_time=None, **more):
    tasks = [Task(str(k), (Mode(time, manual_time=manual),)) for k, (time, manual) in enumerate(times, start=1)]
    return Line(tuple(tasks), cycle_time, **more)


def test_the_standard_work_in_process_has_a_unit_for_each_machine_and_one_in_hand():
    line = chain((5, 5), (30, 4), (5, 5), (30, 4), (5, 5), cycle_time=32)
    rounds = pipeline.staff(line, cell=True, replications=1).rounds
    assert (rounds.operators, rounds.work_in_process) == (1, 3)


def test_a_slow_machine_is_named_and_two_of_them_take_turns():
    line = chain((5, 5), (50, 4), (5, 5), cycle_time=30)
    rounds = pipeline.staff(line, cell=True).rounds
    assert (rounds.status, rounds.operators) == ("infeasible", None)
    assert rounds.note == "station 2 takes 50, over the cycle time of 30; see --max-workplaces 2"
    run = pipeline.simulate(line, cell=True, max_workplaces=2, replications=1)
    assert (list(run.operators), list(run.workplaces)) == (["1"], ["1", "2a", "2b", "3"])
    assert run.output_per_day.mean == pytest.approx(28800 / 25)


def test_each_demand_has_its_rounds_and_the_head_counts_agree_with_them():
    demands = {"low": 100, "high": 400, "too high": 1000}
    scenarios = tuple(Scenario(name, demand) for name, demand in demands.items())
    line = chain((10, 10), (20, 5), (10, 10), (10, 10), working_time=9000, scenarios=scenarios)
    staffing = pipeline.staff(line, cell=True, walking=False, replications=1)
    assert [(own.name, own.rounds.operators) for own in staffing.scenarios] == [
        ("low", 1),
        ("high", 2),
        ("too high", None),
    ]
    assert [(own.operators, own.cycle_time) for own in staffing.head_counts] == [(1, 35), (2, 20)]
    assert staffing.head_counts[1].demand == 450


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"operators": (Operator("A", pace=1.1), Operator("B"))}, {}, "cannot honour operators who differ"),
        ({"flexibility_factor": 1.1}, {}, "remove flexibility_factor"),
        ({}, {"layout": "u"}, "give no layout or balance"),
        ({}, {"staffing": "adjacent", "crossing": False}, "--no-crossing is for --staffing rounds"),
        ({"tasks": (Task("1", (Mode(1),), ("2",)), Task("2", (Mode(1),)))}, {}, "'1' is above its predecessor '2'"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(change, options, message):
    with pytest.raises(InputError, match=message):
        pipeline.staff(replace(chain((5, 5), (9, 4), cycle_time=30), **change), cell=True, **options)


def test_no_chance_is_given_where_units_differ_and_no_cycle_time_is_invented():
    line = Line((Task("a", (Mode(80, sd=1),), frequency=0.3),), 60)
    assert pipeline.staff(line, cell=True, replications=1).rounds.rounds[0].chance is None
    with pytest.raises(InputError, match="rounds need one"):
        pipeline.staff(replace(line, cycle_time=None), cell=True)
