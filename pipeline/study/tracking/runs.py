"""Writing to MLflow on demand: a study as its folder has it, a comparison or a ranking."""

import logging
import math
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pipeline.locking import Busy
from pipeline.runtime.versions import digest
from pipeline.study.design.config import TrackingConfig
from pipeline.study.design.plan import StudyPlan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.tracking import stores
from pipeline.study.tracking.connection import Store
from pipeline.study.tracking.library import Run
from pipeline.study.tracking.study_run import StudyRun, writer_lock
from pipeline.study.tracking.values import changed_metrics, readable

if TYPE_CHECKING:
    from pipeline.analysis.comparison import Comparison


def track_study(plan: StudyPlan, folder: StudyFolder) -> None:
    is_running = folder.is_running()
    try:
        with writer_lock(plan, folder).held(timeout=0 if is_running else math.inf):
            StudyRun(plan, folder).complete(is_running)
    except Busy:
        logging.getLogger("linelab").info("The study is running, and keeps MLflow up to date by itself.")


def track_comparison(tracking: TrackingConfig, comparison: "Comparison", about: dict[str, str], page: Path) -> None:
    values = pd.json_normalize(comparison.to_dict()).iloc[0].to_dict()
    metrics = {str(name): readable(float(value)) for name, value in values.items() if isinstance(value, int | float)}
    metrics["contradictions"] = len(comparison.contradictions)
    tags = {"regression": comparison.regression or "none", "warnings": "; ".join(comparison.warnings), **about}
    store = Store(tracking)
    run = _comparison_run(store, f"compare {comparison.b} with {comparison.a}", digest(comparison.to_dict()))
    store.log(run, {"a": comparison.a, "b": comparison.b}, changed_metrics(run.data.metrics, metrics), tags)
    store.client.set_terminated(run.info.run_id)
    store.client.log_artifact(run.info.run_id, str(page))


def track_findings(
    tracking: TrackingConfig, title: str, metrics: dict[str, float], tags: dict[str, str], files: list[Path]
) -> None:
    """Record what was found across studies, as by a ranking. `files` are the page, and then those in its folders."""
    store = Store(tracking)
    run = _comparison_run(store, title, digest([title, metrics]))
    store.log(run, {}, changed_metrics(run.data.metrics, {k: readable(v) for k, v in metrics.items()}), tags)
    store.client.set_terminated(run.info.run_id)
    for file in files:
        store.client.log_artifact(run.info.run_id, str(file), None if file == files[0] else file.parent.name)


def _comparison_run(store: Store, name: str, identity: str) -> Run:
    """The same findings keep their run."""
    run = next(store.search(f"tags.`{stores.COMPARISON_TAG}` = '{identity}'"), None)
    return run or store.client.create_run(store.id, tags={stores.COMPARISON_TAG: identity}, run_name=name[:250])
