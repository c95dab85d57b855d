"""The default solver: the best combination of the others."""

from pipeline.balancing import anneal, milp
from pipeline.balancing.problem import Problem
from pipeline.balancing.progress import Progress


def solve(problem: Problem, progress: Progress) -> None:
    anneal.solve(problem, progress, moves_per_task=10 * problem.size, patience=3 if problem.size > 12 else 0)
    if not progress.finished:
        milp.solve(problem, progress)
