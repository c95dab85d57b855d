"""Habits of published task lists, each on a sheet of its own. None may be read wrongly in silence."""

import json

import openpyxl
import pytest
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

import pipeline
from pipeline import InputError
from tests.formats.spreadsheets.test_habits import ARCS, BODY, HEAD, TIMES, shape

ROWS = [["Task", "Time", "Predecessors"], [1, 3], [2, 9, 1], [3, 5, 1], [4, 4, "2;3"]]


@pytest.fixture
def altered(saved):
    """Saves rows, and lets a function alter their sheet."""

    def save(rows, alter):
        book = openpyxl.load_workbook(path := saved({"Line": rows}))
        alter(book.active)
        book.save(path)
        return path

    return save


def formatted(cells, number_format):
    def alter(sheet):
        for (cell,) in sheet[cells]:
            cell.number_format = number_format

    return alter


@pytest.mark.parametrize(
    ("content", "arcs"),
    [
        ("No,Time (min),Time (s),After\n1,0.05,3,\n2,0.15,9,1\n3,0.0833,5,1\n4,0.0667,4,2;3\n", ARCS),
        ("No,Manual time,Machine time,After\n1,1,2,\n2,4,5,1\n3,5,,1\n4,1,3,2;3\n", ARCS),
        ("Task,Station 1,Station 2\nCut,3,\nFit,9,\nOil,,5\nPack,,4\n", set()),
        ("Task,Time\nFetch,3\nFit,9\nFetch,5\nPack,4\n", set()),
        ("Estacao,Tempo\n1,3\n1,9\n2,5\n2,4\n", set()),
        (HEAD + BODY.replace("9,1", "9,1-FS=P0D") + "\nID,Name,Group\n1,Welder,North\n", ARCS),
        (HEAD + BODY.replace("\n2,", "\n\N{FULLWIDTH DIGIT TWO},"), ARCS),
        ({"Line": [*ROWS[:4], [4, 4, "2\r\n3"]]}, ARCS),
    ],
)
def test_a_habit_is_read(saved, content, arcs):
    assert shape(pipeline.read(saved(content))) == (TIMES, arcs)


def test_a_machine_time_alone_is_not_taken_for_the_whole_in_silence(saved, linelab):
    status, out, err = linelab("check", saved(HEAD.replace("Time", "Machine time") + BODY))
    assert status == 2 or "machine" in err.lower(), out


@pytest.mark.parametrize("headings", [["Model", "Cycle time"], ["Variante", "Zeit (s)"]])
def test_cycle_times_by_product_are_no_tasks(saved, headings):
    targets = [headings, ["Basic", 20], ["Deluxe", 25]]
    line = pipeline.read(saved({"Goals": targets, "Work": [["Task", "Basic", "Deluxe"], ["Cut", 3, 5], ["Fit", 9, 8]]}))
    assert [task.modes[0].time for task in line.tasks] == [{"Basic": 3, "Deluxe": 5}, {"Basic": 9, "Deluxe": 8}]


def test_pairs_count_tasks_that_have_only_names_or_only_times(saved):
    pairs = saved("1,2\n1,3\n2,4\n3,4\n", "pairs.csv")
    for tasks in (saved("Task name,Time\nCut,7\nFit,9\nOil,5\nPack,4\n"), saved("7\n9\n5\n4\n", "times.txt")):
        assert shape(pipeline.read(tasks, precedence=pairs)) == ([7, 9, 5, 4], ARCS)
    with pytest.raises(InputError, match="the number of tasks or the first time"):
        pipeline.read(saved("3\n9\n5\n4\n", "times.txt"), precedence=pairs)


def test_minutes_and_seconds_in_an_ods_file(tmp_path):
    book, table, words = OpenDocumentSpreadsheet(), Table(name="Line"), {"valuetype": "string"}
    for id, minutes in (("Task", None), ("a", 45), ("b", 20)):
        table.addElement(row := TableRow())
        time = {"valuetype": "time", "timevalue": f"PT00H{minutes}M00S"} if minutes else words
        for kind, text in ((words, id), (time, f"00:{minutes}" if minutes else "Time (mm:ss)")):
            row.addElement(cell := TableCell(**kind))
            cell.addElement(P(text=text))
    book.spreadsheet.addElement(table)
    book.save(path := tmp_path / "line.ods")
    assert shape(pipeline.read(path))[0] == [45, 20]


@pytest.mark.parametrize("cell", ["B3", "C4"])
def test_a_formula_that_was_never_calculated_is_refused_by_cell(altered, cell):
    with pytest.raises(InputError, match=f"row {cell[1]}, column {cell[0]}: .*formula"):
        pipeline.read(altered(ROWS, lambda sheet: sheet.__setitem__(cell, "=A2")))


def test_units_and_leading_zeros_in_the_cells_formats(altered):
    line = pipeline.read(altered([["Cycle time", "90 s"], *ROWS], formatted("B3:B6", '0.0 "min"')))
    assert (shape(line), line.time_unit, line.cycle_time) == ((TIMES, ARCS), "min", 1.5)
    padded = altered([*ROWS[:4], [4, 4, "002; 003"]], formatted("A2:A5", "000"))
    assert shape(pipeline.read(padded)) == (TIMES, ARCS)


def test_a_blank_form_holds_no_line(saved):
    with pytest.raises(InputError):
        pipeline.read(saved("Task,Time\n1,0\n2,0\n3,0\n"))


def test_a_hidden_row_and_a_mean_get_a_note(altered, saved, linelab):
    hidden = altered(ROWS, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    assert shape(pipeline.read(hidden)) == (TIMES, ARCS)
    assert "hidden" in linelab("check", hidden)[2]
    means = saved("No,Basic,Deluxe,Average time\n1,2,4,3\n2,10,8,9\n3,5,5,5\n")
    assert "looks like a mean" in linelab("check", means)[2]


@pytest.mark.parametrize(
    "ids", [["1.0", "1.5", "2.0"], ["1.0", "1", "01"], ["Time", "Total", "id"], ["a", "Time", "b"]]
)
def test_ids_survive_a_workbook(ids, saved, linelab, tmp_path):
    tasks = [{"id": id, "time": 2 + k * k, "after": ids[:k]} for k, id in enumerate(ids)]
    first = saved(json.dumps({"cycle_time": 20, "tasks": tasks}), "line.json")
    assert linelab("convert", first, tmp_path / "line.xlsx")[0] == 0
    assert pipeline.read(tmp_path / "line.xlsx").tasks == pipeline.read(first).tasks


@pytest.mark.parametrize(
    "last",
    [{"id": "X", "time": 21}, {"id": "X", "name": "Sum of all", "time": 2}, {"id": "X", "name": "Total", "time": 21}],
)
def test_a_task_that_looks_like_a_total_survives_a_workbook(last, saved, linelab, tmp_path):
    tasks = [{"id": k, "time": time, "after": [0] if k else []} for k, time in enumerate(TIMES)]
    first = saved(json.dumps({"cycle_time": 30, "tasks": [*tasks, last]}), "line.json")
    assert linelab("convert", first, tmp_path / "line.xlsx")[0] == 0
    assert pipeline.read(tmp_path / "line.xlsx").tasks == pipeline.read(first).tasks


def test_efficiencies_and_a_target_per_hour(altered):
    rows = [["Style", "Polo"], ["Target per hour", 40], ["No", "Operation", "SAM"], [1, "Hem", 0.6], [2, "Iron", 0.9]]

    def add_skills(sheet):
        skills = sheet.parent.create_sheet("Skill matrix")
        for row in (["Operator", "Hem", "Iron"], ["P", 0.75, 0.9], ["Q", 1.2, None]):
            skills.append(row)
        formatted("B2:B3", "0%")(skills), formatted("C2:C3", "0%")(skills)

    line = pipeline.read(altered(rows, add_skills))
    assert line.takt == 1.5
    assert {name: dict(own.times) for name, own in line.crew.items()} == {"P": {"1": 0.8, "2": 1}, "Q": {"1": 0.5}}


def test_the_shirt(shared):
    line = pipeline.read(shared / "data/faults/shirt.xlsx")
    assert (len(line.tasks), len(line.crew), float(line.takt)) == (35, 22, pytest.approx(60 / 55))


def test_a_second_table_of_numbers_is_in_doubt(saved):
    with pytest.raises(InputError, match=r"--rows 2-5.* leaves it out"):
        pipeline.read(saved(HEAD + BODY + "\nBreaks\nLunch,,1800\nCoffee,,600\n"))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Element,Time,Equipment\nTighten,3,gun\nPick,5,\nTighten,6,wrench\n", "both are ways to do one task"),
        ("Task,Manual time,Machine time,Walking time\n1,10,30,4.5\n2,12,0,6\n", "'Walking time' (D) is not counted"),
        ("Target per hour,120,Efficiency,80%\nTask,Time (s)\n1,5\n2,12\n", "does not change the cycle time"),
        ("Task,Time,Qty\n1,5,4\n2,12,1\n", "not multiplied by 'Qty'"),
    ],
)
def test_work_that_may_be_missed_gets_a_warning(saved, linelab, content, warning):
    assert warning in linelab("check", saved(content))[2]


def test_todays_balance_may_name_tasks_by_their_descriptions(saved, linelab):
    today = saved("Station;Task\nPrep;Cut\nPrep;Fit\nEnd;Oil\nEnd;Pack\n", "today.csv")
    status, out, _ = linelab("check", saved(HEAD + BODY), "--balance", today, "--cycle-time", "12")
    assert (status, "It has 2 stations" in out) == (0, True)
