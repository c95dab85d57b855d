"""The fewest moves that mend today's line, and stations that are put in, against brute force."""

import json
import random
from dataclasses import replace
from unittest import mock

import pytest

from pipeline import Assignment, Balance, InputError, Line, Mode, Operator, Resource, Task, read, solve
from pipeline.balancing.core.aims import Aim, Measure
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits, Progress
from pipeline.balancing.general import outward, search
from pipeline.balancing.general.stepwise import Stepwise
from pipeline.formats.balances import read_balance
from pipeline.line import LAYOUTS, check
from tests.effort import cases
from tests.oracle import random_line, with_side_constraints
from tests.plant_oracle import RULES, all_best, random_today, with_rules
from tests.timed_oracle import OTHERS, all_balances, timed_line


def in_stations(*stations):
    return Balance(tuple(Assignment(id, k, "front", 0) for k, ids in enumerate(stations, start=1) for id in ids))


@pytest.mark.parametrize("rule", [None, *RULES])
def test_a_repair_has_the_fewest_moves_and_then_the_least_cost(rule):
    for seed in range(cases(3)):
        line = random_line(seed, max_tasks=5, min_tasks=4, plain=seed % 2 == 0)
        line = with_rules(line if rule else with_side_constraints(line, seed), seed, [rule] if rule else [])
        today = random_today(line, seed, layout := LAYOUTS[seed % 3])
        best = min(((own.moves, own.cost) for own in all_best(line, layout, today)), default=(None, None))
        result = solve(line, layout, from_balance=today, repair=True)
        assert (result.moved, result.cost) == pytest.approx(best), seed
        assert result.status == ("infeasible" if best[0] is None else "optimal"), seed


@pytest.mark.parametrize("wish", ["repair", "max_moves", "from"])
def test_stations_that_are_put_in_or_taken_out_keep_the_others(wish):
    for seed in range(cases(5)):
        rng = random.Random(f"{wish}{seed}")
        line = timed_line(seed, rng.sample([*OTHERS, "posts"], 2))
        layout = "u" if seed % 2 and not line.posts else "straight"
        today = {task.id: rng.randint(1, 3) for task in line.tasks}
        rows = Balance(tuple(Assignment(id, station, "front", 0) for id, station in today.items()))
        options = {"repair": wish == "repair", "max_moves": rng.randint(0, 2) if wish == "max_moves" else None}
        result = solve(line, layout, from_balance=rows, insert_stations=True, **options)
        most = 9 if options["max_moves"] is None else options["max_moves"]
        found = [own for own in all_balances(line, layout, line.cycle_time, today, inserts=True) if own.moves <= most]
        assert result.status == ("optimal" if found else "infeasible"), seed
        if found:
            best = min(found, key=lambda own: (own.moves * (wish == "repair"), own.cost, own.moves))
            assert (result.moved, result.cost) == (best.moves, best.cost), seed


def test_a_station_at_the_front_takes_one_move():
    tasks = tuple(Task(id, (Mode(6 if id == "a" else 5),), (chr(ord(id) - 1),) * (id > "a")) for id in "abcdefg")
    line, today = Line(tasks, 10), in_stations("abc", "de", "fg")
    assert solve(line, "straight", from_balance=today, repair=True).moved == 6
    result = solve(line, "straight", from_balance=today, repair=True, insert_stations=True)
    assert ([move.task for move in result.moves], result.stations, result.status) == (["a"], 4, "optimal")
    people = tuple(Operator(name, pace=1, qualified=(k,)) for k, name in enumerate("wxyz", start=1))
    result = solve(replace(line, operators=people), "straight", from_balance=today, repair=True, insert_stations=True)
    assert (result.moved, result.balance.seats) == (1, {"w": 1, "x": 2, "y": 3, "z": 4})


def test_a_wrong_move_on_a_long_line_frees_only_a_few_tasks():
    rng = random.Random(1)
    line = Line(tuple(Task(str(k), (Mode(rng.randint(2, 9)),), (str(k // 2),) * (k > 0)) for k in range(120)), 20)
    rows = list(solve(line, "straight", time_limit=1).balance.assignments)
    first = next(k for k, a in enumerate(rows) if any(a.task in task.after for task in line.tasks))
    rows[first] = replace(rows[first], station=rows[-1].station)
    with mock.patch.object(outward.exact, "improve", wraps=outward.exact.improve) as improve:
        result = solve(line, "straight", from_balance=Balance(tuple(rows)), repair=True)
    assert (result.status, result.moved) == ("optimal", 1)
    assert max(len(call.args[3]) for call in improve.call_args_list) < 40


def test_with_a_number_of_stations_a_repair_mends_the_order_and_then_shortens_the_cycle():
    tasks = Task("a", (Mode(5),)), Task("b", (Mode(5),), ("a",)), Task("c", (Mode(2),)), Task("d", (Mode(9),))
    result = solve(Line(tasks), "straight", stations=2, from_balance=in_stations("bd", "ac"), repair=True)
    assert (result.status, [move.task for move in result.moves], result.cycle_time) == ("optimal", ["b"], 12)


def test_the_options_need_todays_balance(linelab, examples):
    with pytest.raises(InputError, match="today's balance"):
        solve(timed_line(0, ()), repair=True)
    assert "--insert-stations needs --from" in linelab("solve", examples / "kettle.yaml", "--insert-stations")[2]


def test_one_wrong_move_among_300_tasks(linelab, shared):
    line, today = shared / "data/large/nt300-fr50-ct60.json", shared / "data/faults/one-wrong-move.csv"
    result = json.loads(linelab("solve", line, "--from", today, "--repair", "--json")[1])
    assert (result["status"], result["moved"]) == ("optimal", 1)


def test_room_for_more_moves_starts_from_the_cheapest_repair(shared):
    line = read(shared / "data/large/nt300-fr50-ct60.json")
    today = read_balance(shared / "data/faults/one-wrong-move.csv", None, line, lenient=True)[0]
    progress = Progress(Problem(line, "straight"), Limits(float("inf")), aim=Aim(caps={Measure.MOVES: 3}, today=today))
    search._start_from_the_repair(progress, threads=1)
    assert check(line, progress.balance, "straight") == 540.1


def test_spare_moves_are_spent_one_at_a_time_where_each_saves_most():
    """Each tool stands at both stations, until one of its two tasks joins the other."""
    prices = {"a": 3, "b": 9, "c": 5, "d": 7}
    tasks = tuple(Task(f"{tool}{k}", (Mode(1, equipment=tool),)) for tool in prices for k in (1, 2))
    tools = {tool: Resource(price, 2) for tool, price in prices.items()}
    line = Line(tasks, 6, station_cost=10, equipment=tools)
    today = Balance(tuple(Assignment(task.id, int(task.id[1]), "front", 1, task.id[0]) for task in tasks))
    progress = Progress(Problem(line, "straight"), Limits(float("inf")), aim=Aim(caps={Measure.MOVES: 3}, today=today))
    progress.offer_balance(today)
    stepwise, costs = Stepwise(progress, threads=1), []
    for _ in range(4):
        stepwise.advance(1, effort=1)
        costs.append(check(line, progress.balance, "straight"))
    assert costs == [59, 52, 47, 47]
