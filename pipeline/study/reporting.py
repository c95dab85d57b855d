"""Bringing a study's tables, report and MLflow view up to date with its journal."""

import logging
import math
import time
from contextlib import suppress
from pathlib import Path

from pipeline.formats.files import printable, write_atomically
from pipeline.line import InputError
from pipeline.runtime.versions import digest
from pipeline.study.design.plan import StudyPlan
from pipeline.study.execution.progress import Pace
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal
from pipeline.study.tracking import stores

_log = logging.getLogger("linelab")
_MOST_ANNOUNCED = 20
_OUTDATED = (
    '<p class="alert" role="alert">This page is outdated: the study has been started again since, maybe with another '
    "config. The command <code>linelab report</code> writes it anew.</p>"
)


def report_study(folder: str | Path, *, tracking_uri: str | None = None) -> Path:
    """Write the tables, the report and the MLflow view from the results so far, and return the report's path.

    Args:
        folder: The study's folder.
        tracking_uri: Another MLflow store than the one that the study was run with.
    """
    study = StudyFolder(folder)
    plan = StudyPlan.load(study)
    named = stores.absolute_uri(tracking_uri) if tracking_uri else None
    with study.storing():
        write_report(plan, study, math.inf)
    if uri := named or plan.tracking.uri:
        with stores.as_a_view(uri, "The report is written. Run this command again to bring MLflow up to date."):
            from pipeline.study.tracking.runs import track_study

            plan.tracking = plan.tracking.model_copy(update={"uri": named or stores.store_of(uri, study)})
            _log.info("Recording in MLflow at %s", stores.shown(str(plan.tracking.uri)))
            track_study(plan, study)
    return study.report


def _state(plan: StudyPlan, folder: StudyFolder) -> str:
    return digest([plan.model_dump_json(), folder.journal.stat().st_size])


def is_reported(plan: StudyPlan, folder: StudyFolder) -> bool:
    """Whether the report already shows just this, as it does when a finished study is run again."""
    files = [folder.reported, folder.report, folder.results, folder.balances]
    return all(file.exists() for file in files) and folder.reported.read_text() == _state(plan, folder)


def mark_outdated(plan: StudyPlan, folder: StudyFolder) -> None:
    """Say so on a report that this run overtakes, since the run may be stopped before it writes another."""
    if folder.report.exists() and not is_reported(plan, folder):
        page = folder.report.read_text(encoding="utf-8", errors="replace")
        if _OUTDATED not in page:
            write_atomically(folder.report, page.replace("<main>", f"<main>{_OUTDATED}", 1))
        folder.reported.unlink(missing_ok=True)


def write_report(plan: StudyPlan, folder: StudyFolder, ends_at: float) -> None:
    state = _state(plan, folder)
    if not _has_outcomes(plan, folder):
        cause = "; the budget is too short" if time.time() + 20 > ends_at else ""
        raise InputError(f"{folder.path}: no job has finished yet{cause}")

    from pipeline.analysis.findings import contradiction_texts, record_texts
    from pipeline.report.studies.report import write_study_report
    from pipeline.study.export import export_results
    from pipeline.study.records import write_records

    _log.info("Writing the report")
    tables, _, status = export_results(plan, folder)
    results, convergence = tables.pop("results"), tables.pop("convergence")
    write_records(results, plan, folder)
    about = {
        "jobs": f"{status.done} of {status.total}",
        "seed": str(plan.seed),
        "workers": str(Pace.load(folder).workers),
    }
    if "simulations" in tables:
        about["simulation"] = plan.simulation.description
    write_study_report(
        results,
        plan.factors,
        folder.path,
        title=plan.title,
        about=about | plan.about,
        others=tables,
        convergence=convergence,
        progress=(status.done, status.total),
    )
    _announce(f"new record, kept in {folder.records}", record_texts(results))
    _announce("CONTRADICTION", contradiction_texts(results))
    if folder.ranking.exists() and not is_reported(plan, folder):
        _log.info("note: %s is from before this run; `linelab rank` writes it anew", folder.ranking)
    with suppress(OSError):
        folder.reported.write_text(state)


def _has_outcomes(plan: StudyPlan, folder: StudyFolder) -> bool:
    journal = Journal(folder.journal)
    return any(journal.get(job.key) for job in first_jobs(plan))


def _announce(lead: str, texts: list[str]) -> None:
    for text in texts[:_MOST_ANNOUNCED]:
        _log.warning("%s", printable(f"{lead}: {text}"))
    if len(texts) > _MOST_ANNOUNCED:
        _log.warning("and %d more, which the report lists", len(texts) - _MOST_ANNOUNCED)
