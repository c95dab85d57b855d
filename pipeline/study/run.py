"""Running a study from its overrides to its report."""

import logging
import math
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path

from pipeline.line import InputError
from pipeline.study.design.config import StudyConfig
from pipeline.study.design.loading import load_config
from pipeline.study.design.plan import StudyPlan
from pipeline.study.execution.budget import Budget
from pipeline.study.execution.cluster import Connect, connected, kept_connection, with_room_for
from pipeline.study.execution.signals import terminate_as_interrupt
from pipeline.study.jobs.listing import first_jobs, walk
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal, has_failed
from pipeline.study.reporting import is_reported, mark_outdated, write_report
from pipeline.study.tracking.live import LiveTracking

_log = logging.getLogger("linelab")


def run_study(overrides: Sequence[str] = (), *, config_dir: str | Path | None = None) -> Path:
    """Run or resume a study, report on it, and return its folder. A failed job raises nothing: see `study_status`.

    Args:
        overrides: Hydra's overrides, such as `study=smoke`.
        config_dir: A folder with configs of your own.
    """
    config = load_config([overrides] if isinstance(overrides, str) else overrides, config_dir)
    with terminate_as_interrupt():
        return _run(config, config_dir, connected)


def run_sweep(
    configs: Sequence[StudyConfig],
    config_dir: Path | None,
    on_finish: Callable[[Path], None],
    lender: StudyFolder | None = None,
) -> None:
    """Run the studies in turn, on one start of Ray. One that cannot run does not keep the others from it.

    Jobs that the study in `lender` has finished are copied from there.
    """
    from pipeline.study.prepare import check_config

    for config in configs:
        try:
            check_config(config, config_dir)
        except InputError as error:
            raise InputError(f"{config.output_dir}: {error}") from None
    faults = []
    for _, neighbours in groupby(configs, key=lambda config: config.cluster.address):
        studies = list(neighbours)
        clusters = [with_room_for(config.solver.values(), config.cluster) for config in studies]
        with terminate_as_interrupt(), kept_connection(clusters) as connect:
            for config in studies:
                _log.info("Study %d of %d: %s", configs.index(config) + 1, len(configs), config.output_dir)
                try:
                    on_finish(_run(config, config_dir, connect, lender))
                except InputError as error:
                    _log.warning("warning: %s", error)
                    faults.append(f"{config.output_dir} did not finish: {error}")
    if faults:
        raise InputError("\n".join(faults))


def _run(
    config: StudyConfig, config_dir: str | Path | None, connect: Connect, lender: StudyFolder | None = None
) -> Path:
    folder = StudyFolder(config.output_dir)
    budget = Budget(config.budget, folder.spent if config.budget and config.budget_spans_runs else None)
    with folder.claimed(), folder.storing(), budget.accounted(), LiveTracking(folder, config.tracking) as live:
        from pipeline.study.execution.runner import run_plan
        from pipeline.study.export import export_results
        from pipeline.study.prepare import make_plan

        _log.info("Preparing instances and solvers")
        plan = make_plan(config, folder, config_dir)
        if lender:
            _borrow(plan, folder, lender)
        mark_outdated(plan, folder)
        live.begin()
        try:
            run_plan(plan, folder, config.cluster, budget, connect)
        except KeyboardInterrupt:
            export_results(plan, folder)
            _log.info("Finished jobs are stored. The same command resumes.")
            raise
        if not is_reported(plan, folder):
            write_report(plan, folder, budget.ends_at or math.inf)
        live.finish(budget.report_by)
    return folder.path


def _borrow(plan: StudyPlan, folder: StudyFolder, lender: StudyFolder) -> None:
    """Equal keys are equal jobs, so the lender's outcomes hold here too. Its folder is only read."""
    own, lent = Journal(folder.journal), Journal(lender.journal)
    borrowed = {
        job.key: outcome
        for job, outcome in walk(first_jobs(plan), lent)
        if outcome and not has_failed(outcome) and own.get(job.key) is None
    }
    if borrowed:
        own.extend(borrowed)
        _log.info("Took %d finished jobs from %s", len(borrowed), lender.path)
