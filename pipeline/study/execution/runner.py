"""Running a plan's jobs on its cluster."""

import importlib
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from pipeline.study.design.config import ClusterConfig
from pipeline.study.design.plan import PlannedSolver, StudyPlan
from pipeline.study.execution.budget import Budget, with_more_time
from pipeline.study.execution.cluster import Connect, connected, with_room_for
from pipeline.study.execution.code import UsersModule, copied_code, use_modules
from pipeline.study.execution.cores import local_cores
from pipeline.study.execution.progress import Pace, Tally
from pipeline.study.execution.scheduler import Backlog, work_off
from pipeline.study.jobs.command import COMMANDS
from pipeline.study.jobs.listing import first_jobs, walk
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal

if TYPE_CHECKING:
    from pipeline.study.execution.workers import Workers

_REPORT_SECONDS = 15
_SERVER_SECONDS_A_JOB, _DATABASE_SECONDS_A_JOB = 0.05, 0.002  # should MLflow have them all still to take
_USUAL_GB, _GB_BESIDES_THE_SOLVE = 1.0, 0.5


def run_plan(
    plan: StudyPlan, folder: StudyFolder, cluster: ClusterConfig, budget: Budget, connect: Connect = connected
) -> None:
    """Run what the folder's journal lacks; then, under a budget, go on with the solves that are still open."""
    journal = Journal(folder.journal)
    backlog = Backlog(journal, Tally(Pace.load(folder)))
    backlog.add(first_jobs(plan))

    def reserve_for_the_report() -> None:
        seconds: float = _REPORT_SECONDS
        if plan.tracking.uri:
            a_job = _SERVER_SECONDS_A_JOB if plan.tracking.uri.startswith("http") else _DATABASE_SECONDS_A_JOB
            seconds += a_job * backlog.tally.status().total
        budget.reserve(seconds)

    reserve_for_the_report()
    if budget.seconds_left <= 0 and budget.is_shared:
        logging.getLogger("linelab").warning("Earlier runs have spent the budget. A larger one goes on.")
        return
    if not backlog and not budget.share_for(walk(first_jobs(plan), journal), backlog.tally.pace):
        return
    with workers_for(plan, folder, cluster, connect) as workers:
        workers.hire(max(1, backlog.next_jobs), backlog.next_cores)  # one at least, to learn the capacity
        work_off(backlog, workers, folder, budget)
        if backlog and (cause := workers.shortage):
            logging.getLogger("linelab").warning("The budget ran out while the study waited for %s.", cause)
        reserve_for_the_report()
        while share := budget.share_for(
            walk(first_jobs(plan), journal), Pace(workers.capacity, wide=workers.wide_capacity)
        ):
            size_before = folder.journal.stat().st_size
            backlog = Backlog(journal, Tally(backlog.tally.pace), partial(with_more_time, share))
            backlog.add(first_jobs(plan))
            work_off(backlog, workers, folder, budget)
            if folder.journal.stat().st_size == size_before:
                break


@contextmanager
def workers_for(
    plan: StudyPlan, folder: StudyFolder, cluster: ClusterConfig, connect: Connect = connected
) -> Iterator["Workers"]:
    """Reach the cluster, and give workers that can run the plan's solvers."""
    is_sent = cluster.address is not None and cluster.send_code
    with (
        copied_code(plan.solvers, is_sent) as code,
        connect(with_room_for(plan.solvers, cluster), folder.ray_logs, code.to_send) as is_private,
    ):
        from pipeline.study.execution.workers import Workers  # only now: Ray's settings must be in place first

        if is_private:
            cluster = cluster.model_copy(update={"workers": cluster.workers or local_cores()})
        elif cluster.memory is None and cluster.address:
            cluster = cluster.model_copy(update={"memory": _memory_for(plan.solvers)})
        simulates, methods = plan.simulation.replications > 0, _further_methods(plan)
        load = partial(load_code, plan.command, plan.solvers, code.modules, simulates, methods)
        workers = Workers(cluster, code, load, is_private, {solver.cores for solver in plan.solvers})
        try:
            yield workers
        finally:
            workers.dismiss_all()


def _memory_for(solvers: list[PlannedSolver]) -> float:
    """Few solves come near the default memory limit, so only one that the user has set is claimed in full."""
    limits = [solver.settings.get("memory_limit") for solver in solvers]
    return max([_USUAL_GB, *(limit + _GB_BESIDES_THE_SOLVE for limit in limits if isinstance(limit, int | float))])


def _further_methods(plan: StudyPlan) -> list[str]:
    """The modules of `balancing` that only some lines need."""
    asks_for_even = any(solver.settings.get("even") for solver in plan.solvers)
    is_general = asks_for_even or any(instance.needs_general_method for instance in plan.instances)
    is_timed = any(instance.is_timed for instance in plan.instances)
    return ["general.search", "workers"] * is_general + ["timed.alone", "general.exact"] * is_timed


def load_code(
    command: str, solvers: list[PlannedSolver], modules: list[UsersModule], simulates: bool, methods: Sequence[str] = ()
) -> None:
    """Import, and so compile, all that the jobs will call."""
    from pipeline import balancing, formats  # noqa: F401
    from pipeline.runtime.deferred import forbid_trials

    forbid_trials()
    use_modules(modules)
    if command in COMMANDS:
        importlib.import_module(COMMANDS[command].module)
    for solver in solvers:
        if command == "solve" or solver.name in balancing.SOLVERS:
            balancing.prepare(solver.runnable_name())
    for method in methods:
        importlib.import_module(f"pipeline.balancing.{method}")
    if simulates:
        import pipeline.simulation.staff  # noqa: F401
