"""Running a plan's jobs on its cluster."""

import importlib
from functools import partial

from pipeline.study.design.config import ClusterConfig
from pipeline.study.design.plan import Plan, PlannedSolver
from pipeline.study.execution.budget import Budget, with_more_time
from pipeline.study.execution.cluster import Connect, connected
from pipeline.study.execution.progress import Pace, Tally
from pipeline.study.execution.scheduler import Backlog, work_off
from pipeline.study.jobs.command import COMMANDS
from pipeline.study.jobs.listing import first_jobs, walk
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal

_REPORT_SECONDS = 15
_TRACKING_SECONDS_A_JOB = 0.1


def run_plan(
    plan: Plan, folder: StudyFolder, cluster: ClusterConfig, budget: Budget, connect: Connect = connected
) -> None:
    """Run what the folder's journal lacks; then, under a budget, go on with the solves that are still open."""
    journal = Journal(folder.journal)
    backlog = Backlog(journal, Tally(Pace.load(folder)))
    backlog.add(first_jobs(plan))

    def reserve_for_the_report() -> None:
        seconds: float = _REPORT_SECONDS
        if plan.tracking.uri:
            seconds += _TRACKING_SECONDS_A_JOB * backlog.tally.status().total
        budget.reserve(seconds)

    reserve_for_the_report()
    if not backlog and not budget.share_for(walk(first_jobs(plan), journal), backlog.tally.pace.workers):
        return
    prepare = partial(load_code, plan.command, plan.solvers, plan.simulation.replications > 0)
    if cluster.address is None:
        prepare()  # compile once, where the user sees it, for all the workers of this machine
    with connect(cluster):
        from pipeline.study.execution.workers import Workers  # only now: Ray's settings must be in place first

        workers = Workers(cluster.workers, prepare)
        try:
            workers.hire(max(1, len(backlog)))  # one at least, to learn the capacity
            work_off(backlog, workers, folder, budget)
            reserve_for_the_report()
            while share := budget.share_for(walk(first_jobs(plan), journal), workers.capacity):
                size_before = folder.journal.stat().st_size
                backlog = Backlog(journal, Tally(backlog.tally.pace), partial(with_more_time, share))
                backlog.add(first_jobs(plan))
                work_off(backlog, workers, folder, budget)
                if folder.journal.stat().st_size == size_before:
                    break
        finally:
            workers.dismiss_all()


def load_code(command: str, solvers: list[PlannedSolver], simulates: bool) -> None:
    """Import, and so compile, all that the jobs will call."""
    from pipeline import balancing, formats  # noqa: F401

    if command in COMMANDS:
        importlib.import_module(COMMANDS[command].module)
    for solver in solvers:
        if command == "solve" or solver.name in balancing.SOLVERS:
            balancing.prepare(solver.runnable_name())
    if simulates:
        import pipeline.staffing.hybrid  # noqa: F401
