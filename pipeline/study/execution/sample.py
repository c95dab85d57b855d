"""The jobs that run ahead of the others, so that the time left rests on jobs of every method and size."""

from collections import defaultdict
from collections.abc import Sequence

from pipeline.study.jobs.job import Job
from pipeline.study.jobs.solve import SolveJob

_ONE_IN = 4  # a few time-outs make up most of a study's time, and a smaller sample often has too few or too many
_FEWEST_JOBS = 16


def early_sample(jobs: Sequence[Job]) -> set[str]:
    """The keys of a quarter of each method's jobs, evenly spread over their sizes."""
    if len(jobs) < _FEWEST_JOBS:
        return set()  # too few to learn from, and their order decides when the study ends
    by_method: dict[str, list[Job]] = defaultdict(list)
    for job in jobs:
        if not (isinstance(job, SolveJob) and job.budgeted):  # a budget sets the time left, and puts solves first
            by_method[job.family[0]].append(job)
    keys = set()
    for own in by_method.values():
        own.sort(key=lambda job: (job.size, job.key))  # the key shuffles equals, lest each pick be of one layout
        picks = max(1, round(len(own) / _ONE_IN))
        keys |= {own[int((pick + 0.5) * len(own) / picks)].key for pick in range(picks)}
    return keys
