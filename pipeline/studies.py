"""Run a study, report on it, and see how far it is. Here the runner and the report meet."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.line import InputError
from pipeline.study import stores
from pipeline.study.config import load_config
from pipeline.study.folder import StudyFolder
from pipeline.study.jobs import walk
from pipeline.study.journal import Journal
from pipeline.study.plan import Plan
from pipeline.study.progress import StudyStatus, Tally
from pipeline.study.solves import first_jobs

if TYPE_CHECKING:
    import pandas as pd


def run_study(overrides: Sequence[str] = (), *, config_dir: str | Path | None = None) -> Path:
    """Run or resume the study that Hydra `overrides` describe, report on it, and return its folder.

    A job that fails raises nothing: `study_status` lists it with its cause.
    """
    config = load_config([overrides] if isinstance(overrides, str) else overrides, config_dir)

    from pipeline.study.planning import make_plan
    from pipeline.study.results import export_results
    from pipeline.study.scheduler import run_jobs

    folder = StudyFolder(config.output_dir)
    with folder.claimed():
        _say("Preparing instances and solvers")
        plan = make_plan(config, folder)
        try:
            run_jobs(first_jobs(plan), folder, plan.workers)
        except KeyboardInterrupt:
            export_results(plan, folder)
            _say("Finished jobs are stored. The same command resumes.")
            raise
        report_study(folder.path)
    return folder.path


def report_study(folder: str | Path) -> Path:
    """Write the tables, the report and the MLflow view from the results so far, and return the report's path."""
    study = StudyFolder(folder)
    plan = Plan.load(study)
    status = study_status(folder)
    if not status.done:
        raise InputError(f"{study.path}: no job has finished yet")

    from pipeline.report.study import write_study_report
    from pipeline.study.results import export_results

    _say("Writing the report")
    tables = export_results(plan, study)
    about = {"jobs": f"{status.done} of {status.total}", "seed": str(plan.seed), "workers": str(plan.workers)}
    if "simulations" in tables:
        about["simulation"] = plan.simulation.description
    files = write_study_report(
        tables["results"],
        plan.factors,
        study.path,
        title=plan.name,
        about=about | plan.about,
        simulations=tables.get("simulations"),
    )
    if plan.tracking.uri:
        _track(
            plan, study, tables, [*files, study.config, *map(study.table, tables)], finished=status.done == status.total
        )
    return study.report


def study_status(folder: str | Path) -> StudyStatus:
    """The progress and the failures of the study in `folder`, whether or not it is running."""
    study = StudyFolder(folder)
    plan = Plan.load(study)
    tally = Tally(plan.workers)
    for job, outcome in walk(first_jobs(plan), Journal(study.journal)):
        tally.expect(job)
        if outcome is not None:
            tally.record(job, outcome)
    return tally.status(running=study.is_running())


def _track(
    plan: Plan, folder: StudyFolder, tables: dict[str, "pd.DataFrame"], files: list[Path], finished: bool
) -> None:
    from pipeline.study.tracking import track_study

    _say("Recording in MLflow")
    try:
        track_study(plan, folder, tables, files, finished)
    except Exception as error:  # MLflow is only a view, and its stores raise errors of many libraries
        _say(stores.shown(f"warning: MLflow at {plan.tracking.uri} is not up to date: {error}"))
        _say(f"The results are stored. `linelab report {folder.path}` tries again.")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
