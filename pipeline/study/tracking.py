"""A study's view in MLflow: a parent run, and a child run a job. Writing it again changes only what differs."""

import logging
import math
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from filelock import FileLock

from pipeline.analysis.pairs import pair_layouts
from pipeline.analysis.summary import study_metrics
from pipeline.study import stores
from pipeline.study.folder import StudyFolder
from pipeline.study.jobs import digest
from pipeline.study.plan import Plan
from pipeline.study.tables import TABLES

os.environ.update(stores.QUIET_SETTINGS)
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "2")  # the default waits minutes for a server that is down

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, Run, RunTag

logging.getLogger("mlflow").setLevel(logging.WARNING)

STUDY_TAG, KEY_TAG, CONTENT_TAG = "linelab.study", "linelab.key", "linelab.content"
PARENT_TAG = "mlflow.parentRunId"


def track_study(
    plan: Plan, folder: StudyFolder, tables: dict[str, pd.DataFrame], files: Sequence[Path], finished: bool
) -> None:
    """Bring the plan's MLflow store up to date with `tables`. `files` become the parent run's artifacts."""
    assert plan.tracking.uri is not None
    database = stores.sqlite_file(plan.tracking.uri)
    if database:
        database.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{database}.lock") if database else nullcontext():  # SQLite takes one writer at a time
        client = MlflowClient(plan.tracking.uri, plan.tracking.uri)
        parent = _parent_run(client, _experiment(client, plan.tracking.experiment, database), plan, folder)
        _write_jobs(client, parent, plan, tables)
        _log(
            client,
            parent,
            {},
            study_metrics(tables["results"], tables.get("simulations")),
            {"folder": str(folder.path), **plan.about},
        )
        for file in files:
            subfolder = file.parent.relative_to(folder.path).as_posix()
            client.log_artifact(parent.info.run_id, str(file), None if subfolder == "." else subfolder)
        if finished:
            failed = any(table["status"].eq("failed").any() for table in tables.values())
            client.set_terminated(parent.info.run_id, "FAILED" if failed else "FINISHED")


def _experiment(client: MlflowClient, name: str, database: Path | None) -> str:
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        location = stores.artifact_folder(database).as_uri() if database else None
        return client.create_experiment(name, location)
    if experiment.lifecycle_stage == "deleted":
        client.restore_experiment(experiment.experiment_id)
    return experiment.experiment_id


def _parent_run(client: MlflowClient, experiment: str, plan: Plan, folder: StudyFolder) -> Run:
    """One run for each design that a folder has held, so that different settings never share a parent."""
    study = digest(plan.model_dump(exclude={"version", "workers", "tracking", "about"}))
    run = next(_search(client, experiment, STUDY_TAG, study), None)
    run = run or client.create_run(experiment, tags={STUDY_TAG: study}, run_name=plan.name)
    if not run.data.params:
        config = yaml.safe_load(folder.config.read_bytes())
        design = {key: value for key, value in config.items() if key not in ("output_dir", "tracking", "cluster")}
        versions = {f"solver.{solver.label}.version": solver.version for solver in plan.solvers}
        _log(client, run, pd.json_normalize(design).iloc[0].to_dict() | versions, {}, {})
    return run


def _jobs(tables: dict[str, pd.DataFrame]) -> Iterator[tuple[str, dict[Any, Any]]]:
    """Each job's table, and its rows as one."""
    for name, table in tables.items():
        rows = _with_gap_and_pi(table) if name == "results" else table
        means = rows.groupby("key")[list(TABLES[name].metrics)].mean()
        for row in rows.drop_duplicates("key").set_index("key").assign(**means).reset_index().to_dict("records"):
            yield name, row


def _write_jobs(client: MlflowClient, parent: Run, plan: Plan, tables: dict[str, pd.DataFrame]) -> None:
    experiment, parent_id = parent.info.experiment_id, parent.info.run_id
    known = {run.data.tags.get(KEY_TAG): run for run in _search(client, experiment, PARENT_TAG, parent_id)}
    for table, row in _jobs(tables):
        shown = {name: row[name] for name in (*TABLES[table].parameters, *plan.factors) if pd.notna(row[name])}
        parameters = {"study": plan.name, "table": table} | shown
        metrics = {name: row[name] for name in TABLES[table].metrics}
        tags = {"status": row["status"], "error": row["error"] if row["status"] == "failed" else ""}
        content = digest([metrics, tags])
        run = known.pop(row["key"], None)
        if run is None:
            name = " ".join(str(shown[part]) for part in TABLES[table].title if part in shown)[:250]
            run = client.create_run(experiment, tags={PARENT_TAG: parent_id, KEY_TAG: row["key"]}, run_name=name)
        elif run.data.tags.get(CONTENT_TAG) == content and run.info.status != "RUNNING":
            continue
        _log(client, run, parameters, metrics, tags | {CONTENT_TAG: content})
        client.set_terminated(run.info.run_id, "FAILED" if row["status"] == "failed" else "FINISHED")
    for key, run in known.items():
        if key is not None:  # it followed a failed job, and has been run again from that job's result
            client.delete_run(run.info.run_id)


def _with_gap_and_pi(results: pd.DataFrame) -> pd.DataFrame:
    """The gap is in percent of the cost. PI belongs to a pair of solves, and stands on the U one."""
    gap = (100 * (results["cost"] - results["bound"]) / results["cost"]).mask(results["cost"] == 0, 0.0)
    table = results.assign(gap=gap, pi=math.nan, pi_low=math.nan, pi_high=math.nan)
    for solver in results["solver"].unique():
        pairs = pair_layouts(results, solver).set_index("instance")
        rows = (table["solver"] == solver) & (table["layout"] == "u")
        for column in ("pi", "pi_low", "pi_high"):
            table.loc[rows, column] = table.loc[rows, "instance"].map(pairs[column]).astype(float)
    return table


def _search(client: MlflowClient, experiment: str, tag: str, value: str) -> Iterator[Run]:
    """`value` is a hash or a run's id, never a user's text."""
    token = None
    while True:
        page = client.search_runs([experiment], f"tags.`{tag}` = '{value}'", page_token=token)
        yield from page
        if not (token := page.token):
            return


def _log(
    client: MlflowClient, run: Run, parameters: Mapping[str, Any], metrics: Mapping[str, float], tags: Mapping[str, str]
) -> None:
    now = round(time.time() * 1000)
    changed = {name: value for name, value in metrics.items() if value != run.data.metrics.get(name)}
    client.log_batch(
        run.info.run_id,
        metrics=[Metric(_safe(name), value, now, 0) for name, value in changed.items() if math.isfinite(value)],
        params=[Param(_safe(name), str(value)) for name, value in parameters.items()],
        tags=[RunTag(name, value) for name, value in tags.items() if value or name in run.data.tags],
    )


def _safe(name: str) -> str:
    """Labels and factors are users' text, and MLflow allows few signs in a name."""
    return "".join(sign if sign.isalnum() or sign in "_-./ " else "_" for sign in name)[:250]
