"""Balances with operators, parallel workplaces and moves, in tables."""

import json
import logging
from dataclasses import replace

import openpyxl
import pytest

from pipeline.formats import from_document
from pipeline.formats.balances import read_balance, write_balances
from pipeline.line import Assignment, Balance, InputError, Result
from pipeline.line.balance import Move
from pipeline.line.checker import check

LINE = from_document(
    {
        "cycle_time": 10,
        "max_workplaces": 2,
        "operators": [{"name": "Ann", "pace": 1.25}, {"name": "Bob"}, {"name": "Lee, C.", "times": {"b": 9}}],
        "tasks": [{"id": "a", "time": 10}, {"id": "b", "time": 12, "after": "a"}, {"id": "c", "time": 5, "after": "b"}],
    }
)
PARALLEL = {"operator": "Bob", "workplaces": 2, "partners": ("Lee, C.",)}
BALANCE = Balance(
    (
        Assignment("a", 1, "front", 8, operator="Ann"),
        Assignment("b", 2, "front", 12, **PARALLEL),
        Assignment("c", 2, "front", 5, **PARALLEL),
    )
)
RESULT = Result(
    "line", "straight", "given", "feasible", 3, 2, 10, 0, BALANCE, moves=(Move("c", 3, "back", 2, "front"),)
)


def read(tmp_path, text, line=LINE, **options):
    (path := tmp_path / "today.csv").write_text(text)
    return read_balance(path, None, line, **options)[0]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_written_balance_is_read_back(tmp_path, suffix):
    write_balances(LINE, [RESULT], path := tmp_path / f"balance{suffix}")
    assert read_balance(path, None, LINE)[:2] == (BALANCE, "straight")


def test_columns_are_written_only_where_they_apply(tmp_path):
    write_balances(LINE, [RESULT], path := tmp_path / "balance.xlsx")
    rows, totals = (list(sheet.values) for sheet in openpyxl.load_workbook(path))
    assert [row[-2:] for row in rows[2:]] == [(None, None), (3, "back")]
    assert [row[-2:] for row in totals] == [("workplaces", "moved"), (3, 1)]
    write_balances(LINE, [replace(RESULT, balance=Balance((Assignment("a", 1, "front", 10),)), moves=None)], path)
    assert [next(sheet.values)[-1] for sheet in openpyxl.load_workbook(path)] == ["assistant", "cycle_time"]


def test_a_plants_own_table_needs_no_times(tmp_path):
    text = 'Task,Station,Worker\na,WS1,ann\nb,WS2,"Bob; Lee, C."\nc,WS2,\n'
    assert read(tmp_path, text) == BALANCE and check(LINE, BALANCE, "straight") == 3
    alike = read(tmp_path, text, replace(LINE, operators=()))
    assert [(a.time, a.crew, a.workplaces) for a in alike.assignments] == [(10, (), 1), (12, (), 1), (5, (), 1)]


def test_a_name_is_known_however_its_accent_is_stored(tmp_path):
    line = replace(LINE, operators=(replace(LINE.operators[0], name="Zo\u00eb"),))
    assert read(tmp_path, "task,station,operator\na,1,Zoe\u0308\n", line).assignments[0].operator == "Zo\u00eb"


def test_only_a_lenient_reading_passes_what_the_line_has_lost(tmp_path, caplog):
    text = "task,station,operator\na,1,Ann\nold,1,Ann\nb,2,Dan\nc,3,\n"
    with pytest.raises(InputError, match=r"(?s)row 3: 'old' is no task.*row 4, column C: 'Dan' is not among"):
        read(tmp_path, text)
    with caplog.at_level(logging.INFO, "linelab"):
        steps = read(tmp_path, text, lenient=True).assignments
    assert [(a.task, a.station, a.operator, a.time) for a in steps] == [
        ("a", 1, "Ann", 8),
        ("b", 2, None, 12),
        ("c", 3, None, 5),
    ]
    assert "left out: 'old'" in caplog.text and "left out: 'Dan'" in caplog.text


def test_a_stored_result_is_read_leniently_too(tmp_path):
    (path := tmp_path / "today.json").write_text(json.dumps(RESULT.to_dict()))
    line = replace(LINE, tasks=LINE.tasks[:2], operators=LINE.operators[::2])
    assert read_balance(path, None, line, lenient=True)[0].assignments[1:] == (
        Assignment("b", 2, "front", 9, operator="Lee, C.", workplaces=2),
    )
