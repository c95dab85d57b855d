"""The search for plain lines against brute force. LINELAB_TEST_LINES sets how many lines each test draws."""

import itertools
import random
import time
from dataclasses import replace

import numpy as np
import pytest

import pipeline
from pipeline import Line, Mode, Task
from pipeline.balancing import plain
from pipeline.balancing.core.aims import without_costs
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import NO_PLAN, Limits, Progress
from pipeline.balancing.goals import attempt
from pipeline.balancing.plain.beam import Beam, End
from pipeline.balancing.plain.packing import PackingLP
from pipeline.balancing.plain.ranking import move_orders
from pipeline.balancing.plain.records import Rule
from tests.effort import cases
from tests.oracle import brute_force, random_line

LINES = cases(60)
LAYOUTS = ("straight", "u")


def limits(**settings):
    return Limits(time.perf_counter() + 600, **settings)


def line_of(times, cycle_time, after=lambda i: ()):
    tasks = [Task(f"t{i}", (Mode(t),), tuple(f"t{j}" for j in after(i))) for i, t in enumerate(times)]
    return Line(tuple(tasks), cycle_time=cycle_time, station_cost=1)


def tight_line(seed, size):
    """Two or three tasks to a station, so that the quick bounds seldom settle it."""
    rng = random.Random(seed)
    cycle_time = rng.choice([7, 12, 30, 200, 10**12])
    density = rng.choice([0.05, 0.2, 0.4])
    times = [rng.randint(cycle_time // 7, cycle_time * 2 // 3) * (rng.random() > 0.05) for _ in range(size)]
    return line_of(times, cycle_time, lambda i: [j for j in range(max(0, i - 8), i) if rng.random() < density])


def task_by_task(line, layout):
    """The fewest stations over all orders of the tasks: reaches larger lines than `brute_force`."""
    tasks = {task.id: task for task in line.tasks}
    reached = {frozenset(tasks): (1, 0)}
    for _ in tasks:
        earlier, reached = reached, {}
        for left, (stations, load) in earlier.items():
            awaited = {before for id in left for before in tasks[id].after}
            for id in left:
                if left.isdisjoint(tasks[id].after) or (layout == "u" and id not in awaited):
                    t = tasks[id].modes[0].time
                    then = (stations, load + t) if load + t <= line.cycle_time else (stations + 1, t)
                    reached[left - {id}] = min(then, reached.get(left - {id}, then))
    return reached[frozenset()][0]


@pytest.fixture(scope="module")
def cases():
    small = [random_line(seed, max_tasks=6, plain=True) for seed in range(LINES // 3)]
    larger = [tight_line(seed, 7 + seed % 5) for seed in range(LINES - len(small))]
    return [
        (line, layout, oracle(line, layout))
        for lines, oracle in ((small, brute_force), (larger, task_by_task))
        for line, layout in itertools.product(lines, LAYOUTS)
    ]


def test_the_search_proves_the_optimum(cases):
    for line, layout, fewest in cases:
        progress = Progress(Problem(line, layout), limits())
        plain.solve(progress.problem, progress)
        assert (progress.cost, progress.bound) == (fewest, fewest)


def test_it_says_whether_the_stations_suffice(cases):
    for line, layout, fewest in cases:
        for stations in {max(1, fewest - 1), fewest}:
            progress = Progress(Problem(without_costs(line), layout, stations), limits())
            plain.solve(progress.problem, progress)
            assert (progress.cost, progress.bound) == ((0, 0) if stations == fewest else (NO_PLAN, NO_PLAN))


@pytest.mark.parametrize("rules", [Rule(0), *Rule, Rule.ALL], ids=lambda rules: rules.name)
def test_no_rule_cuts_off_the_optimum(cases, rules):
    for number, (line, layout, fewest) in enumerate(cases):
        problem = Problem(line, layout)
        beam = Beam(problem, limits(), rules)
        if Rule.PRICES in rules:
            beam.packing, beam.credit = PackingLP(beam.graph.times, problem.capacity, limits()), 1000
        end = End.BOTH if problem.is_u else [End.FRONT, End.BACK, End.NARROWER][number // 2 % 3]
        values, order = beam.graph.times / problem.capacity, move_orders(problem)[number // 6 % 3]
        for width in (4**k for k in itertools.count(2)):
            outcome = beam.search(fewest, width, end, values, order)
            if outcome.plan or outcome.exhaustive:
                break
        assert outcome.plan, (line, layout)
        assert Progress(Problem(line, layout, fewest), limits()).offer(outcome.plan)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_pass_that_cuts_something_off_is_no_proof(layout):
    misses = 0
    for seed in range(LINES):
        problem = Problem(tight_line(seed, 18), layout)
        progress = Progress(problem, limits())
        plain.solve(problem, progress, Rule.MAXIMAL | Rule.MEMORY)
        beam = Beam(problem, limits(), Rule.ALL)
        end = End.BOTH if problem.is_u else End.FRONT
        outcome = beam.search(progress.cost, 1, end, beam.graph.times / problem.capacity, move_orders(problem)[0])
        assert not outcome.exhaustive
        misses += not outcome.plan
    assert misses


def test_no_load_outweighs_a_measure():
    for seed in range(LINES // 3):
        problem = Problem(tight_line(seed, 10), "straight")
        times = np.array(problem.fastest)
        some = np.random.default_rng(seed).random(10) < 0.7
        some[times.argmax()] = True
        weights, most = PackingLP(times, problem.capacity, limits()).measure(some, 0, 100)
        loads = np.array(list(itertools.product((0, 1), repeat=10)))
        assert 0 < (loads[loads @ times <= problem.capacity] @ weights).max() <= most


@pytest.mark.parametrize("layout", LAYOUTS)
def test_sets_of_many_words(layout):
    """Tasks of no time change nothing, but spread the others over several words."""
    for seed in range(LINES // 15):
        line = tight_line(seed, 11)
        tasks = []
        for task in line.tasks:
            for k in range(15):
                tasks.append(Task(f"{task.id}-{k}", (Mode(0),), task.after))
                task = replace(task, after=(tasks[-1].id,))
            tasks.append(task)
        result = pipeline.solve(replace(line, tasks=tuple(tasks)), layout)
        assert (result.status, result.cost) == ("optimal", task_by_task(line, layout))


def test_the_memory_limit_costs_the_proof_and_not_the_answer():
    progress = Progress(Problem(tight_line(1, 300), "straight"), limits(memory=1000))
    attempt(plain.solve, progress)
    assert progress.balance and not progress.proven
    assert "memory limit" in progress.note


def test_rounds_repeat_exactly():
    runs = [Progress(Problem(tight_line(1, 300), "straight"), limits(), max_rounds=3) for _ in range(2)]
    for progress in runs:
        attempt(plain.solve, progress)
    assert runs[0].out_of_rounds
    assert runs[0].balance == runs[1].balance


@pytest.mark.parametrize(
    ("name", "layout", "fewest"), [("P75_47_WEE-MAG", "straight", 33), ("P297_1394_SCHOLL", "straight", 50)]
)
def test_published_optima(shared, name, layout, fewest):
    result = pipeline.solve(pipeline.read(shared / "data" / "scholl" / f"{name}.alb"), layout)
    assert (result.status, result.cost) == ("optimal", fewest)
