import itertools
from dataclasses import replace

import pytest

import pipeline
from pipeline import Assignment, Balance, InvalidBalance
from pipeline.balancing.milp.even_load import unevenness
from pipeline.printed import table
from pipeline.sequencing.unit_cost import most_profitable, priced, sweep
from tests.effort import cases
from tests.oracle import random_line, with_side_constraints


@pytest.fixture(scope="module")
def case(examples):
    return pipeline.read(examples / "mixed-model.yaml")


def every_balance(line, layout, stations):
    places = list(itertools.product(range(1, stations + 1), ["front", "back"][: 1 + (layout == "u")]))
    for chosen in itertools.product(places, repeat=len(line.tasks)):
        steps = zip(line.tasks, chosen, strict=True)
        balance = Balance(tuple(Assignment(t.id, *place, float(line.time_of(t.modes[0].time))) for t, place in steps))
        try:
            pipeline.check(line, balance, layout)
        except InvalidBalance:
            continue
        yield balance


@pytest.mark.parametrize(("layout", "size"), [("straight", 6), ("u", 4)])
def test_the_load_is_the_most_even_and_never_worse_than_the_printed_methods(layout, size):
    choices = 0
    for seed in range(cases(10)):
        line = with_side_constraints(random_line(seed, min_tasks=4, max_tasks=size, plain=True), seed, ["models"])
        ours, printed = (pipeline.solve(line, layout, solver=solver) for solver in ("auto", "mrpw"))
        if ours.balance and ours.stations <= 3:
            values = [unevenness(line, balance) for balance in every_balance(line, layout, ours.stations)]
            assert (unevenness(line, ours.balance), ours.note) == (pytest.approx(min(values)), None), seed
            choices += max(values) > min(values) + 1e-6
        if printed.balance:
            assert (ours.stations, unevenness(line, ours.balance) - 1e-9) <= (
                printed.stations,
                unevenness(line, printed.balance),
            )
    assert choices >= cases(10) // 8


def test_the_rows_of_table_22(case):
    rows = {name: row for name, row in table("tambe", "Table 22").rows.items() if not name.startswith("1.1:")}
    assert len(rows) == 15
    for name, row in rows.items():
        factor, cycle_time = map(float, name.split(": "))
        stations, incomplete, idle_time, *expected = map(float, row.values())
        own = priced(case.economics, case.working_time, cycle_time, factor, stations, incomplete / 100, idle_time)
        costs = (own.operating, own.completion, own.lost_production, own.overhead, own.cost, own.profit)
        assert (int(own.output), *costs) == pytest.approx(expected, abs=0.00501), name


def test_the_sweep_counts_incomplete_work_and_idle_time(case):
    tasks = (replace(case.tasks[0], modes=(pipeline.Mode({"1": 26, "2": 15, "3": 8}),)),)
    rows = sweep(
        replace(
            case, tasks=tasks, economics=replace(case.economics, cycle_times=(10, 25), flexibility_factors=(1, 1.05))
        )
    )
    unbalanced, rows = rows[::2], rows[1::2]
    assert [(row.cycle_time, row.status) for row in unbalanced] == [(10, "infeasible")] * 2
    assert [(row.cycle_time, row.flexibility_factor, row.incomplete, row.idle_time) for row in rows] == [
        (25, 1, 1, 26),
        (25, 1.05, 0, 26),
    ]
    assert most_profitable(rows).total_profit == max(row.profit * row.output for row in rows)
