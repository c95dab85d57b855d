import _thread
import signal
import threading

import pytest

import pipeline
from pipeline.balancing import INTERRUPTED, solving
from pipeline.balancing.core import supervision
from pipeline.balancing.heuristics import rpw
from tests.oracle import random_line

LINE = random_line(3, min_tasks=30, max_tasks=30, plain=True)


@pytest.fixture
def stubborn_solver(monkeypatch):
    """A solver that finds a balance and then ignores its limit."""
    release = threading.Event()

    def solver(problem, progress):
        rpw.solve(problem, progress)
        release.wait()

    monkeypatch.setattr(solving, "load", lambda name: solver)
    yield
    release.set()
    for thread in threading.enumerate():
        if thread.name == supervision.SOLVER_THREAD:
            thread.join()


def test_the_deadline_holds_against_a_solver_that_ignores_it(stubborn_solver):
    assert pipeline.solve(LINE, time_limit=0.5).balance is not None


def test_ctrl_c_returns_the_best_so_far(stubborn_solver, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    result = pipeline.solve(LINE, on_progress=lambda so_far: so_far.balance and _thread.interrupt_main())
    assert result.note == INTERRUPTED
    assert result.bound <= result.cost


def test_a_solvers_wrong_plan_is_never_returned(monkeypatch):
    def careless(problem, progress):
        plan = next(rpw.plans(problem, progress.limits))
        progress.offer([placement._replace(station=0) for placement in plan])

    monkeypatch.setattr(solving, "load", lambda name: careless)
    with pytest.raises(pipeline.InvalidBalance, match="over the cycle time"):
        pipeline.solve(LINE)
