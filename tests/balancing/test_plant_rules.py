"""The rules of a running plant, alone and mixed, against brute force."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

import pipeline
from pipeline import solve
from pipeline.balancing.general import search
from pipeline.balancing.general.measures import _rounded_down
from pipeline.line import LAYOUTS
from pipeline.line.workload import workloads
from tests.effort import cases
from tests.oracle import random_line, with_side_constraints
from tests.plant_oracle import RULES, Figures, all_best, random_today, with_rules

LINES = cases(3)
WISHES = ("even", "from", "max-moves", "stations")


def figures_of(line, result, today):
    balance, was = result.balance, today.seats if today else {}
    loads = [load for own in workloads(line, balance) for load in own.workplace_loads]
    reseated = -sum(was.get(name) == station for name, station in balance.seats.items())
    extra, squares = balance.workplaces - balance.stations, sum(load**2 for load in loads)
    return Figures(result.cost, balance.workplaces, extra, max(loads), squares, result.moved or 0, reseated)


def order_of(wishes):
    moves, even = ["moves"] * bool({"from", "max-moves"} & wishes), ["longest", "squares"] * ("even" in wishes)
    rest = ["extra", *even, *moves] if even and "max-moves" in wishes else [*moves, "extra", *even]
    return ["longest"] * ("stations" in wishes) + ["cost", *rest, "reseated"]


def agrees_with_brute_force(seed, chosen, mixed=False, solver="auto"):
    """Says whether the line had a balance."""
    rng, wishes = random.Random(seed), set(chosen) & set(WISHES)
    line = random_line(seed, max_tasks=5, min_tasks=3, plain=seed % 2 == 0)
    if mixed and seed % 3:
        line = with_side_constraints(line, seed)
    line, layout = with_rules(line, seed, chosen), LAYOUTS[seed // 2 % 3]
    today = random_today(line, seed, layout) if {"from", "max-moves"} & wishes else None
    max_moves = rng.randint(1, 3) if "max-moves" in wishes else None
    stations = rng.randint(2, 4) if "stations" in wishes else None
    if stations:
        line = replace(line, zoning=replace(line.zoning, groups={}))
    candidates = [
        figures
        for figures in all_best(line, layout, today, ignore_cycle_time=bool(stations))
        if figures.moves <= (max_moves or 99) and figures.workplaces <= (stations or 99)
    ]
    options = {"even": "even" in wishes, "from_balance": today, "max_moves": max_moves, "stations": stations}
    result = solve(line, layout, solver=solver, **options)
    case = seed, chosen, layout
    assert result.status == ("optimal" if candidates else "infeasible"), case

    def ranked(figures):
        return [getattr(figures, name) for name in order_of(wishes)]

    if candidates:
        assert ranked(figures_of(line, result, today)) == min(map(ranked, candidates)), case
    return bool(candidates)


def random_mix(seed):
    rng = random.Random(-seed)
    return [name for name in (*RULES, *WISHES) if rng.random() < 0.4]


@pytest.mark.parametrize("rule", [*RULES, "even", "from", "max-moves"])
def test_each_rule_alone(rule):
    assert sum(agrees_with_brute_force(seed, [rule]) for seed in range(LINES)) >= LINES / 3


@pytest.mark.parametrize("solver", ["auto", "cp-sat"])
def test_random_mixes(solver):
    seeds = range(3 * LINES) if solver == "auto" else range(3 * LINES, 4 * LINES)
    assert sum(agrees_with_brute_force(seed, random_mix(seed), True, solver) for seed in seeds) >= len(seeds) / 4


def test_random_mixes_by_the_path_of_long_lines(monkeypatch):
    """Annealing, the simpler line and the quick bounds come first, and must break no rule and cut nothing off."""
    monkeypatch.setattr(search, "_FEW_CHOICES", 0)
    seeds = range(4 * LINES, 7 * LINES)
    assert sum(agrees_with_brute_force(seed, random_mix(seed), mixed=True) for seed in seeds) >= len(seeds) / 4


def test_even_loads_are_proven_with_paces_of_many_digits():
    paces = 0.9890774388109603, 1.0443080064681567, 0.9457524442540906
    people = tuple(pipeline.Operator(str(k), pace=pace) for k, pace in enumerate(paces))
    tasks = tuple(
        pipeline.Task(str(k), (pipeline.Mode(time / 87),)) for k, time in enumerate((798, 1092.5, 1848, 2384))
    )
    result = pipeline.solve(pipeline.Line(tasks, 53.37209302325581, operators=people), even=True)
    assert (result.status, result.cost) == ("optimal", 2)
    assert sorted(sorted(step.task for step in own.steps) for own in result.balance.workstations) == [
        ["0", "3"],
        ["1", "2"],
    ]


def test_a_ratio_with_fewer_digits_has_the_same_whole_multiples():
    rng = random.Random(1)
    for _ in range(200):
        ratio, most = Fraction(rng.randrange(1, 10**12), rng.randrange(1, 10**11)), rng.randint(1, 60)
        short = _rounded_down(ratio, most)
        assert short.denominator <= most
        assert all(k * short // 1 == k * ratio // 1 for k in range(most + 1))
