from dataclasses import replace

import pytest

from pipeline import Assignment, Balance, InvalidBalance, Line, Mode, Resource, Task, check

LINE = Line(
    (
        Task("a", (Mode(4, "press"),)),
        Task("b", (Mode(9), Mode(5, assistant=True)), ("a",)),
        Task("c", (Mode(4, "press"),), ("b",)),
    ),
    cycle_time=10,
    station_cost=100,
    assistants=Resource(70, 0),
    equipment={"press": Resource(2.5, 2)},
)
A, B, C = (
    Assignment("a", 1, "front", 4, "press"),
    Assignment("b", 2, "front", 9),
    Assignment("c", 1, "back", 4, "press"),
)


def test_a_crossover_shares_equipment_unless_the_layout_is_sided():
    balance = Balance((A, B, C))
    assert balance.shares_equipment
    assert (check(LINE, balance, "u"), check(LINE, balance, "u-sided")) == (202.5, 205)


@pytest.mark.parametrize(
    ("assignments", "layout", "rule"),
    [
        ((A, B), "u", "'c' is assigned 0 times"),
        ((A, B, C, C), "u", "'c' is assigned 2 times"),
        ((A, B, C, replace(C, task="d")), "u", "no task 'd'"),
        ((A, B, C), "straight", "side 'back'"),
        ((A, replace(B, time=8), C), "u", "no mode"),
        ((A, B, replace(C, side="front")), "u", "'c' comes before its predecessor 'b'"),
        ((A, replace(B, side="back", station=1), replace(C, station=2)), "u", "'c' comes before"),
        ((A, replace(B, station=1), C), "u", "station 1 has a load of 17"),
        ((A, replace(B, station=3), C), "u", "no gaps"),
        ((A, replace(B, time=5, assistant=True), C), "u", "assistants: 1 used, but only 0"),
    ],
)
def test_each_broken_rule_is_named(assignments, layout, rule):
    with pytest.raises(InvalidBalance, match=rule):
        check(LINE, Balance(assignments), layout)


def test_sided_equipment_counts_against_the_stock():
    with pytest.raises(InvalidBalance, match="equipment 'press': 2 used, but only 1"):
        check(replace(LINE, equipment={"press": Resource(1, 1)}), Balance((A, B, C)), "u-sided")


def test_flexibility_ratio_counts_indirect_precedence():
    assert LINE.flexibility_ratio == 0
    assert replace(LINE, tasks=(*LINE.tasks, Task("d", (Mode(1),)))).flexibility_ratio == 0.5
