"""Sequences, bounds, batch orders and the setup curve against brute force."""

import math
import random
from itertools import pairwise, permutations

import numpy as np
import pytest

from pipeline import Line, Mode, Model, NoBalance, Task, sequence
from pipeline.sequencing import batches
from pipeline.sequencing.floors import stage_floors
from pipeline.sequencing.levels import part_levels
from pipeline.sequencing.mix import mix_of


def random_line(seed, demands=None):
    draw = random.Random(seed)
    demands = demands or draw.choice([(3, 2, 2), (4, 2, 1), (2, 2, 2, 1), (4, 3), (3, 2, 1, 1)])
    models = {f"M{i}": Model(d, {p: draw.randint(p == "A", 4) for p in "ABC"}) for i, d in enumerate(demands)}
    parts = {part: {inner: draw.randint(1, 3) for inner in draw.sample("XYZ", 2)} for part in "ABC"}
    setups = {a: {b: draw.choice([0, 0.1, 0.2, 1, 3, 9]) for b in models if b != a} for a in models}
    weights = tuple(draw.choice([0, 1, 1, 2.5]) for _ in range(3))
    return Line((Task("1", (Mode(1),)),), 10, models=models, parts=parts, setups=setups, level_weights=weights)


def setup_time(line, order):
    return round(sum(line.setups[a].get(b, 0) for a, b in pairwise(order)), 9)


def stage_costs(line, levels, order):
    """Objective 3.4 as it is written, part by part."""
    counts = np.cumsum([[unit == name for name in line.models] for unit in order], axis=0)
    made = [(level.weight, counts @ level.usage) for level in levels]
    return sum(w * ((x - np.outer(x.sum(axis=1), x[-1] / x[-1].sum())) ** 2).sum(axis=1) for w, x in made)


@pytest.mark.parametrize("seed", range(30))
def test_against_every_sequence(seed):
    line = random_line(seed)
    levels, units = part_levels(line), [name for name, model in line.models.items() for _ in range(model.demand)]
    costs = {order: stage_costs(line, levels, order) for order in set(permutations(units))}
    curve = []
    for setup, objective in sorted((setup_time(line, order), cost.sum()) for order, cost in costs.items()):
        if not curve or objective < curve[-1][1] - 1e-7:
            curve.append((setup, objective))
    found = sequence(line)
    assert np.array([(p.setup_time, p.objective) for p in found.setup_curve]) == pytest.approx(np.array(curve))
    assert costs[found.sequence].sum() == pytest.approx(curve[-1][1]) == found.objective
    assert found.status == "optimal"
    plain = sequence(Line(line.tasks, 10, models=line.models, parts=line.parts, level_weights=line.level_weights))
    assert (plain.objective, plain.status) == (pytest.approx(curve[-1][1]), "optimal")
    for work in (0, 1e6):
        assert all(stage_floors(mix_of(line), work, math.inf)[1:] <= np.min([*costs.values()], axis=0) + 1e-7)
    for budget, objective in (curve[0], curve[len(curve) // 2]):
        within = sequence(line, max_setup=budget)
        assert setup_time(line, within.sequence) <= budget
        assert costs[within.sequence].sum() == pytest.approx(objective)
    if curve[0][0]:
        with pytest.raises(NoBalance, match=f"least possible is {curve[0][0]:g}$"):
            sequence(line, max_setup=curve[0][0] - 0.05)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("most_for_subsets", [16, 0])
def test_batch_orders(seed, most_for_subsets, monkeypatch):
    monkeypatch.setattr(batches, "_MOST_FOR_SUBSETS", most_for_subsets)
    line = random_line(seed, (1,) * 6)
    found, orders = sequence(line), list(permutations(line.models))
    assert found.batch_order.setup_time == min(setup_time(line, order) for order in orders)
    assert found.batch_cycle_order.cycle_setup_time == min(setup_time(line, order + order[:1]) for order in orders)
    assert found.batch_order.status == found.batch_cycle_order.status == "optimal"


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("work", [100, 3000])
def test_a_narrow_beam_claims_only_what_is_true(seed, work, monkeypatch):
    line = random_line(seed, (5, 4, 3, 2))
    exact = sequence(line)
    budget = exact.setup_curve[len(exact.setup_curve) // 2]
    monkeypatch.setattr("pipeline.sequencing.planning._WORK_PER_SECOND", work)
    found = sequence(line, max_setup=max(budget.setup_time, exact.batch_order.setup_time))
    assert found.meets_demand
    assert found.objective == pytest.approx(stage_costs(line, part_levels(line), found.sequence).sum())
    for point in (*found.setup_curve, found):
        best = min(p.objective for p in exact.setup_curve if p.setup_time <= point.setup_time)
        assert point.objective == pytest.approx(best) if point.status == "optimal" else point.objective >= best - 1e-7
    assert found.bound <= best + 1e-7
