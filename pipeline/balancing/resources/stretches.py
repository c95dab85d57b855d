"""The line in stretches: each station with an assistant is one, and so is each run of other stations around them.

The pooled line gives the assistants whichever tasks gain most, however far apart precedence keeps them. Stretches put
that right without saying where the stations stand, so one refutation holds wherever the assistants are.
"""

import numpy as np

from pipeline.balancing.resources.learning import FALSE, TRUE, negated
from pipeline.balancing.resources.outline import Outline
from pipeline.balancing.resources.sharing import Sharing


def divide_into_stretches(outline: Outline, sharing: Sharing) -> np.ndarray:
    """The literals by task and stretch. The odd stretches have the assistants.

    On a U the back leg passes all but the middle one a second time.
    """
    formula, ways, problem = outline.formula, outline.ways, outline.problem
    middle = 2 * outline.size.assistants
    last = 2 * middle if problem.is_u else middle
    by = np.column_stack([formula.literals(np.ones((problem.size, last))), np.full(problem.size, TRUE)])
    earlier = np.column_stack([np.full(problem.size, FALSE), by[:, :-1]])
    formula.implies(earlier, by)
    formula.implies(by[ways.arcs[:, 1]], by[ways.arcs[:, 0]])
    at = formula.both(by, negated(earlier))
    helped = formula.any_of(np.where(ways.helped, outline.way, FALSE))
    for pool, stretches in ((helped, at[:, 1::2]), (negated(helped), at[:, ::2])):
        formula.implies(stretches, pool[:, None])
        formula.implies_any(pool, stretches)

    slower = np.where(ways.helped & (ways.time > ways.least[1, :, None]), outline.way, FALSE)
    weights = np.column_stack([ways.time, ways.least[1]])
    for stretch in range(1, middle, 2):
        inside = formula.any_of(at[:, [stretch, last - stretch] if problem.is_u else [stretch]])
        formula.capacity(np.column_stack([formula.both(slower, inside[:, None]), inside]), weights, problem.capacity)

    if problem.is_u and not problem.is_sided:
        formula.implies(outline.on_front, by[:, middle])
        formula.implies(earlier[:, middle], outline.on_front)
        sharing.keep_together(formula.both(negated(by[:, :middle]), by[:, middle:last][:, ::-1]))
    else:
        sharing.keep_together(by)
    return at
