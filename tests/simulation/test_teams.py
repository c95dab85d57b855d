"""Simulating lines with several people at a station, and with setups between tasks."""

from dataclasses import replace

import pytest

import pipeline
from pipeline import InputError, Line, Mode, Task, Variability, simulate, solve, staff
from pipeline.line.workload import shortest_cycle, workloads
from tests.effort import cases
from tests.timed_oracle import RULES, timed_line

QUICK = {"replications": 1, "walking": False, "layout": "straight"}


def test_with_fixed_times_a_line_keeps_its_cycle_and_each_person_their_work():
    for seed in range(cases(12)):
        line = timed_line(seed, (RULES[seed % 2], RULES[2 + seed // 2 % 2]) if seed % 3 else (RULES[seed % 4],))
        if balance := solve(line, "straight").balance:
            run = simulate(line, balance=balance, **QUICK)
            people = [person for own in workloads(line, balance) for person in own.team]
            pace = line.day / run.output_per_day.mean
            assert max(own.work + own.walk for own in people) <= pace * 1.002 <= shortest_cycle(line, balance) * 1.004
            busy = [own["working"].mean + own["walking"].mean for own in run.operators.values()]
            planned = [float(own.work + own.walk) / pace for own in people]
            assert [own for own in busy if own] == pytest.approx([own for own in planned if own], abs=0.01), seed
            assert all(
                sum(own.mean for own in states.values()) == pytest.approx(1, abs=0.01)
                for states in run.operators.values()
            )


def test_a_team_is_as_slow_as_its_slower_member():
    tasks = Task("a", (Mode(10),), posts=("left",)), Task("b", (Mode(10),), posts=("right",))
    line = Line(tasks, 10, posts=("left", "right"), variability=Variability("exponential"))
    run = simulate(line, replications=10)
    assert run.output_per_day.mean == pytest.approx(line.day / 15, rel=0.02)  # the larger of two has the mean 10 + 5
    assert run.operators["1 left"]["waiting"].mean == pytest.approx(1 / 3, abs=0.02)


def test_what_cannot_honour_teams_says_so():
    line = timed_line(1, ("posts",))
    assert list(staff(line, replications=1).forms) == ["stations"]
    for options in ({"staffing": "adjacent"}, {"staffing": "rounds"}, {"cell": True}, {"layout": "u"}):
        with pytest.raises(InputError, match="cannot honour"):
            simulate(line, **options)
    with pytest.raises(InputError, match="cannot honour"):  # it would join tasks without their setups
        simulate(timed_line(1, ("task_setups",)), "opposing")
    with pytest.raises(InputError, match="posts: flex cannot"):
        pipeline.flex(replace(line, working_time=9000, scenarios=(pipeline.Scenario("peak", demand=100),)))
