"""With an empty cache, small lines are solved in the interpreter, and to the same balance."""

import importlib
import math
import os
import pickle
import re
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import pipeline
from pipeline import balancing
from pipeline.balancing import solving
from pipeline.balancing.core import supervision
from pipeline.balancing.heuristics import rpw
from pipeline.runtime import compiled, deferred, interpreted, kernels
from pipeline.runtime.arrays import Ints
from pipeline.runtime.kernels import bit_count, entry, lowest_bit, random_bits, random_unit, scramble
from pipeline.study.execution.runner import load_code
from tests.effort import cases
from tests.oracle import random_line, with_side_constraints
from tests.timed_oracle import timed_line

LINES = cases(4)
LINE = random_line(3, min_tasks=30, max_tasks=30, plain=True)
INTERPRET = """
import math, pickle, sys
from pipeline.runtime import deferred
from tests.runtime.test_deferred import answers

def interpret(entry, *arguments, interpret=deferred.interpret):
    called.add((entry.py_func.__module__, entry.py_func.__name__))
    return interpret(entry, *arguments)

called, deferred.interpret, deferred._allowance = set(), interpret, math.inf
pickle.dump((answers(), called), sys.stdout.buffer)
"""
KERNELS = """
from pipeline.runtime.arrays import ShortInts
from pipeline.runtime.kernels import entry

@entry
def doubled(values: ShortInts, repeats: int) -> int:
    total = 0
    for _ in range(repeats):
        for index in range(len(values)):
            total = 2 * values[index]
    return total
"""


def questions():
    for seed in range(LINES):
        plain, equipped = random_line(seed, 24, plain=True), random_line(seed, 10)
        for layout in ("straight", "u"):
            yield plain, layout, {}
            yield equipped, layout, {"seed": seed}
            yield with_side_constraints(random_line(seed), seed, ("zoning", "pins")), layout, {}
            yield timed_line(seed, ("task_setups", *["posts"] * (layout == "straight")), 5), layout, {}
            if seed % 10 == 0:
                yield plain, layout, {"stations": 3}
                yield equipped, layout, {"solver": "anneal", "moves_per_task": 20, "patience": 1}
                yield random_line(seed, 8, plain=True), layout, {"solver": "ants"}
                yield with_people(random_line(seed, 9, min_tasks=9, plain=True)), layout, {"stations": 3}
                yield with_people(random_line(seed, 9, min_tasks=9, plain=True)), layout, {}
                pinned = with_side_constraints(random_line(seed, min_tasks=6), seed, ("zoning",))
                yield (
                    replace(pinned, crossover_time=1),
                    layout,
                    {"solver": "anneal", "moves_per_task": 20, "patience": 1},
                )


def with_people(line):
    return replace(line, operators=tuple(pipeline.Operator(str(k), pace=0.7 + k / 10) for k in range(9)))


def entries():
    """The module and the name of every entry that a solve can interpret."""
    root = Path(pipeline.__file__).parents[1]
    for file in (root / "pipeline/balancing").rglob("*.py"):
        for name in re.findall(r"@entry\ndef (\w+)", file.read_text()):
            yield ".".join(file.relative_to(root).with_suffix("").parts), name


def answers():
    """The results without their times, each with the costs and bounds that led to it."""
    results = [pipeline.solve(line, layout, **options) for line, layout, options in questions()]
    with mock.patch("pipeline.balancing.plain.search._PRICING_ROUND", 0):  # only hard lines reach the packing LP
        results += [pipeline.solve(random_line(seed, 14, min_tasks=14, plain=True), "straight") for seed in range(8)]
    with mock.patch("pipeline.balancing.timed.beam.Beam.search"):  # which settles most small lines by itself
        results += [pipeline.solve(timed_line(seed, ("task_setups",), 8), "straight") for seed in range(3)]
    with (
        mock.patch("pipeline.balancing.workers.search._CATALOGUE_ROUND", 0),
        mock.patch("pipeline.balancing.workers.search._Search._next_lane", lambda search: search._lanes[-1]),
    ):
        results.append(pipeline.solve(with_people(random_line(0, 9, min_tasks=9, plain=True)), "straight", stations=3))
    return [(replace(r, seconds=0, _history=()), [point[1:] for point in r._history]) for r in results]


def test_the_interpreter_gives_the_same_results(tmp_path):
    environment = os.environ | {"LINELAB_CACHE_DIR": str(tmp_path)}
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", INTERPRET], cwd=root, env=environment, capture_output=True, check=True)
    assert not done.stderr
    assert not list(tmp_path.glob("kernels/expand-*"))
    balancing.prepare("auto"), balancing.prepare("ants")
    interpreted_answers, called = pickle.loads(done.stdout)
    assert interpreted_answers == answers()
    assert not set(entries()) - called, "add a question that reaches these"


def test_the_twins_agree_on_all_64_bits():
    def of_word(state: Ints) -> tuple[int, int, int, int, float]:
        word = state[0]
        return lowest_bit(word), bit_count(word), scramble(word), random_bits(state), random_unit(state)

    function, compiled_answers, twin_answers = entry(of_word), [], []
    for word in [1, -1, -(2**63), 2**63 - 1, *(kernels.random_state(seed)[0] for seed in range(100))]:
        compiled_answers.append(function(np.array([word])))
        interpreted.Trial(math.inf).run(
            lambda word=word: twin_answers.append(interpreted.interpret(function, np.array([word])))
        )
    assert repr(twin_answers) == repr(compiled_answers)  # also in type


@pytest.fixture
def doubled(tmp_path, monkeypatch):
    """An entry that is waiting for its code, and the only one."""
    monkeypatch.setattr(compiled, "cache_root", lambda: tmp_path / "cache")
    monkeypatch.setattr(deferred, "_waiting", {})
    monkeypatch.setattr(deferred, "_allowance", 60)
    (tmp_path / "tiny_deferred.py").write_text(KERNELS)
    monkeypatch.syspath_prepend(tmp_path)
    with deferred.deferring():
        function = importlib.import_module("tiny_deferred").doubled
    yield function
    del sys.modules["tiny_deferred"]


@pytest.fixture
def solve(doubled, monkeypatch):
    """Solves with a solver that calls the entry. Gives the result, and for each run (in a trial?, its answer)."""

    def run(value=4, repeats_in_trial=1, **options):
        runs = []

        def solver(problem, progress):
            runs.append([interpreted.in_trial(), None])
            rpw.solve(problem, progress)
            repeats = repeats_in_trial if interpreted.in_trial() else 1
            runs[-1][1] = doubled(np.array([value], dtype=np.int32), repeats)

        monkeypatch.setattr(solving, "load", lambda name: solver)
        return pipeline.solve(LINE, **options), runs

    return run


def test_a_short_solve_compiles_nothing(solve, doubled):
    assert solve()[1] == [[True, 8]]
    assert not doubled.signatures


def test_an_overflow_is_left_to_compiled_code(solve):
    assert solve(2**30)[1] == [[True, None], [False, 2**31]]


def test_a_kernel_that_never_looks_at_the_stop_flag_is_abandoned(solve, monkeypatch, tmp_path):
    monkeypatch.setattr(deferred, "_allowance", 0.5)
    assert solve(repeats_in_trial=10**15)[1][-1] == [False, 8]
    assert list(tmp_path.glob("cache/kernels/doubled-*"))
    for thread in threading.enumerate():
        if thread.name == supervision.SOLVER_THREAD:
            thread.join()


def test_neither_the_trial_nor_compiling_counts_as_solver_time(solve, monkeypatch):
    clock, skipped = solving.time.perf_counter, []
    monkeypatch.setattr("time.perf_counter", lambda: clock() + sum(skipped))
    monkeypatch.setattr(compiled, "_announce_compilation", lambda: skipped.append(10**6))
    result, runs = solve(2**30)
    assert (skipped, runs[-1]) == ([10**6], [False, 2**31])
    assert result.seconds < 10**6


def test_a_trial_that_meets_the_time_limit_is_not_the_answer(solve, doubled):
    solve(repeats_in_trial=10**15, time_limit=0.2)
    assert doubled.signatures


def test_ctrl_c_in_a_trial_does_not_compile(solve, doubled, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(supervision, "wait", interrupt)
    assert solve()[0].note == balancing.INTERRUPTED
    assert not doubled.signatures


def test_trials_share_one_allowance(solve):
    solve()
    assert deferred._allowance < 60


def test_a_study_worker_never_interprets(solve):
    load_code("solve", [], [], simulates=False)
    assert solve()[1] == [[False, 8]]


def test_prepare_compiles(doubled):
    balancing.prepare("rpw")
    assert doubled.signatures


def test_a_call_outside_a_solve_compiles(doubled):
    assert doubled(np.array([4], dtype=np.int32), 1) == 8
    assert doubled.signatures
