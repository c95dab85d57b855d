import sys

import pytest

import pipeline
from pipeline import InputError, SolverError
from pipeline.balancing import solver_version


@pytest.fixture
def line(examples):
    return pipeline.read(examples / "desk-lamp.yaml")


@pytest.fixture
def function(tmp_path):
    def write(body):
        (tmp_path / "own.py").write_text(f"import pipeline\ndef solve(line, layout, time_limit, seed):\n    {body}\n")
        return f"{tmp_path / 'own.py'}:solve"

    return write


def test_the_examples_give_checked_balances(line, examples):
    first_fit = pipeline.solve(line, solver=f"{examples}/own-solvers/first_fit.py:solve")
    one_each = pipeline.solve(line, solver="program", command=["{python}", examples / "own-solvers/one_each.py"])
    assert pipeline.solve(line).cost <= first_fit.cost < one_each.cost == len(line.tasks)


def test_linelab_itself_can_be_the_program(line):
    command = [
        "{python}",
        "-m",
        "pipeline.cli",
        "solve",
        "{instance}",
        "--layout",
        "{layout}",
        "--json",
        "--solver",
        "rpw",
    ]
    assert (
        pipeline.solve(line, "u", solver="program", command=command).cost
        == pipeline.solve(line, "u", solver="rpw").cost
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return pipeline.solve(line, layout, cycle_time=1e6).balance", "invalid balance: station 1 has a load"),
        ("return pipeline.solve(line, layout).balance, 99", "bound of 99, which is above"),
        ("return 5", "must return a Balance"),
        ("return 1 / 0", "raised ZeroDivisionError"),
    ],
)
def test_a_wrong_answer_is_refused(line, function, body, message):
    with pytest.raises(SolverError, match=message):
        pipeline.solve(line, solver=function(body))


def test_a_changed_solver_has_another_version(function):
    assert solver_version(function("return None"), {}) != solver_version(function("return None, 0"), {})


def test_programs_that_fail_or_hang(line):
    def run(code, **options):
        return pipeline.solve(line, solver="program", command=[sys.executable, "-c", code], **options)

    with pytest.raises(SolverError, match="exit status 1: out of luck"):
        run("exit('out of luck')")
    with pytest.raises(SolverError, match="no valid result"):
        run("print('hello')")
    assert run("import time; time.sleep(100)", time_limit=0.3).status == "unknown"
    with pytest.raises(InputError, match="cannot run 'no such program'"):
        pipeline.solve(line, solver="program", command=["no such program"])
