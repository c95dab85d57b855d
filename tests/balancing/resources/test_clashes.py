"""Clashes, outlines and sketches, against valid plans drawn at random. LINELAB_TEST_LINES=3000 makes a long soak."""

import random
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest

from pipeline import Line, Mode, Resource, Task
from pipeline.balancing.core.positions import Positions
from pipeline.balancing.core.problem import Problem, Size
from pipeline.balancing.core.progress import Limits
from pipeline.balancing.resources.encoding import Encoding
from pipeline.balancing.resources.learning import Verdict
from pipeline.balancing.resources.pooling import PooledLine
from pipeline.balancing.resources.shared import size_of
from pipeline.balancing.resources.sketches import sketch
from pipeline.balancing.resources.ways import Ways
from pipeline.line import LAYOUTS, check
from tests.balancing.resources.test_pooling import equipped_line
from tests.effort import cases

LIMITS = Limits(float("inf"))


def roomy_problem(seed, layout):
    line = equipped_line(seed, 14, types=5)
    equipment = {name: Resource(own.cost, None) for name, own in line.equipment.items()}
    return Problem(replace(line, equipment=equipment, cycle_time=line.cycle_time + 4), layout)


def random_plan(problem, ways, draw):
    """A valid plan that fills station after station, and each task's way in it."""
    placed, station = {}, -1
    while len(placed) < problem.size:
        station, room, helped = station + 1, problem.capacity, draw.random() < 0.5
        while choices := [
            (task, way, back)
            for task in set(range(problem.size)) - placed.keys()
            for back in problem.legs
            if all(other in placed for other in (problem.successors if back else problem.predecessors)[task])
            for way in np.flatnonzero(ways.time_if(helped)[task] <= room)
        ]:
            task, way, back = draw.choice(choices)
            placed[task], room = (station, way, back), room - ways.time[task, way]
    positions = Positions(problem, station + 1, keep_legs_apart=True)
    rows = [placed[task] for task in range(problem.size)]
    plan = [
        positions.placement(positions.at(station, back), ways.options[task][way])
        for task, (station, way, back) in enumerate(rows)
    ]
    check(problem.line, problem.balance_of(plan), problem.layout)
    return plan, [ways.number[task, way] for task, (_, way, _) in enumerate(rows)]


def groups_in(problem, groups, plan, taken):
    users, listed = defaultdict(list), {way for group in groups for way in group.ways}
    for task, step in enumerate(plan):
        if taken[task] in listed:
            users[step.station, step.back and problem.is_sided, step.option.equipment].append(task)
    formed = [
        number
        for own in users.values()
        for number, group in enumerate(groups)
        if group.ways == tuple(taken[task] for task in own)
        if len(own) == 1 or problem.is_sided or all(plan[t].back == group.leg_of(t) for t in own)
    ]
    assert len(formed) == len(users)
    return set(formed)


def test_every_valid_plan_keeps_every_clash():
    kinds = Counter()
    for seed in range(cases(40) // 2):
        problem, draw, values = roomy_problem(seed, LAYOUTS[seed % 3]), random.Random(seed), np.random.default_rng(seed)
        ways = Ways(problem)
        pooled = PooledLine(problem, ways, LIMITS)
        prices = pooled.prices(Size(5, 2))
        clashes, count = list(prices.clashes), len(prices.groups)
        for _ in range(60):
            in_use = values.random(count) < 4 / count * values.integers(1, 4)
            clashes += pooled.clash_finder.violated(in_use * 1.0, values.random(ways.exists.sum()) ** 0.1)
        kinds.update((min(clash.most, 2), bool(clash.ways)) for clash in clashes)
        for _ in range(15):
            plan, taken = random_plan(problem, ways, draw)
            formed = groups_in(problem, prices.groups, plan, taken)
            for clash in clashes:
                assert len(formed.intersection(clash.groups)) + len(set(taken).intersection(clash.ways)) <= clash.most
    assert {(1, False), (1, True), (2, False), (2, True)} <= kinds.keys()


def test_two_pairs_that_cross_cannot_both_share_their_pieces():
    steps = zip("abcd", "xyxy", ["", "a", "b", "c"], strict=True)
    tasks = tuple(Task(name, (Mode(3, tool),), tuple(after)) for name, tool, after in steps)
    problem = Problem(Line(tasks, 9, equipment=dict.fromkeys("xy", Resource(1, None))), "straight")
    assert PooledLine(problem, Ways(problem), LIMITS).prices(Size(3, 0)).least_equipment(3, 0) == pytest.approx(3)


@pytest.mark.parametrize("layout", ["straight", "u"])
def test_a_valid_plan_has_an_outline_no_dearer_whose_sketch_keeps_precedence_and_pieces(layout):
    for seed in range(cases(40) // 4):
        problem = roomy_problem(seed, layout)
        ways = Ways(problem)
        plans = [random_plan(problem, ways, random.Random(number))[0] for number in range(3)]
        plan, pooled = min(plans, key=problem.cost_of), PooledLine(problem, ways, LIMITS)
        size, cost = size_of(plan), problem.cost_of(plan)
        outline = Encoding(problem, ways, size, cost - size.cost(problem), [pooled.prices(size)], has_places=False)
        assert outline.solver.solve(10**6, LIMITS.stop, 10**8) == Verdict.SATISFIED
        choices = outline.choices()
        of_groups = pooled.clash_finder.rivalry.seatings(choices.is_formed)
        drawn = sketch(problem, ways, choices, of_groups, np.random.default_rng(seed))
        along = [Positions(problem, size.stations, keep_legs_apart=True).of(step) for step in drawn]
        assert choices.cost <= cost
        assert all(along[before] <= along[after] for before, after in ways.arcs)
        assert all(len({drawn[task].station for task in problem.members(own.station)}) == 1 for own in of_groups)


@pytest.mark.parametrize(("assistants", "verdict"), [(1, Verdict.IMPOSSIBLE), (2, Verdict.SATISFIED)])
def test_tasks_far_apart_do_not_share_an_assistant_even_in_outline(assistants, verdict):
    helped = (Mode(2, None, True),)
    tasks = (Task("a", helped), Task("b", (Mode(9, "x"),), ("a",)), Task("c", helped, ("b",)))
    problem = Problem(Line(tasks, 10, assistants=Resource(1, None), equipment={"x": Resource(1)}), "straight")
    ways, size = Ways(problem), Size(3, assistants)
    outline = Encoding(problem, ways, size, 1, [PooledLine(problem, ways, LIMITS).prices(size)], has_places=False)
    assert outline.solver.solve(1000, LIMITS.stop, 10**8) == verdict
