"""Stopwatch studies, standard deviations, take rates and a sheet of demands."""

import logging

import pytest

import pipeline
from pipeline import InputError, Mode


@pytest.fixture
def read(tmp_path, caplog):
    def read(text, **options):
        (file := tmp_path / "line.csv").write_text(text)
        with caplog.at_level(logging.INFO, "linelab"):
            logging.getLogger("linelab").addHandler(caplog.handler)
            return pipeline.read(file, **options)

    yield read
    logging.getLogger("linelab").removeHandler(caplog.handler)


def test_the_example_has_the_times_of_its_cell(examples):
    line = pipeline.read(examples / "pump-stopwatch.xlsx")
    assert line.tasks[1].modes == (Mode(38.3, manual_time=6.3, sd=pytest.approx(0.2989 * 0.95 * 1.12, abs=1e-3)),)
    assert [(own.name, own.demand) for own in line.scenarios] == [
        ("Jan", 300),
        ("Feb", 380),
        ("Mar", 480),
        ("Apr", 560),
    ]
    assert line.working_time == 8 * 3600


@pytest.mark.parametrize(
    ("headings", "rating", "allowance"),
    [
        ("Obs 1,Obs 2,Obs 3,Rating,Allowance", "1.1", "0.25"),
        ("Cycle 1 (s),Cycle 2 (s),Cycle 3 (s),Rating (%),Allowance (%)", "110", "25"),
        ("Trial1,Trial2,Trial3,Performance rating,PFD", "110%", "25%"),
        ("Messung 1,Messung 2,Messung 3,Leistungsgrad,Zuschlag", "110", "1.25"),
    ],
)
def test_observations_rating_and_allowance_give_the_time_and_its_sd(read, headings, rating, allowance):
    line = read(f"Element,{headings}\na,6,8,10,{rating},{allowance}\nb,4,,-,,\n")
    assert [task.modes for task in line.tasks] == [(Mode(11, sd=2.75),), (Mode(4),)]


def test_the_steps_on_the_way_to_the_standard_time_are_not_it(read):
    line = read("Element,1,2,3,Observed time,Rating,Normal time,Allowance\na,6,8,10,8,1.1,8.8,25%\n")
    assert line.tasks[0].modes == (Mode(11, sd=2.75),)


def test_a_stated_standard_time_stands_and_an_outlier_counts_but_both_are_named(read, caplog):
    line = read("Element,Obs 1,Obs 2,Obs 3,Obs 4,Obs 5,Standard time\na,10,10,11,9,30,10\nb,10,10,11,9,30,\n")
    assert [task.modes[0].time for task in line.tasks] == [10, 14]
    assert "its standard time of 10 is used, but its observations give 14" in caplog.text
    assert "column F: task 'b': the outlier 30" in caplog.text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,5,20,35,1\nb,9,24,39,1\nc,15,30,45,1", "only ever rise"),
        ("a,5,x,6,1", "row 2.*'x' is not a number"),
        ("a,5,6,7,0", "'0' is no rating"),
    ],
)
def test_a_study_in_doubt_is_refused(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(f"Element,Obs 1,Obs 2,Obs 3,Rating\n{rows}\n")


def test_take_rates_options_and_sd(read):
    line = read("Task,Time (min),SD (s),Take rate,Option\na,2,30,30%,Roof\nb,3,,1/20,\nc,4,,,\nd,1,,0.5,-\n")
    assert [(task.frequency, task.option) for task in line.tasks] == [
        (0.3, "Roof"),
        (0.05, None),
        (1, None),
        (0.5, None),
    ]
    assert line.tasks[0].modes[0].sd == 0.5


def test_a_frequency_that_counts_repeats_is_no_share(read, caplog):
    assert [task.frequency for task in read("Task,Time,Frequency\na,2,4\nb,3,1\n").tasks] == [1, 1]
    assert "is not multiplied" in caplog.text
    with pytest.raises(InputError, match="task 'a', frequency: must be a share"):
        read("Task,Time,Take rate\na,2,30\nb,3,1\n")


def test_a_machine_time_beside_the_whole_time_is_a_part_of_it(read):
    line = read("Task,Time,Machine time\na,40,32\nb,9,\n")
    assert [task.modes for task in line.tasks] == [(Mode(40, manual_time=8),), (Mode(9),)]


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".xlsx", ".csv"])
def test_they_survive_writing(read, tmp_path, suffix):
    line = read("Task,Time,SD,Frequency,Option\na,2,0.5,1/3,Roof\nb,3,0,,Seat\n")
    assert pipeline.write(line, tmp_path / f"again{suffix}") == []
    assert pipeline.read(tmp_path / f"again{suffix}").tasks == line.tasks
    assert "frequencies and options" in pipeline.write(line, tmp_path / "again.alb")


@pytest.mark.parametrize(
    ("headings", "cells", "time"),
    [
        ("Allowance (s)", "2", 10),
        ("Verteilzeit", "25", 10),
        ("Personal,Fatigue allowance,Delay (%)", "5%,0.1,10", 10),
        ("Personal,Fatigue,Total allowance", "5%,20%,25%", 10),
        ("PR", "125", 10),
        ("Allowance,Frequency,Standard time", "25%,1/20,0.5", 10),
    ],
)
def test_allowances_as_people_keep_them(read, headings, cells, time):
    assert read(f"Element,Obs 1,Obs 2,Obs 3,{headings}\na,6,8,10,{cells}\n").tasks[0].modes[0].time == time


def test_a_missed_reading_and_an_allowance_outside_the_table_are_named(read, caplog):
    read("Allowance,15%\nElement,Obs 1,Obs 2,Obs 3\na,10,11,0\nb,4,4,4\n")
    assert "the outlier 0" in caplog.text
    assert "row 1 is not used; give the allowance a column" in caplog.text
