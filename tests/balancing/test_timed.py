"""Posts, several people and setups between tasks, alone and mixed, against brute force."""

import random
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import pytest

from pipeline import Assignment, Balance, InputError, Line, Mode, Task, TaskSetups, check, solve
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.timed import search, weights
from pipeline.line.today import with_timetables
from tests.effort import cases
from tests.timed_oracle import OTHERS, RULES, all_balances, mean_time, timed_line


def layout_for(line, seed):
    return "u" if seed % 2 and not line.post_names else "straight"


def agrees_with_brute_force(seed, rules, solver="auto", tasks=5):
    line, rng, today, options = timed_line(seed, rules, tasks), random.Random(seed), None, {}
    layout, case = layout_for(line, seed), (seed, rules)
    if "from" in rules:
        stations = sorted([1, 2, *(rng.randint(1, 2) for _ in line.tasks[2:])])
        today = {task.id: station for task, station in zip(line.tasks, stations, strict=True)}
        rows = (Assignment(task.id, today[task.id], "front", float(mean_time(task.modes[0]))) for task in line.tasks)
        options = {"from_balance": Balance(tuple(rows))}
    if "stations" in rules:
        return has_the_shortest_cycle(line, layout, rng.randint(1, 3), case)
    found = set(all_balances(line, layout, line.cycle_time, today))
    result = solve(line, layout, solver=solver, **options)
    assert result.status == ("optimal" if found else "infeasible"), case
    if found:
        best = min((own.cost, own.moves, own.stations * (line.team_size > 1)) for own in found)
        assert (result.cost, result.moved or 0, result.stations * (line.team_size > 1)) == best, case
        assert all(a.start is not None for a in result.balance.assignments) or not line.is_timed
    return bool(found)


def has_the_shortest_cycle(line, layout, stations, case):
    def is_possible(cycle):
        return any(own.stations <= stations for own in all_balances(line, layout, cycle))

    result = solve(line, layout, stations=stations)
    assert result.status == ("optimal" if is_possible(200) else "infeasible"), case
    if result.balance:
        cycle = Fraction(result.cycle_time).limit_denominator(100)
        assert is_possible(cycle), case
        assert not is_possible(cycle - Fraction(1, 100)), case
    return bool(result.balance)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone(rule):
    assert sum(agrees_with_brute_force(seed, (rule,)) for seed in range(cases(6)))


@pytest.mark.parametrize("other", [*OTHERS, "from", "stations"])
def test_random_mixes(other):
    solved = []
    for seed in range(cases(5)):
        rng = random.Random(f"{other}{seed}")
        rules = (*rng.sample(RULES, rng.randint(1, 3)), other, *rng.sample(OTHERS, rng.randint(0, 2)))
        solved.append(agrees_with_brute_force(seed, rules))
    assert any(solved)


def test_the_exact_model_alone():
    for seed in range(cases(6)):
        agrees_with_brute_force(seed, (*random.Random(seed).sample(RULES, 2), OTHERS[seed % 4]), "cp-sat")


def test_the_search_for_setups_finds_and_proves_without_a_first_balance():
    with mock.patch.object(search.Beam, "search"):
        for seed in range(cases(16)):
            agrees_with_brute_force(seed, (RULES[2 + seed // 2 % 2],), tasks=5 + (seed % 2 == 0))


def test_no_round_that_fits_weighs_more_than_the_capacity():
    for seed in range(cases(20)):
        line = timed_line(seed, ("task_setups", *["posts"] * (seed % 3 == 0)))
        layout = layout_for(line, seed)
        if found := [own.cost // 3 for own in all_balances(line, layout, line.cycle_time)]:
            assert weights.setup_weights(Problem(line, layout)).fewest_people <= min(found), seed


def test_a_balance_without_posts_and_starts_gets_the_fewest_people():
    for seed in range(cases(10)):
        line = timed_line(seed, random.Random(seed).sample(RULES, 2))
        if balance := (result := solve(line, "straight")).balance:
            bare = Balance(tuple(replace(a, post=None, start=None) for a in balance.assignments))
            assert check(line, with_timetables(line, bare), "straight") == result.cost, seed


def test_waiting_for_the_other_side_counts():
    tasks = Task("a", (Mode(6),), posts=("left",)), Task("b", (Mode(6),), ("a",), posts=("right",))
    result = solve(Line(tasks, 12, posts=("left", "right")), "straight")
    assert [(a.station, a.post, a.start) for a in result.balance.assignments] == [(1, "left", 0), (1, "right", 6)]
    assert solve(Line(tasks, 11, posts=("left", "right")), "straight").stations == 2


def test_a_lone_task_has_its_own_backward_setup():
    line = Line((Task("a", (Mode(6),)),), task_setups=TaskSetups(backward={"a": {"a": 2}}))
    assert solve(line, "straight", stations=1).cycle_time == 8
    assert solve(line, "straight", cycle_time=7).status == "infeasible"


@pytest.mark.parametrize(
    ("options", "words"),
    [({"layout": "u"}, "posts: a U cannot"), ({"solver": "rpw"}, "rpw"), ({"even": True}, "--even cannot")],
)
def test_what_cannot_honour_posts_refuses_them_by_name(options, words):
    with pytest.raises(InputError, match=words):
        solve(timed_line(0, ("posts",)), **{"layout": "straight"} | options)
