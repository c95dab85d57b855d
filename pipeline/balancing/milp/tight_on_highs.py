"""The tightened model on HiGHS, from a warm start."""

from pipeline.balancing.core.problem import Problem
from pipeline.balancing.core.progress import Progress
from pipeline.balancing.heuristics import anneal
from pipeline.balancing.milp import highs
from pipeline.balancing.milp.tight_model import TightModel


def solve(problem: Problem, progress: Progress) -> None:
    anneal.warm_start(problem, progress)
    if not progress.finished:
        highs.minimise(TightModel(problem, progress).model)
