"""The tightened model on HiGHS, from a warm start."""

from pipeline.balancing import anneal, highs
from pipeline.balancing.problem import Problem
from pipeline.balancing.progress import Progress
from pipeline.balancing.tight_model import TightModel


def solve(problem: Problem, progress: Progress) -> None:
    anneal.warm_start(problem, progress)
    if not progress.finished:
        highs.minimise(TightModel(problem, progress).model)
