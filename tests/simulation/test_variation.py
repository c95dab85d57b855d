"""A task's own sd, and occasional tasks, in the simulation."""

import math
from dataclasses import replace

import pytest

import pipeline
from pipeline import Line, Mode, Task, Variability
from pipeline.line.workload import workloads


def time_a_unit(*tasks, **more):
    """With no buffer between two stations, each unit takes as long as the slower of them."""
    line = Line(tasks, 30, buffer=0, working_time=1, **more)
    return 1 / pipeline.simulate(line, horizon=200_000, replications=4).output_per_day.mean


def test_an_sd_varies_the_manual_part_alone():
    first, second = (Task(id, (Mode(20, manual_time=10, sd=2),), station=k) for k, id in enumerate("ab", start=1))
    normal = Variability("normal", 0.5)
    assert time_a_unit(first, second, variability=normal) == pytest.approx(20 + 2 / math.sqrt(math.pi), rel=0.003)
    assert time_a_unit(first, second) > 21


def test_tasks_of_one_option_fall_on_the_same_units():
    halves = [Task(id, (Mode(10),), station=1, frequency=0.5) for id in "ab"]
    steady = Task("c", (Mode(10),), station=2)
    assert time_a_unit(*halves, steady) == pytest.approx(10 + 10 / 4, rel=0.01)
    assert time_a_unit(*(replace(own, option="roof") for own in halves), steady) == pytest.approx(10 + 10 / 2, rel=0.01)


def test_a_balance_counts_the_mean_and_knows_the_worst_case():
    line = Line(
        (Task("a", (Mode(40),)), Task("b", (Mode(60),), frequency=1 / 3), Task("c", (Mode(9),), frequency=0)), 60
    )
    result = pipeline.solve(line)
    assert [assignment.time for assignment in result.balance.assignments] == [40, 20, 0]
    assert [own.lead.worst_case(line) for own in workloads(line, result.balance)] == [100]
