"""A small conflict-driven clause learning solver, for clauses and capacity rows. It knows nothing of lines."""

from pipeline.balancing.resources.learning.formula import FALSE, TRUE, Formula, Verdict, negated
from pipeline.balancing.resources.learning.solver import LearningSolver

__all__ = ["FALSE", "TRUE", "Formula", "LearningSolver", "Verdict", "negated"]
