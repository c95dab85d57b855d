"""One small line, as people spell it in a spreadsheet."""

import datetime
import logging

import openpyxl
import pytest

import pipeline
from pipeline.line import InputError

TIMES, ARCS = [30, 90, 12.5, 45], {(0, 1), (0, 2), (1, 3), (2, 3)}
BODY = "1;30;\n2;90;1\n3;12,5;1\n4;45;2,3\n"
HEAD = "task;time;predecessors\n"
ROWS = [["Task", "Time", "Predecessors"], [1, 30, None], [2, 90, 1], [3, 12.5, 1.0], [4, 45, "2, 3"]]


def shape(line):
    position = {task.id: k for k, task in enumerate(line.tasks)}
    arcs = {(position[before], position[task.id]) for task in line.tasks for before in task.after}
    return [float(task.modes[0].time) for task in line.tasks], arcs


@pytest.fixture
def read(tmp_path):
    """Reads text as a CSV file, and rows, or rows by sheet, as a workbook."""

    def read(content, **options):
        if isinstance(content, str):
            (path := tmp_path / "line.csv").write_text(content, encoding="utf-8")
            return pipeline.read(path, **options)
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (content if isinstance(content, dict) else {"Sheet1": content}).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "line.xlsx")
        return pipeline.read(tmp_path / "line.xlsx", **options)

    return read


def test_the_shared_sheets_are_one_line(shared):
    shapes = []
    for path in (shared / "data/sheets").glob("same-*"):
        times, arcs = shape(pipeline.read(path))  # in any order, but no two times are equal
        shapes.append((sorted(times), {(times[a], times[b]) for a, b in arcs}))
    assert len(shapes) == 5 and all(other == shapes[0] for other in shapes)
    assert (len(shapes[0][0]), sum(shapes[0][0])) == (12, 276)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("cycle", "cycle"), ("empty-time", "time is missing"), ("unknown-predecessor", "unknown predecessor")],
)
def test_the_shared_faulty_sheets_name_row_and_cause(shared, name, cause):
    with pytest.raises(InputError, match=rf"row \d+.*{cause}"):
        pipeline.read(shared / f"data/sheets/error-{name}.csv")


def test_the_originals_equal_their_twins(shared):
    originals = list((shared / "data/originals").glob("*.IN2"))
    assert len(originals) == 25
    for path in originals:
        line = pipeline.read(path)
        twins = (shared / "data/scholl").glob(f"P{len(line.tasks)}[_B]*{path.stem[:3]}*.alb")
        assert any(shape(pipeline.read(twin)) == shape(line) for twin in twins), path.name


@pytest.mark.parametrize(
    "header",
    [
        "TASK NO.;Task Time (sec);Immediate Predecessor(s)",
        "Nr.;Dauer [s];Vorgänger",
        "Arbeitsgang-Nr.;Vorgabezeit in s;direkte Vorgänger",
        "Tâche;Durée (s);Prédécesseurs",
        "N°;Temps opératoire;Antécédents",
        "Tarea;Tiempo (seg);Tareas precedentes",
        "Görev No;İşlem Süresi (sn);Öncüller",
        "Attività;Durata;Predecessori",
        "task_id;time_s;preds",
        "TaskID;TaskTime;PredecessorIDs",
        "Op #;Std. time, sec;Must follow",
        "Work Element;Time/s;Preceded by",
        "S.No;Duration in seconds;Precedence relations",
        "Activity;Avg time;Task that must precede",
        "Item;Element time;Depends upon",
        '"Task\nID";"Time\n(s)";"Preceding\ntasks"',
    ],
)
def test_headings(read, header):
    assert shape(read(f"{header}\n{BODY}")) == (TIMES, ARCS)


SPELLINGS = [
    *(
        HEAD + BODY.replace("30;", f"30;{none}")
        for none in ["-", "—", "None", "N/A", "0", "0.0", "(none)", "[]", "aucun"]
    ),
    *(
        HEAD + BODY.replace("2,3", both)
        for both in ["2 3", '"2;3"', "2;3", "2 & 3", "2 and 3", "2+3", "2/3", "2|3", "[2, 3]", "2-3", "2.0 3.0", "2,3,"]
    ),
    *(HEAD + BODY + end for end in ["Total;177,5;", ";177,5;", "SUMME:;177,5;-", "Σ;177,5", "\nMeasured in May;;"]),
    f"Line 4, week 12;;\n;;\n{HEAD};;\n{BODY};;\n",
    f"sep=;\n{HEAD}{BODY}",
    f"{HEAD};(s);\n{BODY}",
    ";task;;time;after\n;1.0;;30;\n;2.0;;90;1.0\n;3.0;;12.5;1\n;4.0;;45;2.0,3.0\n",
    HEAD + "1;0:30;\n2;01:30;1\n3;0:12,5;1\n4;00:00:45;2,3\n",
    HEAD + "1;30 s;\n2;90s;1\n3;12,5 sec;1\n4;45 s;2,3\n",
    HEAD + "A;30;\nB;90;a\nC;12,5;A\nD;45;b, c\n",
    HEAD + "Cut and trim;30;\nFit, left;90;Cut and trim\nFit lid;12,5;cut and trim\nPack;45;Fit, left, Fit lid\n",
    HEAD + "Start;30;\nB;90;Start\nC;12,5;start\nEnd;45;B C\n",
    HEAD + "0;30;\n1;90;0\n2;12,5;0\n3;45;1,2\n",
    HEAD + "1.1;30;\n1.2;90;1.1\n1.10;12,5;1.1\n2;45;1.2, 1.10\n",
    HEAD + "Total;30;\nB;90;Total\nC;12,5;Total\nD;45;B C\n",
    "id,time,successors\n1,30,2,3\n2,90,4\n3,12.5,4\n4,45,-\n",
    "id,name,time,pred 1,pred 2\n1,Cut,30,,\n2,Fit,90,Cut,\n3,Oil,12.5,1,\n4,Pack,45,Fit,3\n",
    "id,time,after\n1,30,\n2,90,1\n3,12.5,1\n4,45,2;3\n",
    "task time predecessors\n1 30 -\n2 90 1\n3 12.5 1\n4 45 2 3\n",
    "task   time   predecessors\n1      30\n2      90     1\n3      12.5   1\n4      45     2, 3\n",
    "| task | time | after |\n|---|---|---|\n| 1 | 30 | |\n| 2 | 90 | 1 |\n| 3 | 12.5 | 1 |\n| 4 | 45 | 2, 3 |\n",
    ROWS,
    {"Cover": [["Line 4"], ["Task", "see the next sheet"]], "Data": [["Title"], [], *ROWS, ["Total", "=SUM(B4:B7)"]]},
    [*ROWS, [None, "=SUM(B2:B5)"]],
    [*ROWS[:2], [2, datetime.time(0, 1, 30), 1], *ROWS[3:]],
]


@pytest.mark.parametrize("content", SPELLINGS)
def test_spellings(read, content):
    assert shape(read(content)) == (TIMES, ARCS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([*ROWS[:4], [4, 45, datetime.date(2024, 2, 3)]], "row 5, column C.*date"),
        ([*ROWS[:4], [4, 45, 2.3]], "row 5, column C.*decimal"),
        ([*ROWS[:4], [4, "=40+5", 2]], "row 5, column B.*no stored value"),
        ([*ROWS[:4], [4, "#REF!", 2]], "row 5, column B.*#REF!"),
        ([*ROWS[:4], [4, datetime.date(2024, 5, 12), 2]], "row 5, column B.*date"),
        ([*ROWS, [10, 5, None], [11, 5, 2.1]], "row 7, column C.*decimal"),
        (HEAD + BODY.replace("2,3", "02. Mrz"), "row 5, column C.*date"),
        (HEAD + BODY.replace("2,3", "2/3/24"), "row 5, column C.*date"),
        (HEAD + BODY.replace("2,3", "2.3"), "row 5, column C.*decimal"),
        (HEAD + "1;1.250;\n", "row 2, column B.*--decimal"),
        (HEAD + "1;1.2,3.4;\n", "row 2, column B.*not a number"),
        (HEAD + "1;1,5.2;\n", "row 2, column B.*not a number"),
        (HEAD + "1;30 s;\n2;2 min;1\n", "several units"),
        (HEAD + "1;x;\n2;;1\n3;5;9\n", "(?s)row 2.*row 3.*row 4.*unknown predecessor"),
        (HEAD + BODY + "4;5;\n", "row 6"),
        (HEAD + BODY + ";5;4\n", "row 6.*id is missing"),
        (HEAD + BODY + "\nPack the box;;\n5;1;Pack the box\n", "Pack the box"),
        ('task,time,after,name\n1,30,,"Cut\n2,90,1,Fit\n', "quot"),
        ("task,time,after\n1,30,\n2,12,5,1\n3,4,\n5,1,\n".replace("after", "name"), "row 3.*more cells"),
        ("task;after;time\n1;;3\n2;;4\n3;1;2;5\n", "row 4.*more cells"),
        ("task;time;needs\n" + BODY, "--column predecessors"),
        ("task;time;duration;after\n1;2;3;\n", "--column time"),
        ({"A": ROWS, "B": ROWS}, "--sheet"),
    ],
)
def test_doubt_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_options_settle_doubt(read):
    assert shape(read({"A": ROWS[:2], "B": ROWS}, sheet="b")) == (TIMES, ARCS)
    assert shape(read("x;y;z\n" + BODY, columns={"id": "x", "time": "B", "predecessors": "Z"})) == (TIMES, ARCS)
    assert shape(read("task;time;needs\n" + BODY, columns={"predecessors": "none"})) == (TIMES, set())
    assert [shape(read(HEAD + "1;1.250;\n", decimal=mark))[0] for mark in ".,"] == [[1.25], [1250]]


def test_assumptions_are_said(read, caplog):
    with caplog.at_level(logging.INFO, "linelab"):
        line = read(f"Takt time: 100\n{HEAD}{BODY}Total;177,5;\n")
    assert line.cycle_time == 100
    assert all(words in caplog.text for words in ("row 2 is the header", "decimal comma", "row 7 is taken for a total"))


@pytest.mark.parametrize(
    ("title", "unit", "cycle_time"),
    [
        ("Cycle time: 2 min", "(s)", 120),
        ("Takt (min);1,5", "(s)", 90),
        ("Takt;120;s", "[min]", 2),
        ("Takt;1:30", "[min]", 1.5),
        ("Cycle time: 2 min", "", None),
    ],
)
def test_a_cycle_time_above_the_header_takes_the_unit_of_the_times(read, title, unit, cycle_time):
    assert read(f"{title}\ntask;time {unit};after\n{BODY}").cycle_time == cycle_time
