"""A tuning in MLflow: a parent run with the held-out figures and the files, and a child run for each trial."""

import pandas as pd
import yaml

from pipeline.runtime.versions import digest
from pipeline.study.tracking.connection import Store
from pipeline.study.tracking.job_runs import JobRun
from pipeline.study.tracking.library import Run
from pipeline.study.tracking.stores import CONTENT_TAG, STUDY_TAG
from pipeline.study.tracking.values import changed_metrics, milliseconds, readable, safe_name, safe_parameters
from pipeline.study.tracking.writers import writer_for
from pipeline.study.tuning.answer import Answer
from pipeline.study.tuning.space import shown
from pipeline.study.tuning.trials import Trial

# These may change while the search stays the same, and a run's parameters cannot.
_NOT_PARAMETERS = ("output_dir", "tracking", "cluster", "simulation", "budget", "budget_spans_runs")


def track_tuning(answer: Answer, search_id: str) -> None:
    """Add what the store lacks, so that doing it again doubles nothing."""
    store, folder = Store(answer.plan.tracking), answer.folder
    run = _parent(store, answer, digest([answer.plan.folder_id, search_id]))
    run_id = run.info.run_id
    config = {key: own for key, own in yaml.safe_load(folder.config.read_bytes()).items() if key not in _NOT_PARAMETERS}
    parameters = pd.json_normalize(config).iloc[0].to_dict() | {f"vary.{name}": v for name, v in answer.space.items()}
    figures = answer.verdict.figures | {"trials": len(answer.trials), "score": answer.best.score or 0}
    metrics = changed_metrics(run.data.metrics, {name: readable(v) for name, v in figures.items()}, len(answer.trials))
    tags = {"status": answer.verdict.word, "label": answer.plan.label or "", "folder": str(folder.path)}
    tags |= {safe_name(f"best.{name}"): shown(value) for name, value in answer.settings_of(answer.best).items()}
    store.log(run, parameters, metrics, tags | answer.plan.about)
    if answer.plan.tracking.jobs:
        _write_trials(store, run_id, answer)
    store.client.set_terminated(run_id, end_time=milliseconds(folder.journal.stat().st_mtime))
    for file in (folder.report, folder.answer, folder.config, answer.solver_file):
        store.client.log_artifact(run_id, str(file))


def _parent(store: Store, answer: Answer, identity: str) -> Run:
    """The tuning's run. It has a study's tag, which puts it in the table of studies."""
    condition = f"tags.`{STUDY_TAG}` = '{identity}'"
    run = next(store.search(condition), None)
    if run is None and (run := next(store.search(condition, deleted=True), None)):
        store.client.restore_run(run.info.run_id)  # its trials' runs may be left, and a new run would double them
    start = milliseconds(answer.trials[0].started_at)
    return run or store.client.create_run(store.id, start, {STUDY_TAG: identity}, answer.title[:250])


def _write_trials(store: Store, parent_id: str, answer: Answer) -> None:
    writer = writer_for(store, parent_id)
    written = {own.key: own for own in writer.written()}
    runs = [_trial_run(answer, trial, trial.ended_at) for trial in answer.trials if trial.ended_at]
    for run in runs:
        if run.key in written and written[run.key].content is None:  # its writing was cut short
            writer.update(written[run.key].run_id, run)
    if new := [run for run in runs if run.key not in written]:
        writer.add(new)


def _trial_run(answer: Answer, trial: Trial, ended_at: float) -> JobRun:
    settings = {name: shown(value) for name, value in answer.settings_of(trial).items()}
    metrics = {"problems": float(trial.problems)} | ({} if trial.score is None else {"score": readable(trial.score)})
    tags = {"status": trial.state, "error": trial.error or ""}
    return JobRun(
        key=digest([trial.number, trial.settings]),
        name=f"trial {trial.number}" if trial.number else "trial 0 (defaults)",
        parameters=safe_parameters(settings),
        metrics=metrics,
        tags=tags | {CONTENT_TAG: digest([metrics, tags])},
        history=[],
        curved="score",
        start_time=milliseconds(trial.started_at),
        end_time=milliseconds(ended_at),
    )
