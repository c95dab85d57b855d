"""What MLflow shows of each job."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipeline.analysis.pairs import pair_layouts
from pipeline.runtime.versions import digest
from pipeline.study.design.plan import StudyPlan
from pipeline.study.record.journal import Outcome
from pipeline.study.record.tables import TABLES
from pipeline.study.tracking.library import Metric
from pipeline.study.tracking.stores import CONTENT_TAG
from pipeline.study.tracking.values import changed_metrics, milliseconds, readable, safe_parameters

_EXACT = ("cost", "value", "best_known", "bound", "seconds", "time_limit")  # every digit of these counts


@dataclass(frozen=True)
class JobRun:
    key: str
    name: str
    parameters: dict[str, str]
    metrics: dict[str, float]
    tags: dict[str, str]
    history: list[list[Any]]  # of a solve: seconds, value and bound
    curved: str  # the metric that the history is of
    start_time: int
    end_time: int

    @property
    def status(self) -> str:
        return "FAILED" if self.tags["status"] == "failed" else "FINISHED"

    def points(self, shown: dict[str, float]) -> list[Metric]:
        """The metrics that differ from `shown`, each with its latest point last. A curve's step is milliseconds."""
        points = []
        for metric in changed_metrics(shown, self.metrics):
            column = {self.curved: 1, "bound": 2}.get(metric.key)
            curve = {milliseconds(at[0]): at[column] for at in self.history if column and at[column] is not None}
            points += [Metric(metric.key, value, self.start_time + step, step) for step, value in curve.items()]
            if not curve:
                points.append(metric)
        return points


def job_runs(plan: StudyPlan, tables: dict[str, pd.DataFrame], outcomes: dict[str, Outcome]) -> Iterator[JobRun]:
    """A run for each job in `tables`, which hold whole instances. Several rows of one job show as their means."""
    with_seeds = {solver.label for solver in plan.solvers if solver.seeds > 1}
    for name, table in tables.items():
        form = TABLES[name]
        rows = _with_gap_and_pi(table) if name == "results" else table
        means = rows.groupby("key")[list(form.metrics)].mean()
        for row in rows.drop_duplicates("key").set_index("key").assign(**means).reset_index().to_dict("records"):
            outcome = outcomes[row["key"]]
            shown = {column: row[column] for column in (*form.parameters, *plan.factors) if pd.notna(row[column])}
            metrics = {column: row[column] if column in _EXACT else readable(row[column]) for column in form.metrics}
            if row.get("objective") == "cost":
                del metrics["value"]
            title = [str(shown[part]) for part in form.title if part in shown]
            title += [f"seed {row['seed']}"] if name == "results" and row["solver"] in with_seeds else []
            tags = {"status": row["status"], "error": row["error"] if row["status"] == "failed" else ""}
            if note := outcome.get("contradiction") or outcome.get("note"):
                tags["note"] = note
            yield JobRun(
                key=row["key"],
                name=" ".join(title)[:250],
                parameters=safe_parameters({"study": plan.title, "table": name} | shown),
                metrics=metrics,
                tags=tags | {CONTENT_TAG: digest([metrics, tags])},
                history=outcome.get("history", []),
                curved="cost" if row.get("objective") == "cost" else "value",
                start_time=milliseconds(outcome["started_at"]),
                end_time=milliseconds(outcome["ended_at"]),
            )


def _with_gap_and_pi(results: pd.DataFrame) -> pd.DataFrame:
    """The gap is in percent of the value. PI belongs to a pair of solves with one seed, and stands on the U one."""
    gap = (100 * (results["value"] - results["bound"]) / results["value"]).mask(results["value"] == 0, 0.0)
    table = results.assign(gap=gap, pi=math.nan, pi_low=math.nan, pi_high=math.nan)
    by_seed = results.assign(instance=results["instance"] + " " + results["seed"].astype("str"))
    for solver in results["solver"].unique():
        pairs = pair_layouts(by_seed, solver).set_index("instance")
        rows = (table["solver"] == solver) & (table["layout"] == "u")
        for column in ("pi", "pi_low", "pi_high"):
            table.loc[rows, column] = by_seed.loc[rows, "instance"].map(pairs[column]).astype(float)
    return table
