import tracemalloc
from dataclasses import replace

import pytest

import pipeline
from pipeline import Breakdowns, Floor, InputError, Line, Mode, Model, Operator, Station, Task, Variability
from pipeline.simulation.engine.replication import Simulator
from pipeline.simulation.engine.results import estimate
from pipeline.simulation.staffing.cells import build_cell
from pipeline.simulation.staffing.forms import PAPER_FORMS, crew_for
from tests.effort import cases
from tests.oracle import random_line
from tests.simulation.twin import Twin

LONG = pytest.mark.long


def serial(*times, **fields):
    tasks = [Task(str(k), (Mode(time),), (str(k - 1),) * (k > 1), station=k) for k, time in enumerate(times, start=1)]
    return Line(tuple(tasks), **{"working_time": 1000, **fields})


def covers(interval, value):
    """Within twice the 95% margin, so that a correct model passes on nearly every seed."""
    return abs(interval.mean - value) <= 2 * (interval.high - interval.mean) + 1e-6


def rough_cell(seed):
    line = random_line(seed, min_tasks=4, max_tasks=12, plain=True)
    tasks = [
        replace(t, modes=(Mode(t.modes[0].time + 1, manual_time=t.modes[0].time * (seed % 3) / 2),)) for t in line.tasks
    ]
    variability = Variability(("normal", "lognormal", "gamma")[seed % 3], 0.4)
    line = replace(line, tasks=tuple(tasks), buffer=seed % 4, variability=variability, breakdowns=Breakdowns(200, 10))
    return build_cell(line, ("u", None)[seed % 2], None, 10, 0)


@pytest.mark.parametrize("buffer", [0, 1, 5])
def test_a_deterministic_line_makes_exactly_its_bottlenecks_rate(buffer):
    result = pipeline.simulate(serial(3, 7, 5.5, buffer=buffer), replications=2)
    assert result.output_per_day == pytest.approx([1000 / 7] * 3)
    assert result.bottleneck == "workplace 2"
    assert result.workplaces["1"]["blocked"].mean == pytest.approx(4 / 7, abs=1e-3)
    assert result.operators["3"]["starved"].mean == pytest.approx(1.5 / 7, abs=1e-3)


@pytest.mark.parametrize("layout", ["straight", "u"])
def test_a_solved_balance_makes_the_rate_of_its_fullest_station(layout):
    for seed in range(cases(15)):
        line = random_line(seed, min_tasks=5, max_tasks=14, plain=True)
        balance = pipeline.solve(line, layout).balance
        result = pipeline.simulate(line, layout=layout, balance=balance, walking=False, replications=1)
        assert result.output_per_day.mean == pytest.approx(28800 / max(balance.loads.values()), rel=2e-3), seed


def test_a_crossover_operator_walks_the_aisle_twice_a_unit():
    line = Line((Task("a", (Mode(6),)), Task("b", (Mode(10),), ("a",)), Task("c", (Mode(4),), ("b",))), cycle_time=10)
    result = pipeline.simulate(replace(line, floor=Floor(aisle=3, speed=2), buffer=0), layout="u", replications=1)
    assert list(result.workplaces) == ["1 front", "2", "1 back"]
    assert result.output_per_day.mean == pytest.approx(28800 / 13)
    assert result.operators["1"]["walking"].mean == pytest.approx(3 / 13, abs=1e-3)


@pytest.mark.parametrize("buffer", [0, 1, 4])
def test_two_exponential_stations(buffer):
    result = pipeline.simulate(serial(1, 1, buffer=buffer, variability=Variability("exponential")), horizon=20_000)
    assert covers(result.output_per_day, 1000 * (buffer + 2) / (buffer + 3))


def test_breakdowns_cost_their_share_of_the_time():
    result = pipeline.simulate(serial(2, breakdowns=Breakdowns(between=30, repair=10)), horizon=50_000)
    assert covers(result.output_per_day, 500 * 0.75)
    assert covers(result.workplaces["1"]["down"], 0.25)
    assert covers(result.operators["1"]["down"], 0.25)


@pytest.mark.parametrize(
    ("name", "cv"), [("normal", 0.2), ("lognormal", 0.7), ("gamma", 0.3), ("gamma", 1.5), ("exponential", 1)]
)
def test_times_have_their_mean_and_spread(name, cv):
    cell = build_cell(serial(4, variability=Variability(name, cv)), None, None, 1, 0)
    trace = Simulator(cell, horizon=35_000).run(crew_for(cell, "stations"), 0, 0, trace_for=35_000).trace
    times = (trace[:, 3] - trace[:, 2])[trace[:, 0] == 0]
    assert (times.mean(), times.std() / times.mean()) == pytest.approx((4, cv), rel=0.05)


def test_a_given_sequence_replaces_the_random_mix():
    line = serial({"small": 2, "large": 8}, models={"small": Model(3), "large": Model(1)}, cycle_time=4)
    assert covers(pipeline.simulate(line).output_per_day, 1000 / 3.5)
    alternating = pipeline.simulate(replace(line, sequence=("small", "large")))
    assert alternating.output_per_day.mean == pytest.approx(200, rel=3e-3)


def test_parallel_workplaces_share_the_work():
    given = serial(2, 9, stations={2: Station(workplaces=3)})
    assert pipeline.simulate(given).output_per_day.mean == pytest.approx(1000 / 3, rel=3e-3)


@pytest.mark.parametrize("form", ["stations", *PAPER_FORMS])
def test_nothing_is_lost_and_littles_law_holds(form):
    for seed in range(24)[:: max(1, 24 // cases(5))]:
        cell = rough_cell(seed)
        dispatching = ("longest-waiting", "downstream", "upstream", "nearest")[seed // 6]
        run = Simulator(cell, horizon=100_000, dispatching=dispatching).run(crew_for(cell, form), seed, 0)
        assert run.deadlock is None, seed
        assert run.entered == run.left + run.inside, seed
        assert run.shares.sum(axis=1) == pytest.approx(1), seed
        assert run.work_in_process == pytest.approx(run.output_per_day / 28800 * run.lead_time, rel=0.01), seed


@pytest.mark.parametrize("form", ["adjacent", *(pytest.param(f, marks=LONG) for f in ("unrestricted", "opposing"))])
@pytest.mark.parametrize(
    "variability", [Variability("gamma", 0.6), pytest.param(Variability("lognormal", 0.25), marks=LONG)]
)
def test_the_core_agrees_with_simpy(examples, form, variability):
    line = replace(pipeline.read(examples / "hybrid-u.yaml"), variability=variability, breakdowns=Breakdowns(900, 30))
    cell = build_cell(line, None, None, 1, 0)
    simulator, crew = Simulator(cell), crew_for(cell, form)
    twins = [Twin(cell, crew, seed).run(simulator.warm_up, simulator.horizon) for seed in range(8)]
    ours = pipeline.simulate(line, form, replications=200)
    assert covers(estimate([output for output, _ in twins]), ours.output_per_day.mean)
    assert covers(estimate([lead for _, lead in twins]), ours.lead_time.mean)


def test_layouts_meet_the_same_random_times():
    tasks = (Task("a", (Mode(3),)), Task("b", (Mode(5),), ("a",)))
    together = Line(tasks, cycle_time=8, variability=Variability("gamma", 0.5))
    first_units = []
    for line in (together, replace(together, cycle_time=5)):
        cell = build_cell(line, "straight", None, 1, 0)
        trace = Simulator(cell, warm_up=0).run(crew_for(cell, "stations"), 1, 2, trace_for=500).trace
        worked = trace[(trace[:, 0] < len(cell.workplaces)) & (trace[:, 1] == 0) & (trace[:, 4] < 10)]
        first_units.append((worked[:, 3] - worked[:, 2]).sum())
    assert first_units[0] == pytest.approx(first_units[1])
    assert first_units[0] != pytest.approx(80)


def test_a_deadlock_says_who_waits_for_what():
    line = serial(1, 1, operators=(Operator("A", (1, 1, 2), route=True),))
    deadlock = pipeline.simulate(line).deadlock
    assert "workplace 1 waits for room at station 2" in deadlock
    assert "workplace 2 waits for operator A" in deadlock
    assert "operator A waits at station 1" in deadlock


def test_memory_does_not_grow_with_the_horizon():
    cell, peaks = rough_cell(1), []
    for horizon in (1e3, 1e6):
        tracemalloc.start()
        Simulator(cell, horizon=horizon).run(crew_for(cell, "stations"), 0, 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (serial(0, 0), {}, "every time is 0"),
        (serial(1), {"horizon": 1e12}, "too long"),
        (serial({"a": 0, "b": 1}, models={"a": Model(), "b": Model()}, sequence=("a",)), {}, "too long"),
        (serial(1, 1, floor=Floor(walking_times=((0,),))), {}, "has 1 rows"),
        (serial(1, 1, stations={1: Station(position=(0, 0))}), {}, "stations, 2: position is missing"),
        (serial(1, stations={4: Station(buffer=2)}), {}, "no station 4"),
        (serial(1, 1, operators=(Operator("A", (1,)),)), {}, "nobody serves station 2"),
        (serial(1), {"staffing": "many"}, "unknown staffing"),
        (serial(1), {"replications": 0}, "replications"),
    ],
)
def test_what_cannot_be_simulated_is_refused(line, options, message):
    with pytest.raises(InputError, match=message):
        pipeline.simulate(line, **options)
