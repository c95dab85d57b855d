"""A chance to be on time: the plain search against the rule as the literature writes it, and what a result says."""

import functools
import math
import random
from dataclasses import replace
from itertools import product

import pytest
from scipy.special import ndtr, ndtri

import pipeline
from pipeline import InputError, Line, Mode, Model, Task, Variability
from pipeline.balancing import plain
from pipeline.balancing.certainty import price_of_certainty
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits, Progress
from pipeline.balancing.plain import search
from pipeline.balancing.plain.records import Rule
from pipeline.simulation.chances import simulated_chances
from tests.effort import cases
from tests.oracle import random_line, subsets


def varying_line(seed):
    rng, line = random.Random(seed), random_line(seed, 8, plain=True, min_tasks=5)
    times = [rng.choice([0, 2, 2, 3, 5, 5, 8]) for _ in line.tasks]
    modes = [Mode(time, sd=rng.choice([None, None, 0, 0.4, 1.5]) if time else None) for time in times]
    tasks = tuple(replace(task, modes=(mode,)) for task, mode in zip(line.tasks, modes, strict=True))
    cycle_time, chance = rng.randint(24, 40) / 2, rng.choice([0.7, 0.95, 0.99])
    return Line(tasks, cycle_time, variability=Variability("normal", 0.15), on_time=chance)


def fewest_stations(line, layout):
    modes = {task.id: task.modes[0] for task in line.tasks}
    arcs = [(before, task.id) for task in line.tasks for before in task.after]

    def fits(ids):
        variance = sum((0.15 * modes[id].time if modes[id].sd is None else modes[id].sd) ** 2 for id in ids)
        return sum(modes[id].time for id in ids) + ndtri(line.on_time) * math.sqrt(variance) <= line.cycle_time

    @functools.cache
    def fewest(left):
        fronts = [own for own in subsets(left) if all(a in own for a, b in arcs if b in own and a in left)]
        backs = [frozenset()] if layout == "straight" else [left - own for own in fronts if fits(left - own)]
        loads = {front | back for front, back in product(filter(fits, fronts), backs)}
        return min((1 + fewest(left - load) for load in loads if load and fits(load)), default=0)

    return fewest(frozenset(modes))


@pytest.mark.parametrize("rules", [Rule(0), Rule.MAXIMAL, Rule.JACKSON, Rule.SUMS | Rule.SHARES | Rule.TAILS, Rule.ALL])
def test_each_rule_of_the_plain_search_keeps_the_optimum(rules, monkeypatch):
    monkeypatch.setattr(search, "_PRICING_ROUND", 0)
    for seed, layout in product(range(cases(8)), ("straight", "u")):
        problem = Problem(varying_line(seed), layout)
        progress = Progress(problem, Limits(math.inf))
        beam = plain.Search(problem, progress, rules)
        while not progress.finished:
            beam.run_round(10)
        assert progress.cost == progress.bound == fewest_stations(problem.line, layout), (seed, layout)


TWO = Line((Task("a", (Mode(20, sd=3),)), Task("b", (Mode(20, sd=4),), ("a",)), Task("c", (Mode(45),), ("b",))), 49)


def test_the_result_has_each_chance_and_the_price_of_more():
    result = pipeline.solve(TWO, on_time=0.95)
    assert result.chances == pytest.approx((ndtr(9 / 5), 1))
    assert result.to_dict()["line_chance"] == pytest.approx(ndtr(9 / 5))
    prices = price_of_certainty(replace(TWO, on_time=0.95), result, 10)
    assert {chance for chance, own in prices.items() if own.cost == 3} == {0.97, 0.98, 0.99, 0.999}
    assert pipeline.solve(TWO, on_time=0.95, stations=1).cycle_time == pytest.approx(85 + 5 * ndtri(0.95), abs=1e-3)


def test_the_simulated_chance_follows_the_lines_own_distribution():
    balance = pipeline.solve(TWO, on_time=0.95).balance
    normal, _ = simulated_chances(replace(TWO, variability=Variability("normal")), balance, 49)
    skewed, everywhere = simulated_chances(TWO, balance, 49)
    assert normal == pytest.approx([ndtr(9 / 5), 1], abs=0.002)
    assert 0.94 < skewed[0] == everywhere < normal[0] - 0.005


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"on_time": 95}, "such as 0.95, not 95"),
        ({"tasks": (Task("a", (Mode(1),)),)}, "no time varies"),
        ({"tasks": (Task("a", (Mode(1, sd=1),), frequency=0.5),)}, "cannot be mixed with a frequency"),
        (
            {"tasks": (Task("a", (Mode({"A": 1, "B": 2}, sd=1),)),), "models": {"A": Model(), "B": Model()}},
            "cannot be mixed with times that differ by model",
        ),
        ({"flexibility_factor": 1.1}, "cannot be mixed with a flexibility_factor"),
        ({"variability": Variability("exponential")}, "no task can have an sd"),
    ],
)
def test_a_mix_that_is_not_supported_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        replace(TWO, **{"on_time": 0.95} | change)


def test_other_solvers_refuse_it():
    with pytest.raises(InputError, match="rpw cannot honour a chance to be on time"):
        pipeline.solve(TWO, on_time=0.95, solver="rpw")
