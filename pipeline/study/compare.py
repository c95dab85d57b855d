"""Comparing the solves of two studies."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.line import InputError
from pipeline.study.design.plan import StudyPlan
from pipeline.study.execution.progress import Pace, StudyStatus
from pipeline.study.record.folder import StudyFolder
from pipeline.study.tracking import stores

if TYPE_CHECKING:
    import pandas as pd

    from pipeline.analysis.comparison import Comparison

_log = logging.getLogger("linelab")


def compare_studies(
    a: str | Path, b: str | Path, *, solvers: Sequence[str] = (), report: str | Path | None = None
) -> "Comparison":
    """Compare a study with a baseline, write a page, and record it in the study's MLflow.

    Args:
        a: The baseline's folder.
        b: The study's folder.
        solvers: The label to take from both studies, or one for each. By default it is each one's main solver.
        report: The page to write, by default `comparison.html` in `b`.
    """
    from pipeline.analysis.comparison import compare_solves
    from pipeline.report.studies.comparison import comparison_page

    if len(solvers) > 2:
        raise InputError("give at most two solvers: one for each study")
    folders = [StudyFolder(a), StudyFolder(b)]
    plans = [StudyPlan.load(folder) for folder in folders]
    label_a, label_b = (solvers[0], solvers[-1]) if solvers else (None, None)
    name_a, rows_a, status_a = _solves_of(plans[0], folders[0], label_a)
    name_b, rows_b, status_b = _solves_of(plans[1], folders[1], label_b)
    if name_a == name_b:
        name_a, name_b = f"{name_a} in {a}", f"{name_b} in {b}"
    comparison = compare_solves(rows_a, rows_b, name_a, name_b)
    if len({Pace.load(folder).workers for folder in folders}) > 1:
        comparison.warnings.append("the numbers of workers differ, and busy neighbours slow a core")
    for side, status in (("A", status_a), ("B", status_b)):
        if status.done < status.total:
            comparison.warnings.insert(0, f"{side} is unfinished: {status.done:,} of {status.total:,} jobs are done")
    about = {
        name: " against ".join(dict.fromkeys(plan.about.get(name, "unknown") for plan in plans))
        for name in plans[0].about | plans[1].about
    }
    page = Path(report) if report else folders[1].path / "comparison.html"
    comparison_page(comparison, about).write(page)
    _log.info("Wrote %s", page)
    with stores.as_a_view(plans[1].tracking.uri, "Run this command again to record the comparison."):
        if plans[1].tracking.uri:
            from pipeline.study.tracking.runs import track_comparison

            uri = stores.store_of(plans[1].tracking.uri, folders[1])
            track_comparison(plans[1].tracking.model_copy(update={"uri": uri}), comparison, about, page)
    return comparison


def _solves_of(plan: StudyPlan, folder: StudyFolder, label: str | None) -> tuple[str, "pd.DataFrame", StudyStatus]:
    from pipeline.analysis.solvers import planned_solves, ranked_solvers
    from pipeline.study.export import read_study

    tables, histories, status = read_study(plan, folder)
    results = tables["results"]
    if results.empty:
        raise InputError(f"{folder.path}: no solve has finished yet")
    labels = ranked_solvers(results)
    if label is not None and label not in labels:
        raise InputError(f"{folder.path}: has no solver {label!r}; choose from {', '.join(labels)}")
    solves = results[results["solver"] == (label or labels[0])]
    solves = solves.assign(history=solves["key"].map(histories.by_key.get))
    return f"{plan.title}: {label or labels[0]}", planned_solves(solves), status
