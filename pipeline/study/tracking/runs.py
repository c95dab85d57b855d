"""A study's view in MLflow: a parent run, and a child run a job. Writing it again changes only what differs."""

import logging
import math
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import yaml
from filelock import FileLock

from pipeline.analysis.pairs import pair_layouts
from pipeline.analysis.summary import proven_curves, study_metrics
from pipeline.study.design.config import TrackingConfig
from pipeline.study.design.plan import Plan
from pipeline.study.record.folder import StudyFolder, replacing
from pipeline.study.record.tables import TABLES
from pipeline.study.tracking import stores
from pipeline.versions import digest

os.environ.update(stores.QUIET_SETTINGS)
if TYPE_CHECKING:
    from pipeline.analysis.comparison import Comparison

# The defaults wait minutes for a server that is down or slow.
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "15")

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, Run, RunTag

logging.getLogger("mlflow").setLevel(logging.WARNING)

STUDY_TAG, KEY_TAG, CONTENT_TAG = "linelab.study", "linelab.key", "linelab.content"
COMPARISON_TAG = "linelab.comparison"
PARENT_TAG = "mlflow.parentRunId"


@contextmanager
def _opened(tracking: TrackingConfig) -> Iterator[tuple[MlflowClient, str]]:
    """A client, and the id of the experiment."""
    assert tracking.uri is not None
    database = stores.sqlite_file(tracking.uri)
    with FileLock(f"{database}.lock") if database else nullcontext():  # SQLite takes one writer at a time
        if database and not database.exists():
            _create_store(database)
        client = MlflowClient(tracking.uri, tracking.uri)
        yield client, _experiment(client, tracking.experiment, database)


def _create_store(database: Path) -> None:
    """Under another name first: MLflow cannot open a store whose first migration was cut short."""
    with replacing(database) as draft:
        MlflowClient(f"sqlite:///{draft}", f"sqlite:///{draft}").search_experiments(max_results=1)


def track_study(
    plan: Plan,
    folder: StudyFolder,
    tables: dict[str, pd.DataFrame],
    files: Sequence[Path],
    finished: bool,
    ends_at: float,
) -> None:
    """Bring the plan's MLflow store up to date with `tables`, until `ends_at`. `files` become artifacts."""
    with FileLock(folder.path / ".tracking.lock"), _opened(plan.tracking) as (client, experiment):
        parent = _parent_run(client, experiment, plan, folder)
        others = {name: table for name, table in tables.items() if name != "results"}
        tags = {"folder": str(folder.path), "label": plan.label or "", **plan.about}
        _log(client, parent, {}, study_metrics(tables["results"], others), tags)
        for file in files:
            subfolder = file.parent.relative_to(folder.path).as_posix()
            client.log_artifact(parent.info.run_id, str(file), None if subfolder == "." else subfolder)
        if finished:
            _log_curves(client, parent, tables["results"])
        _write_jobs(client, parent, plan, tables, ends_at)
        if finished:
            failed = any(table["status"].eq("failed").any() for table in tables.values())
            client.set_terminated(parent.info.run_id, "FAILED" if failed else "FINISHED")


def track_comparison(tracking: TrackingConfig, comparison: "Comparison", about: dict[str, str], page: Path) -> None:
    values = pd.json_normalize(comparison.to_dict()).iloc[0].to_dict()
    metrics = {str(name): float(value) for name, value in values.items() if isinstance(value, int | float)}
    tags = {"regression": comparison.regression or "none", "warnings": "; ".join(comparison.warnings)[:5000], **about}
    identity = digest(comparison.to_dict())
    with _opened(tracking) as (client, experiment):
        run = next(_search(client, experiment, COMPARISON_TAG, identity), None)
        name = f"compare {comparison.b} with {comparison.a}"[:250]
        run = run or client.create_run(experiment, tags={COMPARISON_TAG: identity}, run_name=name)
        _log(
            client,
            run,
            {"a": comparison.a, "b": comparison.b},
            metrics | {"contradictions": len(comparison.contradictions)},
            tags,
        )
        client.log_artifact(run.info.run_id, str(page))
        client.set_terminated(run.info.run_id)


def _log_curves(client: MlflowClient, parent: Run, results: pd.DataFrame) -> None:
    """Solves proven within so many milliseconds each, which is the step. A history can only grow, so once."""
    now = round(time.time() * 1000)
    for name, points in proven_curves(results).items():
        if parent.data.metrics.get(name) != points[-1][1]:
            client.log_batch(parent.info.run_id, metrics=[Metric(name, count, now, step) for step, count in points])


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
    study = digest(plan.model_dump(exclude={"version", "tracking", "about"}))
    run = next(_search(client, experiment, STUDY_TAG, study), None)
    run = run or client.create_run(experiment, tags={STUDY_TAG: study}, run_name=plan.title)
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


def _write_jobs(client: MlflowClient, parent: Run, plan: Plan, tables: dict[str, pd.DataFrame], ends_at: float) -> None:
    experiment, parent_id = parent.info.experiment_id, parent.info.run_id
    surplus: list[str] = []
    known: dict[str, tuple[str, str | None]] = {}  # by job: the run's id, and what it shows if it is complete
    for run in _search(client, experiment, PARENT_TAG, parent_id):
        key, content = run.data.tags.get(KEY_TAG), run.data.tags.get(CONTENT_TAG)
        if key in known:  # a request that timed out, was repeated, and arrived twice
            surplus.append(run.info.run_id)
        elif key is not None:
            known[key] = run.info.run_id, None if run.info.status == "RUNNING" else content
    for table, row in _jobs(tables):
        shown = {name: row[name] for name in (*TABLES[table].parameters, *plan.factors) if pd.notna(row[name])}
        parameters = {"study": plan.title, "table": table} | shown
        metrics = {name: row[name] for name in TABLES[table].metrics}
        tags = {"status": row["status"], "error": row["error"] if row["status"] == "failed" else ""}
        content = digest([metrics, tags])
        run_id, shown_content = known.pop(row["key"], (None, None))
        if shown_content == content:
            continue
        if time.time() > ends_at:
            raise TimeoutError("the budget is spent")
        if run_id is None:
            name = " ".join(str(shown[part]) for part in TABLES[table].title if part in shown)[:250]
            run = client.create_run(experiment, tags={PARENT_TAG: parent_id, KEY_TAG: row["key"]}, run_name=name)
        else:
            run = client.get_run(run_id)
        _log(client, run, parameters, metrics, tags | {CONTENT_TAG: content})
        client.set_terminated(run.info.run_id, "FAILED" if row["status"] == "failed" else "FINISHED")
    for run_id in [*surplus, *(run_id for run_id, _ in known.values())]:  # these followed a result that was replaced
        client.delete_run(run_id)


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
        params=[
            Param(_safe(n), str(value)[:6000]) for n, value in parameters.items() if _safe(n) not in run.data.params
        ],
        tags=[RunTag(name, value[:5000]) for name, value in tags.items() if value or name in run.data.tags],
    )


def _safe(name: str) -> str:
    """Labels and factors are users' text, and MLflow allows few signs in a name."""
    return "".join(sign if sign.isalnum() or sign in "_-./ " else "_" for sign in name)[:250]
