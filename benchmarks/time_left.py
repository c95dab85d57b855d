"""How right the time left is: replays a finished study's job times through the scheduler. Takes a few seconds.

python benchmarks/time_left.py outputs/default [--shuffles 20]

The figures are the time left as shown over the true one, least and greatest, from a fifth of the study on: by time or
by jobs, whichever comes first. The last tenth of the time has its own column, in seconds, as one job can decide it.
"""

import argparse
import heapq
import random
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pipeline.study.design.plan import StudyPlan
from pipeline.study.execution.progress import Pace, StudyStatus, Tally
from pipeline.study.execution.scheduler import Backlog
from pipeline.study.execution.timings import wall_seconds
from pipeline.study.jobs.job import Family, Job
from pipeline.study.jobs.listing import first_jobs, walk
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal, Outcome

MOMENTS = 1000
LAST_PART = 0.9


@dataclass(frozen=True)
class Score:
    seconds: float
    first_estimate: float  # as a share of the time
    low: float  # 0 if nothing is shown at some moment
    high: float
    right: float  # the share of all moments from a fifth on, the last tenth too, that are within a factor of 2
    last_error: float  # in seconds


def replay(
    plan: StudyPlan, outcomes: dict[str, Outcome], seconds: dict[str, float], workers: int
) -> list[tuple[float, StudyStatus]]:
    """The status at the start, whenever a job ends, and now and then in between."""
    with tempfile.TemporaryDirectory() as empty:
        backlog = Backlog(Journal(Path(empty) / "journal.jsonl"), Tally(Pace(workers)))
    backlog.add(first_jobs(plan))
    running: list[tuple[float, str, Job]] = []
    now, shown = 0.0, [(0.0, backlog.tally.status(now=0))]
    tick = sum(seconds.values()) / workers / MOMENTS
    while backlog or running:
        while backlog and len(running) < workers:
            job = backlog.pop_next()
            heapq.heappush(running, (now + seconds[job.key], job.key, job))
        while (now := now + tick) < running[0][0]:
            shown.append((now, backlog.tally.status(now=now)))
        now, key, job = heapq.heappop(running)
        backlog.settle(job, outcomes[key] | {"started_at": now - seconds[key], "ended_at": now})
        shown.append((now, backlog.tally.status(now=now)))
    return shown


def score(shown: list[tuple[float, StudyStatus]]) -> Score:
    end = shown[-1][0]
    fifth = min(end / 5, next(moment for moment, status in shown if 5 * status.done >= status.total))
    ratios, last_ratios, last_error, index = [], [], 0.0, 0
    for step in range(MOMENTS):
        now = fifth + (end - fifth) * step / MOMENTS
        while shown[index + 1][0] <= now:
            index += 1
        status = shown[index][1]
        left = status.seconds_left if status.has_estimate else 0
        if now < LAST_PART * end:
            ratios.append(left / (end - now))
        else:
            last_ratios.append(left / (end - now))
            last_error = max(last_error, abs(left - (end - now)))
    right = sum(0.5 <= ratio <= 2 for ratio in ratios + last_ratios) / MOMENTS
    first = next(moment for moment, status in shown if status.has_estimate)
    return Score(end, first / end, min(ratios), max(ratios), right, last_error)


def mixes(plan: StudyPlan, workers: int) -> Iterator[tuple[str, StudyPlan, int]]:
    yield "as it ran", plan, workers
    unsimulated = plan.model_copy(update={"simulation": plan.simulation.model_copy(update={"replications": 0})})
    yield "no simulation", unsimulated, workers
    for solver in plan.solvers:
        yield f"{solver.label} alone", unsimulated.model_copy(update={"solvers": [solver]}), workers
    for count in (1, 8, 32):
        yield f"workers: {count}", plan, count


def shuffled(seconds: dict[str, float], families: dict[Family, list[str]], seed: int) -> dict[str, float]:
    """Another study like this one: the same times, dealt anew among the jobs of each family."""
    generator = random.Random(seed)
    dealt: dict[str, float] = {}
    for keys in families.values():
        dealt |= {key: seconds[other] for key, other in zip(keys, generator.sample(keys, len(keys)), strict=True)}
    return dealt


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=StudyFolder)
    parser.add_argument("--shuffles", type=int, default=0, help="also replay so many studies with shuffled times")
    arguments = parser.parse_args()
    plan = StudyPlan.load(arguments.folder)
    outcomes, families = {}, defaultdict(list)
    for job, outcome in walk(first_jobs(plan), Journal(arguments.folder.journal)):
        if outcome is None:
            parser.error("the study is not finished")
        outcomes[job.key] = outcome
        families[job.family].append(job.key)
    seconds = {key: wall_seconds(outcome) for key, outcome in outcomes.items()}
    others = [shuffled(seconds, families, seed) for seed in range(arguments.shuffles)]
    print(f"{'':20}{'jobs':>14}{'seconds':>9}{'first at':>10}{'shown/true':>14}{'last tenth':>12}{'within 2':>10}")
    for name, mix, workers in mixes(plan, Pace.load(arguments.folder).workers):
        shown = replay(mix, outcomes, seconds, workers)
        own, totals = score(shown), f"{shown[0][1].total} to {shown[-1][1].total}"
        line = f"{name:20}{totals:>14}{own.seconds:9.0f}{own.first_estimate:10.0%}{own.low:6.2f} to {own.high:4.2f}"
        line += f"{own.last_error:10.1f} s{own.right:10.0%}"
        if others:
            scores = [score(replay(mix, outcomes, other, workers)) for other in others]
            held = sum(other.low >= 0.5 and other.high <= 2 for other in scores)
            right = sum(other.right for other in scores) / len(scores)
            line += f"   shuffled: holds in {held} of {len(scores)}, within 2 for {right:.0%}"
        print(line)


if __name__ == "__main__":
    main()
