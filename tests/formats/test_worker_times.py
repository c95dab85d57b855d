"""The standard problems of worker assignment."""

import pytest

import pipeline
from pipeline.line import InputError


def read(tmp_path, text):
    (path := tmp_path / "line.txt").write_text(text)
    return pipeline.read(path)


@pytest.mark.parametrize("end", ["", "-1 -1\n"])
def test_operators_are_named_by_their_column(tmp_path, end):
    line = read(tmp_path, "3\n4 7\nInf 2\n5 6\n1 2\n1 3\n" + end)
    assert line.number_of_stations == 2 and line.predecessors == {"1": (), "2": ("1",), "3": ("1",)}
    assert (line.crew["1"].times, line.crew["1"].cannot) == ({"1": 4, "3": 5}, ("2",))
    assert line.crew["2"].times == {"1": 7, "2": 2, "3": 6}


@pytest.mark.parametrize("text", ["3\n1 12\n2 20\n3 15\n", "2024\n10\t12\n20\t20\n35\t15\n"])
def test_a_table_under_a_lone_number_stays_a_table(tmp_path, text):
    line = read(tmp_path, text)
    assert not line.operators and [task.modes[0].time for task in line.tasks] == [12, 20, 15]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("2\n4 7 1\n3 2\n", "line 3: '3 2' is not a time, or Inf, for each of 3"),
        ("2\n4 7\n3 2\n1 5\n", "line 4: '1 5' is not an arc"),
        ("5\n4 7\n3 2\n", "ends after 2 of its 5"),
    ],
)
def test_faults_name_their_line(tmp_path, text, fault):
    with pytest.raises(InputError, match=fault):
        read(tmp_path, text)


def test_the_published_problems_are_read(shared):
    paths = sorted((shared / "data/workers").glob("*-?1.txt"))
    assert len(paths) == 32
    for path in paths:
        count, first = path.read_text().splitlines()[:2]
        line = pipeline.read(path)
        assert (len(line.tasks), len(line.crew)) == (int(count), len(first.split()))
