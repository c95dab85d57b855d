"""The default solver: the exact search that suits the line's structure."""

from pipeline.balancing import plain, sizes
from pipeline.balancing.problem import Problem
from pipeline.balancing.progress import Progress


def solve(problem: Problem, progress: Progress) -> None:
    (plain if problem.is_plain else sizes).solve(problem, progress)
