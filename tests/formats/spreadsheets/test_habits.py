"""The sheets that plants really keep. LINELAB_TEST_LINES=3000 makes the random test a long one."""

import csv
import json
import re
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

import pipeline
from pipeline import InputError
from pipeline.formats import limits
from tests.effort import cases
from tests.formats.spreadsheets.dressing import dress

LINES = cases(60)
HEAD, BODY = "No,Name,Time,Predecessors\n", "1,Cut,3,\n2,Fit,9,1\n3,Oil,5,1\n4,Pack,4,2;3\n"
TIMES, ARCS = [3, 9, 5, 4], {(0, 1), (0, 2), (1, 3), (2, 3)}


def shape(line):
    position = {task.id: k for k, task in enumerate(line.tasks)}
    arcs = {(position[before], position[task.id]) for task in line.tasks for before in task.after}
    return [task.modes[0].time for task in line.tasks], arcs


@pytest.mark.parametrize(("folder", "count"), [("plant-sheets", 20), ("more-sheets", 22)])
def test_the_plant_sheets(folder, count, shared, linelab, monkeypatch):
    monkeypatch.chdir(shared / "data" / folder)
    expected = list(csv.DictReader(Path("expected.csv").read_text().splitlines()))
    assert len(expected) == count
    for row in expected:
        status, out, err = linelab("check", row["file"], *shlex.split(row["options"]), "--json")
        if row.get("refused") in ("may", "must") and status == 2:
            assert row["file"] in err
            continue
        assert row.get("refused") != "must"
        assert status == 0, err
        for key in filter(row.get, ("tasks", "work_content", "arcs", "cycle_time")):
            assert json.loads(out)[key] == pytest.approx(float(row[key])), (row["file"], key)


def test_a_dressed_line_is_read_as_itself_or_refused(tmp_path):
    refused = []
    for seed in range(LINES):
        dressed = dress(seed)
        try:
            line = pipeline.read(dressed.save(tmp_path))
        except InputError as error:
            refused.append((seed, dressed.habits, str(error)))
        else:
            assert shape(line) == (dressed.times, dressed.arcs), (seed, dressed.habits)
    assert len(refused) <= LINES / 10, refused


def test_every_row_and_sheet_is_accounted_for(saved, linelab):
    rows = [["Fan line"], ["Cycle time", 12], [], *csv.reader((HEAD + BODY).splitlines()), ["Total", None, 21]]
    path = saved({"Cover": [["Week 12"]], "Line": rows})
    reading = json.loads(linelab("check", path, "--json")[1])["reading"]
    assert {row["row"]: row["use"] for row in reading["rows"]} == {
        **{1: "passed over", 2: "setting", 4: "header", 9: "passed over"},
        **dict.fromkeys(range(5, 9), "task"),
    }
    assert {sheet["sheet"]: sheet["use"] for sheet in reading["sheets"]} == {"Line": "tasks", "Cover": "passed over"}
    assert re.search(r"9 +passed over +a total", linelab("check", path)[1])


PLAIN = [["Task", "Time"], *([k + 1, time] for k, time in enumerate(TIMES))]


@pytest.mark.parametrize(
    "content",
    [
        HEAD + BODY + "5,All of it,21,\n",
        "Name,Time,After\nCut,3,\nSewing\nFit,9,Cut\nOil,5,Cut\nPack,4,Fit;Oil\n",
        HEAD.replace("Predecessors", "Wants") + BODY,
        HEAD.replace("Time", "Effort") + BODY,
        "1,3,0.5,\n2,9,0.7,1\n3,5,0.1,1\n4,4,0.2,2;3\n",
        {
            "Line": [["Task", "Time", "After"], [1, 3], [2, 9, 1], [3, 5, 1], [4, 4, 2]],
            "More": [["From", "To"], [3, 4]],
        },
    ],
)
def test_the_first_advice_works_when_followed(content, saved, linelab):
    path = saved(content)
    status, _, err = linelab("check", path)
    assert status == 2
    advice = re.search(r"--(rows|column|precedence) ('[^']+'|\S*[^\s;,])", err.partition("error:")[2]).group()
    status, out, err = linelab("check", path, *shlex.split(advice), "--json")
    assert status == 0, err
    assert [json.loads(out)[key] for key in ("tasks", "work_content", "arcs")] == [4, 21, 4]


def test_precedence_from_another_file_or_beside_the_tasks(saved):
    tasks = saved("Task,Time\n1,3\n2,9\n3,5\n4,4\n")
    pairs = saved("1,2\n1,3\n2,4\n3,4\n", "pairs.csv")
    matrix = saved(",1,2,3,4\n1,,,,\n2,x,,,\n3,x,,,\n4,,x,x,\n", "matrix.csv")
    for source in (pairs, matrix):
        assert shape(pipeline.read(tasks, precedence=source)) == (TIMES, ARCS)
    for top in ("From,To", "Predecessor,Successor"):
        beside = saved(f"Task,Time,,{top}\n1,3,,1,2\n2,9,,1,3\n3,5,,2,4\n4,4,,3,4\n")
        assert shape(pipeline.read(beside)) == (TIMES, ARCS)
    with pytest.raises(InputError, match=r"sheet 'Links', row 3, column B: there is no task '7'"):
        pipeline.read(saved({"Line": PLAIN, "Links": [["From", "To"], [1, 2], [2, 7]]}))


def test_a_line_with_no_arcs_gets_a_warning(saved, caplog):
    pipeline.read(saved({"Line": PLAIN}))
    assert "warning: the line has no precedence at all" in caplog.text


@pytest.mark.parametrize(("link", "cause"), [("1SS", "not finish to start"), ("1FS+2 days", "lag"), ("1+2d", "lag")])
def test_a_planners_other_links_are_refused_by_cell(saved, link, cause):
    with pytest.raises(InputError, match=f"row 3, column D: .*{cause}"):
        pipeline.read(saved(HEAD + BODY.replace("9,1", f"9,{link}")))


def test_links_of_a_summary_task_pass_to_its_parts(saved):
    text = "ID,Name,Duration,Predecessors,Outline Level\n"
    text += "1,Cut,3,,1\n2,Middle,9,1,1\n3,Fit,9,,2\n4,Oil,5,,2\n5,Pack,4,2,1\n"
    assert shape(pipeline.read(saved(text))) == (TIMES, ARCS)


@pytest.mark.parametrize(
    ("labels", "stations"),
    [("WS1 WS1 WS2 WS10", [1, 1, 2, 3]), ("Op_10 - Op_30 -", [1, None, 3, None]), ("A B B C", [1, 2, 2, 3])],
)
def test_stations_by_name(saved, labels, stations):
    rows = [f"{row},{label}" for row, label in zip(BODY.splitlines(), labels.split(), strict=True)]
    line = pipeline.read(saved("\n".join([HEAD.strip() + ",Station", *rows])))
    assert [task.station for task in line.tasks] == stations


def test_a_time_merged_over_tasks_is_refused(saved):
    path = saved({"Line": PLAIN})
    book = openpyxl.load_workbook(path)
    book["Line"].merge_cells("B2:B3")
    book.save(path)
    with pytest.raises(InputError, match="row 3, column B: one time is merged"):
        pipeline.read(path)


ROWS = [["Task", "Time", "Predecessors"], [1, 3, ""], [2, 9, 1], [3, 5, None], [4, 4, "2, 3"]]  # None is merged


def test_an_old_excel_workbook(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Line")
    for row, values in enumerate(ROWS):
        for column, value in enumerate(values):
            if (row, column) == (2, 2):
                sheet.write_merge(2, 3, 2, 2, value)
            elif value is not None:
                sheet.write(row, column, value)
    book.save(tmp_path / "line.xls")
    assert shape(pipeline.read(tmp_path / "line.xls")) == (TIMES, ARCS)


def test_an_open_document_workbook(tmp_path):
    book, table = OpenDocumentSpreadsheet(), Table(name="Line")
    for row, values in enumerate(ROWS):
        table.addElement(own := TableRow())
        for column, value in enumerate(values):
            kind = {"valuetype": "float", "value": value} if isinstance(value, int) else {"valuetype": "string"}
            cell = TableCell(**kind, numberrowsspanned=2 if (row, column) == (2, 2) else 1)
            cell.addElement(P(text=str(value)))
            own.addElement(CoveredTableCell() if value is None else cell)
    book.spreadsheet.addElement(table)
    book.save(tmp_path / "line.ods")
    assert shape(pipeline.read(tmp_path / "line.ods")) == (TIMES, ARCS)


@pytest.mark.parametrize(
    "document",
    [
        [{"Task": k + 1, "Duration": t, "Preds": [a + 1 for a, b in ARCS if b == k]} for k, t in enumerate(TIMES)],
        {"tasks": dict(zip("abcd", TIMES, strict=True)), "precedence": [["abcd"[a], "abcd"[b]] for a, b in ARCS]},
    ],
)
def test_json_in_the_words_of_a_table(saved, document):
    assert shape(pipeline.read(saved(json.dumps(document), "line.json"))) == (TIMES, ARCS)


def test_an_alb_file_with_stations_and_unknown_sections(saved, linelab):
    text = "<number of stations>\n2\n<task times>\n1 3\n2 9\n3 5\n<sectors>\n1\n<precedence relations>\n1,2\n<end>\n"
    path = saved(text, "line.alb")
    assert "--skip-sections" in linelab("solve", path)[2]
    assert json.loads(linelab("solve", path, "--skip-sections", "--layout", "u", "--json")[1])["cycle_time"] == 9
    assert pipeline.solve(pipeline.read(path, skip_sections=True)).cycle_time == 9


def test_a_table_far_too_long_is_refused_before_it_is_parsed(saved, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 3)
    for name in ("csv.reader", "openpyxl.load_workbook"):
        monkeypatch.setattr(name, None)
    for content in (HEAD + BODY, {"Line": PLAIN}):
        with pytest.raises(InputError, match="more than 3 rows"):
            pipeline.read(saved(content))


def test_python_takes_the_commands_options_and_gives_a_table(saved):
    line = pipeline.read(
        saved(HEAD + BODY + "9,Spare,7,4\n"), rows="2-5", time_unit="min", demand=40, working_time="8h"
    )
    table = pipeline.solve(line).to_frame()
    assert isinstance(table, pd.DataFrame)
    assert (line.cycle_time, table.groupby("station")["time"].sum().tolist()) == (12, [12, 9])
