"""The same line in seconds, minutes and hours gives the same answers. LINELAB_TEST_UNITS sets the number of lines."""

import os
import random
from dataclasses import replace

import pytest

import pipeline
from pipeline import Breakdowns, Economics, Floor, Line, Mode, Model, Scenario, Task, Variability
from pipeline.report.lines.times import time_column

SEEDS = range(int(os.environ.get("LINELAB_TEST_UNITS", 1)))
SECONDS_IN = {"s": 1, "min": 60, "h": 3600}
TIMES = {"time", "cycle_time", "load", "manual_work", "weights", "horizon", "warm_up", "working_time", "lead_time"}
TIMES |= {"setup_time", "cycle_setup_time", "idle_time"}
WORDS_AND_CLOCKS = {"seconds", "time_unit", "note", "notes", "deadlock"}


def random_line(seed, unit, *, scenarios=False, mixed=False, long_task=False):
    """Times are divided as a spreadsheet would: 7 s is 0.11666666666666667 min, and 7.3 s is off in its last bit."""
    draw, per_unit = random.Random(seed), SECONDS_IN[unit]
    decimals = seed % 3
    # Few different times, so that stations are often exactly full and events coincide.
    lengths = [round(draw.uniform(3, 14), decimals) for _ in range(3)]
    cycle = round(sum(lengths), decimals)
    names = "ABC" if mixed or scenarios or draw.random() < 0.5 else ""

    def time():
        return draw.choice(lengths) / per_unit

    tasks = []
    for k in range(draw.randint(6, 9)):
        own = {name: time() for name in names} if names and draw.random() < 0.5 else time()
        manual = 2.1 / per_unit if draw.random() < 0.3 else None
        after = tuple(str(p) for p in range(k) if draw.random() < 0.3)
        tasks.append(Task(str(k), (Mode(own, manual_time=manual),), after))
    if long_task and draw.random() < 0.5:  # it needs parallel workplaces
        tasks.append(Task("long", (Mode(round(cycle + lengths[0], decimals) / per_unit),), ("0",)))
    line = Line(
        tuple(tasks),
        cycle / per_unit,
        time_unit=unit,
        models={name: Model(100 * draw.randint(1, 4), {"bolt": draw.randint(1, 3), name * 2: 1}) for name in names},
        buffer=draw.choice([0, 1, 3]),
        variability=draw.choice([Variability(), Variability("gamma", 0.3), Variability("exponential")]),
        breakdowns=draw.choice([None, Breakdowns(700 / per_unit, 50 / per_unit)]),
        floor=draw.choice([Floor(), Floor(speed=0.9 * per_unit, turning=0.7 / per_unit)]),
    )
    if mixed or (names and draw.random() < 0.5):
        line = replace(line, setups={a: {b: time() for b in names if b != a} for a in names})
    if mixed:
        cycle_times = tuple(round(cycle + more, decimals) / per_unit for more in (0, 7))
        economics = Economics(8, 30, 500, cycle_times=cycle_times, flexibility_factors=(1, 1.1))
        line = replace(line, economics=economics, working_time=27000 / per_unit)
    if scenarios:
        demands = tuple(Scenario(name, draw.choice([600, 1000, 700]), name) for name in names)
        line = replace(line, scenarios=demands, working_time=1000 * cycle / per_unit)
    return line


def figures(value, per_unit, path=()):
    """Every value of a JSON answer by its path, with times in seconds."""
    if isinstance(value, list | tuple):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: value * per_unit if value and TIMES & set(path) else value}
    kept = [key for key in value if key not in WORDS_AND_CLOCKS]
    return {place: item for key in kept for place, item in figures(value[key], per_unit, (*path, key)).items()}


def assert_same(answer, seed, **kind):
    """`answer` takes a line, and the length of a second in its unit."""
    found = {}
    for unit, per_unit in SECONDS_IN.items():
        result = answer(random_line(seed, unit, **kind), 1 / per_unit).to_dict()
        assert result["time_unit"] == unit
        found[unit] = figures(result, per_unit)
        assert found[unit].keys() == found["s"].keys(), unit
        for path, value in found["s"].items():
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            assert found[unit][path] == (pytest.approx(value, rel=1e-6, abs=1e-8) if is_number else value), (unit, path)


@pytest.mark.parametrize("time", [7 / 60, 0.116666666666667, 7.3 / 60, 7.31 / 3600, 0.00203055555555556])
def test_converted_times_fill_a_cycle_exactly(time):
    tasks = tuple(Task(id, (Mode(time),)) for id in "abc")
    assert pipeline.solve(Line(tasks, 3 * time)).stations == 1


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", ["straight", "u"])
def test_solve(seed, layout):
    assert_same(lambda line, _: pipeline.solve(line, layout), seed)


@pytest.mark.parametrize("seed", SEEDS)
def test_shortest_cycle(seed):
    def answer(line, _):
        result = pipeline.solve(line, stations=3)
        return replace(result, bound=result.bound / result.cycle_time)  # here the bound is a time too

    assert_same(answer, seed)


@pytest.mark.parametrize("seed", SEEDS)
def test_simulate(seed):
    assert_same(lambda line, _: pipeline.simulate(line, layout="u", replications=2), seed, long_task=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_staff(seed, monkeypatch):
    monkeypatch.setattr("pipeline.simulation.staffing.best._MOST_TRIALS", 60)
    assert_same(lambda line, second: pipeline.staff(line, replications=2, horizon=3000 * second), seed, long_task=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_flex(seed):
    assert_same(lambda line, _: pipeline.flex(line), seed, scenarios=True)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_simulate_a_scenario(seed):
    assert_same(lambda line, _: pipeline.simulate(line, scenario="A", replications=2), seed, scenarios=True)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("solver", ["auto", "paper"])
def test_sequence(seed, solver):
    assert_same(lambda line, _: pipeline.sequence(line, solver=solver), seed, mixed=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_setup_budget_that_is_just_met(seed):
    curve = pipeline.sequence(random_line(seed, "s", mixed=True)).setup_curve
    budget = curve[len(curve) // 2].setup_time
    assert_same(lambda line, second: pipeline.sequence(line, max_setup=budget * second), seed, mixed=True)


@pytest.mark.parametrize(
    ("command", "heading"),
    [("solve", "Smoothness (h)"), ("simulate", "Lead time (h)"), ("flex", "Cycle time (h)"), ("sequence", "Idle (h)")],
)
def test_pages_name_the_unit(linelab, tmp_path, command, heading):
    pipeline.write(random_line(1, "h", mixed=command != "flex", scenarios=command == "flex"), tmp_path / "line.yaml")
    assert linelab(command, tmp_path / "line.yaml", "--report", tmp_path / "page.html")[0] == 0
    assert heading in (tmp_path / "page.html").read_text()


def test_short_times_keep_their_digits():
    assert [time_column("Idle", None, [time]).show(time) for time in (0.00123456, 123.456)] == ["0.001235", "123.46"]
