"""Run a study, report on it, see how far it is, and compare two. Here the runner and the report meet."""

import logging
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.line import InputError
from pipeline.study.design.config import load_config
from pipeline.study.design.plan import Plan
from pipeline.study.execution.budget import Budget
from pipeline.study.execution.cluster import terminate_as_interrupt
from pipeline.study.execution.progress import Pace, StudyStatus, Tally
from pipeline.study.jobs.job import digest, walk
from pipeline.study.jobs.solve import first_jobs
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal
from pipeline.study.tracking import stores

if TYPE_CHECKING:
    import pandas as pd

    from pipeline.analysis.comparison import Comparison

_log = logging.getLogger("linelab")


def run_study(overrides: Sequence[str] = (), *, config_dir: str | Path | None = None) -> Path:
    """Run or resume the study that Hydra `overrides` describe, report on it, and return its folder.

    A job that fails raises nothing: `study_status` lists it with its cause.
    """
    config = load_config([overrides] if isinstance(overrides, str) else overrides, config_dir)
    budget, folder = Budget(config.budget), StudyFolder(config.output_dir)
    with terminate_as_interrupt(), folder.claimed(), _storing(folder):
        from pipeline.study.execution.runner import run_plan
        from pipeline.study.export import export_results
        from pipeline.study.prepare import make_plan

        _log.info("Preparing instances and solvers")
        plan = make_plan(config, folder, config_dir)
        try:
            run_plan(plan, folder, config.cluster, budget)
        except KeyboardInterrupt:
            export_results(plan, folder)
            _log.info("Finished jobs are stored. The same command resumes.")
            raise
        if not _is_reported(plan, folder):
            _report(plan, folder, budget.ends_at or math.inf)
    return folder.path


def report_study(folder: str | Path, *, tracking_uri: str | None = None) -> Path:
    """Write the tables, the report and the MLflow view from the results so far, and return the report's path.

    `tracking_uri` names another MLflow store than the one the study was run with.
    """
    study = StudyFolder(folder)
    plan = Plan.load(study)
    if tracking_uri:
        plan.tracking = plan.tracking.model_copy(update={"uri": stores.absolute_uri(tracking_uri)})
    with _storing(study):
        _report(plan, study, math.inf)
    return study.report


def study_status(folder: str | Path) -> StudyStatus:
    """The progress and the failures of the study in `folder`, whether or not it is running."""
    study = StudyFolder(folder)
    return _status(Plan.load(study), study)


def compare_studies(
    a: str | Path, b: str | Path, *, solvers: Sequence[str] = (), report: str | Path | None = None
) -> "Comparison":
    """Compare B with the baseline A, write a page (by default `comparison.html` in B), and record it in B's MLflow.

    `solvers` names the label to take from both studies, or one for each; by default each study's main solver.
    """
    from pipeline.analysis.comparison import compare_solves
    from pipeline.report.studies.comparison import comparison_page

    if len(solvers) > 2:
        raise InputError("give at most two solvers: one for each study")
    folders = [StudyFolder(a), StudyFolder(b)]
    plans = [Plan.load(folder) for folder in folders]
    labels: list[str | None] = [*solvers, *solvers, None, None]
    (name_a, rows_a), (name_b, rows_b) = map(_solves_of, plans, folders, labels)
    if name_a == name_b:
        name_a, name_b = f"{name_a} in {a}", f"{name_b} in {b}"
    comparison = compare_solves(rows_a, rows_b, name_a, name_b)
    if len({Pace.load(folder).workers for folder in folders}) > 1:
        comparison.warnings.append("the numbers of workers differ, and busy neighbours slow a core")
    about = {
        name: " against ".join(dict.fromkeys(plan.about.get(name, "unknown") for plan in plans))
        for name in plans[0].about | plans[1].about
    }
    page = Path(report) if report else folders[1].path / "comparison.html"
    comparison_page(comparison, about).write(page)
    _log.info("Wrote %s", page)
    with _as_a_view(plans[1], "Run this command again to record the comparison."):
        if plans[1].tracking.uri:
            from pipeline.study.tracking.runs import track_comparison

            track_comparison(plans[1].tracking, comparison, about, page)
    return comparison


def _solves_of(plan: Plan, folder: StudyFolder, label: str | None) -> tuple[str, "pd.DataFrame"]:
    from pipeline.analysis.solvers import planned_solves, ranked_solvers
    from pipeline.study.export import stored_tables

    results = stored_tables(plan, folder)["results"]
    if results.empty:
        raise InputError(f"{folder.path}: no solve has finished yet")
    labels = ranked_solvers(results)
    if label is not None and label not in labels:
        raise InputError(f"{folder.path}: has no solver {label!r}; choose from {', '.join(labels)}")
    solves = results[results["solver"] == (label or labels[0])]
    return f"{plan.title}: {label or labels[0]}", solves if "u-sided" in plan.layouts else planned_solves(solves)


def _status(plan: Plan, folder: StudyFolder) -> StudyStatus:
    tally = Tally(Pace.load(folder))
    for job, outcome in walk(first_jobs(plan), Journal(folder.journal)):
        tally.expect(job)
        if outcome is not None:
            tally.record(job, outcome)
    return tally.status(running=folder.is_running())


def _state(plan: Plan, folder: StudyFolder) -> str:
    return digest([plan.model_dump_json(), folder.journal.stat().st_size])


def _is_reported(plan: Plan, folder: StudyFolder) -> bool:
    """Whether the report and MLflow already show just this, as they do when a finished study is run again."""
    database = stores.sqlite_file(plan.tracking.uri or "")
    files = [folder.reported, folder.report, folder.results, folder.balances, *[database] * bool(database)]
    return all(file and file.exists() for file in files) and folder.reported.read_text() == _state(plan, folder)


def _report(plan: Plan, folder: StudyFolder, ends_at: float) -> None:
    state, status = _state(plan, folder), _status(plan, folder)
    if not status.done:
        raise InputError(
            f"{folder.path}: no job has finished yet" + "; the budget is too short" * (time.time() + 20 > ends_at)
        )

    from pipeline.report.studies.report import write_study_report
    from pipeline.study.export import export_results

    _log.info("Writing the report")
    tables = export_results(plan, folder)
    about = {
        "jobs": f"{status.done} of {status.total}",
        "seed": str(plan.seed),
        "workers": str(Pace.load(folder).workers),
    }
    about |= {"simulation": plan.simulation.description} if "simulations" in tables else {}
    files = write_study_report(
        tables["results"],
        plan.factors,
        folder.path,
        title=plan.title,
        about=about | plan.about,
        others={name: table for name, table in tables.items() if name != "results"},
    )
    with _as_a_view(plan, f"The results are stored. `linelab report {folder.path}` catches up."):
        if plan.tracking.uri:
            from pipeline.study.tracking.runs import track_study

            _log.info("Recording in MLflow")
            files += [folder.config, *map(folder.table, tables)]
            track_study(plan, folder, tables, files, finished=status.done == status.total, ends_at=ends_at)
        with suppress(OSError):
            folder.reported.write_text(state)


@contextmanager
def _as_a_view(plan: Plan, advice: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # MLflow is only a view, and its stores raise errors of many libraries
        _log.warning("%s", stores.shown(f"warning: MLflow at {plan.tracking.uri} is not up to date: {error}"))
        _log.warning("%s", advice)


@contextmanager
def _storing(folder: StudyFolder) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in stores.DISK_FULL:
            raise
        message = f"cannot store more ({error.strerror}). What was stored is safe: make room, and run the command again"
        raise OSError(error.errno, message, str(folder.path)) from None
