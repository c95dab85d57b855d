"""Skill matrices as plants keep them, and sheets that only look like one."""

import pytest

import pipeline
from pipeline.formats import read_as
from pipeline.formats.reading import Reading
from pipeline.formats.spreadsheets.beside.skill_matrix import OUR_CORNER
from pipeline.line import InputError

TASKS = [["Task", "Name", "Time (s)", "After"], [1, "Load", 20], [2, "Press", 30, 1], [3, "Test", 40, 2]]


def matrix(ann, bob, corner="Task"):
    return [[corner, "Ann", "Bob"], *map(list, zip([1, 2, 3], ann, bob, strict=True))]


def skills(line):
    return {person.name: (person.pace, dict(person.times), person.cannot) for person in line.operators}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Skills": [*matrix(["x", "✓", None], ["n/a", "0:33", "yes"]), ["Pace", "110%"], ["Total", 2, 2]]},
        {
            "Qualifikationsmatrix": [
                ["Linie 4"],
                ["Nr.", "Mitarbeiter", "Schicht", "Leistungsgrad", "load", "Press", "Test", "Summe"],
                [1, "Ann", "früh", 110, "x", "x", "-", 2],
                [2, "Bob", "spät", None, "Inf", 33, "x", 2],
                [],
                [None, "x = kann"],
            ]
        },
        {
            "Sheet2": [
                ["Skill matrix: times (min)"],
                ["No.", "Description", "Standard time", "Ann", "Bob", "Remarks", "Standard", "Critical"],
                [1, "Load", 20, "x", 0, "heavy", 20, "yes"],
                [2, "Press", 30, "x", "0,55"],
                [3, "Test", 40, "no", "x"],
            ],
            "Operators": [["Name", "Pace"], ["Ann", 1.1], ["Bob"]],
        },
        {"Operators": [["name", "pace", 1, 2, 3], ["Ann", 1.1, "x", "x"], ["Bob", None, None, 33, "x"]]},
    ],
)
def test_one_crew_in_many_forms(saved, sheets):
    line = pipeline.read(saved({"Tasks": TASKS, **sheets}))
    assert skills(line) == {"Ann": (1.1, {}, ("3",)), "Bob": (None, {"2": 33}, ("1",))}


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (matrix([1, 1, 0], [0, 1, 1]), "1 is can and 0 is cannot"),
        ([["Minimum level", 3], *matrix([4, 3, 2], [1, 3, 4])], "3 and above"),
        ([*matrix("OUL", "IUO"), ["Required level: U"]], "U and above"),
    ],
)
def test_levels_say_who_can(saved, rows, said):
    line = read_as(saved({"Tasks": TASKS, "Skills": rows}), reading := Reading())
    assert skills(line) == {"Ann": (None, {}, ("3",)), "Bob": (None, {}, ("1",))}
    assert said in reading.account.sheets[1]["detail"]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (matrix([4, 3, 2], [1, 0, 4]), "Minimum level"),
        (matrix([25, 50, 50], [25, 25, 75]), "levels or times"),
        (matrix([7, 8, 10], [6, 9, 2]), "levels or times"),
        ([["Full time staff"], *matrix([4, 3, 2], [1, 0, 4])], "look like skill levels"),
        (matrix("OUL", "IUO"), "Minimum level"),
        (matrix("✓✓x", "x✓✓"), "x may mean cannot"),
        (matrix(["x", "learning", "x"], "xxx"), "row 3, column B: 'Ann' at task '2'"),
        (matrix("x-x", "xx-", corner="Station"), "those of stations"),
        ([[None, 1, 2, 3], [1, "x"], [2, "x", "x"], [3, None, "x", "x"]], "could both be the tasks"),
        ([["No.", "Name", "Shift"], [1, "Ann", "early"], [2, "Bob", "late"], [3, "Cem", "late"]], "no skill matrix"),
    ],
)
def test_a_sheet_in_doubt_is_passed_over(saved, rows, reason):
    line = read_as(saved({"Tasks": TASKS, "Operators": rows}), reading := Reading())
    assert line.operators == ()
    assert reading.account.sheets[1]["use"] == "passed over" and reason in reading.account.sheets[1]["detail"]


def test_times_without_a_title_are_taken_with_a_warning(saved, caplog):
    line = pipeline.read(saved({"Tasks": TASKS, "Skills": matrix([22, 28, 41], [18, 35, "Inf"])}))
    assert skills(line)["Bob"] == (None, {"1": 18, "2": 35}, ("3",))
    assert "its numbers are taken as times" in caplog.text


@pytest.mark.parametrize("ratings", [[7, 10, 6], [2, 3.5, 4], [0.9, 1.1, 1], [87, 104, 92], [20, 40, 60]])
def test_ratings_are_no_times_even_if_they_equal_them(saved, ratings):
    tasks = [["Task", "Time"], *map(list, enumerate(ratings, start=1))]
    assert pipeline.read(saved({"Tasks": tasks, "Skills": matrix(ratings, ratings)})).operators == ()


def test_a_summary_task_in_the_matrix_is_passed_over(saved):
    tasks = [["Task", "Time", "Summary"], [9, 90, "yes"], *([row[0], row[2], "no"] for row in TASKS[1:])]
    line = pipeline.read(saved({"Tasks": tasks, "Skills": [*matrix([22, 28, 41], "xxx"), [9, 91]]}))
    assert line.crew["Ann"].times == {"1": 22, "2": 28, "3": 41}


def test_numbered_people_are_no_precedence(saved):
    marks = [["Task", 1, 2, 3], [1, "x", "x", "x"], [2, None, "x", "x"], [3, None, None, "x"]]
    line = pipeline.read(saved({"Tasks": [row[:3] for row in TASKS], "Skills": marks}))
    assert not any(task.after for task in line.tasks) and line.crew["1"].cannot == ("2", "3")


def test_our_own_matrix_is_refused_at_its_cells(saved):
    rows = [*matrix(["x", "maybe", 2], [-1, "x", "x"], OUR_CORNER), [9, "x"]]
    with pytest.raises(InputError, match=r"(?s)row 3, column B.*row 2, column C.*row 5, column A: there is no task"):
        pipeline.read(saved({"Tasks": TASKS, "Skills": rows}))
