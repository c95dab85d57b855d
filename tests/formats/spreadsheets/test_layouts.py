"""One small line in the layouts of planners, garment plants and textbooks, and what only looks like it."""

import pytest

import pipeline
from pipeline import InputError
from tests.formats.spreadsheets.test_habits import ARCS, BODY, HEAD, TIMES, shape

TASKS = [["Task", "Time"], [1, 3], [2, 9], [3, 5], [4, 4]]
PAIRS = [[1, 2], [1, 3], [2, 4], [3, 4]]
TWO_ROWS = "No,Time (min),,Predecessors\n,Observed,Standard,\n1,2,3,\n2,8,9,1\n3,4,5,1\n4,3,4,2;3\n"


def beside(rows, name="Sheet2"):
    return {"Times": TASKS, name: rows}


SAME = {
    "further rows": "Task,Time,Predecessor\n1,3,\n2,9,1\n3,5,1\n4,4,2\n,,3\n",
    "repeated rows": "Task,Time,Predecessor\n1,3,\n2,9,1\n3,5,1\n4,4,2\n4,4,3\n",
    "further columns": {"S": [["Task", "Time", "Predecessors"], [1, 3], [2, 9, 1], [3, 5, 1], [4, 4, 2, 3]]},
    "stations with no heading": {
        "S": [["Task", "Time", "After"], [1, 3, "-", 1], [2, 9, 1, 1], [3, 5, 1, 2], [4, 4, "2;3", 2]]
    },
    "indents": "ID,Name,Duration,Predecessors\n9,Body,12,\n1,   Cut,3,\n2,   Fit,9,1\n3,   Oil,5,1\n4,Pack,4,2;3\n",
    "padding": "Name,Time,After\nCutting,3,\n    Fit,9,Cutting\n    Oil,5,Cutting\n   Pack,4,Fit;Oil\n",
    "summary column": "ID,Duration,After,Summary\n9,16,,Yes\n1,3,,No\n2,9,1,No\n3,5,1,No\n4,4,2;3,No\n",
    "no ids": "Task Name,Duration,Predecessors\nCut,3 mins?,\nFit,9 mins,1\nOil,5 mins,1: FS\nPack,4 mins,2;3\n",
    "no ids, and figures": "Name,Time,After\nCut,3,\nFit,9,1\nOil,5,1\nPack,4,2;3\nLine efficiency,85,\n",
    "numbers alone": "Task,Time,After\nTask 4,3,\nTask 2,9,4\nTask 3,5,4\nTask 1,4,2 et 3\n",
    "exponents": "Task,Time,After\n9.0E+00,3,\n1.0E+01,9,9\n1.1E+01,5,9\n1.2E+01,4,10、11\n",
    "numpy": "Task,Time,After\nA,3,[]\nB,9,['A']\nC,5,['A']\nD,4,['B' 'C']\n",
    "shares": "Operation,SAM,After\nCut,3,\nFit,9,Cut\nOil,5,Cut\nPack,4,Fit;Oil\nHelper SAM,7,\nAllowance 10%,2,\n",
    "pairs below": "Task,Time\n1,3\n2,9\n3,5\n4,4\n\nFrom,To\n1,2\n1,3\n2,4\n3,4\n",
    "arrows": beside([["1 -> 2 -> 4"], ["1 -> 3"], ["3 → 4"]]),
    "end mark": beside([*PAIRS, [-1, -1]]),
    "numbered links": beside([["ID", "Predecessor", "Successor"], *([k, *pair] for k, pair in enumerate(PAIRS, 1))]),
    "named links": beside([["Predecessor", "Name", "Successor", "Name"], *([a, "x", b, "y"] for a, b in PAIRS)]),
    "bare lists": beside([[1], [2, 1], [3, 1], [4, "2, 3"]]),
    "ragged lists": beside([["Task", "Predecessors"], [1], [2, 1], [3, 1], [4, 2, 3]]),
    "bare matrix": beside([[0, 1, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1], [0, 0, 0, 0]]),
    "own marks": beside([[None, 1, 2, 3, 4], [1, None, "P", "P"], [2, *[None] * 3, "P"], [3, *[None] * 3, "P"], [4]]),
}
WITHOUT_ARCS = {
    "incompatible": beside([[1, 4], [2, 3]], "Incompatible"),
    "distances": beside([["From", "To", "Distance"], [1, 2, 5]]),
    "head counts": "No,SMV,Operators\n1,3,2\n2,9,1\n3,5,1\n4,4,2\n",
    "recurring elements": "Element,Time\nPick,3\nSew,9\nPick,5\nTrim,4\n",
    "sections": "No,Operation,Time\n1,Cut,3\n2,Fit,9\n1,Oil,5\n2,Pack,4\n",
}
REFUSED = [
    (beside([["From", "To", "Lag"], [1, 2, 5]]), "row 2, column C: the link has a lag"),
    ("ID,Time,After,Link type\n1,3,,\n2,9,1,SS\n", "row 3, column D: the link 'SS' is not finish to start"),
    ("ID,Time,After,Summary\n1,3,,Yes\n2,3,,No\n3,4,1,No\n", "no column tells its parts"),
    (HEAD + "9,All,21,\n" + BODY + "5,Ship,2,4\n", "sum of the rows below"),
    (TWO_ROWS, "--column time=B or --column time=C"),
    ("Task,Time,Unit\n1,3,s\n2,1,min\n", "the column of units has several"),
    ("Task,A,B,C\nTime,3,9,5\n", "the tasks run across"),
    ("Task,Time,Task,Time\nA,3,C,5\nB,9,D,4\n", "side by side"),
    ("Name,Time,After\nCut,3,\nFit,9,0\nOil,5,1\n", "unknown predecessor"),  # counted from 0
    ("Name,Time\nCut,2 days\nFit,9\n", "'2 days' is not a number"),
    ("Operation,Time\nCUT:,\nFIT:,\n", "no row below has a time"),
]


@pytest.mark.parametrize("kind", SAME)
def test_the_same_line(saved, kind):
    assert shape(pipeline.read(saved(SAME[kind]))) == (TIMES, ARCS)


@pytest.mark.parametrize("kind", WITHOUT_ARCS)
def test_no_arcs_are_invented(saved, kind):
    assert shape(pipeline.read(saved(WITHOUT_ARCS[kind]))) == (TIMES, set())


@pytest.mark.parametrize(("content", "cause"), REFUSED)
def test_refused_with_the_cause(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        pipeline.read(saved(content))


@pytest.mark.parametrize("column", ["C", "Standard"])
def test_a_header_of_two_rows(saved, column):
    line = pipeline.read(saved(TWO_ROWS), columns={"time": column})
    assert (shape(line), line.time_unit) == ((TIMES, ARCS), "min")


@pytest.mark.parametrize(
    "text",
    [
        "Task,Time,Unit\n1,3,min\n2,9,min\n",
        "Task,Time\n,(in min)\n1,3\n2,9\n",
        "-,min,-\n1,3,\n2,9,1\n",
        "№,Время (мин)\n1,3\n2,9\n",
    ],
)
def test_where_the_unit_stands(saved, text):
    line = pipeline.read(saved(text))
    assert (shape(line)[0], line.time_unit) == ([3, 9], "min")


def test_json_with_times_by_id(saved):
    line = pipeline.read(
        saved('{"unit": "min", "task_times": {"A": 3, "B": 9}, "precedences": {"B": ["A"]}}', "a.json")
    )
    assert (shape(line), line.time_unit) == (([3, 9], {(0, 1)}), "min")


@pytest.mark.parametrize(
    ("head", "unit", "cycle_time"),
    [
        ("Style,P1,Takt time:,600,sec", "min", 10),
        ("Takt (s),600,Total SMV,12", "min", 10),
        ("Takt (s),60", "cmin", None),
    ],
)
def test_the_takt_in_a_forms_head(saved, head, unit, cycle_time):
    assert pipeline.read(saved(f"{head}\nTask,Time ({unit})\n1,3\n2,9\n")).cycle_time == cycle_time


def test_roman_stations(saved):
    line = pipeline.read(saved("Task,Time,Station\n1,3,I\n2,9,II\n3,5,IV\n"))
    assert [task.station for task in line.tasks] == [1, 2, 4]
