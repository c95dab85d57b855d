"""A small conflict-driven clause learning solver, for clauses and capacity rows. It knows nothing of lines.

Start at `formula`, which states a problem, and `solver`, which steers the search. The kernels are `loop`,
`propagation` and `analysis`, and `state` holds their arrays.
"""

from pipeline.balancing.resources.learning.formula import FALSE, TRUE, Formula, Verdict, negated, stacked
from pipeline.balancing.resources.learning.solver import LearningSolver

__all__ = ["FALSE", "TRUE", "Formula", "LearningSolver", "Verdict", "negated", "stacked"]
