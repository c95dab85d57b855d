"""Saved views of MLflow's table of runs. That table loads the newest 100, which are all one study's jobs."""

import json
from typing import Any

from pipeline.study.tracking.library import Experiment, MlflowClient
from pipeline.study.tracking.stores import COMPARISON_TAG, PARENT_TAG, STUDY_TAG

STUDIES = "linelab-studies"
_VIEW_TAG = "mlflow.sharedViewState."


def _state(condition: str, tags: tuple[str, ...], metrics: tuple[str, ...], name_width: int) -> dict[str, Any]:
    """The columns are narrow enough to fit a laptop's screen together."""
    chosen = [f"tags.`{tag}`" for tag in tags] + [f"metrics.`{metric}`" for metric in metrics]
    widths = {"attributes.`Run Name`": name_width, "runDateAndNestInfo": 130, "duration": 80}
    widths |= dict.fromkeys(chosen, 90)
    return {"searchFilter": condition, "selectedColumns": chosen, "columnOrder": list(widths), "columnWidths": widths}


_LISTED = {
    STUDIES: (
        "Studies",
        _state(f"tags.`{STUDY_TAG}` != ''", ("label",), ("proven", "mean_gap", "mean_pi", "seconds", "progress"), 190),
    ),
    "linelab-comparisons": (
        "Comparisons",
        _state(f"tags.`{COMPARISON_TAG}` != ''", ("regression",), ("wins", "ties", "losses"), 400),
    ),
}


def install(client: MlflowClient, experiment: Experiment) -> None:
    """Add the views that the experiment lacks. One that its users have changed stays as it is."""
    for key, (name, state) in _LISTED.items():
        if _VIEW_TAG + key not in experiment.tags:
            view = {"name": name, "createdAt": experiment.creation_time or 0, "state": json.dumps(state)}
            client.set_experiment_tag(experiment.experiment_id, _VIEW_TAG + key, json.dumps(view))


def jobs_link(client: MlflowClient, experiment_id: str, parent_id: str) -> str:
    """Save a view of one study's jobs. A view with no name opens by its link, and stays out of the menu."""
    metrics = ("cost", "bound", "gap", "pi", "seconds", "operators", "output_per_day")
    state = _state(f"tags.`{PARENT_TAG}` = '{parent_id}'", ("status",), metrics, 300)
    state |= {"orderByKey": "tags.`mlflow.runName`", "orderByAsc": True}  # by date, they would be folded away
    client.set_experiment_tag(experiment_id, _VIEW_TAG + parent_id, json.dumps(state))
    return link(experiment_id, parent_id)


def link(experiment_id: str, view: str) -> str:
    return f"#/experiments/{experiment_id}/runs?workflowType=machine_learning&viewStateShareKey={view}"
