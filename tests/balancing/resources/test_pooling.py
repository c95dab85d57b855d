"""The pooled line, and all that rests on it, against brute force. LINELAB_TEST_LINES=3000 makes this a long soak."""

import random
from dataclasses import replace

import pytest

import pipeline
from pipeline import Line, Mode, Resource, Task
from pipeline.balancing.core import bounds
from pipeline.balancing.core.obstacles import obstacle
from pipeline.balancing.core.problem import Problem, Size
from pipeline.balancing.core.progress import GiveUp, Limits
from pipeline.balancing.heuristics import anneal
from pipeline.balancing.heuristics.anneal import Annealer
from pipeline.balancing.resources import groups, proving, size_search
from pipeline.balancing.resources.encoding import Encoding
from pipeline.balancing.resources.pooling import PooledLine
from pipeline.balancing.resources.ways import Ways
from pipeline.line import LAYOUTS
from tests.effort import cases
from tests.oracle import brute_force, random_line, with_side_constraints

LINES = cases(40)


def equipped_line(seed, size, types=2):
    """Most tasks can use one of a few types, so that sharing them decides the cost."""
    draw, tasks = random.Random(seed), []
    for k in range(size):
        tools = draw.sample([None, *(f"E{e}" for e in range(types))], draw.randint(1, 2))
        modes = [Mode(draw.randint(1, 9), tool) for tool in tools]
        modes += [Mode(draw.randint(1, mode.time), mode.equipment, True) for mode in modes if draw.random() < 0.5]
        tasks.append(
            Task(f"t{k}", tuple(modes), tuple(f"t{j}" for j in range(max(0, k - 6), k) if draw.random() < 0.35))
        )
    equipment = {f"E{e}": Resource(draw.randint(1, 6), draw.choice([2, 3, None])) for e in range(types)}
    return Line(tuple(tasks), draw.randint(10, 20), 10, assistants=Resource(6, None), equipment=equipment)


def pooled(problem):
    return PooledLine(problem, Ways(problem), Limits(float("inf")))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("most_groups", [1500, -1])
def test_no_balance_of_any_size_undercuts_the_pooled_line(layout, most_groups, monkeypatch):
    monkeypatch.setattr(groups, "_MOST_GROUPS", most_groups)
    sizes, raised, ruled_out = [Size(1, 1), Size(2, 0), Size(2, 1), Size(3, 1), Size(4, 2)], 0, 0
    for seed in range(LINES // 4):
        line = equipped_line(seed, 5) if seed % 2 else random_line(seed, max_tasks=5)
        problem = Problem(line, layout)
        if obstacle(problem):
            continue
        pool = pooled(problem)
        prices = [pool.prices(size) for size in sizes]
        for size in (size for size in sizes if size.assistants <= problem.assistant_stock):
            free = replace(line, station_cost=0, assistants=Resource(0, size.assistants))
            least = brute_force(free, layout, size.stations)
            if least is None:
                ruled_out += pool.rules_out(size)
                continue
            assert not pool.rules_out(size), seed
            assert max(own.least_equipment(*size) for own in prices) <= problem.whole_cost(least), seed
            raised += pool.prices(size).least_equipment(*size) > bounds.least_equipment_cost(problem)
    assert (raised > 0, ruled_out > 0) == (True, True)


@pytest.mark.parametrize(("layout", "pieces"), [("straight", 2), ("u-sided", 2), ("u", 1)])
def test_tasks_far_apart_share_a_piece_only_across_a_u(layout, pieces):
    press = (Mode(2, "press"),)
    tasks = (Task("a", press), Task("b", (Mode(9),), ("a",)), Task("c", press, ("b",)))
    problem = Problem(Line(tasks, 10, equipment={"press": Resource(1, None)}), layout)
    assert pooled(problem).prices(Size(3, 0)).least_equipment(3, 0) == pytest.approx(pieces)


@pytest.fixture
def eager(monkeypatch):
    """All that is meant for hard lines comes at once, and no sweep hides a rule that prunes too much."""
    monkeypatch.setattr(Annealer, "run", lambda *_: None)
    monkeypatch.setattr(size_search, "_POOLING_TASKS", 0)
    monkeypatch.setattr(proving, "_HARD_CASE", 0)
    monkeypatch.setattr(proving, "_OUTLINED_ABOVE", 0)
    monkeypatch.setattr(proving, "FIRST_CONFLICTS", 5)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("hard_effort", [10**9, 0], ids=["proving", "all strands"])
def test_the_search_with_prices_agrees_with_brute_force(eager, layout, hard_effort, monkeypatch):
    monkeypatch.setattr(size_search, "_HARD_EFFORT", hard_effort)
    for seed in range(LINES // 2):
        line = equipped_line(seed, 6) if seed % 2 else random_line(seed, max_tasks=6)
        if seed % 5 == 0:
            line = with_side_constraints(line, seed)
        result, optimum = pipeline.solve(line, layout), brute_force(line, layout)
        assert (result.status, result.cost) == ("infeasible" if optimum is None else "optimal", optimum), seed


@pytest.fixture(scope="module")
def longer_lines():
    """With their optima by the search without the pooled line, which is checked against brute force and CP-SAT."""
    cases = [(equipped_line(seed, 15, types=4), LAYOUTS[seed % 3]) for seed in range(LINES // 8)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(size_search, "_POOLING_EFFORT", 10**12)
        return [(line, layout, pipeline.solve(line, layout).cost) for line, layout in cases]


@pytest.mark.parametrize("threads", [1, 3])
def test_margins_and_threads_never_pass_the_optimum(longer_lines, eager, threads, monkeypatch):
    splits, split = [], Encoding.split
    monkeypatch.setattr(Encoding, "split", lambda self: splits.append(self) or split(self))
    for line, layout, optimum in longer_lines:
        result = pipeline.solve(line, layout, threads=threads)
        assert (result.status, result.cost) == ("infeasible" if optimum is None else "optimal", optimum)
    assert bool(splits) == (threads > 1)


@pytest.mark.parametrize("layout", ["straight", "u"])
def test_threads_on_plain_lines_agree_with_brute_force(layout):
    for seed in range(LINES):
        line = random_line(seed, plain=True)
        assert pipeline.solve(line, layout, threads=3).cost == brute_force(line, layout), seed


@pytest.mark.parametrize("layout", ["straight", "u"])
def test_a_long_line_gets_a_close_bound_and_repeats(layout):
    line = equipped_line(1, 100, types=150)
    line = replace(line, cycle_time=40, equipment={name: Resource(own.cost) for name, own in line.equipment.items()})
    runs = []
    for _ in range(2):
        problem = Problem(line, layout)
        runs.append(progress := size_search.Progress(problem, Limits(float("inf")), max_rounds=2))
        size_search.solve(problem, progress)
    assert (runs[0].balance, runs[0].bound) == (runs[1].balance, runs[1].bound)
    assert bounds.cost_bound(problem) < 0.8 * progress.cost < progress.bound


def test_a_long_line_has_a_balance_before_the_pooled_line_is_set_up(monkeypatch):
    def run_out_of_time(_pooled, _problem, _ways, limits):
        limits.stop[0] = 1
        raise GiveUp

    monkeypatch.setattr(PooledLine, "__init__", run_out_of_time)
    monkeypatch.setattr(anneal, "solve", lambda *_, **__: None)
    line = equipped_line(1, 100, types=150)
    assert pipeline.solve(replace(line, equipment=dict.fromkeys(line.equipment, Resource(1)))).status == "feasible"
