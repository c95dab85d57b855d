"""Quick lower bounds on the measures."""

import math

from pipeline.balancing.core import bounds
from pipeline.balancing.core.aims import Measure, load_step
from pipeline.balancing.core.progress import Progress


def floor(progress: Progress) -> int:
    measure = progress.aim.measure
    if measure is Measure.SQUARED_LOADS and not progress.problem.line.crew:
        return _evenly_spread(progress)
    return 0


def _evenly_spread(progress: Progress) -> int:
    """The least work, in equal shares on the most workplaces."""
    problem = progress.problem
    workplaces = bounds.most_workplaces(problem, progress.aim.caps[Measure.COST])
    share, rest = divmod(math.ceil(sum(problem.fastest) * problem.time_unit / load_step(problem)), workplaces)
    return rest * (share + 1) ** 2 + (workplaces - rest) * share**2
