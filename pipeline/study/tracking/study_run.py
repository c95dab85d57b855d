"""A study's own run in MLflow. Writing it again changes only what differs."""

import math
import shlex
import socket
import time
from contextlib import suppress

import pandas as pd
import yaml

from pipeline.analysis.findings import contradiction_texts, new_records
from pipeline.analysis.ranking import study_ranking
from pipeline.analysis.summary import proven_curves, ranking_metrics, study_metrics
from pipeline.line import InputError
from pipeline.locking import Lock
from pipeline.runtime.versions import digest
from pipeline.study.design.plan import StudyPlan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.tracking import views
from pipeline.study.tracking.children import Children
from pipeline.study.tracking.connection import Store
from pipeline.study.tracking.library import Metric, Run
from pipeline.study.tracking.news import News
from pipeline.study.tracking.stores import STUDY_TAG, StoreFault, store_of
from pipeline.study.tracking.values import changed_metrics, milliseconds, readable

_FOLDER_ID_TAG, _FILES_TAG, _NOTE_TAG = "linelab.folder_id", "linelab.files", "mlflow.note.content"
_REST_FACTOR = 20  # the figures of a large study take a while, and may have only so small a part of the time


def writer_lock(plan: StudyPlan, folder: StudyFolder) -> Lock:
    """Whoever writes this study to this store holds it, or a job could get two runs."""
    return Lock(folder.path / f".tracking-{digest(plan.tracking.uri)[:8]}.lock")


class StudyRun:
    def __init__(self, plan: StudyPlan, folder: StudyFolder, began: float = math.inf) -> None:
        """`began` is when the command that now runs the study started, if one does."""
        self._plan, self._folder, self._store = plan, folder, Store(plan.tracking)
        self._client, self._news = self._store.client, News(plan, folder)
        self._close_abandoned()
        self._run = self._find_or_create(min(began, self._news.first_start, time.time()))
        self._id, self._shown = self._run.info.run_id, dict(self._run.data.metrics)
        self._step = max((point.step for point in self._client.get_metric_history(self._id, "progress")), default=0)
        self._children = Children(self._store, self._id, self._news) if plan.tracking.jobs else None
        self._has_news, self._next_progress = False, 0.0
        self._describe()
        self._log_progress()

    @property
    def page(self) -> str:
        """The table of studies, if the store is a server."""
        return f"{self._store.uri.rstrip('/')}/{views.link(self._store.id, views.STUDIES)}"

    def show_as_running(self) -> None:
        if self._run.info.status != "RUNNING":
            self._client.update_run(self._id, status="RUNNING")

    def advance(self, seconds: float) -> bool:
        """Bring the study's figures up to date, and give its jobs so long. Says whether they have caught up."""
        self._has_news |= self._news.look()
        if self._has_news and (not seconds or time.monotonic() > self._next_progress):
            self._has_news = False
            self._log_progress()
        return self._children is None or self._children.write(seconds)

    def end(self) -> None:
        """Nothing runs the study any more."""
        if self._news.waiting:
            status = "KILLED"
        elif self._news.failed:
            status = "FAILED"
        else:
            status = "FINISHED"
        end_time = self._run.info.end_time  # of a run that has nothing newer; without one, MLflow takes the present
        if self._news.done and milliseconds(self._news.last_end) > self._run.info.start_time:
            end_time = milliseconds(self._news.last_end)
        self._client.set_terminated(self._id, status, end_time)

    def complete(self, is_running: bool = False) -> None:
        """Add all that is left, now that the folder has its tables and report. Its files come last, and may fail."""
        self.advance(0)
        tables = self._news.tables()
        if self._folder.table("simulations").exists():
            tables["simulations"] = pd.read_parquet(self._folder.table("simulations"))
        self._log_figures(tables, _findings(tables["results"]))
        if not self._news.waiting:
            self._log_proven_curves(tables["results"])
        if not is_running:
            self.end()
        if self._children:
            self._children.write(math.inf)
            self._children.delete_outdated()
        self._upload_files()

    def _find_or_create(self, start: float) -> Run:
        original, of_a_copy = _identities(self._plan, self._folder)
        run = self._find(of_a_copy) or self._find(original)
        identity = original
        if run and run.data.tags[STUDY_TAG] == original and self._is_of_another_folder(run):
            run, identity = None, of_a_copy
        if run and run.info.lifecycle_stage == "deleted":
            self._client.restore_run(run.info.run_id)  # its jobs' runs may be left, and a new run would double them
        tags = {STUDY_TAG: identity} | self._place()  # at once, so that the run can be closed whenever it is abandoned
        return run or self._client.create_run(self._store.id, milliseconds(start), tags, self._plan.title[:250])

    def _find(self, identity: str) -> Run | None:
        condition = f"tags.`{STUDY_TAG}` = '{identity}'"
        return next(self._store.search(condition), None) or next(self._store.search(condition, deleted=True), None)

    def _is_of_another_folder(self, run: Run) -> bool:
        """Whether ours is a copy of the run's folder, which still writes to this store, and was not moved."""
        other = StudyFolder(run.data.tags.get("folder") or self._folder.path)
        with suppress(InputError, OSError, StoreFault):
            plan = StudyPlan.load(other)
            if (
                plan.folder_id == self._plan.folder_id
                and plan.tracking.uri
                and not other.path.samefile(self._folder.path)
            ):
                return store_of(plan.tracking.uri, other) == self._plan.tracking.uri
        return False

    def _place(self) -> dict[str, str]:
        return {"folder": str(self._folder.path), "host": socket.gethostname(), _FOLDER_ID_TAG: self._plan.folder_id}

    def _describe(self) -> None:
        config = yaml.safe_load(self._folder.config.read_bytes())
        design = {key: value for key, value in config.items() if key not in ("output_dir", "tracking", "cluster")}
        parameters = pd.json_normalize(design).iloc[0].to_dict()
        parameters |= {f"solver.{solver.label}.version": solver.version for solver in self._plan.solvers}
        tags = {"label": self._plan.label or "", **self._plan.about, **self._place()}
        if self._children and _NOTE_TAG not in self._run.data.tags:
            tags[_NOTE_TAG] = (
                f"[The table of this study's jobs]({views.jobs_link(self._client, self._store.id, self._id)})"
            )
        self._store.log(self._run, parameters, [], tags)

    def _log_progress(self) -> None:
        began = time.monotonic()
        self._log_figures(self._news.tables(), {})
        self._next_progress = began + _REST_FACTOR * (time.monotonic() - began)

    def _log_figures(self, tables: dict[str, pd.DataFrame], findings: dict[str, float]) -> None:
        """The step of these curves is the number of jobs done."""
        done = self._news.done
        others = {name: table for name, table in tables.items() if name != "results"}
        figures = {
            name: readable(value) for name, value in (study_metrics(tables["results"], others) | findings).items()
        }
        figures["failed"] = self._news.failed
        figures["progress"] = 1000 * done // (done + self._news.waiting) / 10  # rounded down: 100 means finished
        self._step = max(self._step, done)  # MLflow shows the value of the highest step
        points = changed_metrics(self._shown, figures, self._step)
        self._store.log(self._run, {}, points, {})
        self._shown |= {point.key: point.value for point in points}

    def _log_proven_curves(self, results: pd.DataFrame) -> None:
        """Solves proven within so many milliseconds each, which is the step. A history can only grow, so once."""
        now = milliseconds(time.time())
        for name, points in proven_curves(results).items():
            if self._shown.get(name) != points[-1][1]:
                self._store.log(self._run, {}, [Metric(name, count, now, step) for step, count in points], {})

    def _upload_files(self) -> None:
        path = self._folder.path
        files = [self._folder.report, self._folder.config, *sorted(path.glob("*.parquet"))]
        for pattern in ("tables/*.csv", "tables/*.tex", "charts/*.pdf", "records/*.json"):
            files += sorted(path.glob(pattern))
        state = digest([[file.name, file.stat().st_mtime_ns] for file in files if file != self._folder.config])
        if self._run.data.tags.get(_FILES_TAG) == state:
            return
        try:
            for file in files:
                self._client.log_artifact(self._id, str(file), None if file.parent == path else file.parent.name)
        except Exception as error:  # of whichever library serves the artifacts
            cause = " ".join(str(error).split())[:300]
            raise StoreFault(
                f"it has every run and figure, but not the study's files, as {self._run.info.artifact_uri} does not "
                f"take them: {cause}\nOnce that place can be written to, `linelab report {shlex.quote(str(path))}` "
                "adds them."
            ) from None
        self._client.set_tag(self._id, _FILES_TAG, state)

    def _close_abandoned(self) -> None:
        """A study whose machine went down could not say so."""
        for run in list(self._store.search(f"tags.`{STUDY_TAG}` != '' and attributes.status = 'RUNNING'")):
            tags = run.data.tags
            if tags[STUDY_TAG] in _identities(self._plan, self._folder):
                continue
            is_from_here = tags.get("host") == socket.gethostname() or ("host" not in tags and self._store.engine)
            if tags.get(_FOLDER_ID_TAG) == self._plan.folder_id and not is_from_here:
                is_abandoned = tags.get("folder") == str(self._folder.path)  # another host, on a shared disk
            else:
                is_abandoned = bool(is_from_here) and not _is_running(tags.get("folder", ""), tags[STUDY_TAG])
            if is_abandoned:
                signs_of_life = [
                    point.timestamp for point in self._client.get_metric_history(run.info.run_id, "progress")
                ]
                self._client.set_terminated(run.info.run_id, "KILLED", max([run.info.start_time, *signs_of_life]))


def _findings(results: pd.DataFrame) -> dict[str, float]:
    """The figures that the report opens with."""
    counts = {"contradictions": len(contradiction_texts(results)), "records": len(new_records(results))}
    ranking = study_ranking(results)
    return {**counts, **(ranking_metrics(ranking, with_proofs=False) if ranking else {})}


def _identity(plan: StudyPlan) -> str:
    """One run for each design that a folder has held, so that different settings never share a parent."""
    design = plan.model_dump(exclude={"version", "tracking", "about"})
    # Plans stored without these keys must keep their runs.
    for instance in design["instances"]:
        del instance["needs_general_method"], instance["is_timed"], instance["objective"]
        if not instance["best_known"]:
            del instance["best_known"], instance["proven"]
    for solver in design["solvers"]:
        if not solver["ignore_crossover"]:
            del solver["ignore_crossover"]
    return digest(design)


def _identities(plan: StudyPlan, folder: StudyFolder) -> tuple[str, str]:
    """The tag of the study's run, and the tag that it gets if the folder is a copy of another."""
    identity = _identity(plan)
    return identity, digest([identity, str(folder.path)])


def _is_running(path: str, identity: str) -> bool:
    folder = StudyFolder(path)
    try:
        return folder.plan.exists() and folder.is_running() and identity in _identities(StudyPlan.load(folder), folder)
    except (InputError, OSError):  # another user's folder, say: we cannot tell
        return True
