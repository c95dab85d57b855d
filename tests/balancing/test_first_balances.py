"""A long line gets its first balance from a greedy rule, where annealing would take minutes."""

import random
from dataclasses import replace

from pipeline import Line, Mode, Task, solve
from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Limits, Progress
from pipeline.balancing.heuristics import rpw


def test_allowed_stations_on_a_line_with_room_to_spare():
    rng = random.Random(0)
    afters = [tuple(map(str, rng.sample(range(max(0, k - 40), k), min(k, 2)))) for k in range(1000)]
    line = Line(tuple(Task(str(k), (Mode(rng.randint(1, 15)),), after) for k, after in enumerate(afters)), 45)
    roomy = solve(line, "straight", solver="rpw", cycle_time=38).balance
    near = {a.task: tuple(range(max(1, a.station - 2), a.station + 3)) for a in roomy.assignments[20::15]}
    problem = Problem(
        replace(line, tasks=tuple(replace(t, allowed_stations=near.get(t.id)) for t in line.tasks)), "straight"
    )
    progress = Progress(problem, Limits(float("inf")))
    rpw.solve(problem, progress)
    assert progress.balance is None
    rpw.solve_with_middles_fixed(problem, progress)
    assert progress.balance.stations <= 1.15 * roomy.stations


def test_positional_weights_of_a_long_chain():
    tasks = tuple(Task(str(k), (Mode(k + 1),), (str(k - 1),) * (k > 0)) for k in range(300))
    problem = Problem(Line(tasks, 300), "straight")
    assert problem.heads == [sum(range(1, k + 2)) for k in range(300)]
    assert problem.tails == [sum(range(k + 1, 301)) for k in range(300)]
