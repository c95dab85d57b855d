"""Ending a tuning on time, with enough of the budget left for the held-out graphs."""

from collections import Counter, defaultdict
from statistics import fmean

from pipeline.study.execution.budget import Budget
from pipeline.study.execution.progress import Pace
from pipeline.study.execution.timings import wall_seconds
from pipeline.study.jobs.job import Job
from pipeline.study.tuning.problems import Problems
from pipeline.study.tuning.space import Settings

_MARGIN = 1.5  # as the held-out graphs may be harder than others of their size


class TuningBudget(Budget):
    """A budget that never shortens a solve, since settings that had less time could not be compared with the others."""

    def fitted(self, job: Job, waiting: Counter[int], pace: Pace) -> Job:
        return job


def seconds_to_test(settings: Settings, training: Problems, held_out: Problems) -> tuple[float, float]:
    """Estimate the work that the held-out solves of these settings still need, and the longest of them."""
    by_size = defaultdict(list)
    for job, outcome in training.solves(settings):
        by_size[job.instance.tasks].append(wall_seconds(outcome))
    means = {tasks: fmean(seconds) for tasks, seconds in by_size.items()}
    longest = max(map(max, by_size.values()))
    work = 0.0
    for job in held_out.jobs(settings):
        if held_out.journal.get(job.key) is None:
            tasks = job.instance.tasks
            nearest = min(means, key=lambda size: abs(size - tasks))
            guess = _MARGIN * means[nearest] * max(1, tasks / nearest) ** 2
            seconds = min(guess, max(1.1 * job.time_limit, longest))
            work += seconds * (1 + job.promised)
            longest = max(longest, seconds)
    return work, longest
