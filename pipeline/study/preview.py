"""Looking at a study without running it: its config, or its instances, its jobs and the longest they can take."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from pathlib import Path

import yaml

from pipeline.line import InputError
from pipeline.study.design.config import StudyConfig
from pipeline.study.design.loading import composed, load_config
from pipeline.study.design.plan import StudyPlan
from pipeline.study.design.saved import is_config_file
from pipeline.study.execution.cores import local_cores, private_cores
from pipeline.study.jobs.command import CommandJob
from pipeline.study.jobs.job import Job
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.jobs.simulation import SimulationJob, simulation_jobs
from pipeline.study.jobs.solve import SolveJob
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal, has_failed
from pipeline.study.tracking import stores

_STATES = _STORED, _READY, _WILL_FOLLOW, _MAY_FOLLOW = "stored", "ready", "will follow", "may follow"
_SIMULATE = "simulate"


def config_text(overrides: Sequence[str], config_dir: Path | None, *, multirun: bool, resolve: bool) -> str:
    if overrides and is_config_file(overrides[0]):
        studies = [load_config(overrides, config_dir).model_dump()]
    else:
        studies = composed(overrides, config_dir, multirun=multirun, resolve=resolve)
    return stores.shown(yaml.safe_dump_all(studies, sort_keys=False, allow_unicode=True))


def dry_run(configs: Sequence[StudyConfig], config_dir: Path | None) -> Iterator[str]:
    """A text for each study, and one for a sweep as a whole."""
    from pipeline.study.prepare import preview_plan  # slow to load

    times = []
    for config in configs:
        folder = StudyFolder(config.output_dir)
        plan, journal, work = preview_plan(config, folder, config_dir), Journal(folder.journal), _Work()
        for job in first_jobs(plan):
            work.add(job, journal)
        seconds, basis = _longest(work, config)
        times.append(seconds)
        lines = [f"{plan.title}, in {folder.path}", "", *_instances(plan), "", *_jobs(work), ""]
        lines.append(f"Longest time: {_clock(seconds)} {basis}.")
        if simulations := work.to_run(_SIMULATE):
            limit = _clock(config.simulation.time_limit)
            aside = "are within it" if config.budget else "come on top"
            lines.append(f"Up to {simulations:,} simulation jobs {aside}. Each counts as hung after {limit}.")
        yield "\n".join(lines)
    if len(configs) > 1:
        yield f"Longest time of all {len(configs)} studies: {_clock(sum(times))}."


@dataclass
class _Work:
    counts: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))  # by kind and state
    # By the jobs' cores: the limits of all to run, but for simulations, whose limit only guards against hangs,
    seconds: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    # and the longest chain of jobs that wait for each other.
    longest_chain: dict[int, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, job: Job, journal: Journal) -> None:
        outcome = journal.get(job.key)
        if outcome is None or has_failed(outcome):
            self._expect(job, _READY, 0)
            return
        self.counts[_kind(job)][_STORED] += 1
        for follow_up in job.follow_ups(outcome):
            self.add(follow_up, journal)

    def to_run(self, kind: str) -> int:
        states = self.counts.get(kind, Counter())
        return states.total() - states[_STORED]

    def _expect(self, job: Job, state: str, waits: float) -> None:
        self.counts[_kind(job)][state] += 1
        if isinstance(job, SimulationJob):
            return
        ends = waits + job.time_limit
        self.seconds[job.cores] += job.time_limit
        self.longest_chain[job.cores] = max(self.longest_chain[job.cores], ends)
        if not isinstance(job, SolveJob):
            return
        later = _MAY_FOLLOW if state == _MAY_FOLLOW else _WILL_FOLLOW
        if job.simulation:
            for simulation in simulation_jobs(job.instance, None, job.simulation, job.seed):
                self._expect(simulation, later, ends)
        for layout in job.next_layouts:
            self._expect(replace(job, layout=layout, next_layouts=()), later, ends)
        if job.layout == "u" and job.u_sided_if_shared:
            self._expect(replace(job, layout="u-sided"), _MAY_FOLLOW, ends)


def _kind(job: Job) -> str:
    if isinstance(job, SolveJob):
        return f"solve {job.solver.label}"
    return f"{job.command} {job.solver.label}" if isinstance(job, CommandJob) else _SIMULATE


def _longest(work: _Work, config: StudyConfig) -> tuple[float, str]:
    cluster, widest = config.cluster, max(work.seconds, default=1)
    cores = private_cores(cluster.workers, widest)
    if widest > cores and not cluster.address:
        raise InputError(f"cluster: a solver's settings.threads asks for {widest} cores, and this machine has {cores}")
    if config.budget:
        return config.budget, "by the budget"
    if cluster.address and not cluster.workers:
        basis = "on one worker, if every job runs to its limit; the cluster's workers share that"
        return sum(work.seconds.values()), basis
    most = cluster.workers or local_cores()
    seconds, crews = 0.0, []
    for width in sorted(work.seconds, reverse=True) or [1]:
        workers = most if cluster.address else min(most, cores // width)
        # Graham's bound: whenever a worker is idle, a job of one chain is running.
        seconds += (work.seconds[width] + (workers - 1) * work.longest_chain[width]) / workers
        crews.append(f"{workers} worker{'' if workers == 1 else 's'}" + (f" of {width} cores" if width > 1 else ""))
    return seconds, f"on {' and then '.join(crews)}, if every job runs to its limit"


def _instances(plan: StudyPlan) -> list[str]:
    rows = [[instance.name, str(instance.tasks)] for instance in plan.instances]
    return _table([[f"Instances: {len(rows):,}", "tasks"], *rows])


def _jobs(work: _Work) -> list[str]:
    total = sum(work.counts.values(), Counter[str]())
    kinds = sorted(work.counts, key=lambda kind: kind == _SIMULATE)
    counts = {kind: work.counts[kind] for kind in kinds} | {"all": total}
    rows = [[kind, *(f"{states[state]:,}" for state in _STATES)] for kind, states in counts.items()]
    return _table([["Jobs", *_STATES], *rows])


def _table(rows: list[list[str]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, cells, others)]) for name, *cells in rows]


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=math.ceil(min(seconds, 1e13))))
