import math
from dataclasses import replace

import pytest

import pipeline
from pipeline import InputError, Line, Mode, Resource, Task
from pipeline.balancing import SOLVERS, is_feasible
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits
from pipeline.balancing.heuristics import rpw
from pipeline.line import LAYOUTS
from pipeline.line.checker import cost_of
from tests.effort import cases
from tests.oracle import brute_force, random_line

HEURISTICS = {"rpw": {}, "anneal": {"patience": 1}}
EXACT = [name for name in SOLVERS if name not in (*HEURISTICS, "ants", "mrpw", "paper")]


def chain(*times, **fields):
    tasks = [Task(str(i), (Mode(time),), (str(i - 1),) if i else ()) for i, time in enumerate(times)]
    return Line(tuple(tasks), **fields)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("solver", EXACT)
def test_exact_solvers_agree_with_brute_force(solver, layout):
    statuses = set()
    for seed in range(cases(10)):
        line = random_line(seed)
        optimum, result = brute_force(line, layout), pipeline.solve(line, layout, solver=solver)
        assert (result.status, result.cost) == ("infeasible" if optimum is None else "optimal", optimum), seed
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("solver", HEURISTICS)
def test_heuristics_bracket_the_optimum(solver, layout):
    feasible = solved = 0
    for seed in range(cases(20)):
        line = random_line(seed)
        optimum, result = brute_force(line, layout), pipeline.solve(line, layout, solver=solver, **HEURISTICS[solver])
        if optimum is None:
            assert result.status in ("unknown", "infeasible"), seed
            continue
        assert result.bound <= optimum, seed
        assert result.cost is None or result.cost >= optimum, seed
        assert (result.status == "optimal") == (result.cost == result.bound), seed
        feasible, solved = feasible + 1, solved + (result.cost is not None)
    assert solved >= 0.9 * feasible


@pytest.mark.parametrize(("layout", "cost"), [("straight", 690), ("u", 590), ("u-sided", 590)])
@pytest.mark.parametrize("solver", EXACT)
def test_the_papers_example(shared, solver, layout, cost):
    result = pipeline.solve(pipeline.read(shared / "data/kara-example.json"), layout, solver=solver)
    assert (result.status, result.cost, result.bound) == ("optimal", cost, cost)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("solver", "lines"), [("auto", cases(30)), ("milp", cases(30) // 6)])
def test_shortest_cycle_agrees_with_brute_force(solver, lines, layout):
    for seed in range(lines):
        line, stations = random_line(seed, max_tasks=6, plain=seed % 3 == 0), 1 + seed % 4
        result = pipeline.solve(line, layout, solver=solver, stations=stations)
        if result.status == "infeasible":
            assert brute_force(replace(line, cycle_time=1000), layout, stations) is None, seed
            continue
        assert (result.status, result.bound) == ("optimal", result.cycle_time), seed
        assert result.stations <= stations
        assert result.cost == brute_force(replace(line, cycle_time=result.cycle_time or 0.5), layout, stations), seed
        if result.cycle_time:
            assert brute_force(replace(line, cycle_time=result.cycle_time - 0.5), layout, stations) is None, seed


@pytest.mark.parametrize("solver", SOLVERS)
def test_decimals_add_exactly(solver):
    assert pipeline.solve(chain(0.1, 0.2, cycle_time=0.3), solver=solver).stations == 1
    assert pipeline.solve(chain(0.1, 0.2, cycle_time=0.299), solver=solver).stations == 2


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_task_that_fits_no_station_is_named(solver):
    result = pipeline.solve(chain(3, 12, cycle_time=10), solver=solver)
    assert (result.status, result.cost, result.bound, result.stations) == ("infeasible", None, None, None)
    assert "task '1' fits no station" in result.note


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solve_out_of_time_has_a_valid_bound(solver):
    line = random_line(5, min_tasks=60, max_tasks=60, plain=True)
    rushed = pipeline.solve(line, "u", solver=solver, time_limit=0.001)
    assert rushed.bound <= pipeline.solve(line, "u", solver="rpw").cost


def test_a_start_is_kept_if_valid_and_ignored_if_not():
    line = chain(6, 10, 4, cycle_time=10)
    u = pipeline.solve(line, "u")
    assert pipeline.solve(line, "u", solver="rpw", start=u.balance).balance == u.balance
    assert (u.stations, pipeline.solve(line, "straight", start=u.balance).stations) == (2, 3)


def test_feasibility_sees_stock_and_layout():
    tooled = (Mode(4, "press"),)
    tasks = (Task("a", tooled), Task("b", (Mode(9),), ("a",)), Task("c", tooled, ("b",)))
    line = Line(tasks, cycle_time=10, equipment={"press": Resource(5, 1)})
    assert [is_feasible(line, layout) for layout in LAYOUTS] == [False, True, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "o"}, "unknown layout 'o'"),
        ({"solver": "magic"}, "unknown solver 'magic'"),
        ({"time_limit": 0}, "time limit must be above 0"),
        ({"stations": 0}, "number of stations"),
        ({"stations": 2, "cycle_time": 5}, "not both"),
        ({"cycle_time": float("nan")}, "cycle_time: must be above 0"),
        ({"heat": 3}, "no setting 'heat'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        pipeline.solve(chain(1, cycle_time=5), **options)


@pytest.mark.parametrize("layout", ["straight", "u", "u-sided"])
def test_a_plans_cost_is_the_checkers(layout):
    compared = 0
    for seed in range(cases(40)):
        problem = Problem(random_line(seed), layout)
        for plan in rpw.plans(problem, Limits(math.inf, 0)) if all(problem.options) else ():
            assert problem.cost_of(plan) == problem.whole_cost(cost_of(problem.line, problem.balance_of(plan), layout))
            compared += 1
    assert compared > 20
