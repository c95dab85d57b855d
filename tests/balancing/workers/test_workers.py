"""The search for operators who differ, against a brute force that prunes nothing."""

import random
import time
from dataclasses import replace
from functools import cache
from itertools import combinations

import pytest

import pipeline
from pipeline import Line, Mode, Operator, Task
from pipeline.balancing import workers
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, GiveUp, Limits, Progress
from pipeline.balancing.workers import search
from pipeline.balancing.workers.beam import Beam, End
from pipeline.balancing.workers.catalogue import new_catalogue
from pipeline.balancing.workers.greedy import first_fit
from pipeline.balancing.workers.guides import ByLoads, ByWeights
from pipeline.balancing.workers.prices import Pricing
from pipeline.balancing.workers.records import new_team
from pipeline.line import check
from tests.effort import cases

LINES = cases(30)
LAYOUTS = ["straight", "u"]
PARTS = 20  # of a unit of time, in which a load is whole at each pace


def random_line(seed, size=None, people=None):
    """With zero times, ties, paces, own times, tasks that someone cannot do, and twins."""
    rng = random.Random(seed)
    scale = rng.choice([1, 1, 1, 997])  # long times are rounded in the knapsacks

    def duration():
        return rng.choice([0, 1, 2, 3, 3, 4, 5, 6, 7]) * scale + rng.randrange(scale)

    size, density = size or rng.randint(2, 7), rng.choice([0.3, 1, 3])
    tasks = []
    for number in range(size):
        after = tuple(str(other) for other in range(number) if rng.random() < density / number)
        tasks.append(Task(str(number), (Mode(duration() if number else scale),), after))
    crew, own_share = [], rng.choice([0, 0.3, 1])
    for number in range(people or rng.randint(1, 5)):
        cannot = tuple(task.id for task in tasks if rng.random() < 0.12)
        times = {task.id: duration() for task in tasks if task.id not in cannot and rng.random() < own_share}
        person = Operator(f"p{number}", pace=rng.choice([0.8, 1, 1, 1.25]), times=times, cannot=cannot)
        crew.append(replace(crew[-1], name=person.name) if crew and rng.random() < 0.25 else person)
    return Line(tasks=tuple(tasks), cycle_time=rng.randint(6, 12) * scale, operators=tuple(crew))


def shortest_cycles(line, layout):
    """By number of stations at most, the shortest cycle time. Tries every load for every operator."""
    never, tasks = float("inf"), {task.id: task for task in line.tasks}

    @cache
    def load_time(load, number):
        person = line.operators[number]
        if load & set(person.cannot):
            return never
        own = sum(person.times[id] for id in load if id in person.times)
        standard = sum(tasks[id].modes[0].time for id in load if id not in person.times)
        return PARTS * own + round(PARTS / person.pace) * standard

    @cache
    def remainders(left):
        found = {left}
        for id in left:
            is_first = not left & set(tasks[id].after)
            is_last = not any(id in tasks[other].after for other in left)
            if is_first or (is_last and layout == "u"):
                found |= remainders(left - {id})
        return found

    @cache
    def best(left, people, stations):
        if not left or not stations:
            return never if left else 0
        return min(
            max(load_time(left - rest, person), best(rest, people - {person}, stations - 1))
            for person in people
            for rest in remainders(left) - {left}
        )

    everyone = frozenset(range(len(line.operators)))
    return {count: best(frozenset(tasks), everyone, count) / PARTS for count in range(1, len(everyone) + 1)}


@cache
def small_cases(layout):
    """Problems that suit the search, with their fewest stations or None, and their shortest cycle times."""
    cases = []
    for seed in range(LINES):
        line = random_line(seed)
        problem, cycles = Problem(line, layout), shortest_cycles(line, layout)
        fewest = min((count for count, cycle in cycles.items() if cycle <= line.cycle_time), default=None)
        if workers.suits(problem):
            cases.append((problem, fewest, cycles))
    assert len(cases) > LINES / 2
    return cases


def new_progress(problem, rounds=NO_PLAN, **limits):
    return Progress(problem, Limits(time.perf_counter() + 60, **limits), rounds)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_fewest_stations(layout):
    for problem, fewest, _ in small_cases(layout):
        progress = new_progress(problem)
        workers.solve(problem, progress)
        assert progress.cost == progress.bound == (fewest * problem.station_cost if fewest else NO_PLAN)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_shortest_cycle_time(layout):
    for seed, (problem, _, cycles) in enumerate(small_cases(layout)[::3]):
        stations = random.Random(seed).choice(list(cycles))
        result = pipeline.solve(problem.line, layout=layout, stations=stations)
        if cycles[stations] == float("inf"):
            assert result.status == "infeasible"
        else:
            assert (result.status, result.cycle_time) == ("optimal", pytest.approx(cycles[stations]))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_shortest_cycle_time_when_questions_are_left_open(layout, monkeypatch):
    monkeypatch.setattr(search, "_FIRST_ROUND", 0.001)  # the first rounds then end after one narrow pass
    resumed = []

    def solve(problem, progress):
        resumed.append(progress.paused is not None)
        search.solve(problem, progress)

    monkeypatch.setattr(workers, "solve", solve)
    for seed in range(LINES // 6):
        line = random_line(seed, size=7, people=4)
        shortest = shortest_cycles(line, layout)[4]
        if shortest < float("inf"):
            result = pipeline.solve(line, layout=layout, stations=4)
            assert (result.status, result.cycle_time) == ("optimal", pytest.approx(shortest))
    assert any(resumed)


@pytest.mark.parametrize(("layout", "end"), [("straight", End.FRONT), ("straight", End.BACK), ("u", End.BOTH)])
def test_no_pass_claims_a_false_proof_and_a_wide_one_settles_the_question(layout, end):
    for problem, fewest, _ in small_cases(layout):
        team, limits = new_team(problem), new_progress(problem).limits
        beam, pricing = Beam(problem, team, limits), Pricing(team, limits.stop)
        for _ in range(20):
            pricing.step()
        assert fewest is None or pricing.bound <= fewest
        by_loads = [ByLoads(team, new_catalogue(problem, team), limits.stop)] if layout == "straight" else []
        for guide in (ByWeights(team, limits.stop), pricing.guide, *by_loads):
            for stations in range(1, problem.max_stations + 1):
                is_possible = fewest is not None and fewest <= stations
                assert not (is_possible and beam.search(stations, 1, end, guide).exhaustive)
                wide = beam.search(stations, 500, end, guide, taste=stations)
                assert (wide.balance is not None, wide.exhaustive) == (is_possible, not is_possible)
                if wide.balance:
                    check(problem.line, wide.balance, layout)
                    assert wide.balance.stations <= stations


def test_prices_know_that_a_specialist_takes_up_a_station():
    tasks = tuple(Task(str(number), (Mode(6),)) for number in range(6))
    crew = tuple(Operator(f"p{task.id}", times={task.id: 1}) for task in tasks)
    problem = Problem(Line(tasks=tasks, cycle_time=10, operators=crew), "straight")
    pricing = Pricing(new_team(problem), Limits(0).stop)
    pricing.step()
    assert pricing.bound == 3  # the least times add up to less than one station


def test_twins_are_interchangeable():
    tasks = tuple(Task(str(number), (Mode(6),), (str(number - 1),) if number else ()) for number in range(20))
    crew = tuple(Operator(f"p{number}", pace=1) for number in range(19))
    problem = Problem(Line(tasks=tasks, cycle_time=10, operators=crew), "straight")
    team, limits = new_team(problem), new_progress(problem).limits
    assert Beam(problem, team, limits).search(19, 1, End.FRONT, ByWeights(team, limits.stop)).exhaustive


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_long_line_with_many_operators_gets_the_same_balance_each_time(layout):
    line = random_line(1, size=130, people=70)
    problem = Problem(replace(line, cycle_time=2 * line.cycle_time), layout)
    first, second = new_progress(problem, rounds=1), new_progress(problem, rounds=1)
    workers.solve(problem, first)
    workers.solve(problem, second)
    assert first.balance is not None
    assert (first.balance, first.bound) == (second.balance, second.bound)


def test_gives_up_at_the_memory_limit():
    problem = Problem(random_line(1, size=40, people=20), "straight")
    with pytest.raises(GiveUp, match="memory limit"):
        workers.solve(problem, new_progress(problem, memory=100))


def test_leaves_other_rules_to_other_solvers():
    tasks = (Task("a", (Mode(1),)), Task("b", (Mode(2),)))
    line = Line(tasks=tasks, cycle_time=2, operators=(Operator("p", pace=1.25), Operator("q")))
    others = [
        replace(line, operators=()),
        replace(line, operators=(line.operators[0], Operator("q", qualified=(1,)))),
        replace(line, operators=(line.operators[0], Operator("q", stations=(1,)))),
        replace(line, tasks=(replace(tasks[0], station=1), tasks[1])),
        replace(line, max_workplaces=2),
    ]
    assert workers.suits(Problem(line, "straight"))
    assert not any(workers.suits(Problem(other, "straight")) for other in others)


def test_the_catalogue_knows_each_operators_dearest_load():
    for seed, (problem, _, _) in enumerate(small_cases("straight")):
        team, tasks = new_team(problem), range(problem.size)
        guide = ByLoads(team, new_catalogue(problem, team), new_progress(problem).limits.stop)
        (prices,), (worth,) = guide.first(len(team.room))[0]
        loads = [
            load
            for size in range(problem.size + 1)
            for load in map(list, combinations(tasks, size))
            if not any(
                problem.descendants[first] & problem.ancestors[last] & ~sum(1 << task for task in load)
                for first, last in combinations(load, 2)
            )
        ]
        dearest = [
            max(prices[load].sum() for load in loads if work[load].sum() <= room)
            for work, room in zip(team.work, team.room, strict=True)
        ]
        assert list(worth) == pytest.approx(dearest, abs=1e-6), seed


def test_first_fit_keeps_limits_and_rivals_and_forms_teams():
    rng = random.Random(0)
    tasks = tuple(
        Task(
            str(k), (Mode(25 if k % 10 == 0 else rng.randint(1, 6)),), (str(k // 2),) * (k > 0), loads={"strain": k % 3}
        )
        for k in range(80)
    )
    rules = {"station_limits": {"strain": 4}, "zoning": pipeline.Zoning(apart=(("2", "3"), ("4", "5")))}
    crew = tuple(Operator(f"p{number}", pace=rng.choice([0.9, 1, 1.1])) for number in range(70))
    line = Line(tasks, 10, operators=crew, max_workplaces=3, **rules)
    balance = first_fit(Problem(line, "straight"))
    assert check(line, balance, "straight") == balance.workplaces > balance.stations


def test_first_fit_leaves_the_fastest_for_the_stations_that_they_may_serve():
    tasks = tuple(Task(str(k), (Mode(6),)) for k in range(3))
    crew = Operator("third", pace=1.1, qualified=(3,)), Operator("second", pace=1.1, stations=(2,)), Operator("any")
    assert first_fit(Problem(Line(tasks, 10, operators=crew), "straight")).seats == {"any": 1, "second": 2, "third": 3}


def test_few_long_stations_need_steps_and_no_memory():
    rng = random.Random(0)
    tasks = tuple(Task(str(k), (Mode(2 * rng.randint(10, 90)),)) for k in range(16))
    half = sum(task.modes[0].time for task in tasks) // 2  # which is odd, so no load reaches it
    crew = (Operator("a", pace=1), Operator("b", times={"0": tasks[0].modes[0].time + 2}))
    problem = Problem(Line(tasks, half, operators=crew), "straight")
    team, limits = new_team(problem), new_progress(problem, memory=20_000).limits
    beam, guide = Beam(problem, team, limits), ByWeights(team, limits.stop)
    assert [beam.search(2, width, End.FRONT, guide).exhaustive for width in (1, 10**6)] == [False, True]
