"""Sides, posts, setups between tasks and walks along the product, in sheets and in the other formats."""

import json
from dataclasses import replace

import pytest

import pipeline
from pipeline import InputError, TaskSetups
from pipeline.formats.spreadsheets.writing.export import workbook
from pipeline.formats.writing import differences, write_line
from tests.timed_oracle import timed_line

TASKS = [
    ["Task", "Time (s)", "Predecessors", "Position"],
    ["A", 6, None, "Front"],
    ["B", 5, "A", "rear"],
    ["C", 4, "A", "Rear"],
]


@pytest.fixture
def csv(tmp_path):
    def write(text, name="line.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def book(tmp_path):
    def read(sheet, rows):
        (tmp_path / "line.xlsx").write_bytes(workbook({"Ops": TASKS, sheet: rows}, {}))
        return pipeline.read(tmp_path / "line.xlsx")

    return read


@pytest.mark.parametrize(
    ("heading", "words"),
    [("Side", "L R E"), ("Side (L/R)", "left RH L/R"), ("Seite", "links rechts egal"), ("Côté", "G D -")],
)
def test_a_column_of_sides_gives_posts(csv, heading, words):
    line = pipeline.read(
        csv(f"Task,Time,{heading}\n" + "".join(f"{k},5,{own}\n" for k, own in enumerate(words.split())))
    )
    assert (line.posts, [task.posts for task in line.tasks]) == (("left", "right"), [("left",), ("right",), None])


def test_posts_may_have_any_names_and_legs_stay_legs(csv):
    line = pipeline.read(csv("Task,Time,Side\na,5,L\nb,5,under\nc,5,R; under\n"))
    assert (line.posts, line.tasks[2].posts) == (("left", "right", "under"), ("right", "under"))
    line = pipeline.read(csv("Task,Time,Station,Side\na,5,1,front\nb,5,1,back\n"))
    assert (line.posts, line.tasks[1].side) == ((), "back")


@pytest.mark.parametrize("labels", ["1L 1R 2L", "L1 R1 L2", "WS10-left WS10-right WS20-left"])
def test_a_station_may_name_its_side(csv, labels):
    line = pipeline.read(csv("Task,Time,Station\n" + "".join(f"{k},5,{own}\n" for k, own in enumerate(labels.split()))))
    assert [(task.station, *task.posts) for task in line.tasks] == [(1, "left"), (1, "right"), (2, "left")]


def test_a_station_on_the_wrong_side_is_refused(csv):
    with pytest.raises(InputError, match="its station is 1L, but its side is right"):
        pipeline.read(csv("Task,Time,Side,Station\na,5,R,1L\n"))


@pytest.mark.parametrize(
    "rows",
    [
        [["From", "To", "Time (min)"], ["front", "Rear", 0.05]],
        [["Walks on the cab"], [None, "Front", "Rear"], ["Front", 0, 3], ["Rear", None, "-"]],
    ],
)
def test_walks_are_a_list_or_a_matrix(book, rows):
    line = book("Walking", [[*row, None, None][:3] for row in rows])
    assert [line.setup(*pair) for pair in ("AB", "BC", "CA")] == [3, 0, 3]


@pytest.mark.parametrize(
    ("sheet", "rows", "forward", "backward"),
    [
        ("Setups", [["From", "To", "Forward", "Backward"], ["A", "B", 2, 3]], 2, 3),
        ("Setups", [["From", "To", "Time"], ["A", "B", 2]], 2, 2),
        ("Backward setups", [[None, "A", "B"], ["A", None, 2], ["B", 1, None]], 0, 2),
    ],
)
def test_setups_between_tasks_are_a_list_or_a_matrix(book, sheet, rows, forward, backward):
    line = book(sheet, rows)
    assert (line.setup("A", "B"), line.setup("A", "B", backward=True)) == (forward, backward)
    assert [task.after for task in line.tasks] == [(), ("A",), ("A",)]


def test_a_fault_in_a_pair_names_its_cell(book):
    with pytest.raises(InputError, match=r"'Task setups'.*2.*'Z'"):
        book("Task setups", [["from", "to", "forward"], ["A", "Z", 2]])
    with pytest.raises(InputError, match="already given"):
        book("Task setups", [["from", "to", "forward"], ["A", "B", 2], ["A", "B", 3]])


@pytest.mark.parametrize("suffix", [".xlsx", ".json", ".yaml"])
def test_every_rule_survives_a_round_trip(tmp_path, suffix):
    for seed in range(4):
        line = timed_line(seed, ("posts", "max_people", "task_setups", "positions"))
        setups = [{id: row for id, row in table.items() if row} for table in vars(line.task_setups).values()]
        line = replace(line, task_setups=TaskSetups(*setups))
        write_line(line, file := tmp_path / f"line{suffix}")
        assert differences(line, pipeline.read(file)) == []


def test_a_csv_file_keeps_posts(tmp_path):
    line = replace(timed_line(1, ("posts", "max_people")), equipment={}, assistants=pipeline.Resource())
    write_line(line, file := tmp_path / "line.csv")
    assert differences(line, pipeline.read(file)) == []


def test_a_solved_table_is_read_back_with_its_posts_and_starts(linelab, examples, tmp_path):
    line, table = examples / "van-doors.yaml", tmp_path / "balance.csv"
    solved = json.loads(linelab("solve", line, "--json", "--output", table)[1])
    judged = json.loads(linelab("check", line, "--balance", table, "--json")[1])["balance"]
    assert (judged["valid"], judged["people"]) == (True, solved["people"])
    rows = table.read_text(encoding="utf-8-sig").splitlines()
    table.write_text("\n".join([rows[0], *(row.rpartition(",")[0] + ",0" for row in rows[1:])]))
    assert "starts before its predecessor" in linelab("check", line, "--balance", table)[1]


def test_operators_tell_the_people_of_a_station_apart(linelab, csv):
    line = csv("Takt,10\nTask,Time\na,6\nb,6\nc,4\n")
    for names, status in (("Ann Bo Ann", 0), ("Ann Ann Bo", 1)):
        rows = "".join(f"{id},1,{name}\n" for id, name in zip("abc", names.split(), strict=True))
        today = csv("Task,Station,Operator\n" + rows, "today.csv")
        assert linelab("check", line, "--balance", today, "--max-people", 2)[0] == status


def test_the_cab_is_read_judged_and_solved(linelab, shared):
    cab, today = shared / "data/faults/cab.xlsx", shared / "data/faults/cab-today.csv"
    status, out, _ = linelab("check", cab)
    assert (status, "station 3 has a load of 235" in out) == (1, True)  # 164 s on the right, and then 71 that wait
    judged = json.loads(linelab("check", cab, "--balance", today, "--json")[1])["balance"]
    assert (judged["valid"], judged["stations"], judged["people"]) == (True, 15, 20)
    assert (judged["best"]["status"], judged["best"]["people"]) == ("optimal", 13)  # 2,277 s of work at 180 s


def test_todays_side_does_not_bind_a_task_for_either(linelab, csv):
    line = csv("Takt,10\nTask,Time,Side,Station\na,5,L,1L\nb,5,E,1R\n")
    assert json.loads(linelab("check", line, "--json")[1])["balance"]["people"] == 2
    result = json.loads(linelab("solve", line, "--from", line, "--json")[1])
    assert (result["people"], result["moved"]) == (1, 0)


def test_slips_are_named_where_they_stand(linelab, csv, book):
    err = linelab("check", csv("Takt,10,Max people,2\nTask,Time,Side\na,5,L\nb,5,Lfet\n"))[2]
    assert "did you mean 'left'" in err
    assert "'Max people' is not used" in err
    with pytest.raises(InputError, match=r"'Ops'.*task 'B'.*no times for its position 'rear'"):
        book("Walking", [["from", "to", "time"], ["Front", "Mid", 2]])


def test_a_model_that_overloads_a_team_shows_in_its_sequence(linelab, csv, tmp_path):
    line = csv("Takt,10\nTask,time: A,time: B,Predecessors,Side\na,2,8,,L\nb,2,8,a,R\n")
    out = linelab("solve", line, "--output", table := tmp_path / "balance.csv")[1]
    assert "16 (-6)" in out  # the right waits 8 for the left
    assert linelab("sequence", line, "--demand", 4, "--working-time", 40, "--balance", table)[0] == 0


def test_a_benchmark_whose_setups_are_all_0_still_gets_starts(csv):
    text = "<cycle time>\n9\n<task times>\n1 4\n2 5\n<precedence relations>\n1,2\n<setup times backward>\n<end>\n"
    result = pipeline.solve(pipeline.read(csv(text + "<rand seed>\n1\n", "line.alb")), "straight")
    assert [a.start for a in result.balance.assignments] == [0, 4]
