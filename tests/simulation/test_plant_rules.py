"""Staffing and simulation under the rules of a running plant. Times are fixed, so the rates are exact."""

from dataclasses import replace

import pytest

import pipeline
from pipeline.line import Assignment, Balance, Floor, InputError, Line, Mode, Operator, Scenario, Station, Task

DAY = 6000


def chain(*times, **fields):
    ids = "abcdefgh"
    tasks = [Task(ids[k], (Mode(time),), (ids[k - 1],) if k else ()) for k, time in enumerate(times)]
    return Line(tuple(tasks), **{"cycle_time": 10, "working_time": DAY, "time_unit": "s"} | fields)


def fixed(line, *stations, **fields):
    tasks = tuple(replace(task, station=station) for task, station in zip(line.tasks, stations, strict=True))
    return replace(line, tasks=tasks, **fields)


def run(line, *arguments, **options):
    return pipeline.simulate(line, *arguments, replications=1, **options)


def output(line, **options):
    return run(line, **options).output_per_day.mean


def crossing(first, middle, last, **how):
    """Station 1 works on both legs."""
    steps = Assignment("a", 1, "front", first, **how), Assignment("c", 1, "back", last, **how)
    return Balance((steps[0], Assignment("b", 2, "front", middle), steps[1]))


def test_a_u_makes_its_rate_only_if_it_was_balanced_for_the_walk():
    assert output(chain(3, 10, 3, crossover_time=4), balance=crossing(3, 10, 3)) == pytest.approx(DAY / 10)
    assert output(chain(5, 10, 5, crossover_time=4), balance=crossing(5, 10, 5)) == pytest.approx(DAY / 14, rel=0.01)


def test_a_table_of_walking_times_replaces_the_crossover_time():
    line = chain(5, 10, 5, crossover_time=4, floor=Floor(walking_times=((0, 0, 0),) * 3))
    assert output(line, balance=crossing(5, 10, 5)) == pytest.approx(DAY / 10)


@pytest.mark.parametrize("max_workplaces", [1, 2])
def test_a_parallel_crossover_station_has_a_person_for_each_workplace(max_workplaces):
    line = chain(9, 10, 9, crossover_time=2, max_workplaces=max_workplaces)
    result = run(line, balance=crossing(9, 10, 9, workplaces=2))
    assert list(result.workplaces) == ["1 fronta", "1 frontb", "2", "1 backa", "1 backb"]
    assert (len(result.operators), result.notes) == (3, ())
    assert result.output_per_day.mean == pytest.approx(DAY / 10, rel=0.003)


def test_no_workplace_is_added_beyond_max_workplaces():
    result = run(fixed(chain(25, 5, max_workplaces=2), 1, 2))
    assert result.output_per_day.mean == pytest.approx(DAY / 12.5, rel=0.003)
    assert "max_workplaces is 2" in result.notes[-1]


def test_partners_work_at_their_own_times():
    people = Operator("Ann", (1,), pace=2), Operator("Bob", (1,))
    result = run(fixed(chain(20), 1, operators=people, stations={1: Station(workplaces=2)}))
    assert list(result.operators) == ["Bob", "Ann"]
    assert result.output_per_day.mean == pytest.approx(DAY / 10 + DAY / 20, rel=0.003)


def test_people_without_stations_are_placed_for_the_shortest_cycle():
    # The least work in all would have Ann at station 1, and Bob take 11 at station 2.
    people = Operator("Ann", times={"a": 2, "b": 9}), Operator("Bob", times={"a": 8, "b": 11})
    staffing = pipeline.staff(fixed(chain(10, 10), 1, 2, operators=people), replications=1)
    assert [(a.operator, a.time) for a in staffing.balance.assignments] == [("Bob", 8), ("Ann", 9)]
    assert list(staffing.forms) == ["stations"]
    assert staffing.forms["stations"].simulation.output_per_day.mean == pytest.approx(DAY / 9)


def test_a_slow_operator_gets_no_nameless_helper():
    result = run(fixed(chain(10), 1, operators=(Operator("Ann", pace=0.5),)))
    assert result.output_per_day.mean == pytest.approx(DAY / 20)
    assert "its operators are named" in result.notes[0]


@pytest.mark.parametrize(
    ("people", "message"),
    [
        ([Operator("Ann", (1, 2), pace=1)], "nobody is left"),
        ([Operator("Ann", cannot=("b",)), Operator("Bob", qualified=(1,))], "nobody is left .* station 2"),
        ([Operator("Ann", (1,), pace=1), Operator("Bob", (1,))], "Ann, Bob all serve station 1"),
        ([Operator("Ann", (1,), cannot=("a",)), Operator("Bob")], "'Ann' cannot do task 'a'"),
        ([Operator("Ann", (3,), pace=1)], "there is no station 3"),
    ],
)
def test_a_crew_that_cannot_man_the_stations_is_refused(people, message):
    with pytest.raises(InputError, match=message):
        run(fixed(chain(5, 5), 1, 2, operators=tuple(people)))


@pytest.mark.parametrize("form", ["unrestricted", "adjacent", "one-piece", "best"])
def test_forms_that_move_work_refuse_operators_who_differ(form):
    with pytest.raises(InputError, match=f"{form} staffing cannot honour operators who differ"):
        run(fixed(chain(5), 1, operators=(Operator("Ann", pace=2),)), form)


def test_the_command_takes_max_workplaces(linelab, tmp_path):
    (tmp_path / "line.json").write_text('{"cycle_time": 10, "tasks": [{"id": "a", "time": 25, "station": 1}]}')
    status, _, err = linelab("simulate", tmp_path / "line.json", "--max-workplaces", 2, "--replications", 1)
    assert (status, "max_workplaces is 2" in err) == (0, True)


def flexible(**fields):
    return chain(3, 3, 3, scenarios=(Scenario("S", DAY / 10),), **fields)


def test_flex_keeps_limits_at_its_workstations():
    tasks = tuple(replace(task, modes=(Mode(3, loads={"strain": 2}),)) for task in flexible().tasks)
    tasks = (tasks[0], replace(tasks[1], allowed_stations=(2, 3)), tasks[2])
    line = replace(flexible(), tasks=tasks, station_limits={"strain": 3})
    design = pipeline.flex(line)
    assert (design.stations, design.scenarios[0].operators) == (3, 1)
    assert len(run(line, scenario="S").workplaces) == 3


@pytest.mark.parametrize("rule", [{"crossover_time": 1}, {"operators": (Operator("Ann", pace=2),)}])
def test_flex_refuses_by_name_what_it_cannot_honour(rule):
    with pytest.raises(InputError, match=f"{next(iter(rule))}: a flexible line cannot honour"):
        pipeline.flex(flexible(**rule))
